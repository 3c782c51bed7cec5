"""P6's calendars, and its projects with the options that they are scheduled by."""

from dataclasses import dataclass
from datetime import datetime

from decoder.errors import InputError
from decoder.formats.planners.calendars import ELAPSED, OFFICE, Calendar
from decoder.formats.planners.p6.tables import Row, Tables
from decoder.formats.planners.schedule import Names, Project, Schedule

_DATE_COLUMNS = ("act_start_date", "early_start_date", "restart_date", "target_start_date")
_ACTIVITY_PRIORITIES = {"top": 2, "high": 1, "normal": 0, "low": -1, "lowest": -2}
_NORMAL_PROJECT_PRIORITY = 10
_PROJECT_PRIORITIES = 100  # from 1, which goes first


class CalendarSet:
    """Reads a calendar when it is first asked for: a file may carry hundreds that nothing uses."""

    def __init__(self, tables: Tables, schedule: Schedule) -> None:
        self._tables, self._schedule, self._rows = tables, schedule, tables.by("CALENDAR", "clndr_id")
        self._read: dict[str, Calendar] = {}
        self._default = next((key for key, row in self._rows.items() if row.flag("default_flag")), "")

    def get(self, key: str) -> Calendar | None:
        if key in self._rows and key not in self._read:
            row = self._rows[key]
            week, dates = self._tables.hours(row)
            if (base := self._rows.get(row.text("base_clndr_id"))) is not None:
                base_week, base_dates = self._tables.hours(base)
                week, dates = week or base_week, base_dates | dates
            if not week or not (any(week) or any(dates.values())):
                self._schedule.count("calendars with no hours (taken as Monday to Friday, 08:00 to 16:00)")
                week = OFFICE.week
            self._read[key] = Calendar(row.label("clndr_name") or key, week, dates)
        return self._read.get(key)

    def default(self, project: Row) -> Calendar:
        return self.get(project.text("clndr_id")) or self.get(self._default) or OFFICE


@dataclass(eq=False)
class Rules:
    """`levelled` has the keys of the resources to level, or is None for all.

    The project's levelling `priority` is 0 where it is P6's normal one, and higher goes first.
    """

    project: Project
    data_date: datetime
    start: datetime
    calendar: Calendar
    lag_calendar: str = "rcal_predecessor"
    retains_logic: bool = True
    overrides_logic: bool = False
    lags_from_early_start: bool = True
    uses_expected_finish: bool = True
    uses_other_projects: bool = True
    levelled: set[str] | None = None
    float_by_project: bool = True
    priority: float = 0
    activity_priority_leads: bool = False

    def calendar_of_lag(self, earlier: Calendar, later: Calendar) -> Calendar:
        others = {"rcal_successor": later, "rcal_24hour": ELAPSED, "rcal_projdefault": self.calendar}
        return others.get(self.lag_calendar, earlier)


def priority_of(activity: Row, rules: Rules, activity_leads: bool) -> float:
    """Its own levelling priority and its project's as one number. The one that does not lead only breaks ties."""
    word = activity.text("priority_type").lower().removeprefix("pt_")
    own = _ACTIVITY_PRIORITIES.get(word, 0)
    if activity_leads:
        return own * _PROJECT_PRIORITIES + rules.priority
    return rules.priority * len(_ACTIVITY_PRIORITIES) + own


def read_projects(tables: Tables, schedule: Schedule, calendars: CalendarSet) -> dict[str, Rules]:
    """By key, the projects that have work to plan. Baselines, and stubs that only stand for a link, have none."""
    tasks, rows = tables.grouped("TASK", "proj_id"), tables.by("PROJECT", "proj_id")
    if len(rows) == 1 and "" in tasks:
        rows = dict.fromkeys([""], *rows.values())
    # A project that has no row of its own takes the defaults, as a task's row has none of a project's columns.
    rows = {key: rows.get(key, own[0]) for key, own in tasks.items()}
    live = {key: row for key, row in rows.items() if row.text("orig_proj_id") not in rows.keys() - {"", key}}
    exported = {
        key: row for key, row in live.items() if row.flag("export_flag", True) and not row.flag("external_flag")
    }
    chosen = exported or live
    schedule.count("baseline projects (left out)", len(rows) - len(live))
    schedule.count("projects that are only linked to (their dates are kept, not their work)", len(live) - len(chosen))
    options, levelled = tables.by("SCHEDOPTIONS", "proj_id"), tables.grouped("RSRCLEVELLIST", "schedoptions_id")
    tops = {row.text("proj_id"): row.label("wbs_name") for row in tables.rows("PROJWBS") if row.flag("proj_node_flag")}
    names, found = Names(), {}
    for key, row in chosen.items():
        name = names.unique(row.label("proj_short_name") or key or "project")
        project = Project(name, row.label("proj_name") or tops.get(key, ""), row.moment("plan_end_date"))
        start = row.moment("plan_start_date")
        data_date = row.moment("last_recalc_date") or start or _first_date(tables, tasks[key])
        found[key] = rules = Rules(project, data_date, max(data_date, start or data_date), calendars.default(row))
        rules.priority = _NORMAL_PROJECT_PRIORITY - (row.number("priority_num") or _NORMAL_PROJECT_PRIORITY)
        if own := options.get(key):
            _read_options(rules, own, levelled.get(own.text("schedoptions_id"), []))
    return found


def _first_date(tables: Tables, tasks: list[Row]) -> datetime:
    if not (dates := [date for task in tasks for column in _DATE_COLUMNS if (date := task.moment(column))]):
        raise InputError(f"{tables.source}: a project has no start date and no data date; give it one in P6")
    return min(dates)


def _read_options(rules: Rules, options: Row, levelled: list[Row]) -> None:
    rules.lag_calendar = options.text("sched_calendar_on_relationship_lag").lower()
    rules.overrides_logic = options.flag("sched_progress_override")
    rules.retains_logic = options.flag("sched_retained_logic", True) and not rules.overrides_logic
    rules.lags_from_early_start = options.flag("sched_lag_early_start_flag", True)
    rules.uses_expected_finish = options.flag("sched_use_expect_end_flag", True)
    ignores = options.text("sched_outer_depend_type") == "SD_None" or options.flag("ignore_outer_flag")
    rules.uses_other_projects = not ignores
    rules.float_by_project = options.flag("sched_use_project_end_date_for_float", True)
    before_project_priority = options.text("levelprioritylist").partition("priority_num")[0]
    rules.activity_priority_leads = "priority_type" in before_project_priority
    if not options.flag("level_all_rsrc_flag", True):
        rules.levelled = {row.text("rsrc_id") for row in levelled}
