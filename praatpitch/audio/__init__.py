"""Sound files, read piece by piece."""
