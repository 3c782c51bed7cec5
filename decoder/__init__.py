"""The problem, its files, the compiled decoder, plans and the checker."""
