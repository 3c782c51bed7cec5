"""A problem in one plan's modes and dates, as a schedule that either tool can hold."""

import datetime
import functools
from collections.abc import Iterable

from decoder.errors import InputError
from decoder.formats.planners import fitting
from decoder.formats.planners.calendars import DAY, ELAPSED, OFFICE, Calendar
from decoder.formats.planners.constraints import FINISH, START
from decoder.formats.planners.fields import LAST_YEAR, tidy
from decoder.formats.planners.limits import Period
from decoder.formats.planners.schedule import (
    Activity,
    Assignment,
    Constraint,
    Link,
    Project,
    Resource,
    Schedule,
    Stint,
    shared_calendar,
)
from decoder.model import calendars as native
from decoder.model import problem as model
from decoder.model.network import Node, mode_id, stint_ticks, tasks_by_name
from decoder.model.plan import PlannedTask
from decoder.model.timeline import Timeline
from decoder.scheduling.pricing import mode_prices


def schedule_of(
    problem: model.Problem, nodes: list[Node], tasks: Iterable[PlannedTask], steps: dict[str, int]
) -> tuple[Schedule, list[str]]:
    """With warnings. Activities' keys count from 1."""
    warnings = []
    if problem.calendar is None:
        monday = (today := datetime.date.today()) + (7 - today.weekday()) * DAY
        problem = problem.model_copy(update={"calendar": native.Calendar(start=monday)})
        warnings.append(f"The problem has no calendar, so it starts on {monday} and works Monday to Friday.")
    return _Builder(problem, nodes, {task.id: task for task in tasks}, steps).schedule, warnings


