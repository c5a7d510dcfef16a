"""The methods of hub exchange."""
