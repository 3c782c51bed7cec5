"""The sheets of a workbook, their columns, and the note on each."""

from typing import Literal, NamedTuple

from decoder.formats.sheets.sheet import fold

VERSION = 1

Kind = Literal["name", "number", "whole", "days", "money", "switch", "date", "links"]


class Column(NamedTuple):
    """`key` is the problem's key, with a dot where it is nested; `also` has other headings, parted by bars."""

    heading: str
    key: str
    kind: Kind
    note: str
    also: str = ""

    @property
    def spellings(self) -> set[str]:
        return {fold(name) for name in (self.heading, *self.also.split("|")) if name}


class Layout(NamedTuple):
    """The first `required` columns must be there, and filled in every row."""

    name: str
    columns: tuple[Column, ...]
    also: str = ""
    required: int = 1


SETTING_ROWS = (
    Column("format", "format", "whole", "The version of this layout. Leave it as it is.", "format version|version"),
    Column("name", "name", "name", "The title of reports."),
    Column("currency", "currency", "name", "A label, such as EUR. Give all costs in this one currency."),
    Column("steps per day", "steps_per_day", "whole", "Times round up to a step: 1 (default) is days, 8 is hours."),
    Column("indirect cost", "indirect_cost", "money", "Cost a day, from day 0 until the last work ends."),
    Column("start", "calendar.start", "date", "The date of day 0. Without it, reports count days.", "start date"),
    Column("workdays", "calendar.workdays", "name", "The working week, such as Mon-Fri (default).", "working days"),
    Column("decimal mark", "", "name", "Only if asked: point or comma, for numbers such as 1,500 held as text."),
    Column("date order", "", "name", "Only if asked: day first or month first, for dates such as 03/04/2027."),
    Column("encoding", "", "name", "Only for CSV files that are not Unicode: their code page, such as cp1250."),
)
SETTINGS = Layout(
    "Settings",
    (
        Column("setting", "setting", "name", "One setting a row. An empty value means the default.", "key|parameter"),
        Column("value", "value", "name", "Times are working days everywhere in this workbook."),
    ),
    "setting|general",
)

_PROJECT = Column("project", "project", "name", "Optional: an id from the sheet Projects.")
_NOT_BEFORE = Column("not before", "not_before", "days", "The earliest start, in working days from day 0.")
_AFTER = Column(
    "after",
    "after",
    "links",
    "What must come first, parted by semicolons: pier (finish to start), pierSS+3, 12FS-2, slab@3 (one unit).",
    "predecessors|predecessor|depends on",
)
_WORK = Column("task or activity", "work", "name", "An id from the sheet Tasks or Activities.", "task|activity|work|id")

