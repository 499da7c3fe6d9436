"""Benchmarks against other solvers. They are not part of the distribution."""
