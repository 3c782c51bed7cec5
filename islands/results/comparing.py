"""Comparing runs, like with like: the cost at the same finish, and the finish at the same cost."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import permutations
from typing import NamedTuple

from decoder.errors import InputError
from decoder.formats.planners.schedule import Names
from decoder.messages import Message
from decoder.model.finish import finish_of
from decoder.model.plan import Plan
from decoder.model.problem import Problem
from decoder.model.timeline import Timeline
from decoder.scheduling.ledger import ASSUMED
from islands.analysis.network import PlanNetwork
from islands.results.changes import Change, change, require_dates_alike
from islands.results.choice import at_same_cost, at_same_finish, roles
from islands.results.offering import Taker
from islands.results.records import Entry
from islands.results.saved import SavedRun
from islands.results.site import Site
from islands.search.dominance import undominated
from islands.slip.versions import Source

_MOST_ROUNDS = 8  # of offers. Two or three leave nothing to take.


class Rebased:
    """A run's plans as a later problem sees them: in its days, and with what they had left to spend at its `as_of`."""

    def __init__(self, site: Site, problem: Problem) -> None:
        self._site = site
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

    def assumed(self, plan: Plan) -> float:
        """The part of that cost which nobody pays."""
        site = self._site
        since = max(self._moment, site.timeline.as_of)
        assumed = site.work.assumed.of_limits(plan.steps, plan.duration, site.days(since))
        if site.work.assumed.are_of_changes or site.work.assumed.are_of_dates:
            charges = PlanNetwork(site.work, site.fleet, plan).ledger.charges
            of_changes = (own for own in charges if own.part == ASSUMED and not own.resource)
            assumed += sum(own.amount for own in of_changes if own.begin >= since)
        return round(assumed, 2)


class Find(NamedTuple):
    """A plan, with its entry in the run that found it, and that run's label."""

    entry: Entry
    run: str
    plan: Plan


