"""The parts of `scripts.train.creak`."""
