"""A result as it stands: where it is kept, one reader, one writer, and the log of decisions."""
