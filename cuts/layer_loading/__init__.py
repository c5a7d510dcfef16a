"""The cuts of layer loading."""