ACTIVITIES = Layout(
    "Activities",
    (
        Column("id", "id", "name", "Work that is repeated at the locations of the sheet Quantities.", "activity"),
        _PROJECT,
        _AFTER,
        Column("kind", "kind", "name", "block (default), or linear: its resources advance with it, at no cost."),
        Column("order", "order", "name", "fixed (default): left to right in Quantities. any: the search chooses."),
        Column("crews", "crews", "whole", "How many units may be under way at once. Default 1."),
        Column("material cost", "material_cost", "money", "Cost for each unit of quantity."),
        _NOT_BEFORE,
    ),
    "activity",
)
QUANTITIES = Layout(
    "Quantities",
    (
        Column(
            "activity",
            "work",
            "name",
            "One row an activity, one column a location, in the order of work. "
            "Another row headed 'activity' starts a grid with other locations.",
            "id|activity/location|activity\\location",
        ),
        Column("location", "location", "name", "A location. Below it, the quantity there; empty or 0 for no work."),
        Column("quantity", "quantity", "number", "The amount of work. Default 1.", "qty"),
    ),
    "quantity|units",
    required=2,
)
TASKS = Layout(
    "Tasks",
    (
        Column("id", "id", "name", "Work that is done once. Its durations are in the sheet Modes.", "task"),
        _PROJECT,
        Column("location", "location", "name", "Where it is done. Empty: resources need no travel to reach it."),
        _AFTER,
        _NOT_BEFORE,
    ),
    "task",
)
MODES = Layout(
    "Modes",
    (
        _WORK,
        Column("mode", "id", "name", "One row for each way to do the work. Default name: 1, 2, 3...", "mode id"),
        Column("duration", "duration", "days", "Working days. Give this or a productivity; 0 is a milestone."),
        Column("productivity", "productivity", "number", "Quantity done a day. For activities only."),
        Column("labor cost", "labor_cost", "money", "Cost a day, beyond the resources' rates.", "labour cost"),
        Column("equipment cost", "equipment_cost", "money", "Cost a day, beyond the resources' rates."),
        Column("fixed cost", "cost", "money", "Paid once for each task or unit done this way.", "cost"),
    ),
    "mode",
)
DEMAND_NOTE = "Whole units of this resource that the mode needs. Add a column for each resource."
RESOURCES = Layout(
    "Resources",
    (
        Column("id", "id", "name", "Crews, machines or stocks. Each has a column in the sheet Modes.", "resource"),
        Column("capacity", "capacity", "whole", "Whole units available.", "limit"),
        Column("renewable", "renewable", "switch", "yes (default): held, then passed on. no: used up."),
        Column("kind", "kind", "name", "labor (default) or equipment: the part of the cost that it counts in."),
        Column("rate", "rate", "money", "Cost a unit a working day; if not renewable, cost a unit used."),
        Column("idle rate", "idle_rate", "money", "Cost a unit a day of waiting or travel. Default: the rate."),
        Column("pool", "pool", "name", "The location that the units start from."),
        Column("travel days", "travel.days", "days", "Days for each unit of distance between coordinates."),
        Column("travel cost", "travel.cost", "money", "Cost a unit moved, for each unit of distance."),
        Column("flex step", "flex.step", "whole", "Units by which the capacity may be raised or lowered at a time."),
        Column("flex down", "flex.down", "whole", "How many steps it may be lowered."),
        Column("flex up", "flex.up", "whole", "How many steps it may be raised."),
        Column("flex cost", "flex.cost", "money", "Cost a day of each step up; each step down saves as much."),
    ),
    "resource",
)
PROJECTS = Layout(
    "Projects",
    (
        Column("id", "id", "name", "Optional: groups of work with their own dates.", "project"),
        Column("release", "release", "days", "The earliest start, in working days from day 0."),
        Column("due", "due", "days", "When it should be finished, in working days from day 0."),
        Column("late cost", "late_cost", "money", "Cost of each day after it is due."),
        Column("early bonus", "early_bonus", "money", "Earned for each day before it is due."),
        Column("indirect cost", "indirect_cost", "money", "Cost a day, from its first start to its last finish."),
    ),
    "project",
)
LOCATIONS = Layout(
    "Locations",
    (
        Column("id", "id", "name", "A location needs a row here only to have coordinates.", "location"),
        Column("x", "x", "number", "East, or the chainage, in any one unit of distance.", "chainage"),
        Column("y", "y", "number", "North, in the same unit. Default 0."),
    ),
    "location",
)
TRANSFERS = Layout(
    "Transfers",
    (
        Column("from", "from", "name", "A location. A row serves both ways, unless the way back has its own."),
        Column("to", "to", "name", "A location."),
        Column("days", "days", "days", "Working days on the way.", "travel days"),
        Column("cost", "cost", "money", "Cost for each unit moved.", "travel cost"),
        Column("resource", "resource", "name", "Empty: for all resources that have no travel of their own."),
    ),
    "transfer|travel",
    required=2,
)
_TRAVEL_GRID = (TRANSFERS.columns[0]._replace(also="from/to|from\\to|from to|location"), TRANSFERS.columns[-1])
TRAVEL_DAYS = Layout("Travel days", _TRAVEL_GRID, "travel time|travel times|transfer days")
TRAVEL_COST = Layout("Travel cost", _TRAVEL_GRID, "travel costs|transfer cost|transfer costs")
LINKS = Layout(
    "Links",
    (
        _WORK,
        _AFTER,
        Column("type", "type", "name", "FS (default), SS, FF or SF."),
        Column("lag", "lag", "days", "Working days; may be negative."),
    ),
    "link",
    required=2,
)
HOLIDAYS = Layout("Holidays", (Column("date", "date", "date", "A day with no work, one a row.", "holiday"),), "holiday")

LAYOUTS = (
    *(SETTINGS, ACTIVITIES, QUANTITIES, TASKS, MODES, RESOURCES, PROJECTS, LOCATIONS),
    *(TRANSFERS, TRAVEL_DAYS, TRAVEL_COST, LINKS, HOLIDAYS),
)
HEADINGS = frozenset(
    spelling
    for columns in (SETTING_ROWS, *(one.columns for one in LAYOUTS))
    for c in columns
    for spelling in c.spellings
)
# In a grid these head a remark, not a location.
REMARKS = frozenset(
    (
        "note",
        "notes",
        "comment",
        "comments",
        "remark",
        "remarks",
        "description",
        "name",
        "unit",
        "units",
        "uom",
        "project",
    )
)
# In a grid these show that a list was meant, and that one of its headings is misspelt.
LIST_HEADINGS = frozenset(("quantity", "qty", "location", "to", "days", "cost"))
_BY_NAME = {fold(name): one for one in LAYOUTS for name in (one.name, *one.also.split("|"))}


def layout_named(name: str) -> Layout | None:
    return _BY_NAME.get(fold(name))
