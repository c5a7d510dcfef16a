"""The methods for cross-dock assignment."""
