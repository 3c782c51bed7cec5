"""A plan's ledger: who pays what, from when to when. Reports, comparisons, risk and exports all read it."""

import bisect
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from decoder.scheduling import time
from decoder.scheduling.forward_pass import Edges
from decoder.scheduling.loads import idlings
from decoder.scheduling.pricing import DIRECT_PARTS, lateness_rate, paid_delay, paid_span
from decoder.scheduling.remaining import Option, RemainingWork

ASSUMED = "assumed"  # the part of the charges that rest on prices of ours
_AT_WORK = DIRECT_PARTS[:2]  # paid day by day; the others are paid when the task starts


class Charge(NamedTuple):
    """An amount of one cost part. It is spent evenly over the work of `calendar` from `begin` to `end`, or at once.

    `task` is the open task whose own cost it is, and `resource` the one that is paid, if any.
    """

    part: str
    amount: float
    begin: int
    end: int
    calendar: int = time.ELAPSED
    task: int | None = None
    resource: str | None = None


class ProjectTerms(NamedTuple):
    """A project and its open `tasks`. If it has `begun`, its overheads run from as_of; it ends at `done` or later.

    Money is for each tick.
    """

    id: str
    tasks: list[int]
    begun: bool
    done: float
    overhead: float
    due: float
    late_cost: float
    early_bonus: float
    is_assumed: bool  # its lateness
    whole_day: int

    def span(self, edges: Edges, as_of: int) -> tuple[int, float]:
        """From when to when its overheads run, where the open tasks have these starts and finishes."""
        opened = as_of if self.begun else min(edges[task][0] for task in self.tasks)
        return opened, max([self.done, *(edges[task][1] for task in self.tasks)])

    def overheads(self, opened: int, closed: float) -> float:
        return self.overhead * max(0, closed - opened)

    def lateness(self, closed: float) -> float:
        """Negative where it earns a bonus."""
        delay = closed - self.due
        return paid_delay(delay, self.whole_day) * lateness_rate(self._asdict(), delay > 0)


class Ledger:
    """Of the open tasks in these modes and at these dates. Whoever knows the crews' moves adds their `charges`.

    `overhead` is what the whole plan pays for each tick, with its flexible limits.
    """

    def __init__(self, work: RemainingWork, options: Sequence[Option], edges: Edges, steps: Mapping[str, int]) -> None:
        self._work = work
        self._options = options
        self._edges = edges
        per_day = work.timeline.ticks_per_day
        self._flex_rates = {
            name: step * flex.cost / per_day for name, step in steps.items() if (flex := work.resources[name].flex)
        }
        self.overhead = work.problem.indirect_cost / per_day + math.fsum(self._flex_rates.values())
        self.projects = project_terms(work)
        self.charges = [charge for task in range(len(edges)) for charge in self._of_task(task)]
        self.charges += (
            charge for charge in (*self._of_measures(), *self._of_stays(), *self._overheads()) if charge.amount
        )

    def _of_task(self, task: int) -> Iterator[Charge]:
        work = self._work
        own = work.tasks[task]
        option = self._options[task]
        start, finish = self._edges[task]
        prices = work.paid(own, option)
        stints = work.stints(own, option) if prices else {}
        mode = own.node.work.modes[option.position]
        for part, resource, amount in prices:
            if part == "fixed" and mode.assumed:
                assumed = work.assumed.of_modes.get((own.node.id, work.mode_names[task][option.position]), 0)
                yield Charge(ASSUMED, assumed, start, start)
                yield Charge(part, amount - assumed, start, start, option.calendar, task)
                continue
            if resource not in stints:
                yield Charge(
                    part, amount, start, finish if part in _AT_WORK else start, option.calendar, task, resource
                )
                continue
            ticks = sum(end - begin for begin, end in stints[resource])
            for first, last in stints[resource]:
                begin, end = time.span_of_part(work.table, option.calendar, start, first, last)
                yield Charge(part, amount * (last - first) / ticks, begin, end, option.calendar, task, resource)

    def _of_measures(self) -> Iterator[Charge]:
        """Each is paid when the first task that it bears on starts."""
        work = self._work
        for number in work.taken:
            measure = work.problem.measures[number]
            dropped, added, sharing = work.relinkings[number]
            touched = [*(later for _, later in dropped), *(later for later, _ in added), *sharing]
            starts = (self._edges[work.open_positions[task]][0] for task in touched if work.is_open(task))
            moment = min(starts, default=work.timeline.as_of)
            yield Charge(ASSUMED if measure.assumed else "fixed", measure.cost, moment, moment)

    def _of_stays(self) -> Iterator[Charge]:
        for task, stay in self._work.stays.items():
            start, _ = self._edges[task]
            yield Charge(ASSUMED, stay.cost_at(start), start, start)

    def _overheads(self) -> Iterator[Charge]:
        work = self._work
        edges = self._edges
        as_of = work.timeline.as_of
        ended = max([as_of, work.last_actual_finish, *(finish for _, finish in edges)])
        to_go = ended - as_of
        end = math.ceil(ended)
        per_day = work.timeline.ticks_per_day
        paid = paid_span(as_of, ended, per_day * work.problem.whole_days)
        yield Charge("indirect", work.problem.indirect_cost / per_day * paid, as_of, end)
        for name, rate in self._flex_rates.items():
            flex = work.resources[name].flex
            yield Charge(ASSUMED if flex and flex.assumed else "flex", rate * to_go, as_of, end, resource=name)
        for hammock in work.hammocks:
            opened, closed = hammock.span(edges, as_of)
            yield Charge("indirect", hammock.cost(work.table, opened, closed), opened, closed, hammock.calendar)
        for project in self.projects:
            opened, ended = project.span(edges, as_of)
            yield Charge("indirect", project.overheads(opened, ended), opened, math.ceil(ended))
            settled = max(math.ceil(ended), as_of)
            yield Charge(ASSUMED if project.is_assumed else "lateness", project.lateness(ended), settled, settled)

    def total(self) -> float:
        return math.fsum(charge.amount for charge in self.charges)

    def by_task(self) -> list[float]:
        """Each open task's own cost: its crews and machines at work, its material and its lump sum."""
        return self._of_tasks(DIRECT_PARTS)

    def work_rates(self) -> list[float]:
        """What each open task costs for each tick of its work."""
        amounts = zip(self._of_tasks(_AT_WORK), self._options, strict=True)
        return [amount / max(1, option.length) for amount, option in amounts]

    def _of_tasks(self, parts: Sequence[str]) -> list[float]:
        amounts = [0.0] * len(self._edges)
        for charge in self.charges:
            if charge.task is not None and charge.part in parts:
                amounts[charge.task] += charge.amount
        return amounts

    def spent_by(self, moment: int) -> float:
        """If all goes to plan. Lateness never counts as spent, as a later plan is charged all of it."""
        charges = (charge for charge in self.charges if charge.part != "lateness" and charge.begin < moment)
        return math.fsum(charge.amount * _share_by(self._work, charge, moment) for charge in charges)

    def by_period(self, borders: Sequence[int]) -> dict[str, list[float]]:
        """By part: what is spent before the first of these ticks, between each two, and after the last."""
        by_part = defaultdict[str, list[Charge]](list)
        for charge in self.charges:
            by_part[charge.part].append(charge)
        return {part: spread_over(self._work, charges, borders) for part, charges in by_part.items()}


