"""Data, peers and report writing shared by the scripts."""
