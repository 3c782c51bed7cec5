"""When an embedded Ray is worth starting.

Its start takes CPU time from the search. So that a longer limit never gives a shorter search, the moment does not
depend on the limit: a run of 200 s is a run of 199 s and one more. The exception is a limit so far beyond that moment
that the run would pay for the start in any case.
"""

# Measured CPU seconds: for Ray's own processes, and for an actor to import the search and load its kernels.
_RAY_SECONDS = 4.0
_ACTOR_SECONDS = 1.6
# Of the search's CPU time, at most.
_START_SHARE = 0.05
_FAR_BEYOND = 3


def seconds_on_threads(islands: int, cores: int) -> float:
    """How long a search must have lasted for Ray's start to be a small share of it."""
    start_seconds = _RAY_SECONDS + _ACTOR_SECONDS * islands
    return start_seconds / (_START_SHARE * cores)


def starts_at_once(seconds_left: float | None, islands: int, cores: int) -> bool:
    """Whether a search with so much of its time limit left starts Ray without waiting."""
    return seconds_left is not None and seconds_left >= _FAR_BEYOND * seconds_on_threads(islands, cores)
