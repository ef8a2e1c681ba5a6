"""A case as a PyPSA network, and a result written back to one."""
