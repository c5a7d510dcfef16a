"""The methods of layer loading."""
