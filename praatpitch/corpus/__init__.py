"""Folders of recordings: tracking many, keeping corrections, tables and pictures."""
