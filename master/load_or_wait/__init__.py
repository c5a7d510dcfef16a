"""The method for load or wait."""
