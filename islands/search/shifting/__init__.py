"""Annealing the dates of a plan, a few tasks at a time, for less waiting and fewer tasks moved."""
