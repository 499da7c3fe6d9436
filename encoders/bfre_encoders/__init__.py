"""Clauses and arrays in, other solvers' models out. Internal to bfre-sat."""
