"""Prices routes for a master whose columns they are: labelling bounds the completions of a depth-first search."""
