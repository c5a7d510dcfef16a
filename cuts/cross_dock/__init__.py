"""The cuts of cross-dock assignment."""
