"""Boxes that arrive at a dock over periods: what `timed_loading` and `load_or_wait` share."""
