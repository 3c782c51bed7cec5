"""One island's NSGA-II. No Ray, no files."""
