"""The sheets of a workbook, their columns, and the note on each."""

from collections.abc import Iterable

from decoder.formats.sheets.columns import Column, Layout, added
from decoder.formats.sheets.dated_layout import DATED_LAYOUTS
from decoder.formats.sheets.exports.layout import ASSIGNMENTS, USER_DATA
from decoder.formats.sheets.live_layout import LIVE_LAYOUTS
from decoder.formats.sheets.measure_layout import MEASURE_LAYOUTS
from decoder.formats.sheets.sheet import fold

SETTING_ROWS = (
    Column("format", "format", "whole", "The version of this layout. Leave it as it is.", "format version|version"),
    Column("name", "name", "name", "The title of reports."),
    Column("currency", "currency", "name", "A label, such as EUR. Give all costs in this one currency."),
    Column("steps per day", "steps_per_day", "whole", "Times round up to a step: 1 (default) is days, 8 is hours."),
    Column("indirect cost", "indirect_cost", "daily", "Cost a day, from day 0 until the last work ends."),
    Column("start", "calendar.start", "date", "The date of day 0. Without it, reports count days.", "start date"),
    Column("workdays", "calendar.workdays", "name", "The working week, such as Mon-Fri (default).", "working days"),
    added("as of", "as_of", "moment", "Up to when the sheet Progress tells the facts.", "data date|status date"),
    added(
        "out of sequence", "out_of_sequence", "name", "retain (default): started work awaits its links. Or override."
    ),
    added("finish links", "finish_links", "name", "exact (default), or working_time: P6's rule for FF and SF links."),
    Column("whole days", "whole_days", "switch", "yes: overheads and lateness count each day that is begun.", since=4),
    Column("float to", "float_to", "name", "last_finish (default), or project_finish: each project's own.", since=4),
    Column("milestone", "milestone", "name", "Optional: the task whose finish counts, in place of the last.", since=4),
    added("low factor", "uncertainty.low", "factor", "For the risk analysis: the least that work takes, such as 90%."),
    added("high factor", "uncertainty.high", "factor", "The most that work takes, such as 150% of its planned time."),
    Column(
        "correlation",
        "uncertainty.correlation",
        "factor",
        "How far tasks overrun together, from 0 to 1. Default 0.3.",
        since=3,
    ),
    added("hours per day", "", "hours", "Turns times and rates in hours into days. Default 8.", "hours a day"),
    Column("decimal mark", "", "name", "Only if asked: point or comma, for numbers such as 1,500 held as text."),
    Column("date order", "", "name", "Only if asked: day first or month first, for dates such as 03/04/2027."),
    Column("encoding", "", "name", "Only for CSV files that are not Unicode: their code page, such as cp1250."),
)
SETTINGS = Layout(
    "Settings",
    (
        Column("setting", "setting", "name", "One setting a row. An empty value means the default.", "key|parameter"),
        Column("value", "value", "name", "Times are working days, unless they have a unit: 4h, 2 wks."),
    ),
    "setting|general",
)

_PROJECT = Column("project", "project", "name", "Optional: an id from the sheet Projects.")
_NOT_BEFORE = Column("not before", "not_before", "moment", "The earliest start: a date, or days from day 0.")
_DEADLINE = added("deadline", "deadline", "moment", "It must be finished by then: a date, or days from day 0.")
_CALENDAR = added("calendar", "calendar", "name", "An id from the sheet Calendars. Default: the first.")
_NAME = added("name", "name", "label", "Optional: shown beside the id in reports.")
_WORK_DETAILS = (
    _NAME._replace(also="task name|activity name|task|activity|description"),
    added("group", "group", "group", "Optional: its place in the breakdown, such as Block A > Level 2."),
    _DEADLINE,
    _CALENDAR._replace(also="task calendar"),
    added("low factor", "uncertainty.low", "factor", "Replaces the setting of this name, for this work."),
    added("high factor", "uncertainty.high", "factor", "Replaces the setting of this name, for this work."),
)
_AFTER = Column(
    "after",
    "after",
    "links",
    "What must come first, parted by semicolons: pier (finish to start), pierSS+3, 12FS-2, slab@3 (one unit).",
    "predecessor details|predecessors|predecessor|depends on",
)
_WORK = Column(
    "task or activity",
    "work",
    "name",
    "An id from the sheet Tasks or Activities.",
    "task id|activity id|task|activity|work|id|successor",
)

