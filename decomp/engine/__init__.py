"""The loop of master, checkers and cuts."""
