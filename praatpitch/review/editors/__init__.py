"""Correcting in Praat's own editors, where the objects are open and no file knows of them."""
