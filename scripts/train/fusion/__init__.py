"""Making the training sound and the weights of the `fusion` scorer."""
