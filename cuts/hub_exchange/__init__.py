"""The cuts of hub exchange."""
