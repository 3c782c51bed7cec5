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
    resources: Resources, work: RemainingWork, own_plan: OwnPlan, peaks: Mapping[str, float], chosen: Collection[str]
) -> list[Crew]:
    """All but those whose limits the planner has `chosen`. `peaks` are those that the file remembers."""
    demands: dict[str, list[float]] = {}
    for task, option in zip(work.tasks, own_plan.options, strict=True):
        for name, units in task.node.work.modes[0].demand.items() if option.length else ():
            demands.setdefault(name, []).append(units)
    crews = []
    for resource in resources.used:
        name = resource.id
        if resource.kind == "material" or name in chosen or name not in demands:
            continue
        stated = resources.periods[resource]
        planned = limits.as_planned(stated or [Period(datetime.min, 0)], own_plan.load(name), peaks.get(name, 0))
        crews.append(Crew(name, work.resources[name].rate, demands[name], planned, bool(stated)))
    return crews


def planned_limits(crews: list[Crew]) -> Change:
    return Change({"resources": {crew.id: limits.limit_keys(crew.planned) for crew in crews if crew.has_limit}})


def flexible_limits(crews: list[Crew], holding_share: float, data: Data) -> Flexible:
    """Each limit may go down to its largest single demand.

    Only the units above that cost anything, so the cheapest plan is the one with the smallest fleet.
    """
    if not crews:
        return Flexible([], warning="no open work has a crew or a machine, so there is no limit to make flexible")
    rates = [crew.rate for crew in crews if crew.rate]
    keys = {}
    for crew in crews:
        daily = holding_share * (crew.rate or statistics.median(rates)) if rates else 1
        keys[crew.id] = _flexible_keys(crew, daily)
    change = Change({"resources": keys})
    if rates:
        pricing = f"{_ABOVE} costs {holding_share:.0%} of its rate a calendar day; with no rate, of the median one"
        return Flexible([change], pricing)
    if _has_other_money(data):
        pricing = f"{_ABOVE} costs 1 a calendar day"
        return Flexible([change], pricing, f"no crew or machine has a rate, so {pricing}; give rates in the choices")
    pricing = f"the file has no rates, so {_ABOVE} counts alike, and costs are in {limits.UNIT_DAYS}"
    return Flexible([change, _counted_in_units(data)], pricing)


def _flexible_keys(crew: Crew, daily_cost: float) -> Data:
    keys = limits.limit_keys(crew.planned)
    step = limits.flexible_step(crew.demands)
    least = limits.rounded_up(max(crew.demands))
    steps = limits.steps_within(keys["capacity"] - least, step)
    if steps <= 0:
        return keys
    return keys | {"capacity": least, "flex": {"step": step, "up": steps, "cost": round(daily_cost * step, 9)}}


def prices_time(data: Data) -> bool:
    """Whether the planner has said what a later finish costs."""
    prices = ("indirect_cost", "late_cost", "early_bonus")
    return any(owner.get(price) for owner in (data, *data["projects"]) for price in prices)


def _has_other_money(data: Data) -> bool:
    """Whether anything but the fleet makes one plan dearer than another."""
    return bool(
        prices_time(data)
        or data.get("hammocks")
        or any(len({mode.get("cost", 0) for mode in task["modes"]}) > 1 for task in data["tasks"])
        or any(own.get("idle_rate") or own.get("travel", {}).get("cost") for own in data["resources"])
        or any(row.get("cost") for row in data.get("transfers", ()))
    )


def _counted_in_units(data: Data) -> Change:
    """Leaves out the sums that are the same in every plan, so that a plan's cost is its fleet alone."""
    sums = ("cost", "labor_cost", "equipment_cost")
    tasks = {}
    for task in data["tasks"]:
        tasks[task["id"]] = {"modes": [{key: mode[key] for key in mode if key not in sums} for mode in task["modes"]]}
    resources = {resource["id"]: {"rate": 0} for resource in data["resources"]}
    return Change({"currency": limits.UNIT_DAYS, "resources": resources, "tasks": tasks})
