"""The immutable case, and its way in and out of files."""
