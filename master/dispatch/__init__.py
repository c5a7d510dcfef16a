"""Methods for dispatch."""
