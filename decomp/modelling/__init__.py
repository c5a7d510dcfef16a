"""Variables, expressions, rows and models, independent of any solver."""
