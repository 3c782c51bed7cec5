"""Puts a plan into MS Project's XML."""

from collections.abc import Mapping
from datetime import datetime
from functools import cached_property

from decoder.formats.planners.calendars import ELAPSED, Calendar
from decoder.formats.planners.constraints import FINISH, IN_MSPROJECT, START, START_ON_OR_AFTER
from decoder.formats.planners.editor import PAUSE, Change, Editor, StoredLink
from decoder.formats.planners.fields import decimal, scaled
from decoder.formats.planners.marks import Entry, moment_word, word_moment
from decoder.formats.planners.msproject import values
from decoder.formats.planners.msproject.assignments import (
    assignments_by_task,
    days_of_work,
    is_cost,
    is_material,
    pause,
)
from decoder.formats.planners.msproject.calendar_editing import CalendarEditor
from decoder.formats.planners.msproject.calendars import CalendarSet
from decoder.formats.planners.msproject.marks import MarkFields
from decoder.formats.planners.msproject.outline import outline
from decoder.formats.planners.schedule import Activity, Constraint, Dates, Hammock, Link
from decoder.formats.planners.xml_tree import Document, Element

_WORK = ("Work", "RegularWork", "RemainingWork", "OvertimeWork", "RemainingOvertimeWork")
_WHOLES = {"RemainingWork": ("Work", "RegularWork"), "RemainingOvertimeWork": ("OvertimeWork",)}  # of each remainder
_TASK_FIELDS = [
    *values.TASK_FIELDS,
    *("LevelAssignments", "LevelingCanSplit", "LevelingDelay", "LevelingDelayFormat", "PreLeveledStart"),
    *("PreLeveledFinish", "Hyperlink", "HyperlinkAddress", "HyperlinkSubAddress", "IgnoreResourceCalendar"),
]
_COSTS = ("Cost", "RemainingCost")
# Among the holds: the kinds other than the constraint, each with its fields.
_CONSTRAINT = "constraint"
_HELD_BY = {"deadline": ("Deadline",), PAUSE: ("Stop", "Resume"), "dates": ("Start", "Finish")}


