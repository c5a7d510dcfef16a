"""Methods for container loading with arrival times."""
