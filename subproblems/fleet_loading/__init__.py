"""Decides whether the pallets of a cluster of customers can be loaded on the routes that serve it."""
