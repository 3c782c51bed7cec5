"""The sheets that came with format 2: calendars, pins, and work that is under way."""

from decoder.formats.sheets.columns import Column, Layout
from decoder.model.weekdays import WEEK

_TASK = Column("task", "task", "name", "A task's id, or a unit such as slab@3.", "task id|activity id|id")
_RESOURCE = Column("resource", "resource", "name", "An id from the sheet Resources.")

CALENDARS = Layout(
    "Calendars",
    (
        Column(
            "id",
            "id",
            "name",
            "Optional: with calendars, plans are made to the minute. The first is the default.",
            "calendar",
        ),
        Column("workdays", "workdays", "name", "Its working week, such as Mon-Fri (default).", "working days"),
        Column("hours", "hours", "shifts", "A day's shifts, such as 07:00-12:00, 13:00-17:00. Default 08:00-16:00."),
        *(Column(day, day, "shifts", "This weekday's shifts, if they differ; or none.") for day in WEEK),
        Column("hours per day", "hours_per_day", "hours", "The hours in a day of a duration. Default: its usual day."),
    ),
    since=2,
)
EXCEPTIONS = Layout(
    "Exceptions",
    (
        Column("from", "from", "date", "A day that works other shifts than usual, even if it is a holiday.", "date"),
        Column("hours", "hours", "shifts", "Its shifts, such as 08:00-12:00; or none."),
        Column("to", "to", "date", "The last day, if there are several."),
        Column("calendar", "calendar", "name", "An id from the sheet Calendars. Empty: all of them."),
    ),
    required=2,
    since=2,
)
PINS = Layout(
    "Pins",
    (
        _TASK,
        Column(
            "start", "start", "moment", "When it must start: a date, or days from day 0. Empty: the search chooses."
        ),
        Column("mode", "mode", "name", "The mode that it must take. Empty: the search chooses."),
    ),
    since=2,
)
PROGRESS = Layout(
    "Progress",
    (
        _TASK._replace(note="One row for each task, or unit such as slab@3, that has begun. Give the setting 'as of'."),
        Column("start", "start", "moment", "When it really began.", "actual start"),
        Column("finish", "finish", "moment", "When it really ended. Give this, or what remains.", "actual finish"),
        Column("remaining", "remaining", "duration", "The working days still to do.", "remaining duration"),
        Column("mode", "mode", "name", "The mode that it is done in. Default: the first."),
        Column("resume", "resume", "moment", "For work that has stopped: it goes on no sooner."),
        Column("may change mode", "may_change_mode", "switch", "yes: what remains may take another mode.", since=4),
    ),
    since=2,
)
AWAY = Layout(
    "Away",
    (
        _RESOURCE,
        Column("from", "from", "moment", "When the units leave. Empty: they have yet to arrive."),
        Column("to", "to", "moment", "The last day on which they are away. Empty: they do not come back."),
        Column("units", "units", "units", "How many are away. Default: all."),
    ),
    since=2,
)
POSITIONS = Layout(
    "Positions",
    (
        _RESOURCE,
        Column("location", "location", "name", "Where some of its units stand when the plan begins."),
        Column("units", "units", "units", "How many. The rest are in the pool."),
    ),
    required=3,
    since=2,
)
DATED_LAYOUTS = (CALENDARS, EXCEPTIONS, PINS, PROGRESS, AWAY, POSITIONS)