class _Builder:
    def __init__(
        self, problem: model.Problem, nodes: list[Node], planned: dict[str, PlannedTask], steps: dict[str, int]
    ) -> None:
        assert problem.calendar
        self.problem, self.timeline = problem, (timeline := Timeline(problem))
        end = max(task.finish for task in planned.values())
        if (
            not timeline.has_dates(end)
            or timeline.finish_at(end).year > LAST_YEAR
            or problem.calendar.start.year < 1984
        ):
            raise InputError(f"The tools' dates run from 1984 to {LAST_YEAR}. Check calendar.start and the durations.")
        only = native.WorkCalendar(
            id="Standard", workdays=problem.calendar.workdays, holidays=[*problem.calendar.holidays]
        )
        own = problem.calendars or [only]
        self.calendars: dict[str | None, Calendar] = {one.id: Calendar.from_native(one) for one in own}
        self.calendars |= {None: self.calendars[own[0].id], ELAPSED.name: ELAPSED}
        self.minutes_per_tick = 1 if timeline.dated else OFFICE.week_minutes / 5 / timeline.ticks_per_day
        self.start = timeline.start_at(0)
        self.as_of = self.moment(timeline.as_of)
        self.project = Project(tidy(problem.name) or "project", tidy(problem.name))
        self.schedule = Schedule(
            "", self.project.name, tidy(problem.currency), self.as_of, calendar=self.calendars[None]
        )
        self.schedule.override = problem.out_of_sequence == "override"
        self.facts = {row.task: row for row in problem.progress}
        self.native_resources = {one.id: one for one in problem.resources}
        self.project_names: dict[str | None, str] = {one.id: one.name or one.id for one in problem.projects}
        self.resources = {one.id: self._resource(one, steps.get(one.id, 0)) for one in problem.resources}
        self.schedule.resources = list(self.resources.values())
        self.schedule.activities = [self._activity(n + 1, node, planned[node.id]) for n, node in enumerate(nodes)]
        for node, later in zip(nodes, self.schedule.activities, strict=True):
            for arc in dict.fromkeys(node.arcs):
                earlier, lag = self.schedule.activities[arc.earlier], round(arc.lag * self.minutes_per_tick)
                self.schedule.links.append(Link(earlier, later, arc.type, lag, self.calendars[arc.calendar]))
                self.schedule.count("maximal lags, which the tools do not have (left out)", arc.max_lag is not None)
        self._add_hammocks(nodes)
        if len(problem.projects) == 1 and (due := problem.projects[0].due) is not None:
            self.project.due = timeline.finish_at(timeline.finish_day(due))

    def _add_hammocks(self, nodes: list[Node]) -> None:
        """What each costs in this plan goes to the last task that it spans."""
        numbers = tasks_by_name(nodes) if self.problem.hammocks else {}
        for hammock in self.problem.hammocks:
            firsts = [self.schedule.activities[number] for name in hammock.from_ for number in numbers[name]]
            lasts = [self.schedule.activities[number] for name in hammock.to for number in numbers[name]]
            opened = max(self.as_of, min(fitting.whole_dates(one)[START] for one in firsts))
            last = max(lasts, key=lambda one: fitting.whole_dates(one)[FINISH])
            minutes = self.calendars[hammock.calendar].between(opened, fitting.whole_dates(last)[FINISH])
            last.fixed_cost += hammock.cost * max(0, minutes) / 60 / self.hours_per_day(hammock.calendar)
            self.schedule.count("hammocks (each is a fixed cost of the last task that it spans)")

    def moment(self, tick: int) -> datetime.datetime:
        return self.timeline.moment_of(tick)

    def hours_per_day(self, calendar: str | None) -> float:
        return self.timeline.work_ticks_per_day(calendar) * self.minutes_per_tick / 60

    def _resource(self, own: model.Resource, step: int) -> Resource:
        if not own.renewable:
            return Resource(tidy(own.id), tidy(own.name), "material", own.rate)
        resource = Resource(tidy(own.id), tidy(own.name), own.kind, own.rate / self.hours_per_day(None), levelled=False)
        if own.capacity is not None:
            limit, line = own.capacity + (step * own.flex.step if own.flex else 0), self.timeline
            absences = [
                (
                    datetime.datetime.min if away.from_ is None else self.moment(line.start_tick(away.from_)),
                    datetime.datetime.max if away.to is None else self.moment(line.finish_tick(away.to)),
                    limit if away.units is None else away.units,
                )
                for away in own.away
            ]
            changes = {datetime.datetime.min, *(moment for row in absences for moment in row[:2])}
            for since in sorted(changes - {datetime.datetime.max}):
                away_now = sum(units for first, last, units in absences if first <= since < last)
                resource.limits.append(Period(since, max(0, limit - away_now)))
            resource.levelled = True
        return resource

    def _activity(self, key: int, node: Node, task: PlannedTask) -> Activity:
        work, timeline = node.work, self.timeline
        position = [mode_id(mode, n) for n, mode in enumerate(work.modes)].index(task.mode)
        mode, dates = work.modes[position], timeline.span_at(task.start, task.finish)
        if dates[FINISH] < self.as_of and node.id not in self.facts:
            dates = self.as_of, self.as_of  # In a problem with no dates, this morning and last evening are one.
        throughout = (name for name, units in mode.demand.items() if units and name not in mode.during)
        named = [self.native_resources[name].calendar for name in throughout if not mode.calendar]
        calendars = [self.calendars[name] for name in named if name and dates[START] < dates[FINISH]]
        calendar = functools.reduce(shared_calendar, calendars, self.calendars[node.calendar_in(position)])
        is_start_milestone = isinstance(work, model.Task) and work.start_milestone
        if dates[FINISH] < calendar.next_start(self.as_of) and not is_start_milestone and node.id not in self.facts:
            calendar = ELAPSED  # P6 would make this finish milestone wait for its calendar to open.
        minutes = max(0, calendar.between(*dates))
        is_unit = isinstance(work, model.Activity)
        project = [self.project_names[work.project]] if work.project and len(self.project_names) > 1 else []
        activity = Activity(
            key=str(key),
            id=tidy(node.id) or str(key),
            name=tidy(f"{work.name or work.id}, {node.location}" if is_unit else work.name or work.id),
            project=self.project,
            group=tuple(tidy(name) or "-" for name in (*project, *work.group, *[work.name or work.id] * is_unit)),
            calendar=calendar,
            duration=minutes,
            remaining=minutes,
            earliest=self.start,
            start_milestone=is_start_milestone,
            planned=dates,
        )
        if fact := self.facts.get(node.id):
            self._add_progress(activity, fact, dates)
        elif calendar.between(self.as_of, not_before := self.moment(timeline.start_tick(work.not_before))) > 0:
            activity.constraints.append(Constraint(START, not_before, True, False))
        if node.deadline is not None and not activity.actual_finish:
            activity.constraints.append(
                Constraint(FINISH, timeline.finish_at(node.deadline / timeline.ticks_per_day), False, True)
            )
        self._add_costs(activity, node, position)
        return activity

    def _add_progress(self, activity: Activity, fact: model.Progress, dates: tuple[datetime.datetime, ...]) -> None:
        activity.actual_start = min(self.timeline.start_at(self.timeline.start_day(fact.start)), dates[START])
        if fact.finish is None:
            activity.duration += max(0, activity.calendar.between(activity.actual_start, self.as_of))
        else:
            activity.actual_finish, activity.remaining = dates[FINISH], 0

    def _add_costs(self, activity: Activity, node: Node, position: int) -> None:
        """For the whole task. The writers share them out between what is done and what is left."""
        mode = node.work.modes[position]
        days = activity.duration / 60 / self.hours_per_day(node.calendar_in(position))
        material = node.quantity * node.work.material_cost if isinstance(node.work, model.Activity) else 0
        stints = stint_ticks(self.timeline, node, position, round(activity.remaining / self.minutes_per_tick))
        per_day = self.timeline.work_ticks_per_day(node.calendar_in(position))
        stint_days = {name: sum(end - begin for begin, end in spans) / per_day for name, spans in stints.items()}
        for _, name, cost in mode_prices(mode, self.native_resources, days, stint_days, material, started=False):
            if name is None:
                activity.fixed_cost += cost
            elif name in stints:
                self._add_stints(activity, Assignment(self.resources[name], mode.demand[name], cost), stints[name])
            elif mode.demand[name] and (days or not self.native_resources[name].renewable):
                activity.assignments.append(Assignment(self.resources[name], mode.demand[name], cost))

    def _add_stints(self, activity: Activity, assignment: Assignment, spans: list[tuple[int, int]]) -> None:
        """The tools assign a resource to a task once, so it is held from its first stint to its last."""
        if spans and assignment.units:
            self.schedule.count(
                "resources with several stints in a task (held from the first to the last)", len(spans) > 1
            )
            stint = Stint(round(spans[0][0] * self.minutes_per_tick), round(spans[-1][1] * self.minutes_per_tick))
            activity.assignments.append(assignment._replace(stint=stint))
