"""Picks one plan of a saved run: by id, or by a deadline, a budget and the worth of a day."""

import datetime
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from decoder.errors import InfeasibleError, InputError
from decoder.messages import Message, Option, at
from decoder.model.plan import Plan
from islands.results import sooner_words, wording
from islands.results.choice import on_target
from islands.results.front_words import LEAST_DELAY, best_words
from islands.results.missed_dates import missed_dates, project_slips
from islands.results.records import Entry
from islands.results.saved import SavedRun
from islands.results.site import Site
from islands.results.typed import read_amount, read_deadline

_NOISE = 1e-8


@dataclass(frozen=True, kw_only=True)
class Wishes:
    """As typed. With a `confidence`, each plan is judged by its duration and its cost at that percentile."""

    deadline: str | None = None
    budget: str | None = None
    day_worth: str | None = None
    confidence: float | None = None
    plan_id: str | None = None


class Pick(NamedTuple):
    entry: Entry
    reason: str

    def headline(self, saved: SavedRun, plan: Plan) -> str:
        """With the dates that its plan misses."""
        site = saved.site
        figures = _outline(saved, self.entry)
        first = f"Plan {self.entry.id}{self.reason and f', {self.reason}'}: {figures}."
        return " ".join([first, *missed_dates(site, plan)])


def _outline(saved: SavedRun, entry: Entry) -> str:
    if saved.seeks_sooner:
        return sooner_words.outline(saved, entry)
    return wording.outline(saved.site, entry.duration, entry.spend)


class _Bound(NamedTuple):
    words: str
    allows: Callable[[Entry], bool]


def pick_plan(saved: SavedRun, wishes: Wishes) -> Pick:
    """InfeasibleError, naming the nearest plan, where none qualifies."""
    site = saved.site
    if wishes.plan_id is not None:
        if wishes != Wishes(plan_id=wishes.plan_id):
            remedy = "Leave out either it, or the other options that choose."
            raise InputError(Message("id-and-wishes", "{--id} names one plan.", remedy=remedy))
        return Pick(_with_id(saved.front, wishes.plan_id), "")
    in_time = None if wishes.deadline is None else _deadline(site, wishes.deadline)
    affordable = None if wishes.budget is None else _budget(site, wishes.budget)
    worth = None if wishes.day_worth is None else _worth(site, wishes.day_worth)
    bounds = [bound for bound in (in_time, affordable) if bound]
    if not bounds and worth is None:
        if wishes.confidence is not None:
            remedy = "Add {--deadline}, {--budget} or {--day-worth}."
            raise InputError(Message("no-wish", "{--confidence} says how sure a wish must be.", remedy=remedy))
        return Pick(saved.suggested, _why_suggested(saved))
    judged = _judged(saved, wishes.confidence)
    sure = "" if wishes.confidence is None else f" with {wishes.confidence:g}% confidence"
    allowed = [plan for plan in judged if all(bound.allows(plan) for bound in bounds)]
    if not allowed:
        raise _refusal(saved, judged, in_time, affordable, sure)
    if worth is not None:
        best = min(allowed, key=lambda plan: (round(plan.price + worth * plan.duration, 2), plan.cost))
        among = "".join(f" {word} {bound.words}" for word, bound in zip(("that", "and"), bounds, strict=False))
        reason = f"the best at {wording.money(site, worth)} a day{among}"
    else:
        best = min(allowed, key=_cheapness if in_time else _speed)
        reason = f"{best_words(saved, judged[best]) if in_time else 'the fastest'} that {bounds[0].words}"
    return Pick(judged[best], reason + sure)


def _why_suggested(saved: SavedRun) -> str:
    if len(saved.shown) == 1:
        return "the only one on the front" if len(saved.front) == 1 else "the cheapest for the one finish date"
    if saved.shares_a_delay:
        return LEAST_DELAY
    if saved.seeks_sooner and (target := saved.site.target) is not None and on_target(saved.front, target):
        return f"the cheapest that keeps {wording.finish(saved.site, target)}"
    if on_target(saved.front, saved.site.target):
        is_of_a_file = saved.site.earlier and saved.site.earlier.limits
        finish = f"{wording.the_files(saved.site)} own finish" if is_of_a_file else "the earlier finish"
        if project_slips(saved.site, saved.suggested_plan):
            finish = "the last finish"
        return f"{best_words(saved, saved.suggested)} that keeps {finish}"
    return "the suggested one"


