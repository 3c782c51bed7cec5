"""MS Project's XML as a schedule."""

from collections.abc import Mapping
from datetime import datetime

from decoder.errors import InputError
from decoder.formats.planners.calendars import ELAPSED
from decoder.formats.planners.constraints import FINISH, IN_MSPROJECT, START, START_ON
from decoder.formats.planners.hammocks import outer_ends
from decoder.formats.planners.marks import FIELDS
from decoder.formats.planners.msproject import values
from decoder.formats.planners.msproject.assignments import Assignments
from decoder.formats.planners.msproject.calendars import CalendarSet
from decoder.formats.planners.msproject.outline import Row, add_links, outline
from decoder.formats.planners.schedule import Activity, Constraint, Dates, Hammock, Names, Project, Schedule
from decoder.formats.planners.tool_rules import status_date
from decoder.formats.planners.xml_tree import Document, Element


def read_msproject(document: Document, found: Schedule | None = None) -> Schedule:
    """Stored dates tell which links bind. Undoing our marks upsets them, so they are taken from the file as `found`."""
    return _Reader(document, {one.key: one.early for one in found.activities} if found else {}).schedule


class _Reader:
    def __init__(self, document: Document, stored_dates: Mapping[str, Dates | None]) -> None:
        self.stored_dates = stored_dates
        self.root = root = document.root
        name = root.label("Title") or root.label("Name")
        self.schedule = schedule = Schedule(
            "MS Project", name, root.label("CurrencyCode") or root.label("CurrencySymbol")
        )
        self.project, self.calendars, self.ids = Project("project", name), CalendarSet(root), Names()
        rows = self._rows()
        starts = (row.element.moment("Start") for row in rows.values())
        if not (start := root.moment("StartDate") or min(filter(None, starts), default=None)):
            raise InputError(f"{document.source}: has no start date; give the project one in MS Project")
        self.start, schedule.status_date = start, root.moment("StatusDate")
        self.assignments = Assignments(root, schedule, self.calendars, schedule.status_date or start)
        self.fields = {
            field.text("FieldID"): field.label("Alias") or field.label("FieldName")
            for field in root.all("ExtendedAttributes", "ExtendedAttribute")
        }
        for row in rows.values():
            self._add(row)
        self._keep_out_of_the_past()
        add_links(schedule, rows)
        schedule.lag_calendar = lambda _, later: rows[later.key].calendar
        for row in rows.values():
            if row.is_summary and row.work:
                self._add_hammock(row)

    def _keep_out_of_the_past(self) -> None:
        """The status date moves nothing in MS Project. But no work may go behind it for lack of a hold or a delay."""
        today = self.schedule.status_date or status_date(self.schedule)
        for activity in self.schedule.activities:
            if today and activity.early and not activity.actual_start and activity.early[START] >= today:
                activity.wait_until(START, today)

    def _rows(self) -> dict[str, Row]:
        rows: dict[Element, Row] = {}
        for task, above in outline(self.root):
            calendar = self.calendars.get(task.text("CalendarUID")) or self.calendars.default
            rows[task] = Row(task, [rows[summary] for summary in above], calendar)
            if above:
                rows[above[-1]].is_summary = True
        by_key = {task.text("UID"): row for task, row in rows.items()}
        for task, row in rows.items():
            if by_key[task.text("UID")] is not row or not task.text("UID"):
                task.refuse("UID", "a key of its own")
        return by_key

    def _add(self, row: Row) -> None:
        task, schedule = row.element, self.schedule
        if row.is_outside:
            return
        if not row.is_active:
            schedule.count("inactive tasks (left out)")
        elif not row.is_summary:
            schedule.count("inserted projects (each one task, with its stored dates)", task.flag("IsSubproject"))
            delays = [
                own.number("LevelingDelay") for own in (task, *self.assignments.by_task.get(task.text("UID"), []))
            ]
            schedule.count("levelling delays (left out, so that the search can level)", any(delays))
            schedule.is_levelled |= any(delays)
            schedule.activities.append(activity := self._activity(row))
            for one in (*row.above, row):
                one.work.append(activity)

    def _add_hammock(self, row: Row) -> None:
        """A summary's own resources and costs, if it has any and is not finished."""
        task = row.element
        has_begun = any(activity.actual_start for activity in row.work)
        earliest = (self.schedule.status_date or self.start) if has_begun else datetime.min
        start, finish = task.dates("Start", "Finish") or (self.start, self.start)
        share_left = 1 - min(100, task.number("PercentComplete") or 0) / 100
        fixed_cost = values.fixed_cost_left(task, share_left) if has_begun else values.money(task, "FixedCost")
        hammock = Hammock(
            key=task.text("UID"),
            id=self.ids.unique(task.label("ID") or task.label("UID")),
            name=task.label("Name"),
            calendar=row.calendar,
            earliest=earliest,
            minutes=max(0, row.calendar.between(max(start, earliest), finish)),
            has_begun=has_begun,
            lump_sum=fixed_cost or 0,
        )
        self.assignments.price(hammock)
        is_open = not all(activity.actual_finish for activity in row.work)
        if is_open and (hammock.cost or hammock.lump_sum or hammock.holds_units):
            hammock.starts, hammock.finishes = outer_ends(row.work, self.schedule)
            self.schedule.hammocks.append(hammock)

    def _activity(self, row: Row) -> Activity:
        task = row.element
        calendar = ELAPSED if values.is_elapsed(task, "DurationFormat") else row.calendar
        dates = task.dates("Start", "Finish")
        if (duration := values.minutes(task, "Duration")) is None:
            duration = max(0, calendar.between(*dates)) if dates else 0
        activity = Activity(
            key=task.text("UID"),
            id=self.ids.unique(task.label("ID") or task.label("UID")),
            name=task.label("Name"),
            project=self.project,
            group=tuple(summary.element.label("Name") or summary.element.label("ID") for summary in row.above),
            calendar=calendar,
            duration=duration,
            remaining=duration,
            earliest=self.start,
            fixed_cost=values.money(task, "FixedCost") or 0,
            codes=self._codes(task),
            early=dates,
            priority=values.priority(task),
        )
        self._read_progress(activity, task)
        activity.planned = activity.early
        self.assignments.add_to(activity, task)
        if task.flag("IsSubproject") and activity.early and not activity.actual_finish:
            # Its duration leaves out the waits within it, and its work is in another file.
            activity.set_remaining(max(0, activity.calendar.between(*activity.early)))
            activity.wait_until(START, activity.early[START])
            activity.rests_on_dates = True
        if not activity.actual_finish:
            self._read_constraints(activity, row)
        activity.early = self.stored_dates.get(activity.key, activity.early)
        return activity

    def _codes(self, task: Element) -> list[tuple[str, ...]]:
        pairs = ((self.fields.get(one.text("FieldID")), one.label("Value")) for one in task.all("ExtendedAttribute"))
        return [(name, value) for name, value in pairs if name and value and name not in FIELDS]

    def _read_progress(self, activity: Activity, task: Element) -> None:
        """The status date moves nothing by itself: what is left goes on from where the file has it."""
        percent, start, finish = (
            task.number("PercentComplete") or 0,
            task.moment("ActualStart"),
            task.moment("ActualFinish"),
        )
        if not (percent > 0 or start or finish):
            return
        shown_start, shown_finish = activity.early or (self.start, self.start)
        activity.actual_start = start = start or min(shown_start, finish or shown_start)
        if finish or percent >= 100:
            activity.actual_finish = max(start, finish or shown_finish)
            return
        left = values.minutes(task, "RemainingDuration")
        activity.remaining = round(activity.duration * (1 - percent / 100)) if left is None else left
        done = activity.calendar.after(start, max(0, activity.duration - activity.remaining))
        activity.earliest = max(start, task.moment("Resume") or done)
        activity.early = activity.early and (activity.earliest, shown_finish)
        share_left = min(1, activity.remaining / activity.duration) if activity.duration else 1
        activity.fixed_cost = values.fixed_cost_left(task, share_left)

    def _read_constraints(self, activity: Activity, row: Row) -> None:
        task, is_started = row.element, activity.actual_start is not None
        may_be_before_project = task.child("PredecessorLink") or task.text("ConstraintDate") or task.flag("Manual")
        start = activity.early[START] if activity.early and not is_started else None
        if start and may_be_before_project and start < self.start:
            activity.earliest = start
            activity.rests_on_dates = True
        if start and task.number("Priority") == values.DO_NOT_LEVEL:
            activity.constraints.append(Constraint.of(START_ON, start))
            activity.rests_on_dates = True
        if task.flag("Manual"):
            if start:
                activity.constraints.append(Constraint(START, start, True, False, outranks_links=True))
                activity.rests_on_dates = True
        else:
            activity.constraints += self._constraint(task, self.root.flag("HonorConstraints", True))
            if task.text("ConstraintType") == values.AS_LATE_AS_POSSIBLE and not is_started:
                activity.as_late_as_possible = "total_float"
        for summary in (one.element for one in row.above):
            activity.constraints += self._constraint(summary, False)
            if summary.flag("Manual") and not task.flag("Manual") and not is_started:
                activity.wait_until(START, summary.moment("Start") or self.start)
        deadlines: list[datetime | None] = [one.element.moment("Deadline") for one in (*row.above, row)]
        activity.constraints += [Constraint(FINISH, date, False, True) for date in deadlines if date]

    @staticmethod
    def _constraint(task: Element, outranks_links: bool) -> list[Constraint]:
        kind = IN_MSPROJECT.get(task.text("ConstraintType"))
        if not (kind and (date := task.moment("ConstraintDate"))):
            return []
        return [Constraint.of(kind, date)._replace(outranks_links=outranks_links and kind.not_after)]
