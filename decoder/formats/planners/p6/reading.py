"""P6's tables as a schedule."""

from decoder.errors import InputError
from decoder.formats.planners.calendars import Calendar
from decoder.formats.planners.constraints import AT_THE_LATEST, FINISH, IN_P6, START
from decoder.formats.planners.p6.assignments import Assignments
from decoder.formats.planners.p6.hammocks import read_hammocks
from decoder.formats.planners.p6.progress import apply_progress_rules
from decoder.formats.planners.p6.projects import CalendarSet, Rules, priority_of, read_projects
from decoder.formats.planners.p6.rates import read_rates
from decoder.formats.planners.p6.tables import AS_LATE_AS_POSSIBLE, CONSTRAINT_COLUMNS, Row, Tables
from decoder.formats.planners.schedule import Activity, Constraint, Link, Names, Schedule
from decoder.model import limits

_DRIVE_NOTHING = ("TT_LOE", "TT_WBS")  # level of effort, and WBS summary
_MILESTONES = ("TT_Mile", "TT_FinMile")


def read_p6(tables: Tables, currency: str) -> Schedule:
    return _Reader(tables, currency).schedule


class _Reader:
    def __init__(self, tables: Tables, currency: str) -> None:
        self.tables, self.schedule = tables, Schedule("P6", currency=currency)
        schedule = self.schedule
        self.calendars = CalendarSet(tables, schedule)
        self.rules = read_projects(tables, schedule, self.calendars)
        if not self.rules:
            raise InputError(f"{tables.source}: has no activities; in P6, export a project, not only its resources")
        projects = [rules.project for rules in self.rules.values()]
        schedule.name = (projects[0].name or projects[0].id) if len(projects) == 1 else ""
        schedule.status_date = min(rules.data_date for rules in self.rules.values())
        schedule.float_by_project = all(rules.float_by_project for rules in self.rules.values())
        self.activity_priority_leads = all(rules.activity_priority_leads for rules in self.rules.values())
        self.assignments = Assignments(tables, schedule, self.calendars)
        self.rows, self.wbs, self.ids = tables.by("TASK", "task_id"), tables.by("PROJWBS", "wbs_id"), Names()
        self.groups: dict[str, tuple[str, ...]] = {}
        self.activities: dict[str, Activity] = {}
        # Lags count on the activity's own calendar, even where its resources' calendars set its dates.
        self.own_calendars: dict[Activity, Calendar] = {}
        for row in tables.rows("TASK"):
            self._add_activity(row)
        schedule.activities = list(self.activities.values())
        read_rates(tables, schedule, self.assignments.resources, schedule.status_date)
        self._add_codes()
        for row in tables.rows("TASKPRED"):
            self._add_link(row)
        for hammock in read_hammocks(tables, schedule, self.rules, self.calendars):
            self.assignments.price(hammock)
            schedule.hammocks.append(hammock)
        schedule.lag_calendar = self._lag_calendar
        if any(activity.actual_start for activity in schedule.activities):
            apply_progress_rules(schedule, {rules.project: rules for rules in self.rules.values()})

    def _add_activity(self, row: Row) -> None:
        key, kind = row.text("task_id"), row.text("task_type")
        if (rules := self.rules.get(row.text("proj_id"))) is None:
            return
        if kind in _DRIVE_NOTHING:
            return
        if not key or key in self.activities:
            row.refuse("task_id", "a key of its own")
        if (calendar := self.calendars.get(row.text("clndr_id"))) is None:
            self.schedule.count("activities whose calendar is not in the file (given the project's)")
            calendar = rules.calendar
        left = row.minutes("remain_drtn_hr_cnt", 60)
        planned = _original_duration(row, left)
        if planned is None and left is None and kind not in _MILESTONES:
            self.schedule.count("activities with no duration (taken as milestones)")
        code = row.label("task_code") or key
        activity = Activity(
            key=key,
            id=self.ids.unique(f"{rules.project.id}:{code}" if len(self.rules) > 1 else code),
            name=row.label("task_name"),
            project=rules.project,
            group=self._group(row.text("wbs_id")),
            calendar=calendar,
            duration=0 if kind in _MILESTONES else max(0, planned or left or 0),
            remaining=0 if kind in _MILESTONES else max(0, (planned or 0) if left is None else left),
            earliest=calendar.next_start(rules.start) if kind == "TT_FinMile" else rules.start,
            guid=row.label("guid").strip("{}"),
            early=row.dates("early_start_date", "early_end_date"),
            priority=priority_of(row, rules, self.activity_priority_leads),
        )
        activity.planned = row.dates("restart_date", "reend_date") or activity.early
        if self.tables.omits_early_dates:
            activity.early = activity.early or activity.planned
        self.activities[key], self.own_calendars[activity] = activity, calendar
        _read_progress(activity, row, rules)
        self.assignments.add_to(activity, rules, kind == "TT_Rsrc")
        if not activity.actual_finish:
            activity.start_milestone = not (activity.remaining or activity.actual_start or kind == "TT_FinMile")
            self._read_constraints(activity, row, rules)

    def _group(self, key: str) -> tuple[str, ...]:
        if key not in self.groups:
            path, row = list[str](), self.wbs.get(key)
            while row and not row.flag("proj_node_flag") and len(path) < limits.GROUP_DEPTH:
                path.append(row.label("wbs_name") or row.label("wbs_short_name"))
                row = self.wbs.get(row.text("parent_wbs_id"))
            self.groups[key] = tuple(filter(None, reversed(path)))
        return self.groups[key]

    def _read_constraints(self, activity: Activity, row: Row, rules: Rules) -> None:
        for type_column, date_column in CONSTRAINT_COLUMNS:
            if not (kind := row.text(type_column)):
                continue
            if kind == AS_LATE_AS_POSSIBLE:
                activity.as_late_as_possible = None if activity.actual_start else "free_float"
            elif (meaning := IN_P6.get(kind)) and (date := row.moment(date_column)):
                if not (activity.actual_start and meaning.edge == FINISH):
                    activity.constraints.append(Constraint.of(meaning, date))
                elif meaning.not_after:  # No constraint moves work that has started.
                    activity.constraints.append(Constraint.of(AT_THE_LATEST[FINISH], date))
            else:
                self.schedule.count("constraints of an unknown type, or with no date (left out)")
        if rules.uses_expected_finish and row.text("task_type") not in _MILESTONES:
            activity.expected_finish = row.moment("expect_end_date")
        if (
            rules.uses_other_projects
            and not activity.actual_start
            and (date := row.moment("external_early_start_date"))
        ):
            activity.wait_until(START, date)

    def _add_codes(self) -> None:
        kinds = self.tables.by("ACTVTYPE", "actv_code_type_id")
        values = {
            key: (kinds[kind].label("actv_code_type"), row.label("short_name"), row.label("actv_code_name"))
            for key, row in self.tables.by("ACTVCODE", "actv_code_id").items()
            if (kind := row.text("actv_code_type_id")) in kinds
        }
        for row in self.tables.rows("TASKACTV"):
            if (activity := self.activities.get(row.text("task_id"))) and (
                code := values.get(row.text("actv_code_id"))
            ):
                activity.codes.append(code)

    def _add_link(self, row: Row) -> None:
        earlier, later = self.activities.get(row.text("pred_task_id")), self.activities.get(row.text("task_id"))
        kind, lag = row.text("pred_type").removeprefix("PR_")[:2].upper() or "FS", row.minutes("lag_hr_cnt", 60) or 0
        if kind not in ("FS", "SS", "FF", "SF"):
            row.refuse("pred_type", "a type of link")
        if later is None:
            stub = self.rows.get(row.text("task_id"))
            is_outside = stub is None or stub.text("proj_id") not in self.rules
            self.schedule.count("links to work outside the file (left out)", is_outside and earlier is not None)
            return
        rules, own = self.rules[self.rows[later.key].text("proj_id")], self.own_calendars[later]
        if earlier is None:
            self._follow_outside(row, Link(later, later, kind, lag, own), rules)
        elif earlier is later:
            self.schedule.count("links from an activity to itself (left out)")
        else:
            self.schedule.links.append(Link(earlier, later, kind, lag, self._lag_calendar(earlier, later)))

    def _lag_calendar(self, earlier: Activity, later: Activity) -> Calendar:
        rules = self.rules[self.rows[later.key].text("proj_id")]
        return rules.calendar_of_lag(self.own_calendars[earlier], self.own_calendars[later])

    def _follow_outside(self, row: Row, link: Link, rules: Rules) -> None:
        """The earlier end is in a stub of another project, or not in the file at all, so only its date is kept."""
        stub, (source, target) = self.rows.get(row.text("pred_task_id")), link.edges
        if stub and stub.text("task_type") in _DRIVE_NOTHING:
            return
        self.schedule.count("links from work outside the file (kept as dates, where it has them)")
        if not stub or not rules.uses_other_projects or link.later.actual_start:
            return
        pairs = (
            ("act_start_date", "early_start_date", "restart_date"),
            ("act_end_date", "early_end_date", "reend_date"),
        )
        if date := next(filter(None, map(stub.moment, pairs[source])), None):
            calendar = rules.calendar_of_lag(self.calendars.get(stub.text("clndr_id")) or link.calendar, link.calendar)
            link.later.wait_until(target, calendar.after(date, link.lag))


def _original_duration(row: Row, remaining: int | None) -> int | None:
    """Once work has started, what remains is all that counts, so this need not make sense."""
    try:
        return row.minutes("target_drtn_hr_cnt", 60)
    except InputError:
        if remaining is None or not row.text("act_start_date"):
            raise
        return None


def _read_progress(activity: Activity, row: Row, rules: Rules) -> None:
    status, actual = row.text("status_code"), row.dates("act_start_date", "act_end_date")
    if status == "TK_NotStart" or not (actual or status):
        return
    start, finish = actual or (rules.data_date, rules.data_date)
    activity.actual_start = min(start, finish)
    if status == "TK_Complete" or row.text("act_end_date") or row.text("task_type") in _MILESTONES:
        activity.actual_finish = finish
    else:
        activity.earliest = max(rules.data_date, row.moment("resume_date") or rules.data_date)