def _cheapness(plan: Entry) -> tuple[float, float]:
    return plan.cost, plan.duration


def _thrift(plan: Entry) -> tuple[float, float]:
    return plan.price, plan.duration


def _speed(plan: Entry) -> tuple[float, float]:
    return plan.duration, plan.cost


def _judged(saved: SavedRun, confidence: float | None) -> dict[Entry, Entry]:
    """Each plan with the figures that it is judged by, and as the front lists it."""
    if confidence is None:
        return {entry: entry for entry in saved.front}
    if not 1 <= confidence <= 100:
        raise InputError(at(Option("confidence", f"{confidence:g}"), "give a percentage from 1 to 100, such as 80."))
    if saved.risk is None:
        from islands.results.assessing import Assumptions, assess

        saved.risk = assess(saved, Assumptions())
    judged = {}
    for entry, risk in zip(saved.front, saved.risk.plans, strict=True):
        cost = risk.cost.at(confidence) + entry.assumed  # The risk figures count only the planner's own money.
        judged[entry.model_copy(update={"duration": risk.duration.at(confidence), "cost": cost})] = entry
    return judged


def _with_id(front: list[Entry], wanted: str) -> Entry:
    for entry in front:
        if entry.id.lstrip("0") == wanted.strip().lstrip("0"):
            return entry
    raise InputError(
        at(Option("id", wanted), f"there is no such plan. The ids run from {front[0].id} to {front[-1].id}.")
    )


def _deadline(site: Site, text: str) -> _Bound:
    moment = read_deadline(text)
    if not isinstance(moment, datetime.date):
        words = f"finishes within {wording.days(moment)}"
    elif site.has_dates:
        words = f"finishes by {wording.date(moment)}"
    else:
        raise InputError(at(Option("deadline", text), "this run has no calendar to give it dates. Give days instead."))
    days = site.timeline.finish_day(moment)
    return _Bound(words, lambda plan: plan.duration <= days + _NOISE)


def _budget(site: Site, text: str) -> _Bound:
    budget = read_amount(Option("budget", text), site.problem.currency)
    to_the_cent = f"{wording.figure(budget, 2)} {site.problem.currency}".strip()
    counted = ", with what is assumed" if site.work.assumed.are_of_changes else ""
    return _Bound(f"costs at most {to_the_cent}{counted}", lambda plan: plan.price <= budget)


def _worth(site: Site, text: str) -> float:
    if (worth := read_amount(Option("day-worth", text), site.problem.currency)) < 0:
        raise InputError(at(Option("day-worth", text), "give what ending a day sooner is worth to you, 0 or more."))
    return worth


def _refusal(
    saved: SavedRun, judged: dict[Entry, Entry], in_time: _Bound | None, affordable: _Bound | None, sure: str
) -> InfeasibleError:
    def named(plan: Entry) -> str:
        saved.plan(judged[plan])
        return f"plan {plan.id}{sure and ', at that confidence'}: {_outline(saved, plan)}"

    for bound, nearness in ((in_time, _speed), (affordable, _thrift)):
        if bound and not any(map(bound.allows, judged)):
            lines = [f"No plan {bound.words}{sure}. The nearest is {named(min(judged, key=nearness))}."]
            if bound is in_time and saved.seeks_sooner:
                lines += sooner_words.what_holds(saved)
            return InfeasibleError("\n".join(lines))
    assert in_time and affordable
    return InfeasibleError(
        f"No plan both {in_time.words} and {affordable.words}{sure}.\n"
        f"The nearest that keeps the deadline is {named(min(filter(in_time.allows, judged), key=_cheapness))}.\n"
        f"The nearest on cost is {named(min(filter(affordable.allows, judged), key=_speed))}."
    )
