"""Fitting the networks of `praatpitch.correction`."""
