"""The tasks that a plan must hold, and what each of their modes takes and costs."""

from collections import Counter
from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import NamedTuple

from decoder.checker.calendars import ALWAYS, WorkTime
from decoder.checker.clock import Clock, work_ticks
from decoder.checker.corrections import Rules
from decoder.checker.limits import limit_at
from decoder.model.problem import Activity, Mode, Pin, Problem, Progress, Project, Resource, Task, Unit


class Option(NamedTuple):
    """A mode applied to one task: its ticks of work on `calendar`, the units that it holds and uses up, its costs.

    It holds a resource throughout, unless `stints` has the ranges of its ticks in which it does. Where such a
    resource brings a calendar, `stretches` has the calendar and the ticks of each part of the work, in order.
    """

    length: int
    calendar: WorkTime
    holds: dict[str, float]
    consumes: dict[str, float]
    labor: float
    equipment: float
    material: float
    fixed: float
    stints: Mapping[str, list[range]] = MappingProxyType({})
    stretches: tuple[tuple[WorkTime, int], ...] = ()

    def next_start(self, moment: int) -> int:
        """The first tick from this moment on at which the work can begin."""
        calendar = self.stretches[0][0] if self.stretches else self.calendar
        return calendar.next_start(moment)

    def done_by(self, start: int, ticks: int) -> int:
        """The moment at which so many ticks of the work are done."""
        if not self.stretches:
            return self.calendar.after(start, ticks)
        moment = start
        for calendar, length in self.stretches:
            moment = calendar.after(moment, min(ticks, length))
            ticks -= min(ticks, length)
        return moment


class Fact(NamedTuple):
    """A row of progress: its days as given, and the ticks that they count as. `spent` is the stock that it used."""

    start_day: float
    finish_day: float | None
    start: int
    finish: int | None
    spent: dict[str, float]


class Job(NamedTuple):
    """A one-off task or a unit of an activity. `advances_from` is the linear unit whose resources arrive for free.

    With a `fact`, its options are what remains of it; the first in the mode that it began in.
    """

    location: str | None
    calendar: str | None
    earliest: int
    deadline: int | None
    pin: Pin | None
    options: dict[str, Option]
    advances_from: str | None
    fact: Fact | None

    @property
    def is_finished(self) -> bool:
        return self.fact is not None and self.fact.finish is not None


def worked_units(activity: Activity) -> dict[str, Unit]:
    """The units that become tasks, in order, by task id."""
    return {f"{activity.id}@{unit.location}": unit for unit in activity.units if unit.quantity > 0}


def crew_predecessors(activity: Activity) -> dict[str, str]:
    """For each unit of work in fixed order, the unit that its crew has to finish first."""
    if activity.order == "any":
        return {}
    names = list(worked_units(activity))
    return dict(zip(names[activity.crews :], names, strict=False))


def list_jobs(problem: Problem, clock: Clock, rules: Rules = Rules.PRESENT) -> dict[str, Job]:
    resources = {resource.id: resource for resource in problem.resources}
    projects: dict[str | None, Project] = {None: Project(id="none"), **{own.id: own for own in problem.projects}}
    progress = {row.task: row for row in problem.progress}
    jobs = {}
    works: list[Task | Activity] = [*problem.tasks, *problem.activities]
    for work in works:
        project = projects[work.project]
        calendar, deadline = work.calendar or project.calendar, _deadline(work, project, clock)
        released = max(clock.start_day(work.not_before), clock.start_day(project.release))
        earliest = max(clock.round_up(released), clock.as_of)
        modes = {
            mode.id if mode.id is not None else str(number): _Tariff(mode, resources, clock, calendar, rules)
            for number, mode in enumerate(work.modes, start=1)
        }
        material_cost = work.material_cost if isinstance(work, Activity) else 0
        for name, location, quantity, pin, advances_from in _pieces(work):
            options = {key: mode.option(quantity, material_cost) for key, mode in modes.items()}
            job = Job(location, calendar, earliest, deadline, pin, options, advances_from, None)
            jobs[name] = _what_remains(job, progress[name], modes, quantity, clock) if name in progress else job
        if isinstance(work, Task) and work.start_milestone and clock.dated:
            jobs[work.id] = _on_a_working_minute(jobs[work.id], modes, clock)
    return jobs


