"""The Python side of the Praat plugin: its installer and the worker that the menus start."""
