"""Praat objects and files, to and from plain data."""
