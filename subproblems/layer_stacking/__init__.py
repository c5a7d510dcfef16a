"""Decides whether layers can be stacked on pallets that stand stable and balanced on one truck."""
