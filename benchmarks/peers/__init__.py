"""Other solvers, set to the same problems as the product."""