def spread_over(work: RemainingWork, charges: Iterable[Charge], borders: Sequence[int]) -> list[float]:
    """What is spent before the first of these ticks, between each two, and after the last."""
    amounts = [0.0] * (len(borders) + 1)
    for charge in charges:
        # What is settled at a project's end belongs to the period in which that work was done.
        find = bisect.bisect_left if charge.part == "lateness" else bisect.bisect_right
        period = find(borders, charge.begin)
        booked = 0.0
        while period < len(borders) and borders[period] < charge.end:
            share = _share_by(work, charge, borders[period])
            amounts[period] += charge.amount * (share - booked)
            booked = share
            period += 1
        amounts[period] += charge.amount * (1 - booked)
    return amounts


def _share_by(work: RemainingWork, charge: Charge, moment: int) -> float:
    """Of a charge that has begun by then."""
    if moment >= charge.end:
        return 1
    whole = work.time.work_between(charge.calendar, charge.begin, charge.end)
    return work.time.work_between(charge.calendar, charge.begin, moment) / whole if whole else 1


def idle_rate(work: RemainingWork, resource: str) -> float:
    """For one unit and one working tick. A resource with no limit only costs, and never waits."""
    own = work.resources[resource]
    rate = own.rate if own.idle_rate is None else own.idle_rate
    return rate / work.timeline.work_ticks_per_day(own.calendar) if own.renewable and own.capacity is not None else 0


def waiting_charges(
    work: RemainingWork, resource: str, steps: Iterable[tuple[int, int]], factor: int
) -> Iterator[Charge]:
    """Of a crew that does not travel, from its `load_steps` alone. So many of their units, `factor`, make one."""
    rate = idle_rate(work, resource)
    own = work.resources[resource]
    calendar = work.resource_calendars[list(work.resources).index(resource)]
    for begin, end, units in idlings(steps) if rate else ():
        pay = rate * work.time.work_between(calendar, begin, end)
        if own.off_hire and own.off_hire.cost < pay:
            yield Charge("transfer", own.off_hire.cost * units / factor, end, end, resource=resource)
        elif pay:
            yield Charge("idle", pay * units / factor, begin, end, calendar, resource=resource)


def project_terms(work: RemainingWork) -> list[ProjectTerms]:
    """Of those that have any work."""
    members = defaultdict[str | None, list[int]](list)
    for position, task in enumerate(work.tasks):
        members[task.node.work.project].append(position)
    done: dict[str | None, float] = {}
    for number, fact in work.facts.items():
        project = work.nodes[number].work.project
        if fact.ended is None:
            done.setdefault(project, 0)
        else:
            done[project] = max(done.get(project, fact.ended), fact.ended)
    per_day = work.timeline.ticks_per_day
    terms = []
    for own in work.problem.projects:
        if own.id in members or own.id in done:
            lateness = (0.0, 0.0, 0.0)
            if own.due is not None:
                lateness = (
                    work.timeline.finish_day(own.due) * per_day,
                    own.late_cost / per_day,
                    own.early_bonus / per_day,
                )
            terms.append(
                ProjectTerms(
                    own.id,
                    members[own.id],
                    own.id in done,
                    done.get(own.id, 0),
                    own.indirect_cost / per_day,
                    *lateness,
                    own.assumed,
                    per_day * work.problem.whole_days,
                )
            )
    return terms
