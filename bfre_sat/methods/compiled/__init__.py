"""What the tree's kernels are written with, and how their machine code is made and called.

Only `compiler/` imports numba. It runs when a wheel is built, or else in a process of its own.
"""