def spent_stock(jobs: Mapping[str, Job]) -> dict[str, float]:
    """The non-renewable units that started and finished tasks have used."""
    spent: Counter[str] = Counter()
    for job in jobs.values():
        if job.fact:
            spent.update(job.fact.spent)
    return dict(spent)


def project_members(problem: Problem) -> dict[str, list[str]]:
    members: dict[str, list[str]] = {project.id: [] for project in problem.projects}
    works: list[Task | Activity] = [*problem.tasks, *problem.activities]
    for work in works:
        if work.project is not None:
            members[work.project] += worked_units(work) if isinstance(work, Activity) else [work.id]
    return members


def _deadline(work: Task | Activity, project: Project, clock: Clock) -> int | None:
    if work.deadline is None and project.deadline is None:
        return None
    return clock.round_down(min(clock.finish_day(own.deadline) for own in (work, project) if own.deadline is not None))


def _pieces(work: Task | Activity) -> Iterator[tuple[str, str | None, float, Pin | None, str | None]]:
    if isinstance(work, Task):
        yield work.id, work.location, 0, work.pin, None
        return
    advances = crew_predecessors(work) if work.kind == "linear" else {}
    for name, unit in worked_units(work).items():
        yield name, unit.location, unit.quantity, unit.pin, advances.get(name)


def _on_a_working_minute(job: Job, modes: Mapping[str, "_Tariff"], clock: Clock) -> Job:
    instants = {
        key: own._replace(calendar=clock.calendar(modes[key].calendar))
        for key, own in job.options.items()
        if not own.length
    }
    return job._replace(options=job.options | instants)


def _what_remains(job: Job, row: Progress, modes: Mapping[str, "_Tariff"], quantity: float, clock: Clock) -> Job:
    """A start overrules the task's release and its pin, and a finish its deadline too."""
    mode = next(iter(modes)) if row.mode is None else row.mode
    start, finish = clock.start_day(row.start), None if row.finish is None else clock.finish_day(row.finish)
    finish_tick = None if finish is None else clock.round_up(finish)
    left = row.remaining or 0 if finish is None else 0
    options = {mode: modes[mode].remainder(left, quantity)}
    if row.may_change_mode and left and modes[mode].days(quantity):
        options |= {key: own.after_change(modes[mode], left, quantity) for key, own in modes.items() if key != mode}
    return job._replace(
        earliest=clock.as_of if row.resume is None else max(clock.as_of, clock.round_up(clock.start_day(row.resume))),
        deadline=job.deadline if finish is None else None,
        pin=None,
        options=options,
        fact=Fact(start, finish, clock.round_up(start), finish_tick, modes[mode].consumes),
    )


