"""Studies: a file that lays out many runs on one case, and the sweep that solves them."""
