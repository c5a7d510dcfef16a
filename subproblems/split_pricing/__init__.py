"""Prices routes that say which pallets each stop gets, for deliveries with splits."""
