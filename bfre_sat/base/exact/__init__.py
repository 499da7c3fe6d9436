"""Exact numbers in arrays, with no Python object for each entry."""
