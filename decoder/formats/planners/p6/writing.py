"""A new XER file, of one project."""

from collections.abc import Callable
from datetime import datetime

from decoder.formats.code_pages import likeliest_code_page
from decoder.formats.planners import fitting
from decoder.formats.planners.calendars import ELAPSED, Calendar
from decoder.formats.planners.constraints import FINISH
from decoder.formats.planners.p6 import rows
from decoder.formats.planners.p6.rows import KINDS, ONE, Cells
from decoder.formats.planners.p6.tables import CONSTRAINT_COLUMNS
from decoder.formats.planners.p6.xer import table_lines
from decoder.formats.planners.schedule import Activity, Assignment, Link, Schedule
from decoder.formats.planners.source import Source

_LAG_CALENDARS: dict[str, Callable[[Link], Calendar]] = {
    "rcal_Predecessor": lambda link: link.earlier.calendar,
    "rcal_Successor": lambda link: link.later.calendar,
    "rcal_24Hour": lambda _: ELAPSED,
}
# The most that P6 keeps.
_ID_LENGTH = 40
_NAME_LENGTH = 120
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874", "cp932", "gbk")


def new_xer(name: str, schedule: Schedule) -> Source:
    currency = fitting.currency_code(schedule)
    header = ["ERMHDR", "8.2", f"{schedule.start:%Y-%m-%d}", "Project", "admin", "frc-islands", "dbxDatabaseNoName"]
    lines = ["\t".join([*header, "Project Management", currency])]
    for table in _Writer(schedule).tables(currency).items():
        lines += table_lines(*table)
    text = "\r\n".join([*lines, "%E", ""])
    encoding = _code_page(text)
    return Source(name, ".xer", text.encode(encoding), encoding)


def _code_page(text: str) -> str:
    """P6 reads a file in its machine's code page, which is likely the one that the names are at home in."""
    fitting_pages = [page for page in _CODE_PAGES if text.encode(page, "replace").decode(page) == text]
    recognised = (
        page for page in fitting_pages if likeliest_code_page(text.encode(page)).replace("windows-", "cp") == page
    )
    return "cp1252" if "cp1252" in fitting_pages else next(recognised, "utf-8")


