"""The sheets of a choices workbook. A column with no key shows what the file says, and is not read."""

from decoder.formats.planners.limits import RULES
from decoder.formats.sheets import dated_layout, live_layout
from decoder.formats.sheets import layout as native
from decoder.formats.sheets.columns import Column, Layout

NO_LIMIT = ("none", "no limit", "unlimited")
ANY = "*"
OWN = "own"
KEEP, IGNORE, IGNORE_ALL, KEEP_IF_MET = "keep", "ignore", "ignore all", "keep if met"


def _shown(heading: str, note: str) -> Column:
    return Column(heading, "", "label", f"{note} For your information: changing it does nothing.")


def _native(layout: Layout, *keys: str) -> list[Column]:
    return [layout.column(key)._replace(since=1) for key in keys]


START_CONSTRAINTS = Column(
    "start constraints",
    "",
    "name",
    "keep (default): all but our own holds. ignore all: work may start before its 'on or after' date.",
)
FINISH_CONSTRAINTS = Column(
    "finish constraints",
    "",
    "name",
    "keep if met (default): leave out those that the logic or a first levelling misses. Or keep, or ignore.",
)
LIMITS = Column(
    "limits",
    "",
    "name",
    "stated: the file's. planned: also what its own plan uses. flexible: from one task's need up to that. "
    "Empty: stated or, to finish sooner, planned.",
)
HOLDING_COST = Column(
    "holding cost",
    "",
    "factor",
    "With flexible limits: the share of its rate that you pay a day to have a further unit. Empty: you pay nothing.",
)
FINISH_SOONER = Column("sooner", "", "name", "yes: offer the changes of the sheet Sooner, to finish sooner. Or no.")
GANG_DAY = Column(
    "gang day", "", "money", "To finish sooner: what one gang's day costs. Empty: reckoned from the file's rates."
)
PAID_WAITING = Column(
    "paid waiting",
    "",
    "money",
    "Crews are paid while they wait, and sending one unit away and back costs so much. Empty: waiting is free.",
)
MOVE_COST = Column(
    "move cost", "", "money", "What it is worth to you to leave one task on its date. It only steers the search."
)
KEEP_FLOAT = Column("keep float", "", "units", "The working days to keep free before each contract date.")
WORDS = {
    LIMITS: RULES,
    START_CONSTRAINTS: (KEEP, IGNORE_ALL, IGNORE),
    FINISH_CONSTRAINTS: (KEEP_IF_MET, KEEP, IGNORE),
    FINISH_SOONER: ("no", "yes"),
}
SETTING_KEYS = ("indirect_cost", "whole_days", "name", "currency", "uncertainty")

