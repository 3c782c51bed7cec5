"""The changes that give an imported file's crews and machines `planned` or `flexible` limits."""

import statistics
from collections.abc import Collection, Mapping
from datetime import datetime
from typing import NamedTuple

from decoder.formats.changes import Change, Data
from decoder.formats.planners import limits
from decoder.formats.planners.limits import Period
from decoder.formats.planners.own_plan import OwnPlan
from decoder.formats.planners.resources import Resources
from decoder.scheduling.remaining import RemainingWork

_ABOVE = "each unit above a resource's largest single demand"


class Crew(NamedTuple):
    """A crew or a machine that open work needs: those demands, and the limits that let the file's own plan stand."""

    id: str
    rate: float
    demands: list[float]
    planned: list[Period]
    has_limit: bool  # in the file


class Flexible(NamedTuple):
    """`pricing` says what holding a unit costs."""

    changes: list[Change]
    pricing: str = ""
    warning: str = ""


def crews_of(
    resources: Resources,
    work: RemainingWork,
    own_plan: OwnPlan,
    peaks: Mapping[str, float],
    left_out: Collection[str],
    may_rise: bool = False,
) -> list[Crew]:
    """All but those `left_out`. `peaks` are those that the file remembers.

    Where limits `may_rise` at a price, those count alone: a higher peak in the file is one that our plan has bought.
    """
    demands: dict[str, list[float]] = {}
    for task, option in zip(work.tasks, own_plan.options, strict=True):
        for name, units in task.node.work.modes[0].demand.items() if option.length else ():
            demands.setdefault(name, []).append(units)
    crews = []
    for resource in resources.used:
        name = resource.id
        if resource.kind == "material" or name in left_out or name not in demands:
            continue
        stated = resources.periods[resource]
        load = own_plan.load(name)
        if may_rise and name in peaks:
            load = [(moment, min(units, peaks[name])) for moment, units in load]
        planned = limits.as_planned(stated or [Period(datetime.min, 0)], load, peaks.get(name, 0))
        crews.append(Crew(name, work.resources[name].rate, demands[name], planned, bool(stated)))
    return crews


def planned_limits(crews: list[Crew]) -> Change:
    return Change({"resources": {crew.id: limits.limit_keys(crew.planned) for crew in crews if crew.has_limit}})


def flexible_limits(crews: list[Crew], chosen_share: float | None) -> Flexible:
    """Each limit may go down to its largest single demand. `chosen_share` is the planner's holding cost, if any.

    Only the units above that cost anything, so the cheapest plan is the one with the smallest fleet.
    """
    if not crews:
        return Flexible([], warning="no open work has a crew or a machine, so there is no limit to make flexible")
    share = chosen_share or limits.HOLDING_SHARE
    rates = [crew.rate for crew in crews if crew.rate]
    keys = {}
    for crew in crews:
        daily_cost = share * (crew.rate or statistics.median(rates)) if rates else 1
        keys[crew.id] = _flexible_keys(crew, daily_cost, is_assumed=not (chosen_share and crew.rate))
    return Flexible([Change({"resources": keys})], _pricing(bool(rates), chosen_share))


def _flexible_keys(crew: Crew, daily_cost: float, is_assumed: bool) -> Data:
    keys = limits.limit_keys(crew.planned)
    step = limits.flexible_step(crew.demands)
    least = limits.rounded_up(max(crew.demands))
    steps = limits.steps_within(keys["capacity"] - least, step)
    if steps <= 0:
        return keys
    flex = {"step": step, "up": steps, "cost": round(daily_cost * step, 9)}
    return keys | {"capacity": least, "flex": flex | {"whole_units": step < 1, "assumed": is_assumed}}


def _pricing(has_rates: bool, chosen_share: float | None) -> str:
    if not has_rates:
        return "no crew or machine has a rate, so the search counts every unit alike"
    if chosen_share:
        return f"{_ABOVE} costs {chosen_share:.0%} of its rate a calendar day; with no rate, we assume the median one"
    return f"to rank fleets, we assume that {_ABOVE} costs {limits.HOLDING_SHARE:.0%} of its rate a calendar day"


def prices_time(data: Data) -> bool:
    """Whether the planner has said what a later finish costs."""
    prices = ("indirect_cost", "late_cost", "early_bonus")
    return any(owner.get(price) for owner in (data, *data["projects"]) for price in prices)
