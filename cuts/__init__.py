"""Cut families, each with its argument for validity."""
