"""Hydra configs: the only place that joins problems, masters, checkers and cuts."""