class MsProjectEditor(Editor):
    has_elapsed_lags = True

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, root = document, document.root
        self._tasks = {task.text("UID"): task for task in root.all("Tasks", "Task")}
        self._assignments = assignments_by_task(root)
        self._fields = MarkFields(document)
        self._used_up = {
            one.text("UID") for one in root.all("Resources", "Resource") if is_material(one) or is_cost(one)
        }

    @cached_property
    def _calendars(self) -> CalendarEditor:
        return CalendarEditor(self._document)

    @cached_property
    def _summaries(self) -> dict[str, list[str]]:
        return {task.text("UID"): [one.text("UID") for one in above] for task, above in outline(self._document.root)}

    def move(self, activity: Activity, change: Change) -> None:
        task = self._tasks[activity.key]
        self._set_dates(task, change.dates, activity.actual_start)
        self._change_duration(task, activity, change)
        self._scale_work(task, activity, change.work)
        dearer = sum(self._move_assignment(one, activity, change) for one in self._assignments.get(activity.key, []))
        if change.extra_cost:
            fixed = (task.number("FixedCost") or 0) + 100 * change.extra_cost
            self._set(task, FixedCost=decimal(max(0, fixed) if change.extra_cost < 0 else fixed))
        self._add_cost(task, dearer + 100 * change.extra_cost)
        if activity.actual_start:
            self.hold(activity, change.dates[START])

    def _change_duration(self, task: Element, activity: Activity, change: Change) -> None:
        stated = activity.duration
        if activity.actual_start:
            stated = values.minutes(task, "RemainingDuration") or activity.remaining
        left = stated
        # Its resources may have given it its duration. But the waits of a split are no part of that.
        if change.calendar and not any(
            pause(one, activity.calendar) for one in self._assignments.get(activity.key, [])
        ):
            left = activity.remaining
        if left == stated and not activity.actual_start:
            self._scale(task, change.time, "Duration", "RemainingDuration", "ManualDuration")
        elif left != stated or change.time != 1:
            done = max(0, activity.duration - stated)
            remaining = left * change.time
            whole = values.duration_text(done + remaining)
            self._set(task, Duration=whole, RemainingDuration=values.duration_text(remaining))
            self._update(task, ManualDuration=whole)
            if done:
                self._update(task, PercentComplete=str(min(99, max(1, round(100 * done / (done + remaining))))))

    def _scale_work(self, element: Element, activity: Activity, factor: float) -> None:
        """What is done of it stays."""
        if not activity.actual_start:
            self._scale(element, factor, *_WORK)
            return
        for remainder, wholes in _WHOLES.items():
            more = (values.exact_minutes(element, remainder) or 0) * (factor - 1)
            for tag in (remainder, *wholes) if more else ():
                self._update(element, **{tag: values.duration_text((values.exact_minutes(element, tag) or 0) + more)})

    def _move_assignment(self, element: Element, activity: Activity, change: Change) -> float:
        """Returns how much dearer it is now, in hundredths."""
        if element.text("ActualFinish"):
            return 0
        start, finish = change.share(activity, element.dates("Start", "Finish"))
        self._set_dates(element, (start, finish), element.moment("ActualStart") or activity.actual_start)
        self._update(element, Resume=start.isoformat())
        if not activity.actual_start:
            self._update(element, Stop=start.isoformat())
        self._move_days_of_work(element, activity, change)
        if element.text("ResourceUID") in self._used_up:
            return 0
        self._scale_work(element, activity, change.work)
        delay = 1 if activity.actual_start else change.time
        for tag, factor in (("Units", change.crew), ("PeakUnits", change.crew), ("Delay", delay)):
            if factor != 1 and (number := element.number(tag)):
                self._update(
                    element, **{tag: decimal(round(number * factor) if tag == "Delay" else scaled(number, factor))}
                )
        left = element.number("RemainingCost" if activity.actual_start else "Cost") or 0
        dearer = left * (change.work - 1)
        self._add_cost(element, dearer)
        return dearer

    def _move_days_of_work(self, assignment: Element, activity: Activity, change: Change) -> None:
        """The old ones would pull the task back. MS Project works out new ones, but would lose a split."""
        calendar, is_split = activity.calendar, pause(assignment, activity.calendar) > 0
        new_calendar = change.calendar or calendar
        for part in days_of_work(assignment):
            if is_split and activity.planned and (old := part.dates("Start", "Finish")):
                offsets = (round(change.time * calendar.between(activity.planned[START], edge)) for edge in old)
                start, finish = (new_calendar.after(change.dates[START], offset).isoformat() for offset in offsets)
                self._update(part, Start=start, Finish=finish)
                self._scale(part, change.work if part.text("Value").startswith("P") else 1, "Value")
            else:
                self._document.remove(part)
        if assignment.text("WorkContour") == values.EDITED_CONTOUR and not is_split and not activity.actual_start:
            self._update(assignment, WorkContour=values.FLAT_CONTOUR)

    def set_calendar(self, activity: Activity, calendar: Calendar) -> None:
        task = self._tasks[activity.key]
        self._set(task, CalendarUID=self._calendars.key_of(calendar), IgnoreResourceCalendar="1")
        if values.is_elapsed(task, "DurationFormat"):
            self._set(task, DurationFormat=values.DAYS)

    def calendar_words(self, activity: Activity) -> Entry:
        task = self._tasks[activity.key]
        key = task.text("CalendarUID")
        ignores_resources = str(int(task.flag("IgnoreResourceCalendar")))
        elapsed_format = task.text("DurationFormat") if values.is_elapsed(task, "DurationFormat") else ""
        return self._calendars.mark_name(key), key, ignores_resources, elapsed_format

    def restore_calendar(self, activity: Activity, words: Entry) -> bool:
        task = self._tasks[activity.key]
        name, old_key, ignores_resources, elapsed_format = words
        key = self._calendars.key_named(name, old_key)
        if key is None:
            return False
        self._set(task, CalendarUID=key, IgnoreResourceCalendar=ignores_resources)
        if elapsed_format:
            self._set(task, DurationFormat=str(int(elapsed_format)))
        return True

    def release(self, activity: Activity, constraint: Constraint) -> None:
        task = self._tasks[activity.key]
        if _is_its_own(task, constraint):
            self._clear_constraint(activity)
            self._set(task, ConstraintType=values.AS_SOON_AS_POSSIBLE)
            self._set_moment(task, "ConstraintDate", None)

    def move_constraint(self, activity: Activity, constraint: Constraint, date: datetime) -> None:
        task = self._tasks[activity.key]
        if _is_its_own(task, constraint):
            self._clear_constraint(activity)
            self._set_moment(task, "ConstraintDate", date)

    def stop_floating(self, activity: Activity) -> None:
        self._clear_constraint(activity)
        self._set(self._tasks[activity.key], ConstraintType=values.AS_SOON_AS_POSSIBLE)

    def hold(self, activity: Activity, start: datetime) -> None:
        task = self._tasks[activity.key]
        if activity.actual_start:
            done = activity.calendar.after(activity.actual_start, max(0, activity.duration - activity.remaining))
            self._set(task, Stop=(task.moment("Stop") or min(done, start)).isoformat(), Resume=start.isoformat())
            return
        if task.text("ConstraintType") not in ("", values.AS_SOON_AS_POSSIBLE):
            self._clear_constraint(activity)
        self._set(task, ConstraintType=START_ON_OR_AFTER.msproject_code, ConstraintDate=start.isoformat())

    def _clear_constraint(self, activity: Activity) -> None:
        """A task has room for one constraint. One on the latest finish lives on as its deadline."""
        task = self._tasks[activity.key]
        kind = IN_MSPROJECT.get(task.text("ConstraintType"))
        if kind and kind.edge == FINISH and kind.not_after and not task.text("Deadline"):
            self._set(task, Deadline=task.text("ConstraintDate"))
        self.replaced.append(activity.id)

    def roll_up(self, dates: dict[Activity, Dates]) -> None:
        root, by_key = self._document.root, {activity.key: span for activity, span in dates.items()}
        whole = [task for task in self._tasks.values() if task.text("UID") == "0" and "0" not in by_key]
        spans: dict[Element, Dates] = {}
        for task, above in outline(root):
            if span := by_key.get(task.text("UID")):
                for summary in (root, *whole, *above):
                    start, finish = spans.get(summary, span)
                    spans[summary] = min(start, span[START]), max(finish, span[FINISH])
        self._update(root, FinishDate=spans.pop(root)[FINISH].isoformat())
        calendar = CalendarSet(root).default
        for summary, span in spans.items():
            if span != summary.dates("Start", "Finish") and not summary.flag("Manual"):
                self._set_dates(summary, span, None)
                length = values.duration_text(max(0, calendar.between(*span)))
                self._update(summary, Duration=length, ManualDuration=length)
                if not summary.text("ActualStart"):
                    self._update(summary, RemainingDuration=length)
        if not root.flag("ScheduleFromStart", True):
            self._update(root, ScheduleFromStart="1")
            self.notes.append("The project is now scheduled from its start, as the plan would not hold otherwise.")

    def move_hammock(self, hammock: Hammock, dates: Dates, factor: float) -> None:
        """`roll_up` dates the summary itself."""
        for element in self._assignments.get(hammock.key, []):
            self._set_dates(element, dates, element.moment("ActualStart"))
            for part in days_of_work(element):
                self._document.remove(part)
            if element.text("ResourceUID") not in self._used_up:
                left = element.number("RemainingCost" if hammock.has_begun else "Cost") or 0
                self._scale(element, factor, *(("RemainingWork",) if hammock.has_begun else _WORK))
                self._add_cost(element, left * (factor - 1))

    def holds(self, activity: Activity) -> list[Entry]:
        task = self._tasks[activity.key]
        holds: list[Entry] = []
        if (kind := task.text("ConstraintType")) not in ("", values.AS_SOON_AS_POSSIBLE):
            holds.append((_CONSTRAINT, kind, moment_word(task.moment("ConstraintDate"))))
        for name in self._kinds_of_hold(activity):
            if any(words := [moment_word(task.moment(tag)) for tag in _HELD_BY[name]]):
                holds.append((name, *words))
        return holds

    @staticmethod
    def _kinds_of_hold(activity: Activity) -> list[str]:
        if activity.actual_start:
            return ["deadline", PAUSE]
        return ["deadline", "dates"] if activity.rests_on_dates else ["deadline"]

    def set_holds(self, activity: Activity, holds: list[Entry]) -> None:
        task = self._tasks[activity.key]
        words = {kind: rest for kind, *rest in reversed(holds)}
        kind, date = words.get(_CONSTRAINT, [values.AS_SOON_AS_POSSIBLE, ""])
        moments = {"ConstraintDate": word_moment(date)}
        for name in self._kinds_of_hold(activity):
            tags = _HELD_BY[name]
            if name in words or name != "dates":
                moments |= dict(zip(tags, map(word_moment, words.get(name, [""] * len(tags))), strict=True))
        self._update(task, ConstraintType=str(int(kind)))
        for tag, moment in moments.items():
            self._set_moment(task, tag, moment)

    def _set_moment(self, task: Element, tag: str, moment: datetime | None) -> None:
        if moment:
            self._set(task, **{tag: moment.isoformat()})
        elif (element := task.child(tag)) and task.moment(tag):
            self._document.remove(element)

    def holds_at(self, start: datetime) -> list[Entry]:
        return [(_CONSTRAINT, START_ON_OR_AFTER.msproject_code, moment_word(start))]

    def summaries_above(self, activity: Activity) -> list[str]:
        return self._summaries[activity.key]

    def link_name(self, key: str) -> str:
        return key

    def keys_named(self, name: str, later: Activity) -> list[str]:
        return [name] if name in self._tasks else []

    def allows_both(self, one: str, other: str) -> bool:
        return False

    def stored_link(self, link: Link) -> StoredLink:
        lag_format = values.ELAPSED_DAYS if link.calendar is ELAPSED else values.DAYS
        return StoredLink(link.earlier.key, link.later.key, link.type, link.lag, lag_format)

    def links_to(self, key: str) -> list[StoredLink]:
        return [_stored_link(element, key) for element in self._tasks[key].all("PredecessorLink")]

    def add_link(self, link: StoredLink, before: StoredLink | None = None) -> None:
        fields = [
            ("PredecessorUID", link.earlier),
            ("Type", str(values.LINK_TYPES.index(link.type))),
            ("CrossProject", "0"),
            ("LinkLag", decimal(10 * link.lag)),
            ("LagFormat", link.lag_format),
        ]
        if before:
            self._document.add_before(self._elements_of(before)[0], "PredecessorLink", fields)
        else:
            self._fields.add_to(self._tasks[link.later], "PredecessorLink", fields)

    def remove_link(self, link: StoredLink) -> None:
        for element in self._elements_of(link):
            self._document.remove(element)

    def _elements_of(self, link: StoredLink) -> list[Element]:
        elements = self._tasks[link.later].all("PredecessorLink")
        return [element for element in elements if _stored_link(element, link.later) == link]

    @property
    def has_marks(self) -> bool:
        return any(map(self._fields.of, self._tasks.values()))

    def marks(self, activity: Activity) -> dict[str, str]:
        elements = self._fields.of(self._tasks[activity.key])
        return {field: element.text("Value") for field, element in elements.items() if element.text("Value")}

    def clear_mark(self, activity: Activity, field: str) -> None:
        self._document.remove(self._fields.of(self._tasks[activity.key])[field])

    def add_marks(self, texts: Mapping[Activity, Mapping[str, str]]) -> bool:
        return self._fields.write({self._tasks[activity.key]: own for activity, own in texts.items()})

    def _set_dates(self, element: Element, dates: Dates, actual_start: datetime | None) -> None:
        start, finish = (moment.isoformat() for moment in dates)
        self._update(element, Finish=finish, EarlyFinish=finish, ManualFinish=finish, LevelingDelay="0")
        if not actual_start:
            self._update(element, Start=start, EarlyStart=start, ManualStart=start)
        if element.tag == "Task":
            self._set(element, Start=(actual_start or dates[START]).isoformat(), Finish=finish)

    def _scale(self, element: Element, factor: float, *tags: str) -> None:
        for tag in tags:
            if factor != 1 and (minutes := values.exact_minutes(element, tag)):
                self._update(element, **{tag: values.duration_text(minutes * factor)})

    def _add_cost(self, element: Element, hundredths: float) -> None:
        if hundredths:
            self._update(element, **{tag: decimal((element.number(tag) or 0) + hundredths) for tag in _COSTS})

    def _update(self, element: Element, **texts: str) -> None:
        """Only the fields that it has."""
        self._set(element, **{tag: text for tag, text in texts.items() if element.text(tag)})

    def _set(self, element: Element, **texts: str) -> None:
        for tag, text in texts.items():
            self._document.set(element, tag, text, _TASK_FIELDS)


def _is_its_own(task: Element, constraint: Constraint) -> bool:
    """Not a summary's, nor one that stands for a manual date."""
    kind = IN_MSPROJECT.get(task.text("ConstraintType"))
    is_alike = kind is not None and kind.edge == constraint.edge and task.moment("ConstraintDate") == constraint.date
    return is_alike and not task.flag("Manual")


def _stored_link(element: Element, later: str) -> StoredLink:
    kind = dict(zip("0123", values.LINK_TYPES, strict=True)).get(element.text("Type"), "FS")
    lag = (element.number("LinkLag") or 0) / 10
    return StoredLink(element.text("PredecessorUID"), later, kind, lag, element.text("LagFormat") or values.DAYS)
