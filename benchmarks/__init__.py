"""Measurements of the product, alone and against other solvers."""
