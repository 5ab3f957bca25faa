"""Working through many files, in processes or on a cluster."""
