"""Cuts on the loads of containers."""
