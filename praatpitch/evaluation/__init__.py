"""Scoring tracks: references, error measures, noise and synthetic voices."""
