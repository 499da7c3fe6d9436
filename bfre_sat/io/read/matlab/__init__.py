"""MATLAB's and Octave's files. Each reader gives the variables, which `workspace` makes sense of.

A variable is an array, a `Sparse`, a dict of a struct's fields, or `OTHER`.
"""
