"""Cuts for dispatch."""
