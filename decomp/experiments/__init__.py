"""Sweeps over instances and configs, and their reports."""