IS_CREW = Column("is a crew", "is_crew", "switch", "yes or no, where we have taken it for the wrong thing.")
_NAME = Column("name", "", "label", "Its name in the file. A row whose id is gone is matched by this.")
RESOURCES = Layout(
    "Resources",
    (
        Column("id", "", "label", "The resource's id in P6, or its name in MS Project.", "resource"),
        _NAME,
        _shown("limit in file", "Its highest limit in the file."),
        _shown("limit used", "The limit that holds if you give none."),
        _shown("most for one task", "A limit below this leaves no plan."),
        _shown("peak", "The most in use at once in the file's own plan."),
        _shown("rate in file", "For a unit and a day, or for a unit of material."),
        Column(
            "limit", "capacity", "units", "The most units available, or none. Empty: as the file has it.", "capacity"
        ),
        *_native(native.RESOURCES, "flex.step", "flex.down", "flex.up", "flex.cost"),
        Column("rate", "rate", "rate", "Cost a unit a working day. Empty: as the file has it."),
        Column("idle rate", "idle_rate", "rate", "Cost a unit a day of waiting or travel. Empty: waiting is free."),
        *_native(native.RESOURCES, "off_hire.cost", "pool", "travel.days", "travel.cost"),
        _shown("taken for", "A crew, a material, or money or effort, which limits nothing. We guess by its name."),
        IS_CREW,
    ),
    "resource",
)
WEIGHT = Column(
    "weight",
    "weight",
    "units",
    "Where sites must share a delay and no late cost is given: how many times a day of this one's counts. Default 1.",
)
PROJECTS = Layout(
    "Projects",
    (
        Column("id", "", "label", "The project's id in the file.", "project"),
        _NAME,
        _shown("early finish", "By the file's logic, with no limits."),
        _shown("due in file", "P6's Must Finish By."),
        Column("due", "due", "date", "The date by which it should be finished. Empty: as the file has it.", "due date"),
        Column("late cost", "late_cost", "daily", "Cost of each calendar day after it is due.", "penalty"),
        Column("early bonus", "early_bonus", "daily", "Earned for each calendar day before it is due."),
        Column("indirect cost", "indirect_cost", "daily", "Overheads for each calendar day that it runs.", "overheads"),
        Column("deadline", "deadline", "date", "The date by which it must be finished."),
        WEIGHT,
    ),
    "project",
)
_WBS = Column(
    "WBS", "wbs", "label", "Tasks under this WBS element or summary task, such as Block A / Level 2.", "group"
)
_CODE = Column("code", "code", "label", "Tasks with this activity code or custom field, such as Zone = North.")
LOCATIONS = Layout(
    "Locations",
    (
        Column("location", "id", "name", "Name the rows that are places. Of two that fit a task, the lower counts."),
        _WBS,
        _CODE,
        _shown("tasks", "How many tasks the row fits."),
        *_native(native.LOCATIONS, "x", "y"),
    ),
    "location",
    required=0,
)
TRAVEL = Layout(
    "Travel",
    (
        Column("from", "from", "name", f"A site or a location, or {ANY} for any. A row serves both ways."),
        Column(
            "to",
            "to",
            "name",
            f"A site or a location, or {ANY} for any. A row that names both outranks one with {ANY}.",
        ),
        *_native(native.TRANSFERS, "days", "cost", "resource"),
    ),
    "transfers",
    required=2,
)
_MATCHING = (
    Column("name contains", "name", "label", "Tasks with this in their name, such as concrete. Part others by |."),
    _WBS,
    _CODE,
    Column("resource", "resource", "label", "Tasks that use this resource."),
    Column("project", "project", "label", "Tasks of this project, or of this site."),
    Column("task", "task", "label", f"Tasks with this id. {ANY} stands for any text. Part others by |."),
)
MATCHING_KEYS = [column.key for column in _MATCHING]
MODES = Layout(
    "Modes",
    (
        Column(
            "mode", "id", "name", "A name for another way to work. It is open to the tasks that fit all you fill in."
        ),
        *_MATCHING,
        Column("time", "time", "factor", "The share of the time that it takes, such as 80%.", "duration"),
        Column("premium", "premium", "factor", "How much more its crews and machines cost in all, such as 25%."),
        Column("more cost", "more_cost", "factor", "Or how much dearer the whole task is, its material too."),
        Column("crew", "crew", "factor", "The share of the crews and machines that it needs, such as 150%."),
        Column("lump sum", "lump_sum", "money", "A further cost for each task that is done this way."),
    ),
    "mode|ways",
)
SOONER = Layout(
    "Sooner",
    (
        Column(
            "kind",
            "kind",
            "name",
            f"more hours, bigger crew, any order, another gang, overlap or limit; {ANY} for all but overlap. "
            "A row is for the tasks that fit all you fill in, and outranks those above it.",
        ),
        *_MATCHING,
        Column(
            "offer",
            "offer",
            "name",
            "no: not on these tasks. only: on no others. yes: on these, even if we took them for no site work.",
        ),
        Column("premium", "premium", "factor", "How much more the crews and machines cost in all, such as 25%."),
        Column("lump sum", "lump_sum", "money", "A cost for each such change; of a limit, for each step up."),
        Column("time", "time", "factor", "Of a bigger crew: the share of the time that it takes. Default 75%."),
        Column("crew", "crew", "factor", "Of a bigger crew: its size. Default 150%."),
        Column("days a week", "days_a_week", "units", "Of more hours. By default a five-day week gets a sixth."),
        Column("hours a day", "hours_a_day", "units", "Of more hours. By default a longer week gets 2 more each day."),
        Column("days", "days", "duration", "Of an overlap: how much sooner these tasks may follow other site work."),
    ),
    since=4,
)
TASKS = Layout(
    "Tasks",
    (
        Column("id", "", "label", "What if a task is late or longer? Its id in the file.", "task|activity id|task id"),
        _NAME._replace(also="task name|activity name"),
        Column("not before", "not_before", "moment", "It starts, or goes on, no sooner than this date."),
        Column(
            "duration", "duration", "duration", "The working days that it takes, or that remain of it.", "remaining"
        ),
        Column("deadline", "deadline", "moment", "It must be finished by this date."),
    ),
    "task",
)
NEW_RESOURCES = Layout(
    "New resources",
    (
        Column(
            "id", "id", "name", "A crew or machine that the file lacks. The tasks that fit all you fill in need it."
        ),
        Column("limit", "capacity", "units", "Units available. Empty: no limit.", "capacity"),
        Column("rate", "rate", "rate", "Cost a unit a working day."),
        Column("kind", "kind", "name", "labor (default) or equipment."),
        Column("units a task", "units", "units", "How many each of those tasks needs. Default 1."),
        *_MATCHING,
    ),
    since=3,
)
SITES = Layout(
    "Sites",
    (
        Column("file", "file", "label", "The name of a schedule file. Each file is a site."),
        Column("project", "project", "label", "Its project. A file that has been renamed is known by this."),
        Column("site", "id", "name", "What the site is called in the sheet Travel and in the results."),
        _shown("currency", "That of the file."),
        Column("exchange rate", "exchange_rate", "number", "What 1 of that is in the currency of the other files."),
    ),
    since=4,
)
SHARING = Layout(
    "Sharing",
    (
        Column("resource", "id", "label", "A crew or machine, by its id or its name in the file."),
        _shown("name", "Its name in the file."),
        Column("site", "site", "label", f"The site whose file has it. Empty or {ANY}: every site."),
        _shown("shared with", "The sites that have the same, if you change nothing."),
        Column(
            "pool",
            "pool",
            "name",
            f"Rows with the same word here are one pool. So is another resource that has the word as its id. {OWN}: "
            "the site keeps it to itself. Empty: one pool with those of the same id and name.",
        ),
    ),
    since=4,
)
TRADES = Layout(
    "Trades",
    (
        Column("trade", "trade", "label", "Work that recurs from place to place, as we read it from the names."),
        Column("project", "project", "label", "Only in this project or site. Empty: in each."),
        _shown("tasks", "How many of its tasks are still to be done."),
        _shown("gangs", "The most of them that the file has under way at once."),
        _shown("idle days", "The working days for which those gangs stand between two tasks, in the file."),
        Column("without gaps", "without_gaps", "switch", "yes: each gang goes straight on from place to place."),
    ),
    since=4,
)
AWAY = dated_layout.AWAY._replace(since=3)
RISKS = live_layout.RISKS
LAYOUTS = (
    *(native.SETTINGS, SITES, SHARING, RESOURCES, PROJECTS, LOCATIONS, TRAVEL),
    *(TRADES, MODES, SOONER, TASKS, NEW_RESOURCES, AWAY, RISKS),
)
