"""Branch-cut-and-price: a tree of LPs whose columns come from pricers."""