class Case:
    """One run among those compared, with the plans that it has taken from the others.

    `front` is in the days, and from the status date, of the comparison. A taken plan's id names the run that found it.
    """

    def __init__(self, label: str, saved: SavedRun, site: Site) -> None:
        self.label = label
        self.saved = saved
        self._rebased = Rebased(saved.site, site.problem)
        self._entries = {entry.id: entry for entry in saved.shown}  # in its own days
        self._taken: dict[str, Plan] = {}
        self._names = Names()
        self._taker = Taker(saved.site.problem, [(entry.duration, entry.cost) for entry in saved.front])

    def finds(self) -> list[Find]:
        """Its own plans, to offer."""
        return [Find(entry, self.label, self.saved.unchecked_plan(entry)) for entry in self.saved.shown]

    def take(self, finds: list[Find], source: "Case", loosened: bool = False) -> list[Find]:
        """Keeps those of the source's plans that improve its front, and returns them as they now are."""
        plans = [find.plan for find in finds]
        taken = []
        for number, plan in self._taker.gains(plans, source.saved.site.problem, loosened):
            find = finds[number]._replace(plan=plan)
            name = self._names.unique(f"{find.entry.id} of {find.run}")  # One plan may fit in several ways.
            finish = finish_of(self.saved.site.problem, plan)
            figures = {"duration": finish, "cost": plan.cost, "assumed": self.saved.site.assumed(plan)}
            self._entries[name] = find.entry.model_copy(update={"id": name} | figures)
            self._taken[name] = plan
            self._taker.keep(plan)
            taken.append(find)
        return taken

    @cached_property
    def front(self) -> list[Entry]:
        """The cheapest plan for each finish date. It is read once all offers are made."""
        site = self.saved.site
        entries = self._entries.values()
        best = undominated(entries, lambda entry: (site.end_of_date(entry.duration), entry.cost), len(entries))
        return list(map(self._in_comparison, best))

    def _in_comparison(self, entry: Entry) -> Entry:
        figures = {"duration": self._rebased.duration(entry.duration)}
        if not self._rebased.is_as_it_was:
            plan = self.plan(entry)
            if (cost := self._rebased.cost(plan)) is not None:
                figures |= {"cost": cost, "assumed": self._rebased.assumed(plan)}
        return entry.model_copy(update=figures)

    @property
    def suggested(self) -> Entry:
        """What it has for the date of the plan that its run suggests."""
        own = self.saved.site.end_of_date(self.saved.suggested.duration)
        return [entry for entry in self.front if self._entries[entry.id].duration <= own][-1]

    @property
    def has_taken_plans(self) -> bool:
        return any(entry.id in self._taken for entry in self.front)

    def plan(self, entry: Entry) -> Plan:
        """In its own days. It has passed the checker of this run's problem."""
        return self._taken.get(entry.id) or self.saved.plan(self._entries[entry.id])

    def fleet(self, entry: Entry) -> dict[str, float]:
        """By name: the units of each crew and machine that its plan uses."""
        site = self.saved.site
        used = site.drawn(self.plan(entry))
        return {own.name or key: used[key] for key, own in site.resources.items() if own.renewable and used[key]}

    @cached_property
    def source(self) -> Source:
        """With its fastest plan, which only the inputs hold back."""
        site = self.saved.site
        network = PlanNetwork(site.work, site.fleet, self.plan(self.front[0]))
        return Source(site.work, site.has_dates, is_imported=self.saved.is_imported, plan=network)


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
        runs = [SavedRun(folder) for folder in folders]
        labels = labels or [run.store.location.rstrip("/") or "/" for run in runs]
        for label, run in zip(labels[1:], runs[1:], strict=True):
            _require_comparable(labels[0], runs[0].site, label, run.site)
        self.site = max((run.site for run in runs), key=_status_date)
        self.cases = [Case(label, run, self.site) for label, run in zip(labels, runs, strict=True)]
        by_date = defaultdict[float | None, list[Case]](list)
        for case in self.cases:
            by_date[_status_date(case.saved.site) if case.saved.site.timeline.as_of else None].append(case)
        self.has_other_status_dates = len(by_date) > 1
        for cases in by_date.values():
            _share_plans(cases)

    def changes(self, milestone: str | None = None) -> list[Change]:
        """One for each case but the first."""
        first, *others = self.cases
        return [change(first.label, first.source, case.label, case.source, milestone) for case in others]

    def effects(self, case: Case) -> list[Effect]:
        """For the first run's fastest, suggested and cheapest plans."""
        first = self.cases[0]
        effects = []
        for plan, names in roles(first.front, first.suggested).items():
            in_time = at_same_finish(case.front, self.site.end_of_date(plan.duration))
            affordable = at_same_cost(case.front, plan.price)
            before = first.fleet(plan)
            after = case.fleet(in_time or case.front[0])
            units = {name: (before.get(name, 0), after.get(name, 0)) for name in before | after}
            fleet = {name: pair for name, pair in units.items() if pair[0] != pair[1]}
            role = "only plan" if len(first.front) == 1 else " and ".join(names)
            effects.append(Effect(role, plan, in_time, affordable, fleet))
        return effects


def _share_plans(cases: list[Case]) -> None:
    """Offers each run's plans to the others. A plan may change in being taken, so it is then offered in its turn."""
    if len(cases) < 2:
        return
    news = {case: case.finds() for case in cases}
    for round_number in range(_MOST_ROUNDS):
        taken: dict[Case, list[Find]] = {case: [] for case in cases}
        for source, case in permutations(cases, 2):
            if news[source]:
                taken[case] += case.take(news[source], source)
            if round_number == 0 and source.saved.site.problem != case.saved.site.problem:
                taken[case] += case.take(news[source], source, loosened=True)
        news = taken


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
        says = "its costs are in {own}, and those of {first} in {theirs}."
        remedy = "Solve both again, with one currency."
        values = {"own": currencies[1], "first": first_folder, "theirs": currencies[0]}
        raise InputError(Message("other-currency", says, place=folder, remedy=remedy, **values))
    require_dates_alike(first_folder, first.has_dates, folder, other.has_dates)
