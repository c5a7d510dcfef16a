"""Decides whether pallets, in a given order of delivery, can stand balanced on one truck."""
