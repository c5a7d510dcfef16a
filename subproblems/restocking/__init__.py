"""Decides whether moves to and from a hub can bring each supplier the goods for its tours in time."""
