"""Methods for a user's own linear model or two-stage programme."""
