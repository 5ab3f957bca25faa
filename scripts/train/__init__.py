"""Making the weights and constants that the package ships, from training data only."""
