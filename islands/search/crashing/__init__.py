"""Choosing modes in the plain network of a plan, for many deadlines at once."""
