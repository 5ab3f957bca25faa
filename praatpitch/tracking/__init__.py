"""The way from a recording, through a method, to a Praat object."""
