"""Races between methods and outside solvers, each in a process of its own."""
