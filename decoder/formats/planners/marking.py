"""Marking our changes to a file, and undoing them when it comes back.

A mark whose value the planner has changed since is the planner's: it goes, and the value stays.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping
from contextlib import suppress
from datetime import date, datetime
from typing import NamedTuple

from decoder.formats.planners import marks
from decoder.formats.planners.calendars import Calendar
from decoder.formats.planners.editor import PAUSE, Change, Editor
from decoder.formats.planners.link_marks import LinkUndoing
from decoder.formats.planners.marks import (
    CALENDAR,
    HOLD,
    LINKS,
    LOGIC,
    MODE,
    PEAKS,
    PROJECT_FINISH,
    REASON,
    SET,
    SHARED_PEAKS,
    WAS,
    Entry,
    digest,
    mark_text,
    moment_word,
    read_mark,
)
from decoder.formats.planners.schedule import Activity, Schedule

Marks = dict[Activity, dict[str, str]]  # each activity's texts, by field

_AS_OF = "as-of"
_UNDER_WAY = "under-way"
# The mode goes first, as it moves dates that a hold may restore.
_IN_ORDER_OF_UNDOING = ((MODE,), (HOLD,), (CALENDAR,), (LINKS,), LOGIC, (PEAKS,), (SHARED_PEAKS,), (PROJECT_FINISH,))


class Undone(NamedTuple):
    """By activity key: the modes that were taken out. By resource id: the peaks of the planner's own plan.

    `finishes` are those of that plan's projects, by id.
    """

    modes: dict[str, str]
    peaks: dict[str, float]
    shared_peaks: dict[str, float]
    finishes: dict[str, date]
    unreadable: list[str]  # the activities whose marks were left alone
    rearranged: list[str]  # those that have their own links or calendars back
    without_calendar: list[str]  # those whose own calendars the file no longer has


def hold_mark(before: list[Entry], after: list[Entry], status_date: datetime | None) -> str:
    """Empty where nothing has changed."""
    entries = [(SET, *hold) for hold in after if hold not in before]
    entries += [(WAS, *hold) for hold in before if hold not in after]
    if any(entry[:2] == (SET, PAUSE) for entry in entries):
        entries.append((_AS_OF, moment_word(status_date)))
    return mark_text(entries) if entries else ""


def mode_entries(change: Change, minutes_before: int, minutes_after: int) -> list[Entry]:
    entries = [("mode", change.mode[:30]), ("minutes", str(minutes_before), str(minutes_after))]
    if minutes_before * change.time != minutes_after:  # They were rounded, or are not what sets its duration.
        entries.append(("time", f"{change.time:.12g}"))
    return [*entries, ("crew", repr(change.crew)), ("cost", repr(change.extra_cost))]


def calendar_entries(ours: Calendar, before: Entry) -> list[Entry]:
    """`before` has the editor's words for the calendar that ours replaced."""
    return [(SET, _hours_word(ours)), (WAS, *before)]


def _hours_word(calendar: Calendar) -> str:
    return digest(repr((calendar.week, [(str(day), hours) for day, hours in calendar.unusual])))


def progress_entries(activity: Activity, status_date: datetime | None) -> list[Entry]:
    """For the marks of started work: how far it has come. While that stays so, none of it was done our way."""
    if not activity.actual_start:
        return []
    return [(_UNDER_WAY, moment_word(status_date), str(activity.remaining))]


def peak_marks(schedule: Schedule, peaks: Mapping[str, float]) -> dict[Activity, str]:
    """Each stands on the last activity of its resource that has room: P6 does not update resources on import."""
    entries = defaultdict[Activity, list[Entry]](list)
    left = dict(peaks)
    for activity in reversed(schedule.activities):
        for name in (one.resource.id for one in activity.assignments if one.resource.id in left):
            entry = (name, f"{left[name]:.10g}")
            if len(mark_text([*entries[activity], entry])) <= marks.LONGEST:
                entries[activity].append(entry)
                del left[name]
    return {activity: mark_text(own) for activity, own in entries.items() if own}


def finish_marks(schedule: Schedule, finishes: Mapping[str, date]) -> dict[Activity, str]:
    """Each stands on the last activity of its project."""
    last = {activity.project.id: activity for activity in schedule.activities}
    return {last[project]: mark_text([(finish.isoformat(),)]) for project, finish in finishes.items()}


def unmarked_holds(editor: Editor, activity: Activity, before: list[Entry], starts: Collection[datetime]) -> str:
    """The mark for a hold that was written with none: one that an earlier run's file lacked, on a date of its plans."""
    present = editor.holds(activity)
    ours = {entry for start in starts for entry in editor.holds_at(start)}
    is_ours = any(hold in ours and hold not in before for hold in present)
    return hold_mark(before, present, None) if is_ours else ""


