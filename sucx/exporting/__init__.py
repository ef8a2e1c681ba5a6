"""The way out: a case as a file for another solver or for PyPSA, and a result in a network."""
