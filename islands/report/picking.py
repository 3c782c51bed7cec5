"""Picks one plan of a saved run, by id, deadline or budget."""

import datetime
import math
from collections.abc import Callable
from typing import NamedTuple

from decoder.errors import InfeasibleError, InputError
from islands.report import wording
from islands.report.choice import knee
from islands.report.records import Entry
from islands.report.saved import SavedRun
from islands.report.site import Site

_NOISE = 1e-9


class Pick(NamedTuple):
    entry: Entry
    reason: str


class _Wish(NamedTuple):
    words: str
    allows: Callable[[Entry], bool]


def pick_plan(saved: SavedRun, deadline: str | None, budget: float | None, plan_id: str | None) -> Pick:
    """InfeasibleError, naming the nearest plan, where none qualifies."""
    if plan_id is not None:
        if deadline is not None or budget is not None:
            raise InputError("--id names one plan. Leave out either it, or --deadline and --budget.")
        return Pick(_with_id(saved.front, plan_id), "")
    in_time = None if deadline is None else _deadline(saved.site, deadline)
    affordable = None if budget is None else _budget(saved.site, budget)
    if in_time:
        entry = _best(saved, in_time, saved.front[::-1])
        if affordable and not affordable.allows(entry):
            raise _conflict(saved, in_time, entry, affordable)
        return Pick(entry, f"the cheapest that {in_time.words}")
    if affordable:
        return Pick(_best(saved, affordable, saved.front), f"the fastest that {affordable.words}")
    return Pick(knee(saved.front), "the knee of the front" if len(saved.front) > 1 else "the only one on the front")


def _with_id(front: list[Entry], wanted: str) -> Entry:
    for entry in front:
        if entry.id.lstrip("0") == wanted.strip().lstrip("0"):
            return entry
    raise InputError(f"--id {wanted}: there is no such plan. The ids run from {front[0].id} to {front[-1].id}.")


def _deadline(site: Site, text: str) -> _Wish:
    try:
        days = float(text)
    except ValueError:
        return _deadline_date(site, text)
    if not 0 <= days < math.inf:
        raise InputError(f"--deadline {text}: give a number of working days, 0 or more.")
    return _Wish(f"finishes within {wording.days(days)}", lambda entry: entry.duration <= days + _NOISE)


def _deadline_date(site: Site, text: str) -> _Wish:
    try:
        date = datetime.date.fromisoformat(text.strip())
    except ValueError:
        raise InputError(f"--deadline {text}: give working days, such as 110, or a date, such as 2027-09-30.") from None
    if (calendar := site.calendar) is None:
        raise InputError(f"--deadline {text}: this run has no calendar to give it dates. Give working days instead.")
    return _Wish(f"finishes by {date}", lambda entry: calendar.finish_date(entry.duration) <= date)


def _budget(site: Site, budget: float) -> _Wish:
    if not math.isfinite(budget):
        raise InputError(f"--budget {budget}: give an amount, such as 1700000.")
    return _Wish(f"costs at most {wording.money(site, budget)}", lambda entry: entry.cost <= budget)


def _best(saved: SavedRun, wish: _Wish, by_preference: list[Entry]) -> Entry:
    """On a front, the plan least preferred on one count is the nearest on the other."""
    for entry in by_preference:
        if wish.allows(entry):
            return entry
    raise InfeasibleError(f"No plan {wish.words}. The nearest is {_named(saved, by_preference[-1])}.")


def _conflict(saved: SavedRun, in_time: _Wish, punctual: Entry, affordable: _Wish) -> InfeasibleError:
    frugal = next(filter(affordable.allows, saved.front), saved.front[-1])
    return InfeasibleError(
        f"No plan both {in_time.words} and {affordable.words}.\n"
        f"The nearest that keeps the deadline is {_named(saved, punctual)}.\n"
        f"The nearest on cost is {_named(saved, frugal)}."
    )


def _named(saved: SavedRun, entry: Entry) -> str:
    plan = saved.plan(entry)
    return f"plan {entry.id}: {wording.outline(saved.site, plan.duration, plan.cost)}"