def undo_marks(editor: Editor, schedule: Schedule) -> Undone:
    """Edits the file back to what stood there, but leaves the past alone."""
    undone = Undone({}, {}, {}, {}, [], [], [])
    links = LinkUndoing(editor, schedule)
    for activity in schedule.activities:
        texts = editor.marks(activity)
        if REASON in texts:
            editor.clear_mark(activity, REASON)
        for kind in _IN_ORDER_OF_UNDOING if texts else ():
            fields = [field for field in kind if field in texts]
            try:
                entries = [entry for field in fields for entry in read_mark(texts[field])]
                if not fields or _is_past(kind[0], entries, activity, schedule.status_date):
                    continue
                _undo(editor, links, schedule, activity, kind[0], entries, undone)
            except (ValueError, KeyError, IndexError, ZeroDivisionError):
                undone.unreadable.append(activity.id)
            else:
                for field in fields:
                    editor.clear_mark(activity, field)
    links.put_back()
    return undone


def _is_past(field: str, entries: list[Entry], activity: Activity, status_date: datetime | None) -> bool:
    """Finished work keeps its dates. Work that was done in our mode, calendar or order, even in part, keeps those."""
    if field in (LINKS, PEAKS, SHARED_PEAKS, PROJECT_FINISH):
        return False
    if activity.actual_finish:
        return True
    return field != HOLD and any(entry not in entries for entry in progress_entries(activity, status_date))


def _undo(
    editor: Editor,
    links: LinkUndoing,
    schedule: Schedule,
    activity: Activity,
    field: str,
    entries: list[Entry],
    undone: Undone,
) -> None:
    if field == HOLD:
        _undo_holds(editor, activity, entries, schedule.status_date)
    elif field == MODE and (mode := _undo_mode(editor, activity, entries)):
        undone.modes[activity.key] = mode
    elif field == CALENDAR:
        _undo_calendar(editor, activity, entries, undone)
    elif field == LINKS:
        links.undo_crew_links(activity, entries)
    elif field in LOGIC:
        links.undo_logic(activity, entries)
        undone.rearranged.append(activity.id)
    elif field == PEAKS:
        undone.peaks.update({name: _sound(peak) for name, peak in entries})
    elif field == SHARED_PEAKS:
        undone.shared_peaks.update({name: _sound(peak) for name, peak in entries})
    elif field == PROJECT_FINISH:
        undone.finishes[activity.project.id] = date.fromisoformat(entries[0][0])


def _undo_calendar(editor: Editor, activity: Activity, entries: list[Entry], undone: Undone) -> None:
    words = {entry[0]: entry[1:] for entry in entries}
    if words[SET] != (_hours_word(activity.calendar),):
        return
    if editor.restore_calendar(activity, words[WAS]):
        undone.rearranged.append(activity.id)
    else:
        undone.without_calendar.append(activity.id)


def _sound(word: str) -> float:
    if not abs(number := float(word)) < 1e9:
        raise ValueError(word)
    return number


def _undo_holds(editor: Editor, activity: Activity, entries: list[Entry], status_date: datetime | None) -> None:
    ours = [entry[1:] for entry in entries if entry[0] == SET]
    theirs = [entry[1:] for entry in entries if entry[0] == WAS]
    present = editor.holds(activity)
    if any(hold not in present for hold in ours):
        return
    with suppress(StopIteration):
        # A pause that the status date has since overtaken is a fact.
        resumes = next(hold[-1] for hold in ours if hold[0] == PAUSE)
        if resumes <= moment_word(status_date) and (_AS_OF, moment_word(status_date)) not in entries:
            ours = [hold for hold in ours if hold[0] != PAUSE]
            theirs = [hold for hold in theirs if hold[0] != PAUSE]
    kept = [hold for hold in present if hold not in ours]
    editor.set_holds(activity, kept + [hold for hold in theirs if hold not in kept])


def _undo_mode(editor: Editor, activity: Activity, entries: list[Entry]) -> str | None:
    """Returns the mode's name, if it still stood."""
    words = {entry[0]: entry[1:] for entry in entries}
    before, after = (round(_sound(word)) for word in words["minutes"])
    (mode,) = words["mode"]
    crew = _sound(words["crew"][0])
    cost = _sound(words["cost"][0])
    time = _sound(words["time"][0]) if "time" in words else after / before
    if min(after, time, crew) <= 0:
        raise ValueError(mode)
    if activity.remaining != after:
        return None
    start = (activity.planned or (activity.earliest,))[0]
    editor.move(activity, Change((start, activity.calendar.after(start, before)), mode, 1 / time, 1 / crew, -cost))
    return mode
