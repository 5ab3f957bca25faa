"""The parts of `scripts/train/doubts`."""
