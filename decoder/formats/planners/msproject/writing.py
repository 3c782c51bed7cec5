"""A new MS Project XML file. A task's ID is its row, so its id in the problem goes into the field Text1."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from itertools import count

from decoder.formats.planners import fitting
from decoder.formats.planners.calendars import ELAPSED, MINUTE
from decoder.formats.planners.constraints import FINISH, START, START_ON_OR_AFTER
from decoder.formats.planners.msproject import values
from decoder.formats.planners.msproject.elements import Children, calendar_element, children
from decoder.formats.planners.schedule import Activity, Assignment, Dates, Link, Resource, Schedule
from decoder.formats.planners.source import Source
from decoder.formats.planners.xml_tree import markup

_TEXT1 = "188743731"
_FIRST, _LAST = datetime(1984, 1, 1), datetime(2049, 12, 31, 23, 59)  # how an open period is written


@dataclass
class _Summary:
    name: str
    rows: dict[object, "_Summary | Activity"] = field(default_factory=dict)

    def dates(self) -> Dates:
        spans = [row.dates() if isinstance(row, _Summary) else fitting.whole_dates(row) for row in self.rows.values()]
        return min(start for start, _ in spans), max(finish for _, finish in spans)


def new_msproject(name: str, schedule: Schedule) -> Source:
    text = markup(values.ROOT, _Writer(schedule).project(), indent="\r\n")
    text = text.replace(f"<{values.ROOT}>", f'<{values.ROOT} xmlns="{values.NAMESPACE}">', 1)
    declaration = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>'
    return Source(name, ".xml", f"{declaration}\r\n{text}\r\n".encode(), "utf-8")


class _Writer:
    def __init__(self, schedule: Schedule) -> None:
        self.schedule, self.calendars = schedule, fitting.calendar_keys(schedule)
        self.resources = {resource: key for key, resource in enumerate(schedule.resources, 1)}
        self.ids, self.summary_keys = count(1), count(len(schedule.activities) + 1)
        self.links: dict[Activity, dict[Activity, Link]] = {activity: {} for activity in schedule.activities}
        for link in sorted(schedule.links, key=_asked_start):  # MS Project takes one link between two tasks.
            is_second = link.earlier in self.links[link.later]
            schedule.count("second links between two tasks (the one that asks for more stays)", is_second)
            self.links[link.later][link.earlier] = link

    def project(self) -> Children:
        schedule, top = self.schedule, _Summary("")
        for activity in schedule.activities:
            summary = top
            for name in activity.group:
                inner = summary.rows.setdefault(name, _Summary(name))
                assert isinstance(inner, _Summary)
                summary = inner
            summary.rows[activity] = activity
        shares = [(activity, one) for activity in schedule.activities for one in activity.assignments]
        has_progress = any(activity.actual_start for activity in schedule.activities)
        return children(
            SaveVersion=14,
            Name=schedule.name,
            Title=schedule.name,
            ScheduleFromStart=True,
            StartDate=schedule.calendar.after(schedule.start, 1) - MINUTE
            if len(self.calendars) == 1
            else schedule.start,
            FinishDate=top.dates()[FINISH],
            CurrencyDigits=2,
            CurrencySymbol=schedule.currency[:20],
            CurrencyCode=fitting.currency_code(schedule),
            CalendarUID=1,
            MinutesPerDay=fitting.day_minutes(schedule.calendar),
            MinutesPerWeek=schedule.calendar.week_minutes,
            DaysPerMonth=20,
            DurationFormat=values.DAYS,
            SplitsInProgressTasks=not schedule.override,
            StatusDate=schedule.status_date if has_progress else None,
            NewTasksAreManual=False,
            ProjectExternallyEdited=False,
            ExtendedAttributes=children(ExtendedAttribute=children(FieldID=_TEXT1, FieldName="Text1", Alias="Task id")),
            Calendars=[("Calendar", calendar_element(calendar, key)) for calendar, key in self.calendars.items()],
            Tasks=[("Task", row) for row in self._rows(top, 1)],
            Resources=[("Resource", self._resource(resource, key)) for resource, key in self.resources.items()],
            Assignments=[("Assignment", self._assignment(key, *share)) for key, share in enumerate(shares, 1)],
        )

    def _rows(self, summary: _Summary, level: int) -> Iterator[Children]:
        for row in summary.rows.values():
            if isinstance(row, Activity):
                yield self._task(row, level)
                continue
            start, finish = row.dates()
            yield children(
                UID=next(self.summary_keys),
                ID=next(self.ids),
                Name=row.name[:255],
                Manual=False,
                OutlineLevel=level,
                Start=start,
                Finish=finish,
                Duration=values.duration_text(self.schedule.calendar.between(start, finish)),
                DurationFormat=values.DAYS,
                Summary=True,
            )
            yield from self._rows(row, level + 1)

    def _task(self, activity: Activity, level: int) -> Children:
        assert activity.planned
        (start, finish), done = fitting.whole_dates(activity), activity.duration - activity.remaining
        is_under_way = activity.actual_start and not activity.actual_finish
        crew = sum(one.units for one in activity.assignments if one.resource.kind != "material")
        dates = {rule.not_before: rule.date for rule in activity.constraints}
        has_own_calendar = activity.calendar is not self.schedule.calendar
        percent = 100 if activity.actual_finish else min(99, round(100 * (1 - fitting.share_left(activity))))
        fields = children(
            UID=activity.key,
            ID=next(self.ids),
            Name=activity.name[:255],
            Active=True,
            Manual=False,
            Type=values.FIXED_DURATION,
            OutlineLevel=level,
            Start=start,
            Finish=finish,
            Duration=values.duration_text(activity.duration),
            DurationFormat=values.DAYS,
            Work=values.duration_text(crew * activity.duration),
            Stop=activity.calendar.after(start, done) if is_under_way else None,
            Resume=activity.planned[START] if is_under_way else None,
            EffortDriven=False,
            Estimated=False,
            Milestone=not activity.duration,
            Summary=False,
            FixedCost=100 * activity.fixed_cost,
            FixedCostAccrual=3,
            PercentComplete=percent,
            ActualStart=activity.actual_start,
            ActualFinish=activity.actual_finish,
            ActualDuration=values.duration_text(done),
            RemainingDuration=values.duration_text(activity.remaining),
            ConstraintType=START_ON_OR_AFTER.msproject_code if True in dates else values.AS_SOON_AS_POSSIBLE,
            CalendarUID=self.calendars[activity.calendar] if has_own_calendar else -1,
            ConstraintDate=dates.get(True),
            Deadline=dates.get(False),
            IgnoreResourceCalendar=has_own_calendar,
        )
        fields += [("PredecessorLink", self._link(link)) for link in self.links[activity].values()]
        return fields + children(ExtendedAttribute=children(FieldID=_TEXT1, Value=activity.id[:255]))

    def _link(self, link: Link) -> Children:
        is_elapsed = link.calendar is ELAPSED
        return children(
            PredecessorUID=link.earlier.key,
            Type=values.LINK_TYPES.index(link.type),
            CrossProject=False,
            LinkLag=10 * fitting.lag_on(self.schedule, link, lambda _: ELAPSED if is_elapsed else link.later.calendar),
            LagFormat=values.ELAPSED_DAYS if is_elapsed else values.DAYS,
        )

    def _resource(self, resource: Resource, key: int) -> Children:
        limits, is_material = fitting.limits_of(self.schedule, resource), resource.kind == "material"
        ends = [*(period.since - MINUTE for period in limits[1:]), _LAST]
        periods = [
            ("AvailabilityPeriod", children(AvailableFrom=max(since, _FIRST), AvailableTo=end, AvailableUnits=units))
            for (since, units), end in zip(limits, ends, strict=True)
            if units
        ]
        return children(
            UID=key,
            ID=key,
            Name=resource.id[:255],
            Type=not is_material,
            MaxUnits=None if is_material else max(period.units for period in limits),
            CanLevel=bool(resource.limits),
            StandardRate=resource.price,
            StandardRateFormat=8 if is_material else 2,
            Notes=resource.name,
            AvailabilityPeriods=periods if len(limits) > 1 else None,
        )

    def _assignment(self, key: int, activity: Activity, assignment: Assignment) -> Children:
        resource, units, cost = assignment.resource, assignment.units, 100 * (assignment.cost or 0)
        work, left = units * (60 if resource.kind == "material" else activity.duration), fitting.share_left(activity)
        start, finish = fitting.whole_dates(activity)
        delay = None
        if stint := assignment.stint:  # All of it is still to do.
            work, left = units * (stint.end - stint.begin), 1
            start, finish = fitting.stint_dates(activity, stint)
            delay = 10 * (activity.duration - activity.remaining + stint.begin)
        return children(
            UID=key,
            TaskUID=activity.key,
            ResourceUID=self.resources[resource],
            ActualCost=cost * (1 - left),
            ActualFinish=activity.actual_finish,
            ActualStart=None if stint else activity.actual_start,
            ActualWork=values.duration_text(work * (1 - left)),
            Cost=cost,
            Delay=delay,
            Finish=finish,
            HasFixedRateUnits=True,
            RegularWork=values.duration_text(work),
            RemainingCost=cost * left,
            RemainingWork=values.duration_text(work * left),
            Start=start,
            Units=units,
            Work=values.duration_text(work),
            WorkContour=values.FLAT_CONTOUR,
        )


def _asked_start(link: Link) -> datetime:
    source, target = link.edges
    return link.later.start_for(target, link.calendar.after(fitting.whole_dates(link.earlier)[source], link.lag))
