"""Doing one task for each of many files, in processes or on a cluster, and reporting on it."""