ACTIVITIES = Layout(
    "Activities",
    (
        Column(
            "id",
            "id",
            "name",
            "Work that is repeated at the locations of the sheet Quantities.",
            "activity id|activity",
        ),
        _PROJECT,
        _AFTER,
        Column("kind", "kind", "name", "block (default), or linear: its resources advance with it, at no cost."),
        Column("order", "order", "name", "fixed (default): left to right in Quantities. any: the search chooses."),
        Column("crews", "crews", "whole", "How many units may be under way at once. Default 1."),
        Column("material cost", "material_cost", "price", "Cost for each unit of quantity."),
        _NOT_BEFORE,
        added("same mode", "same_mode", "switch", "yes: all its units are done in one mode. Default no."),
        *_WORK_DETAILS,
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
            "id|activity id|activity/location|activity\\location",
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
        Column(
            "id",
            "id",
            "name",
            "Work that is done once. Its durations are in the sheet Modes.",
            "task id|activity id|task",
        ),
        _PROJECT,
        Column("location", "location", "name", "Where it is done. Empty: resources need no travel to reach it."),
        _AFTER,
        _NOT_BEFORE,
        *_WORK_DETAILS,
        added(
            "start milestone", "start_milestone", "switch", "yes: as a milestone it awaits a working minute, as in P6."
        ),
        added(
            "as late as possible", "as_late_as_possible", "name", "free_float or total_float: it is put off in plans."
        ),
        Column("key", "key", "name", "Optional: what it is in its source for good. Later runs match by it.", since=3),
        Column("task priority", "priority", "number", "Higher goes first, where that loses nothing.", since=4),
        Column("stay start", "stay.start", "moment", "Optional: the start that the site expects.", since=4),
        Column("stay cost", "stay.cost", "money", "A price for starting on another day. Nobody pays it.", since=4),
    ),
    "task|task table|task table1",
)
MODES = Layout(
    "Modes",
    (
        _WORK,
        Column("mode", "id", "name", "One row for each way to do the work. Default name: 1, 2, 3...", "mode id"),
        Column(
            "duration",
            "duration",
            "duration",
            "Working days. Give this or a productivity; 0 is a milestone.",
            "original duration|planned duration",
        ),
        added("hours", "hours", "hours", "Working hours, in place of a duration."),
        Column("productivity", "productivity", "output", "Quantity done a day. For activities only."),
        Column("labor cost", "labor_cost", "rate", "Beyond the resources' rates.", "labour cost", unit="a day"),
        Column("equipment cost", "equipment_cost", "rate", "Beyond the resources' rates.", unit="a day"),
        Column("fixed cost", "cost", "money", "Paid once for each task or unit done this way.", "cost"),
        Column("mode calendar", "calendar", "name", "In this mode, the work and its crews keep to it.", since=4),
        Column("mode cost assumed", "assumed", "switch", "yes: its extra fixed cost is only a guess.", since=4),
    ),
    "mode",
)
DEMAND_NOTE = "Units of this resource that the mode needs. Add a column for each resource."
RESOURCES = Layout(
    "Resources",
    (
        Column(
            "id",
            "id",
            "name",
            "Crews, machines or stocks. Each has a column in the sheet Modes.",
            "resource id|resource|resource name",
        ),
        Column("capacity", "capacity", "units", "Units available. Empty: no limit.", "limit|max units|max. units"),
        Column("renewable", "renewable", "switch", "yes (default): held, then passed on. no: used up."),
        Column("kind", "kind", "name", "labor (default) or equipment: the part of the cost that it counts in."),
        Column("rate", "rate", "rate", "Cost a unit a working day; if not renewable, cost a unit used."),
        Column("idle rate", "idle_rate", "rate", "Cost a unit a day of waiting or travel. Default: the rate."),
        Column("pool", "pool", "name", "The location that the units start from."),
        Column("travel days", "travel.days", "pace", "Days for each unit of distance between coordinates."),
        Column("travel cost", "travel.cost", "fare", "Cost a unit moved, for each unit of distance."),
        Column("flex step", "flex.step", "units", "Units by which the capacity may be raised or lowered at a time."),
        Column("flex down", "flex.down", "whole", "How many steps it may be lowered."),
        Column("flex up", "flex.up", "whole", "How many steps it may be raised."),
        Column("flex cost", "flex.cost", "daily", "Cost a day of each step up; each step down saves as much."),
        added("off-hire cost", "off_hire.cost", "money", "The fee at which a unit may wait in the pool for nothing."),
        _NAME._replace(also="resource name"),
        _CALENDAR._replace(note="An id from the sheet Calendars: work that needs it goes on only in those hours."),
        Column("flex whole units", "flex.whole_units", "switch", "yes: the search chooses whole units.", since=4),
        Column("flex cost assumed", "flex.assumed", "switch", "yes: nobody pays it; it only steers.", since=4),
    ),
    "resource|resource table|resource table1|rsrc",
)
PROJECTS = Layout(
    "Projects",
    (
        Column("id", "id", "name", "Optional: groups of work with their own dates.", "project"),
        Column("release", "release", "moment", "The earliest start: a date, or days from day 0."),
        Column("due", "due", "moment", "When it should be finished: a date, or days from day 0.", "due date"),
        Column("late cost", "late_cost", "daily", "Cost of each day after it is due."),
        Column("early bonus", "early_bonus", "daily", "Earned for each day before it is due."),
        Column("indirect cost", "indirect_cost", "daily", "Cost a day, from its first start to its last finish."),
        _NAME._replace(also="project name"),
        Column("assumed", "assumed", "switch", "yes: due and late cost only steer the search.", since=4),
        Column("contract due", "contract_due", "moment", "With assumed: the date that was promised.", since=4),
        _DEADLINE,
        _CALENDAR,
    ),
    "project",
)
LOCATIONS = Layout(
    "Locations",
    (
        Column("id", "id", "name", "A location needs a row here only to have coordinates.", "location"),
        Column("x", "x", "distance", "East, or the chainage, in any one unit of distance.", "chainage"),
        Column("y", "y", "distance", "North, in the same unit. Default 0."),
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
        Column("type", "type", "name", "FS (default), SS, FF or SF.", "relationship type"),
        Column("lag", "lag", "lag", "Working days; may be negative."),
        added("max lag", "max_lag", "lag", "The most working days between the link's two ends. Empty: any."),
        _CALENDAR._replace(note="The calendar that its lags count on, or elapsed. Default: the earlier task's."),
        Column(
            "from remainder",
            "from_remainder",
            "switch",
            "yes: from the start of a task that is under way, it counts from when that goes on.",
            since=3,
        ),
    ),
    "link|taskpred",
    required=2,
)
HOLIDAYS = Layout(
    "Holidays",
    (
        Column("date", "from", "date", "A day with no work, one a row.", "from|start|first day|holiday"),
        added("to", "to", "date", "The last day, if there are several.", "until|end|finish|last day|end date"),
        _CALENDAR._replace(note="An id from the sheet Calendars. Empty: all of them."),
    ),
    "holiday",
)

LAYOUTS = (
    *(SETTINGS, ACTIVITIES, QUANTITIES, TASKS, MODES, RESOURCES, PROJECTS, LOCATIONS),
    *(TRANSFERS, TRAVEL_DAYS, TRAVEL_COST, LINKS, HOLIDAYS, *DATED_LAYOUTS, *LIVE_LAYOUTS, *MEASURE_LAYOUTS),
)
HEADINGS = frozenset(
    spelling
    for columns in (SETTING_ROWS, *(one.columns for one in LAYOUTS))
    for c in columns
    for spelling in c.spellings
)
READ_LAYOUTS = (*LAYOUTS, ASSIGNMENTS, USER_DATA)


def layout_named(name: str, layouts: Iterable[Layout] = READ_LAYOUTS) -> Layout | None:
    return next((one for one in layouts if fold(name) in one.spellings), None)
