"""Other solvers, set to the same problems as the product."""


class CannotModel(Exception):
    """A peer's model has no place for something in the problem. The message names that in a few words."""
