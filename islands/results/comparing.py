"""Comparing runs, like with like: the cost at the same finish, and the finish at the same cost."""

from collections.abc import Sequence
from typing import NamedTuple

from decoder.errors import InputError
from decoder.model.plan import Plan
from decoder.model.problem import Problem
from decoder.model.timeline import Timeline
from islands.analysis.network import PlanNetwork
from islands.results.choice import at_same_cost, at_same_finish, roles
from islands.results.differences import Difference, differences
from islands.results.records import Entry
from islands.results.saved import SavedRun
from islands.results.site import Site


class Rebased:
    """A run's plans as a later problem sees them: in its days, and with what they had left to spend at its `as_of`."""

    def __init__(self, saved: SavedRun, problem: Problem) -> None:
        self._site = site = saved.site
        self._now = now = Timeline(problem)
        has_other_days = (site.problem.calendar, site.timeline.dated) != (problem.calendar, now.dated)
        self._by_date = has_other_days and site.has_dates and now.has_dates(0)
        today = now.as_of / now.ticks_per_day
        self._moment = (
            max(0, site.timeline.start_tick(now.start_at(today) if self._by_date else today)) if now.as_of else 0
        )
        self.is_as_it_was = self._moment == site.timeline.as_of

    def span(self, start: float, finish: float) -> tuple[float, float]:
        if not self._by_date:
            return start, finish
        first, last = self._site.timeline.span_at(start, finish)
        return self._now.start_day(first), self._now.finish_day(last)

    def duration(self, days: float) -> float:
        return self.span(0, days)[1]

    def cost(self, plan: Plan) -> float | None:
        """None if the run is the later of the two."""
        if self._moment < self._site.timeline.as_of:
            return None
        return round(plan.cost - PlanNetwork(self._site.work, self._site.fleet, plan).ledger.spent_by(self._moment), 2)


class Case:
    """One run among those compared. `front` is in the days, and from the status date, of the comparison."""

    def __init__(self, label: str, saved: SavedRun, site: Site) -> None:
        self.label = label
        self.saved = saved
        rebased = Rebased(saved, site.problem)
        self.front = []
        for entry in saved.shown:
            cost = entry.cost if rebased.is_as_it_was else rebased.cost(saved.plan(entry))
            figures = {"duration": rebased.duration(entry.duration), "cost": entry.cost if cost is None else cost}
            self.front.append(entry.model_copy(update=figures))

    def fleet(self, entry: Entry) -> dict[str, float]:
        """By name: the units of each crew and machine that its plan uses. The plan passes the checker on the way."""
        site = self.saved.site
        plan = self.saved.plan(next(own for own in self.saved.front if own.id == entry.id))
        used = site.drawn(plan)
        return {own.name or key: used[key] for key, own in site.resources.items() if own.renewable and used[key]}


class Effect(NamedTuple):
    """What another run offers in place of one of the first run's plans: None, where it has no such plan."""

    role: str
    plan: Entry
    at_same_finish: Entry | None
    at_same_cost: Entry | None
    fleet: dict[str, tuple[float, float]]  # where it differs: the units before, and those of the plan that stands in


class Comparison:
    """The first of the `cases` is the one that the others are measured against. `site` has the latest status date."""

    def __init__(self, folders: Sequence[str], labels: Sequence[str] | None = None) -> None:
        if len(folders) < 2:
            raise InputError("There is nothing to compare one run with. Name two result folders or more.")
        runs = [SavedRun(folder) for folder in folders]
        labels = labels or [run.store.location.rstrip("/") or "/" for run in runs]
        for label, run in zip(labels[1:], runs[1:], strict=True):
            _require_comparable(labels[0], runs[0].site, label, run.site)
        self.site = max((run.site for run in runs), key=_status_date)
        self.cases = [Case(label, run, self.site) for label, run in zip(labels, runs, strict=True)]
        dates = {_status_date(run.site) if run.site.timeline.as_of else None for run in runs}
        self.has_other_status_dates = len(dates) > 1

    def differences(self, case: Case) -> list[Difference]:
        return differences(self.cases[0].saved.site.problem, case.saved.site.problem)

    def effects(self, case: Case) -> list[Effect]:
        """For the first run's fastest, suggested and cheapest plans."""
        first = self.cases[0]
        by_id = {entry.id: entry for entry in first.front}
        effects = []
        for entry, names in roles(first.saved.shown, first.saved.suggested).items():
            plan = by_id[entry.id]
            in_time = at_same_finish(case.front, self.site.end_of_date(plan.duration))
            affordable = at_same_cost(case.front, plan.cost)
            before = first.fleet(plan)
            after = case.fleet(in_time or case.front[0])
            units = {name: (before.get(name, 0), after.get(name, 0)) for name in before | after}
            fleet = {name: pair for name, pair in units.items() if pair[0] != pair[1]}
            role = "only plan" if len(first.front) == 1 else " and ".join(names)
            effects.append(Effect(role, plan, in_time, affordable, fleet))
        return effects


def _status_date(site: Site) -> float:
    """As a number that orders the runs of one job."""
    today = site.days(site.timeline.as_of)
    if not site.has_dates:
        return today
    moment = site.timeline.start_at(today)
    return moment.toordinal() + (60 * moment.hour + moment.minute) / 1440


def _require_comparable(first_folder: str, first: Site, folder: str, other: Site) -> None:
    currencies = first.problem.currency, other.problem.currency
    if all(currencies) and currencies[0] != currencies[1]:
        raise InputError(
            f"{folder}: its costs are in {currencies[1]}, and those of {first_folder} in {currencies[0]}. "
            "Solve both with one currency and, for a file with no rates, with the same --limits."
        )
    if first.has_dates != other.has_dates:
        raise InputError(f"{folder}: of it and {first_folder}, only one has dates. Give both problems a calendar.")
