"""Writing files safely, and reading users' tables."""
