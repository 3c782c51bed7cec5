"""Time-cost fronts from NSGA-II islands."""
