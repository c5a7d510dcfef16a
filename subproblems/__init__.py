"""Checkers, named after what they decide."""
