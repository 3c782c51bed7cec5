"""The merged front: the undominated plans of all islands, up to a horizon."""

import hashlib
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from msgspec import Struct

from islands.search.dominance import Point, extends, undominated
from islands.search.messages import Levels

_NOTABLE_SAVING = 1e-4  # of a plan's cost
_MOST_PLANS = {5000: 200, 10_000: 50, 25_000: 20}  # by tasks

FOR_A_SCHEDULE_FILE = 0.25


class Elite(Struct, frozen=True):
    """A plan of the front, packed. `duration` is in days, and `found_at` in evaluations."""

    duration: float
    cost: float
    ticks: int
    levels: Levels
    island: int
    found_at: int
    packed: bytes
    key: str = ""  # the same for the same plan


def most_plans(tasks: int) -> int:
    """How many plans the front of so large a problem may hold."""
    return int(np.interp(tasks, list(_MOST_PLANS), list(_MOST_PLANS.values())))


def key_of(packed: bytes) -> str:
    """A short name for a packed plan."""
    return hashlib.blake2b(packed, digest_size=8).hexdigest()


class MergedFront:
    """The best plans so far, as `elites`, fastest first.

    They are checked later, so those that they evict stay in reserve, in case one is rejected.
    """

    def __init__(self, most: int, last_tick: Callable[[int], float] = lambda _: math.inf) -> None:
        """`last_tick` gives the horizon, from the ticks of the fastest plan."""
        self._most = most
        self._last_tick = last_tick
        self.elites: list[Elite] = []
        self.improved_at = 0  # the evaluations at which a plan last entered
        self.notable_at = 0  # likewise, for one that was the fastest or saved more than a trifle
        self._reserve: list[Elite] = []
        self._confirmed: set[str] = set()
        self._rejected: set[str] = set()

    def points(self) -> list[Point]:
        """Each plan's duration in ticks, and its cost."""
        return [_point(elite) for elite in self.elites]

    def restore(self, elites: list[Elite]) -> None:
        """From a checkpoint, whose horizon may have been another."""
        self.elites = self._best_of(elites)

    def merge(self, found: list[Elite]) -> list[Elite]:
        """Takes in new plans, and returns those that have entered the front."""
        before = self.elites
        known = {elite.key for elite in before}
        self._choose_from(before + [elite for elite in found if elite.key not in self._rejected])
        entered = [elite for elite in self.elites if elite.key not in known]
        for new in entered:
            self.improved_at = new.found_at
            if _is_notable(new, before):
                self.notable_at = new.found_at
        return entered

    def confirm(self, key: str) -> None:
        """Notes that the checker has passed a plan."""
        self._confirmed.add(key)

    def is_confirmed(self, key: str) -> bool:
        return key in self._confirmed

    def reject(self, key: str) -> None:
        """Drops a plan for good, and fills its place from the reserve."""
        self._rejected.add(key)
        candidates = [elite for elite in self.elites + self._reserve if elite.key != key]
        self._reserve = []
        self._choose_from(candidates)
        self.improved_at = max((elite.found_at for elite in self.elites), default=0)
        self.notable_at = min(self.notable_at, self.improved_at)

    def _choose_from(self, candidates: list[Elite]) -> None:
        """Makes the best candidates the front.

        The reserve keeps the best confirmed plans, and the best of the others that no confirmed plan covers.
        """
        self.elites = self._best_of(candidates)
        on_front = {elite.key for elite in self.elites}
        evicted = [elite for elite in self._reserve + candidates if elite.key not in on_front]
        confirmed = self._best_of([elite for elite in self.elites + evicted if elite.key in self._confirmed])
        confirmed_points = [_point(elite) for elite in confirmed]
        unchecked = self._best_of([elite for elite in evicted if extends(confirmed_points, elite.ticks, elite.cost)])
        self._reserve = [elite for elite in confirmed if elite.key not in on_front] + unchecked
        self._confirmed &= {elite.key for elite in confirmed} | on_front  # The others are gone.

    def _best_of(self, elites: list[Elite]) -> list[Elite]:
        horizon = self._last_tick(min(elite.ticks for elite in elites)) if elites else math.inf
        return undominated([elite for elite in elites if elite.ticks <= horizon], _point, self._most)


def _is_notable(new: Elite, front: list[Elite]) -> bool:
    """Whether a plan is faster than all of a front, or more than a trifle cheaper than those that are as fast."""
    as_fast = [elite for elite in front if elite.ticks <= new.ticks]
    return not as_fast or as_fast[-1].cost - new.cost > _NOTABLE_SAVING * abs(new.cost)


def _point(elite: Elite) -> Point:
    return elite.ticks, elite.cost


class Horizon(NamedTuple):
    """It lies a `share` of the time to go after the fastest plan, or after `own_finish` if that is later.

    `own_finish` is the duration of a P6 or MS Project file's own plan, in days.
    """

    share: float
    own_finish: float = 0

    def last_tick(self, fastest: int, as_of: int, ticks_per_day: int) -> int:
        later = max(fastest, round(self.own_finish * ticks_per_day))
        return later + math.floor(self.share * max(0, later - as_of))
