"""Linear programmes over a problem: a lower bound on cost at each duration, and the cheapest modes for a deadline.

For the bound, read `model.py` and `resources.py` (what the programme says), `solver.py` (one answer from it),
`refinement.py` (which answers are sought) and `bound.py` (the result).
For modes, read `network.py`, `crashing.py` (its linear programme), `choices.py` and `closure.py`.
"""
