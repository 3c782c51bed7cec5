"""Rows of a new XER file that depend on nothing but their own subject."""

from decoder.formats.planners import fitting
from decoder.formats.planners.calendars import Calendar
from decoder.formats.planners.constraints import FINISH, START
from decoder.formats.planners.p6.calendar_data import calendar_data
from decoder.formats.planners.p6.tables import Value, expense
from decoder.formats.planners.schedule import Activity, Resource

Cells = dict[str, Value]

KINDS = {"labor": "RT_Labor", "equipment": "RT_Equip", "material": "RT_Mat"}
ONE = 1  # the key of the project, of its top WBS element, and of whatever else there is one of


LONGEST_LABEL = 100  # the name of a WBS element, a resource or a calendar


def flag(is_on: bool) -> str:
    return "Y" if is_on else "N"


def dates(activity: Activity) -> Cells:
    assert activity.planned
    start, finish = (None, None) if activity.actual_finish else activity.planned
    return {
        "act_start_date": activity.actual_start,
        "act_end_date": activity.actual_finish,
        "restart_date": start,
        "reend_date": finish,
        "target_start_date": activity.actual_start or activity.planned[START],
        "target_end_date": activity.planned[FINISH],
    }


def expense_row(activity: Activity) -> Cells:
    cost, left = activity.fixed_cost, fitting.share_left(activity)
    row = expense(int(activity.key), str(ONE), activity.key, "Direct costs", cost)
    return row | {"remain_cost": cost * left, "act_cost": cost * (1 - left)}


def currency_row(code: str) -> Cells:
    return {
        "curr_id": ONE,
        "decimal_digit_cnt": 2,
        "curr_symbol": code,
        "decimal_symbol": ".",
        "digit_group_symbol": ",",
        "pos_curr_fmt_type": "#1.1",
        "neg_curr_fmt_type": "(#1.1)",
        "curr_type": code,
        "curr_short_name": code,
        "group_digit_cnt": 3,
        "base_exch_rate": 1,
    }


def calendar_row(calendar: Calendar, key: int) -> Cells:
    week = calendar.week_minutes / 60
    return {
        "clndr_id": key,
        "default_flag": "N",
        "clndr_name": fitting.calendar_name(calendar)[:LONGEST_LABEL],
        # The resources have the first calendar, and cannot have a project's.
        "proj_id": None if key == ONE else ONE,
        "clndr_type": "CA_Base" if key == ONE else "CA_Project",
        "day_hr_cnt": fitting.day_minutes(calendar) / 60,
        "week_hr_cnt": week,
        "month_hr_cnt": round(week * 4.3),
        "year_hr_cnt": week * 50,
        "clndr_data": calendar_data(calendar),
    }


def resource_row(resource: Resource, key: int, short_name: str) -> Cells:
    return {
        "rsrc_id": key,
        "parent_rsrc_id": None,
        "clndr_id": ONE,
        "rsrc_seq_num": key,
        "rsrc_name": (resource.name or resource.id)[:LONGEST_LABEL],
        "rsrc_short_name": short_name,
        "def_qty_per_hr": 1,
        "cost_qty_type": "QT_Hour",
        "active_flag": "Y",
        "def_cost_qty_link_flag": "Y",
        "curr_id": ONE,
        "rsrc_type": KINDS[resource.kind],
    }
