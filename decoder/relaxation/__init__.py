"""Simpler problems that stand in for the true one: to bound its cost, or to propose modes and orders for it.

- The bound on cost: `model.py` and `resources.py` (what the linear programme says), `solver.py` (one answer from it),
  `refinement.py` (which answers are sought) and `bound.py` (the result).
- Modes for a deadline: `network.py` (a plan with no limits), `crashing.py` (its linear programme), `choices.py` and
  `closure.py` (improving a choice of modes), and `ladder.py` (many deadlines at once).
- The order of work on single units: `queues.py` (the problem) and `sweeps.py` (annealing it).
"""
