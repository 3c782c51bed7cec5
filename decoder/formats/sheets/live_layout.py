"""The sheets that came with format 3: stints and hammocks."""

from decoder.formats.sheets.columns import Column, Layout

DURING = Layout(
    "During",
    (
        Column(
            "task or activity", "work", "name", "Work that needs a resource for only a part of its time.", "task|id"
        ),
        Column("resource", "resource", "name", "One that it demands. It is needed, and paid, only for these rows."),
        Column("days", "days", "duration", "The working days for which it is needed."),
        Column("from", "from", "duration", "The working days of the task that come before those. Default 0."),
        Column("mode", "mode", "name", "Empty: each of its modes that demands the resource."),
    ),
    required=3,
    since=3,
)
HAMMOCKS = Layout(
    "Hammocks",
    (
        Column("id", "id", "name", "A daily cost that runs between tasks, such as supervision or a tower crane."),
        Column("from", "from", "links", "It begins with the first start of these tasks. Part them by semicolons."),
        Column("to", "to", "links", "It ends with the last finish of these."),
        Column("cost", "cost", "rate", "For each working day.", unit="a day"),
        Column("calendar", "calendar", "name", "An id from the sheet Calendars. Default: the first."),
        Column("name", "name", "label", "Optional: shown beside the id in reports."),
    ),
    "hammock",
    required=3,
    since=3,
)
LIVE_LAYOUTS = (DURING, HAMMOCKS)
