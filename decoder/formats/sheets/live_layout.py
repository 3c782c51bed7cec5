"""The sheets that came with format 3: stints, hammocks and risks."""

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
RISKS = Layout(
    "Risks",
    (
        Column("id", "id", "name", "Something that may happen, such as a wet spring. Only 'islands risk' uses it."),
        Column("chance", "chance", "factor", "That it happens, such as 30%."),
        Column(
            "effect as", "effect", "name", "factor: it multiplies the work's time. days: it adds them to each task."
        ),
        Column("low", "low", "factor", "The least effect, such as 110% or 5. Empty: the likely one."),
        Column("likely", "likely", "factor", "The likeliest effect."),
        Column("high", "high", "factor", "The most. Empty: the likely one."),
        Column("tasks", "tasks", "links", "The tasks or activities that it hits. Part them by semicolons."),
        Column(
            "groups", "groups", "links", "The groups or WBS elements whose work it hits, such as Block A > Level 2."
        ),
        Column("resources", "resources", "links", "The resources whose work it hits."),
        Column("name", "name", "label", "Optional: shown beside the id in reports."),
    ),
    required=3,
    since=3,
)
LIVE_LAYOUTS = (DURING, HAMMOCKS, RISKS)
