"""Whose turn it is. Jobs go in the order of the queue, but a long search steps aside for a far shorter one."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from islands.service.records import StopLimits

_TIMES_SHORTER = 4
_SHORTEST_TURN = 15  # seconds of search, so that stopping and starting do not take most of the time
_LONGEST_DEFERENCE = 600  # seconds for which a long job lets shorter ones go first
_UNKNOWN_SECONDS = 60  # A job that has no time limit is taken for so short, until it shows otherwise.
_TELLING_SECONDS = 5


class Waiting(NamedTuple):
    id: str
    seconds_left: float
    waited: float


class Running(NamedTuple):
    """`turn` is how long it has searched this time, after it had `waited` so long."""

    id: str
    seconds_left: float
    turn: float
    waited: float


def seconds_left(limits: StopLimits, status: dict[str, Any]) -> float:
    """A guess, from a job's limits and from how it stands."""
    done = status.get("search_seconds", 0)
    guesses = [] if limits.time_limit is None else [limits.time_limit - done]
    if limits.evaluations and done >= _TELLING_SECONDS:
        guesses.append(done * (limits.evaluations / max(1, status["evaluations"]) - 1))
    return max(0, min(guesses, default=max(_UNKNOWN_SECONDS, 2 * _TIMES_SHORTER * done)))


def next_up(waiting: Sequence[Waiting]) -> Waiting:
    """They are in the order of the queue."""
    first = waiting[0]
    if first.waited >= _LONGEST_DEFERENCE:
        return first
    return next((own for own in waiting if _is_far_shorter(own, first)), first)


def to_step_aside(running: Sequence[Running], waiting: Sequence[Waiting]) -> Running | None:
    """One that has waited long gets a long turn, so that no stream of short jobs can keep it from ending."""
    have_had_a_turn = [own for own in running if own.turn >= max(_SHORTEST_TURN, min(own.waited, _LONGEST_DEFERENCE))]
    longest = max(have_had_a_turn, key=lambda own: own.seconds_left, default=None)
    return longest if longest and any(_is_far_shorter(own, longest) for own in waiting) else None


def _is_far_shorter(one: Waiting, other: Waiting | Running) -> bool:
    return _TIMES_SHORTER * max(one.seconds_left, _SHORTEST_TURN) < other.seconds_left
