"""A schedule's resources as a problem's: their stated limits, and prices that add up to the file's costs."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from datetime import datetime
from itertools import pairwise
from typing import Any

from decoder.formats.planners.limits import Period, limit_keys
from decoder.formats.planners.schedule import Activity, Assignment, Resource, Schedule, Stint
from decoder.model import limits
from decoder.model.validation.faults import listed
from decoder.model.validation.resources import passes

_CENT = 0.01


class Resources:
    """`stated` has the file's limits from the start on, and `periods` those that hold.

    `raised` has each resource of which one task alone needs more than the file allows, with that task and its need.
    """

    def __init__(
        self, schedule: Schedule, days: Mapping[Activity, float], hours_per_day: float, start: datetime
    ) -> None:
        self._days = days
        self.changes = Counter[str]()
        self._units: dict[Resource, dict[Activity, float]] = defaultdict(dict)
        self._stints: dict[tuple[Resource, Activity], list[Stint]] = {}
        self._costs: dict[tuple[Resource, Activity], float] = {}
        for activity in schedule.activities:
            by_resource = defaultdict[Resource, list[Assignment]](list)
            for assignment in activity.assignments:
                by_resource[assignment.resource].append(assignment)
            for resource, assignments in by_resource.items():
                self._add(resource, activity, assignments)
        self.used = [resource for resource in schedule.resources if resource in self._units]
        self.changes["resources that no task uses (left out)"] = len(schedule.resources) - len(self.used)
        changing = sum(resource.has_other_prices for resource in self.used)
        self.changes["prices that change with time (a task costs the same whenever it is done)"] = changing
        by_shift = [resource.id for resource in self.used if resource.has_shift_limits and resource.levelled]
        kind = f"limits that differ from shift to shift, of {listed(by_shift)} (the highest holds all day)"
        self.changes[kind] = len(by_shift)
        self.stated = {resource: _from(start, resource.limits) for resource in self.used}
        self.raised: dict[Resource, tuple[Activity, float]] = {}
        self.periods = {resource: self._periods(resource) for resource in self.used}
        self._rates = {resource: self._rate(resource, hours_per_day) for resource in self.used}
        self.data = [self._resource(resource) for resource in self.used]

    def _add(self, resource: Resource, activity: Activity, assignments: list[Assignment]) -> None:
        """A mode has one demand for a resource. Several assignments of it add up, unless they take turns."""
        if costs := [one.cost for one in assignments if one.cost is not None]:
            self._costs[resource, activity] = sum(costs)
        working = [one for one in assignments if one.units > 0]
        units = sum(one.units for one in working)
        stints = sorted(one.stint for one in working if one.stint)
        take_turns = all(earlier.end <= later.begin for earlier, later in pairwise(stints))
        if stints and len(stints) == len(working) and take_turns:
            units = max(one.units for one in working)
            self._stints[resource, activity] = stints
        elif stints:
            self.changes["assignments of one resource that overlap in a task (it is held for the whole task)"] += 1
        self._units[resource][activity] = min(units, limits.UNITS)

    def needs(self, activity: Activity) -> dict[str, Any]:
        """The keys of its mode."""
        demand = {}
        during = {}
        for resource in _resources_of(activity):
            if units := self._units[resource][activity]:
                demand[resource.id] = units
            if stints := self._stints.get((resource, activity)):
                during[resource.id] = [self._stint(activity, stint) for stint in stints]
        costs = self._own_costs(activity)
        is_credit = costs["cost"] < 0 or any((one.cost or 0) < 0 or one.units < 0 for one in activity.assignments)
        self.changes["tasks with a negative cost or quantity (taken as 0)"] += is_credit
        if activity.actual_start and not activity.actual_finish:
            del costs["cost"]  # It is `unpaid`, and another task bears it.
        keys = {"demand": demand, "during": during} if during else {"demand": demand}
        return keys | {key: cost for key, cost in costs.items() if cost > 0}

    def unpaid(self, activity: Activity) -> float:
        """What the file has left to spend on started work, other than by the day."""
        if activity.actual_finish:
            return activity.open_expenses
        materials = (resource for resource in _resources_of(activity) if resource.kind == "material")
        at_rates = sum(self._rates[resource] * self._amount(resource, activity) for resource in materials)
        return at_rates + max(0, self._own_costs(activity)["cost"])

    def _own_costs(self, activity: Activity) -> dict[str, float]:
        """What the file's costs have above the rates, under the keys of a mode."""
        costs = defaultdict(float, cost=activity.fixed_cost)
        days = self._days[activity]
        for resource in _resources_of(activity):
            above = self._costs.get((resource, activity), 0) - self._rates[resource] * self._amount(resource, activity)
            if above > _CENT and resource.kind != "material" and days:
                costs[f"{resource.kind}_cost"] += above / days
            elif above > _CENT:
                costs["cost"] += above
        return costs

    def _stint(self, activity: Activity, stint: Stint) -> dict[str, float]:
        """A mode counts from the task's very start."""
        day = activity.remaining / self._days[activity]
        done = activity.whole_duration - activity.remaining
        return {"from": (done + stint.begin) / day, "days": (stint.end - stint.begin) / day}

    def _amount(self, resource: Resource, activity: Activity) -> float:
        """What its rate is paid for: a quantity, or days of one unit."""
        units = self._units[resource][activity]
        if resource.kind == "material":
            return units
        if stints := self._stints.get((resource, activity)):
            return units * self._days[activity] * sum(end - begin for begin, end in stints) / activity.remaining
        return units * self._days[activity]

    def _rate(self, resource: Resource, hours_per_day: float) -> float:
        """Its own price, unless a task pays less. A mode can add to a rate, but not take from it."""
        own = None
        if resource.price is not None:
            own = max(0, resource.price) * (1 if resource.kind == "material" else hours_per_day)
        paid = [
            (max(0, self._costs[resource, activity]), amount)
            for activity in self._units[resource]
            if (resource, activity) in self._costs
            and not activity.actual_finish
            and (amount := self._amount(resource, activity))
        ]
        lower = [cost / amount for cost, amount in paid if own is None or cost < own * amount * 0.9999 - _CENT]
        if own and lower:
            self.changes["resources that some task pays less for (that is their rate; tasks pay the rest)"] += 1
        return float(f"{min(lower, default=own or 0):.12g}")

    def _resource(self, resource: Resource) -> dict[str, Any]:
        data = {"id": resource.id, "name": resource.name, "rate": self._rates[resource]}
        if resource.kind == "material":
            return data | {"renewable": False}
        periods = self.periods[resource]
        return data | {"kind": resource.kind, "idle_rate": 0} | (limit_keys(periods) if periods else {})

    def _periods(self, resource: Resource) -> list[Period]:
        """A task may wait out a lower limit, but not the last one. What it alone exceeds is raised to its demand."""
        periods = list(self.stated[resource]) if resource.levelled and resource.kind != "material" else []
        holders = [(one, units) for one, units in self._units[resource].items() if one.remaining]
        for activity, units in sorted(holders, key=lambda holder: holder[1]) if periods else ():
            if activity.actual_finish:
                continue
            ends_in_last = (activity.planned or (activity.earliest,) * 2)[1] > periods[-1].since
            number = -1 if ends_in_last else max(range(len(periods)), key=lambda number: periods[number].units)
            if passes(units, periods[number].units):
                periods[number] = periods[number]._replace(units=units)
                self.raised[resource] = activity, units
        return periods


def _resources_of(activity: Activity) -> Iterable[Resource]:
    return dict.fromkeys(one.resource for one in activity.assignments)


def _from(start: datetime, periods: list[Period]) -> list[Period]:
    """Those that still count. The first also stands for the time before it."""
    first = max((number for number, period in enumerate(periods) if period.since <= start), default=0)
    kept: list[Period] = []
    for since, units in periods[first:]:
        if not kept or units != kept[-1].units:
            kept.append(Period(since if kept else datetime.min, min(max(0, units), limits.UNITS)))
    return kept