class _Writer:
    def __init__(self, schedule: Schedule) -> None:
        self.schedule, self.calendars = schedule, fitting.calendar_keys(schedule)
        self.resources = {resource: key for key, resource in enumerate(schedule.resources, 1)}
        paths = (one.group[:depth] for one in schedule.activities for depth in range(len(one.group) + 1))
        self.groups = {path: key for key, path in enumerate(dict.fromkeys(paths), ONE)}
        self.codes = fitting.short_ids(schedule, [activity.id for activity in schedule.activities], _ID_LENGTH)
        self.short_names = fitting.short_ids(schedule, [resource.id for resource in schedule.resources], _ID_LENGTH)
        lagged = [link for link in schedule.links if link.lag]
        self.lag_option = max(
            _LAG_CALENDARS,
            key=lambda option: sum(_LAG_CALENDARS[option](one).works_like(one.calendar) for one in lagged),
        )

    def tables(self, currency: str) -> dict[str, list[Cells]]:
        """In the order in which P6 writes them."""
        schedule = self.schedule
        shares = [(activity, one) for activity in schedule.activities for one in activity.assignments]
        rates = [(one, period) for one in schedule.resources for period in fitting.limits_of(schedule, one)]
        levelled = [key for resource, key in self.resources.items() if resource.levelled and resource.limits]
        return {
            "CURRTYPE": [rows.currency_row(currency)],
            "OBS": [{"obs_id": ONE, "parent_obs_id": None, "seq_num": 0, "obs_name": "Enterprise"}],
            "PROJECT": [self._project()],
            "CALENDAR": [rows.calendar_row(calendar, key) for calendar, key in self.calendars.items()],
            "SCHEDOPTIONS": [self._options()],
            "PROJWBS": [self._group(path, key) for path, key in self.groups.items()],
            "RSRC": [
                rows.resource_row(resource, key, self.short_names[key - 1]) for resource, key in self.resources.items()
            ],
            "RSRCLEVELLIST": [{"rsrc_level_list_id": key, "schedoptions_id": ONE, "rsrc_id": key} for key in levelled],
            "RSRCRATE": [
                {
                    "rsrc_rate_id": key,
                    "rsrc_id": self.resources[resource],
                    "max_qty_per_hr": period.units,
                    "cost_per_qty": resource.price,
                    "start_date": schedule.start.replace(month=1, day=1)
                    if period.since == datetime.min
                    else period.since,
                }
                for key, (resource, period) in enumerate(rates, 1)
            ],
            "TASK": [self._task(activity) for activity in schedule.activities],
            "PROJCOST": [rows.expense_row(activity) for activity in schedule.activities if activity.fixed_cost],
            "TASKPRED": self._links(),
            "TASKRSRC": [self._assignment(key, *share) for key, share in enumerate(shares, 1)],
        }

    def _project(self) -> Cells:
        schedule, project = self.schedule, self.schedule.activities[0].project
        return {
            "proj_id": ONE,
            "fy_start_month_num": 1,
            "project_flag": "Y",
            "name_sep_char": ".",
            "def_complete_pct_type": "CP_Drtn",
            "proj_short_name": project.id[:20].strip(),
            "clndr_id": ONE,
            "last_recalc_date": schedule.status_date,
            "plan_start_date": schedule.start,
            "plan_end_date": project.due,
            "scd_end_date": max(one.planned[FINISH] for one in schedule.activities if one.planned),
            "def_duration_type": "DT_FixedDUR2",
            "def_task_type": "TT_Task",
            "critical_path_type": "CT_TotFloat",
            "export_flag": "Y",
        }

    def _options(self) -> Cells:
        """Retained logic would hold work behind tasks that were finished out of sequence, which the plan does not."""
        schedule = self.schedule
        is_in_sequence = all(link.earlier.actual_finish for link in schedule.links if link.later.actual_finish)
        is_past = all(
            (one.actual_finish or schedule.start) <= (schedule.status_date or schedule.start)
            for one in schedule.activities
        )
        return {
            "schedoptions_id": ONE,
            "proj_id": ONE,
            "sched_outer_depend_type": "SD_Both",
            "sched_lag_early_start_flag": "N",
            "sched_retained_logic": rows.flag(is_in_sequence and is_past and not schedule.override),
            "sched_float_type": "FT_FF",
            "sched_calendar_on_relationship_lag": self.lag_option,
            "sched_progress_override": rows.flag(schedule.override),
            "level_all_rsrc_flag": rows.flag(all(one.limits or one.kind == "material" for one in schedule.resources)),
        }

    def _group(self, path: tuple[str, ...], key: int) -> Cells:
        project = self.schedule.activities[0].project
        return {
            "wbs_id": key,
            "proj_id": ONE,
            "obs_id": ONE,
            "seq_num": key,
            "proj_node_flag": rows.flag(not path),
            "status_code": "WS_Open",
            "wbs_short_name": str(key - 1) if path else project.id[:20].strip(),
            "wbs_name": (path[-1] if path else project.id)[: rows.LONGEST_LABEL],
            "parent_wbs_id": self.groups[path[:-1]] if path else None,
        }

    def _task(self, activity: Activity) -> Cells:
        is_milestone = not activity.duration and (activity.actual_finish or not activity.actual_start)
        kind = ("TT_Mile" if activity.start_milestone else "TT_FinMile") if is_milestone else "TT_Task"
        row: Cells = {
            "task_id": activity.key,
            "proj_id": ONE,
            "wbs_id": self.groups[activity.group],
            "clndr_id": self.calendars[activity.calendar],
            "phys_complete_pct": 100 * bool(activity.actual_finish),
            "complete_pct_type": "CP_Drtn",
            "task_type": kind,
            "duration_type": "DT_FixedDUR2",
            "status_code": "TK_Complete"
            if activity.actual_finish
            else "TK_Active"
            if activity.actual_start
            else "TK_NotStart",
            "task_code": self.codes[int(activity.key) - 1],
            "task_name": activity.name[:_NAME_LENGTH],
            "remain_drtn_hr_cnt": activity.remaining / 60,
            "target_drtn_hr_cnt": activity.duration / 60,
            "priority_type": "PT_Normal",
            **(dates := rows.dates(activity)),
            "early_start_date": dates["restart_date"],
            "early_end_date": dates["reend_date"],
            **dict.fromkeys(("suspend_date", "resume_date", *CONSTRAINT_COLUMNS[0], *CONSTRAINT_COLUMNS[1])),
        }
        for own, column in (("labor", "work"), ("equipment", "equip")):
            hours = sum(one.units for one in activity.assignments if one.resource.kind == own) * activity.duration / 60
            left = hours * fitting.share_left(activity)
            row |= {f"target_{column}_qty": hours, f"remain_{column}_qty": left, f"act_{column}_qty": hours - left}
        for (type_column, date_column), rule in zip(CONSTRAINT_COLUMNS, activity.constraints, strict=False):
            earliest = "CS_MEOA" if kind == "TT_FinMile" else "CS_MSOA"
            latest = "CS_MSOB" if kind == "TT_Mile" else "CS_MEOB"
            row |= {type_column: earliest if rule.not_before else latest, date_column: rule.date}
        return row

    def _links(self) -> list[Cells]:
        """P6 takes one link of each type between two activities, so the longest lag stands."""
        lags: dict[tuple[str, str, str], int] = {}
        for link in self.schedule.links:
            lag = fitting.lag_on(self.schedule, link, _LAG_CALENDARS[self.lag_option])
            ends = link.later.key, link.earlier.key, link.type
            lags[ends] = max(lag, lags.get(ends, lag))
        return [
            {
                "task_pred_id": key,
                "task_id": later,
                "pred_task_id": earlier,
                "proj_id": ONE,
                "pred_proj_id": ONE,
                "pred_type": f"PR_{kind}",
                "lag_hr_cnt": lag / 60,
            }
            for key, ((later, earlier, kind), lag) in enumerate(lags.items(), 1)
        ]

    def _assignment(self, key: int, activity: Activity, assignment: Assignment) -> Cells:
        resource, units, cost = assignment.resource, assignment.units, assignment.cost or 0
        hours, left = activity.duration / 60, fitting.share_left(activity)
        dates = rows.dates(activity)
        if stint := assignment.stint:  # All of it is still to do.
            hours, left = (stint.end - stint.begin) / 60, 1
            start, finish = fitting.stint_dates(activity, stint)
            dates |= {
                "restart_date": start,
                "reend_date": finish,
                "target_start_date": start,
                "target_end_date": finish,
            }
            dates |= dict.fromkeys(("relag_drtn_hr_cnt", "target_lag_drtn_hr_cnt"), stint.begin / 60)
        quantity = units if resource.kind == "material" else units * hours
        return {
            "taskrsrc_id": key,
            "task_id": activity.key,
            "proj_id": ONE,
            "cost_qty_link_flag": "Y",
            "rsrc_id": self.resources[resource],
            "rsrc_type": KINDS[resource.kind],
            "rate_type": "COST_PER_QTY",
            "rollup_dates_flag": "Y",
            "cost_per_qty": cost / quantity,
            **dict.fromkeys(("target_qty_per_hr", "remain_qty_per_hr"), quantity / hours if hours else 0),
            "target_qty": quantity,
            "remain_qty": quantity * left,
            "act_reg_qty": quantity * (1 - left),
            "target_cost": cost,
            "remain_cost": cost * left,
            "act_reg_cost": cost * (1 - left),
            **dates,
        }
