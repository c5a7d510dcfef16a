"""The methods of split routing."""
