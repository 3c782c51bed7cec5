"""P6's resources, and what each activity needs of them and costs."""

from contextlib import suppress
from typing import Literal

from decoder.errors import InputError
from decoder.formats.planners.p6.projects import CalendarSet, Rules
from decoder.formats.planners.p6.tables import Row, Tables
from decoder.formats.planners.schedule import Activity, Assignment, Hammock, Names, Resource, Schedule, follow_resources

_KINDS: dict[str, Literal["equipment", "material"]] = {"RT_Equip": "equipment", "RT_Mat": "material"}


class Assignments:
    """`resources` are by their keys, and have no prices or limits yet."""

    def __init__(self, tables: Tables, schedule: Schedule, calendars: CalendarSet) -> None:
        self._schedule, self._calendars = schedule, calendars
        self._assigned, self._expenses = tables.grouped("TASKRSRC", "task_id"), tables.grouped("PROJCOST", "task_id")
        self._rows = tables.by("RSRC", "rsrc_id")
        names = Names()
        self.resources = {}
        for key, row in self._rows.items():
            name = names.unique(row.label("rsrc_short_name") or row.label("rsrc_name") or key)
            resource = Resource(
                name, row.label("rsrc_name"), _KINDS.get(row.text("rsrc_type"), "labor"), levelled=False
            )
            self.resources[key] = resource
        schedule.resources = list(self.resources.values())
        self._give_calendars(tables)

    def _give_calendars(self, tables: Tables) -> None:
        """They are only compared between files. So a fault in one is told only where an activity works to it."""
        calendars = CalendarSet(tables, Schedule("P6"))
        for key in self.resources.keys() & {row.text("rsrc_id") for row in tables.rows("TASKRSRC")}:
            with suppress(InputError):
                self.resources[key].calendar = calendars.get(self._rows[key].text("clndr_id"))

    def add_to(self, activity: Activity, rules: Rules, is_resource_dependent: bool) -> None:
        schedule, shares = self._schedule, []
        parts = {}
        left = "target" if activity.actual_finish else "remain"
        activity.fixed_cost = sum(_amount(row, left, "cost") or 0 for row in self._expenses.get(activity.key, []))
        if activity.actual_finish:
            activity.open_expenses = sum(row.number("remain_cost") or 0 for row in self._expenses.get(activity.key, []))
        for row in self._assigned.get(activity.key, []):
            key, quantity, cost = row.text("rsrc_id"), _amount(row, left, "qty"), _cost(row, left)
            if (resource := self.resources.get(key)) is None:
                what = "roles" if row.text("role_id") else "unknown resources"
                schedule.count(f"assignments of {what} (only their cost is kept)")
                activity.fixed_cost += cost or 0
                continue
            resource.levelled |= rules.levelled is None or key in rules.levelled
            if resource.kind == "material":
                activity.assignments.append(Assignment(resource, quantity or 0, cost))
                continue
            units = _units(row, left, quantity, activity)
            if units and not activity.actual_finish:
                lag = max(0, row.minutes("relag_drtn_hr_cnt", 60) or 0)
                minutes = row.bounded("remain_qty", 60 * quantity / units) if quantity else activity.remaining
                if is_resource_dependent and row.flag("rollup_dates_flag", True):
                    calendar = self._calendars.get(self._rows[key].text("clndr_id")) or activity.calendar
                    shares.append((calendar, lag + minutes))
                has_curve = bool(row.text("curv_id") or row.text("remain_crv"))
                schedule.count("resource curves (taken as flat)", has_curve)
                is_spread = activity.planned and row.dates("restart_date", "reend_date") == activity.planned
                if lag or not (has_curve or is_spread):
                    parts[len(activity.assignments)] = lag, activity.remaining if has_curve else minutes
            activity.assignments.append(Assignment(resource, units, cost))
        if shares and activity.remaining and not all(calendar.works_like(activity.calendar) for calendar, _ in shares):
            follow_resources(schedule, activity, shares)
        activity.set_stints(parts)

    def price(self, hammock: Hammock) -> None:
        """Its crews and machines run with time. Its material and its expenses do not."""
        hammock.lump_sum = sum(_amount(row, "remain", "cost") or 0 for row in self._expenses.get(hammock.key, []))
        for row in self._assigned.get(hammock.key, []):
            resource = self.resources.get(row.text("rsrc_id"))
            if resource and resource.kind == "material":
                hammock.lump_sum += _cost(row, "remain") or 0
            else:
                hammock.cost += _cost(row, "remain") or 0
                hammock.holds_units |= resource is not None


def _cost(row: Row, left: str) -> float | None:
    cost = _amount(row, left, "cost")
    quantity = _amount(row, left, "qty")
    if cost is None and quantity is not None and (price := row.number("cost_per_qty")) is not None:
        return quantity * price
    return cost


def _amount(row: Row, left: str, what: str) -> float | None:
    amount = row.number(f"{left}_{what}")
    return row.number(f"target_{what}") if amount is None else amount


def _units(row: Row, left: str, quantity: float | None, activity: Activity) -> float:
    if quantity is not None and quantity <= 0:
        return 0
    minutes = activity.duration if activity.actual_finish else activity.remaining
    return _amount(row, left, "qty_per_hr") or (60 * quantity / minutes if quantity and minutes else 0)
