"""Each crew month by month: the whole units to hire, their days at work, and what their waiting costs."""

import bisect
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from decoder.formats.planners.limits import whole_units
from decoder.scheduling.ledger import Charge, spread_over, waiting_charges
from decoder.scheduling.loads import Use, load_steps
from decoder.scheduling.remaining import Option
from islands.analysis.network import PlanNetwork
from islands.results.cash_flow import periods_to
from islands.results.site import Site

_PARTS_OF_WAITING = ("idle", "transfer")


class Months(NamedTuple):
    """Of one crew in one plan, by month. `waiting` includes its moves, and is None where that is not known."""

    units: list[int]
    days: list[float]
    waiting: list[float] | None

    @property
    def unit_months(self) -> int:
        return sum(self.units)

    @property
    def paid(self) -> float | None:
        return None if self.waiting is None else round(sum(self.waiting), 2)


class Crew(NamedTuple):
    """`before` is in the plan that this one is compared with, if there is one. `by_site` has the units at each."""

    id: str
    before: Months | None
    after: Months
    by_site: dict[str, list[int]]


class Crews(NamedTuple):
    """`months` have their names. Where there are no dates, they are periods of some working days."""

    months: list[str]
    crews: list[Crew]

    @property
    def pays_waiting(self) -> bool:
        return any(own.paid for crew in self.crews for own in (crew.before, crew.after) if own)


def crews_by_month(site: Site, network: PlanNetwork) -> Crews:
    """Of the crews and machines that open work needs."""
    names, borders = periods_to(site, max(network.plan.duration, site.earlier.duration if site.earlier else 0))
    counter = _Counter(site, [site.timeline.round_up(day) for day in borders])
    earlier_options, earlier_uses = _in_earlier_plan(site)
    charges = defaultdict[str | None, list[Charge]](list)
    for charge in network.ledger.charges:
        if charge.part in _PARTS_OF_WAITING:
            charges[charge.resource].append(charge)
    crews = []
    for name in site.crews:
        if uses := network.uses.get(name):
            after = counter.months(name, uses, network.options, charges[name])
            before = None
            if site.earlier:
                own = earlier_uses.get(name, [])
                before = counter.months(name, own, earlier_options, _earlier_waiting(site, name, own))
            crews.append(Crew(name, before, after, counter.by_site(name, uses)))
    return Crews(names, crews)


def _in_earlier_plan(site: Site) -> tuple[list[Option], dict[str, list[Use]]]:
    """What was still to come of it at the status date. A task that it lacks holds nothing."""
    work = site.work
    rows = {row.id: row for row in site.earlier.tasks} if site.earlier else {}
    options = []
    spans = []
    for task, by_mode in zip(work.tasks, work.options_by_mode, strict=True) if rows else ():
        row = rows.get(task.node.id)
        options.append(by_mode.get(row.mode or "", task.options[0]) if row else task.options[0])
        start, finish = (round(day * site.timeline.ticks_per_day) for day in (row.start, row.finish)) if row else (0, 0)
        if task.started:
            start = work.time.start_to_finish_by(options[-1].calendar, finish, options[-1].length)
        spans.append((max(start, site.timeline.as_of), finish))
    return options, site.fleet.loads.of_plan(options, spans)


def _earlier_waiting(site: Site, name: str, uses: list[Use]) -> list[Charge] | None:
    """Dates alone do not say which units travel, or go away."""
    if site.fleet.travels(name) or site.resources[name].away or not site.work.is_schedule:
        return None
    return list(waiting_charges(site.work, name, load_steps(uses), site.fleet.loads.scales[name].factor))


class _Counter:
    """`borders` are the ticks at which the second month and each later one begins."""

    def __init__(self, site: Site, borders: list[int]) -> None:
        self._site = site
        self._borders = borders

    def months(self, name: str, uses: list[Use], options: Sequence[Option], charges: list[Charge] | None) -> Months:
        waiting = None
        if charges is not None:
            waiting = [round(amount, 2) for amount in spread_over(self._site.work, charges, self._borders)]
        return Months(self._units(name, uses), self._days(name, uses, options), waiting)

    def by_site(self, name: str, uses: list[Use]) -> dict[str, list[int]]:
        at_sites = defaultdict[str, list[Use]](list)
        for use in uses:
            if place := self._site.site_of(self._site.work.tasks[use.task].node):
                at_sites[place].append(use)
        return {place: self._units(name, own) for place, own in at_sites.items()}

    def _touched(self, begin: int, end: int) -> range:
        return range(bisect.bisect_right(self._borders, begin), bisect.bisect_left(self._borders, end) + 1)

    def _units(self, name: str, uses: Iterable[Use]) -> list[int]:
        peaks = [0] * (len(self._borders) + 1)
        for (begin, load), (end, _) in pairwise(load_steps(uses)):
            for month in self._touched(begin, end):
                peaks[month] = max(peaks[month], load)
        factor = self._site.fleet.loads.scales[name].factor
        return [whole_units(peak / factor) for peak in peaks]

    def _days(self, name: str, uses: Iterable[Use], options: Sequence[Option]) -> list[float]:
        work = self._site.work
        factor = self._site.fleet.loads.scales[name].factor
        days = []
        for use in uses:
            option = options[use.task]
            per_day = work.timeline.work_ticks_per_day(work.tasks[use.task].node.calendar_in(option.position))
            amount = use.units / factor * work.time.work_between(option.calendar, use.begin, use.end) / per_day
            days.append(Charge("", amount, use.begin, use.end, option.calendar))
        return [round(amount, 2) for amount in spread_over(work, days, self._borders)]
