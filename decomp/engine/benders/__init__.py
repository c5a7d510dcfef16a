"""Automatic Benders decomposition of a linear model. docs/benders.md has the method, and why each cut is valid."""
