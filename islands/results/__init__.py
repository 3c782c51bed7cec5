"""A result folder read back: choosing a plan, comparing runs, and writing a plan out. It knows nothing of the page."""
