"""Exact numbers, errors, the deadline, child processes and atomic files."""
