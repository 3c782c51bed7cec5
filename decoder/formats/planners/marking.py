"""Marking our changes to a file, and undoing them when it comes back.

A mark whose value the planner has changed since is the planner's: it goes, and the value stays.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from datetime import datetime
from typing import NamedTuple

from decoder.formats.planners import marks
from decoder.formats.planners.editor import PAUSE, Change, Editor
from decoder.formats.planners.marks import HOLD, LINKS, MODE, PEAKS, Entry, mark_text, moment_word, read_mark
from decoder.formats.planners.schedule import Activity, Link, Schedule

Marks = dict[Activity, dict[str, str]]  # each activity's texts, by field

_SET, _WAS, _AS_OF = "set", "was", "as-of"


class Undone(NamedTuple):
    """By activity key: the modes that were taken out. By resource id: the peaks of the planner's own plan."""

    modes: dict[str, str]
    peaks: dict[str, float]
    unreadable: list[str]  # the activities whose marks were left alone


def hold_mark(before: list[Entry], after: list[Entry], status_date: datetime | None) -> str:
    """Empty where nothing has changed."""
    entries = [(_SET, *hold) for hold in after if hold not in before]
    entries += [(_WAS, *hold) for hold in before if hold not in after]
    if any(entry[:2] == (_SET, PAUSE) for entry in entries):
        entries.append((_AS_OF, moment_word(status_date)))
    return mark_text(entries) if entries else ""


def mode_mark(change: Change, minutes_before: int, minutes_after: int) -> str:
    entries = [("mode", change.mode[:30]), ("minutes", str(minutes_before), str(minutes_after))]
    return mark_text([*entries, ("crew", repr(change.crew)), ("cost", repr(change.extra_cost))])


def links_mark(editor: Editor, links: Iterable[Link]) -> str:
    return mark_text((editor.link_name(link.earlier), str(link.lag)) for link in links)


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


def unmarked_holds(editor: Editor, activity: Activity, before: list[Entry], starts: Collection[datetime]) -> str:
    """The mark for a hold that was written with none: one that an earlier run's file lacked, on a date of its plans."""
    present = editor.holds(activity)
    ours = {entry for start in starts for entry in editor.holds_at(start)}
    is_ours = any(hold in ours and hold not in before for hold in present)
    return hold_mark(before, present, None) if is_ours else ""


def undo_marks(editor: Editor, schedule: Schedule) -> Undone:
    """Edits the file back to what stood there. Work that has begun keeps its mode, and finished work its dates."""
    undone = Undone({}, {}, [])
    for activity in schedule.activities:
        # The mode goes first, as it moves dates that a hold may restore.
        for field, text in sorted(editor.marks(activity).items(), key=lambda mark: mark[0] != MODE):
            if (field == MODE and activity.actual_start) or (field == HOLD and activity.actual_finish):
                continue
            try:
                _undo(editor, schedule, activity, field, read_mark(text), undone)
            except (ValueError, KeyError, IndexError, ZeroDivisionError):
                undone.unreadable.append(activity.id)
            else:
                editor.clear_mark(activity, field)
    return undone


def _undo(
    editor: Editor, schedule: Schedule, activity: Activity, field: str, entries: list[Entry], undone: Undone
) -> None:
    if field == HOLD:
        _undo_holds(editor, activity, entries, schedule.status_date)
    elif field == MODE and (mode := _undo_mode(editor, activity, entries)):
        undone.modes[activity.key] = mode
    elif field == LINKS:
        for name, lag in [(name, int(lag)) for name, lag in entries]:
            editor.remove_link(activity, name, lag)
    elif field == PEAKS:
        undone.peaks.update({name: _sound(peak) for name, peak in entries})


def _sound(word: str) -> float:
    if not abs(number := float(word)) < 1e9:
        raise ValueError(word)
    return number


def _undo_holds(editor: Editor, activity: Activity, entries: list[Entry], status_date: datetime | None) -> None:
    ours = [entry[1:] for entry in entries if entry[0] == _SET]
    theirs = [entry[1:] for entry in entries if entry[0] == _WAS]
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
    if min(before, after, crew) <= 0:
        raise ValueError(mode)
    if activity.remaining != after:
        return None
    start = (activity.planned or (activity.earliest,))[0]
    editor.move(
        activity, Change((start, activity.calendar.after(start, before)), mode, before / after, 1 / crew, -cost)
    )
    return mode
