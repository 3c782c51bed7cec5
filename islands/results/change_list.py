"""The list that a site manager acts on: each change that a plan makes, where, at what price, and for how many days."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from decoder.model.changes import limit_change, mode_change
from decoder.model.measures import Measure
from decoder.model.plan import Plan
from decoder.model.problem import GROUP_SEPARATOR, Activity, Mode
from decoder.scheduling.encoding import encode_work
from decoder.scheduling.remaining import Option
from islands.analysis.network import PlanNetwork
from islands.results import wording
from islands.results.records import Trade
from islands.results.site import Site, limit, name_of
from islands.results.tables import Column, in_currency
from islands.settling.trimming import Trimmer

_MOST_PLACES = 6
_LIMITS = "Crews and machines"


class Row(NamedTuple):
    """The `assumed` part of its `cost` rests on a price of ours. `days` are infinite if a deadline depends on it.

    `links` has in words each link that it drops, for the planner to approve.
    """

    change: str
    tasks: list[str]
    trade: str
    place: str
    what: str
    cost: float
    assumed: float
    days: float
    start: int  # the tick from which it is needed
    links: Sequence[str] = ()


class ChangeLists:
    """Of one run's plans. `trades` go by the ids of tasks, and may lack any."""

    def __init__(self, site: Site, trades: Mapping[str, Trade]) -> None:
        self._site = site
        self._trades = trades
        self._last_listed: tuple[PlanNetwork | None, list[Row]] = None, []

    @cached_property
    def trimmer(self) -> Trimmer:
        return Trimmer(encode_work(self._site.work), by_date=self._site.earlier is not None)

    def of(self, network: PlanNetwork) -> list[Row]:
        """By trade, in the order in which the site needs them; the limits come last."""
        if self._last_listed[0] is not network:
            self._last_listed = network, self._rows(network)
        return self._last_listed[1]

    def _rows(self, network: PlanNetwork) -> list[Row]:
        worth = self.trimmer.worth(network.plan)
        rows = [*self._of_measures(network, worth), *self._of_modes(network, worth)]
        first_needed: dict[str, int] = {}
        for row in sorted(rows, key=lambda row: row.start):
            first_needed.setdefault(row.trade, len(first_needed))
        rows.sort(key=lambda row: (first_needed[row.trade], row.start))
        return rows + list(self._of_limits(network.plan, worth))

    def table(self, network: PlanNetwork, for_people: bool) -> list[Column]:
        """With the headings of a workbook, or else with the plain ones that a program looks for."""
        rows = self.of(network)
        columns = [
            Column("change", "text", [row.change for row in rows]),
            Column("task", "text", [" ".join(row.tasks) for row in rows]),
            Column("trade", "text", [row.trade for row in rows]),
            Column("what", "text", [row.what for row in rows]),
            Column("where", "text", [row.place for row in rows]),
            Column("cost", "money", [row.cost for row in rows]),
            Column("assumed", "money", [row.assumed for row in rows]),
            Column("days", "number", [None if row.days == math.inf else row.days for row in rows]),
            Column("links dropped", "text", ["; ".join(row.links) for row in rows]),
        ]
        if not for_people:
            return columns
        fuller = {
            "cost": in_currency("Cost", self._site),
            "assumed": "Of that, assumed",
            "days": "Days lost without it",
        }
        return [own._replace(heading=fuller.get(own.heading, own.heading.capitalize())) for own in columns]

    def trade(self, task: str) -> Trade:
        """As the import found it, or else by the task's name and its location or group."""
        node = self._site.node(task)
        place = node.location or GROUP_SEPARATOR.join(node.work.group)
        name = node.work.name or (node.work.id if isinstance(node.work, Activity) else task)
        return self._trades.get(task) or Trade(name, place, "")

    def _of_modes(self, network: PlanNetwork, worth: Mapping[str, float]) -> Iterator[Row]:
        work = network.work
        for task, (own, option) in enumerate(zip(work.tasks, network.options, strict=True)):
            name = work.mode_names[task][option.position]
            if (change := mode_change(name, own.node.id)) not in worth:
                continue
            usual = own.options[0]
            cost = math.fsum(
                sign * amount for sign, one in ((1, option), (-1, usual)) for *_, amount in work.paid(own, one)
            )
            trade, place, _ = self.trade(own.node.id)
            what = self._mode_words(network, task, usual, name)
            assumed = work.assumed.of_modes.get((own.node.id, name), 0)
            figures = round(cost, 2), round(assumed, 2), worth[change], network.edges[task][0]
            yield Row(change, [own.node.id], trade, place, what, *figures)

    def _mode_words(self, network: PlanNetwork, task: int, usual: Option, name: str) -> str:
        node = network.work.tasks[task].node
        option = network.options[task]
        before, now = (node.work.modes[one.position] for one in (usual, option))
        old_days, new_days = (
            one.length / network.work.timeline.work_ticks_per_day(node.calendar_in(one.position))
            for one in (usual, option)
        )
        parts = []
        if now.calendar and now.calendar != node.calendar_in(usual.position):
            parts.append(now.calendar.removesuffix(f" ({node.calendar_in(usual.position)})"))
        if (crew := self._crew_factor(before, now)) != 1:
            parts.append(f"{crew:.0%} of the crew")
        if round(new_days - old_days, 2):
            parts.append(f"{wording.figure(new_days, 1)} days' work, not {wording.figure(old_days, 1)}")
        title = f"Mode {name}" if name.isdecimal() else name.replace("-", " ").capitalize()
        start, finish = (self._site.days(tick) for tick in network.edges[task])
        first_day = self._site.timeline.span_dates(start, finish)[0] if self._site.has_dates else None
        when = f"{first_day or wording.start(self._site, start)} to {wording.finish(self._site, finish)}"
        return f"{title}: {', '.join([*parts, when])}"

    def _crew_factor(self, before: Mode, now: Mode) -> float:
        held = (key for key, units in before.demand.items() if units and self._site.resources[key].renewable)
        return next((round(now.demand[key] / before.demand[key], 2) for key in held if key in now.demand), 1)

    def _of_measures(self, network: PlanNetwork, worth: Mapping[str, float]) -> Iterator[Row]:
        work = network.work
        for number in work.taken:
            measure = work.problem.measures[number]
            dropped, added, sharing = work.relinkings[number]
            touched = {task for pair in dropped for task in pair} or {*sharing, *(later for later, _ in added)}
            in_order = sorted(filter(work.is_open, touched), key=lambda task: network.rows[task].start)
            tasks = [work.nodes[task].id for task in in_order]
            trades = Counter(self.trade(task).trade for task in tasks)
            links = [
                self._link_words(work.nodes[earlier].id, work.nodes[later].id) for earlier, later in sorted(dropped)
            ]
            yield Row(
                change=measure.id,
                tasks=tasks,
                trade=trades.most_common(1)[0][0] if trades else "",
                place=self._way(measure, tasks),
                what=measure.name or measure.id,
                cost=measure.cost,
                assumed=measure.cost if measure.assumed else 0,
                days=worth[measure.id],
                start=network.edges[work.open_positions[in_order[0]]][0] if in_order else 0,
                links=links,
            )

    def _way(self, measure: Measure, tasks: list[str]) -> str:
        """The places, in the order in which they now start."""
        places = list(dict.fromkeys(filter(None, (self.trade(task).place for task in tasks))))
        if measure.at_most and measure.at_most.at_once == 1:  # The order is the instruction, so none is left out.
            return ", then ".join(places)
        return wording.some(places, _MOST_PLACES, "; ")

    def _link_words(self, earlier: str, later: str) -> str:
        def words(task: str) -> str:
            trade, place, _ = self.trade(task)
            return task if trade == task else f"{', '.join(filter(None, [trade, place]))} ({task})"

        return f"{words(earlier)} -> {words(later)}"

    def _of_limits(self, plan: Plan, worth: Mapping[str, float]) -> Iterator[Row]:
        site = self._site
        days_to_go = max(0, plan.duration - site.days(site.timeline.as_of))
        drawn = site.drawn(plan)
        for resource in site.flexible:
            if resource.flex and (change := limit_change(resource.id)) in worth:
                cost = round(plan.steps[resource.id] * resource.flex.cost * days_to_go, 2)
                usual = limit(resource, {}) or 0
                needed = drawn[resource.id] if drawn[resource.id] > usual else limit(resource, plan.steps) or 0
                what = f"{name_of(resource)}: up to {wording.figure(needed, 2)} at once, not {wording.figure(usual, 2)}"
                assumed = cost if resource.flex.assumed else 0
                yield Row(change, [], _LIMITS, "", what, cost, assumed, worth[change], site.timeline.as_of)
