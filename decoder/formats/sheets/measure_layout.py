"""The sheets that came with format 4: measures, and the links that they drop and add."""

from decoder.formats.sheets.columns import Column, Layout

MEASURES = Layout(
    "Measures",
    (
        Column("id", "id", "name", "A change to the order of work, which a plan takes whole or not at all."),
        Column("name", "name", "label", "What the site is to do."),
        Column("cost", "cost", "money", "Paid once, by a plan that takes it."),
        Column("cost assumed", "assumed", "switch", "yes: the cost is only a guess, and stands apart from yours."),
        Column("tasks", "at_most.tasks", "links", "Optional: tasks that then share a crew. Part them by semicolons."),
        Column("at once", "at_most.at_once", "whole", "How many of those may be under way. Default 1."),
    ),
    since=4,
)
MEASURE_LINKS = Layout(
    "Measure links",
    (
        Column("measure", "measure", "name", "An id from the sheet Measures."),
        Column("change", "change", "name", "drop: every link between the two no longer holds. add: this link does."),
        Column("from", "from", "name", "The earlier task, activity or unit."),
        Column("to", "to", "name", "The later one."),
        Column("type", "type", "name", "Of a link that is added: FS (default), SS, FF or SF."),
        Column("lag", "lag", "lag", "Its working days; may be negative."),
        Column("calendar", "calendar", "name", "That its lag counts on, or elapsed. Default: the earlier task's."),
    ),
    required=4,
    since=4,
)
MEASURE_LAYOUTS = (MEASURES, MEASURE_LINKS)
LINK_CHANGES = ("drop", "add")