class _Tariff:
    """What a mode holds, uses up and costs a day, and when it works, whatever the quantity."""

    def __init__(
        self, mode: Mode, resources: Mapping[str, Resource], clock: Clock, calendar: str | None, rules: Rules
    ) -> None:
        self._mode, self._resources = mode, resources
        self._clock = clock
        self._rules = rules
        self.calendar = calendar = mode.calendar or calendar
        self._day_length = clock.day_length(calendar)
        self._holds: dict[str, float] = {}
        self.consumes: dict[str, float] = {}
        self._consumed_cost = 0.0
        self._daily = {"labor": mode.labor_cost, "equipment": mode.equipment_cost}
        for key, units in mode.demand.items():
            resource = resources[key]
            if not resource.renewable:
                self.consumes[key] = units
                self._consumed_cost += units * resource.rate
            elif units:
                if key not in mode.during:
                    self._daily[resource.kind] += units * resource.rate
                if resource.capacity is not None:
                    self._holds[key] = units
        self._calendars = {calendar}  # those that bind all the work
        self._stint_calendars: dict[str, str] = {}  # by resource
        for key, units in mode.demand.items():
            if units and (name := resources[key].calendar) and not mode.calendar:
                if key in mode.during and rules is Rules.PRESENT:
                    self._stint_calendars[key] = name
                else:
                    self._calendars.add(name)
        self._calendar = clock.calendar(*self._calendars) if clock.dated else ALWAYS

    def option(self, quantity: float, material_cost: float) -> Option:
        mode = self._mode
        length = work_ticks(self.days(quantity), self._day_length)
        material = quantity * material_cost + self._consumed_cost
        return self._with_stints(self._priced(length, self._holds, self.consumes, material, mode.cost), 0)

    def days(self, quantity: float) -> float:
        mode = self._mode
        if mode.hours is not None:
            return mode.hours * 60 / self._day_length
        return quantity / mode.productivity if mode.productivity else mode.duration or 0

    def remainder(self, days: float, quantity: float) -> Option:
        """Lump sums and material are already spent. A fact that passes a limit goes on with all that there can be."""
        most = {key: limit_at(self._resources[key]) for key in self._holds}
        holds = {key: min(units, most[key]) for key, units in self._holds.items() if most[key]}
        length = work_ticks(days, self._day_length)
        done = self.days(quantity) - days
        if self._rules is Rules.FORMER:
            done = (work_ticks(self.days(quantity), self._day_length) - length) / self._day_length
        return self._with_stints(self._priced(length, holds, {}, 0, 0), max(0, done))

    def after_change(self, begun_in: "_Tariff", days: float, quantity: float) -> Option:
        """In place of so many days of another mode. Of its lump sum, what passes the other's is still to pay."""
        whole = self.days(quantity)
        left = days * whole / begun_in.days(quantity)
        fixed = max(0, self._mode.cost - begun_in._mode.cost)
        option = self._priced(work_ticks(left, self._day_length), self._holds, {}, 0, fixed)
        return self._with_stints(option, max(0, whole - left))

    def _with_stints(self, option: Option, done: float) -> Option:
        """Adds the resources that are needed for a part of the work, of which `done` days are past."""
        if not self._mode.during:
            return option
        stints = {}
        costs = {"labor": option.labor, "equipment": option.equipment}
        for key, rows in self._mode.during.items():
            ranges: list[range] = []
            for row in sorted(rows, key=lambda row: row.from_):
                first = -work_ticks(done - row.from_, self._day_length)
                end = work_ticks(row.from_ + row.days - done, self._day_length)
                if new := range(max(first, ranges[-1].stop if ranges else 0), min(end, option.length)):
                    ranges.append(new)
            stints[key] = ranges
            resource = self._resources[key]
            days = sum(map(len, ranges)) / self._day_length
            costs[resource.kind] += days * self._mode.demand[key] * resource.rate
        holds = {key: units for key, units in option.holds.items() if stints.get(key, True)}
        option = option._replace(holds=holds, stints=stints, labor=costs["labor"], equipment=costs["equipment"])
        return self._with_stretches(option) if self._stint_calendars and option.length else option

    def _with_stretches(self, option: Option) -> Option:
        """A stint's resource has a say in when the work advances only for as long as it is needed."""
        ranges = [(name, ticks) for key, name in self._stint_calendars.items() for ticks in option.stints[key]]
        stretches = []
        throughout = self._calendars | set(self._stint_calendars.values())
        tick = 0
        while tick < option.length:
            changes = (edge for _, ticks in ranges for edge in (ticks.start, ticks.stop) if edge > tick)
            change = min(changes, default=option.length)
            names = self._calendars | {name for name, ticks in ranges if tick in ticks}
            stretches.append((self._clock.calendar(*names), change - tick))
            throughout &= names
            tick = change
        return option._replace(calendar=self._clock.calendar(*throughout), stretches=tuple(stretches))

    def _priced(
        self, length: int, holds: dict[str, float], consumes: dict[str, float], material: float, fixed: float
    ) -> Option:
        if not length:
            return Option(0, ALWAYS, {}, consumes, 0, 0, material, fixed)
        days, daily = length / self._day_length, self._daily
        labor, equipment = days * daily["labor"], days * daily["equipment"]
        return Option(length, self._calendar, holds, consumes, labor, equipment, material, fixed)
