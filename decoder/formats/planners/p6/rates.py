"""A P6 resource's price and limits, which may change with the date and with the shift."""

from collections.abc import Collection
from datetime import datetime

from decoder.formats.planners.calendars import Calendar, Hours, day_hours
from decoder.formats.planners.limits import Period
from decoder.formats.planners.p6.tables import Row, Tables
from decoder.formats.planners.schedule import Resource, Schedule
from decoder.model.calendars import overlap
from decoder.model.weekdays import DAY_MINUTES


def read_rates(tables: Tables, schedule: Schedule, resources: dict[str, Resource], as_of: datetime) -> None:
    """Fills in these resources, by key. Of their shifts, only those in which they have work count."""
    rates = tables.grouped("RSRCRATE", "rsrc_id")
    shifts = _shift_hours(tables)
    for key, row in tables.by("RSRC", "rsrc_id").items():
        resource = resources[key]
        own = sorted(rates.get(key, []), key=_since)
        if shifts and any(rate.text("shift_period_id") for rate in own):
            own = _in_worked_shifts(own, shifts, _calendars_of(resource, schedule))
        _read_price(resource, own, as_of)
        resource.limits = _limits(own)
        resource.has_shift_limits = _differ_by_shift(own)
        # P6 XML may have both on the resource itself.
        if resource.price is None:
            resource.price = row.number("cost_per_qty")
        if not resource.limits:
            resource.limits = _limits([row])


def _since(rate: Row) -> datetime:
    return rate.moment("start_date") or datetime.min


def _read_price(resource: Resource, rates: list[Row], as_of: datetime) -> None:
    """The one in force at the data date."""
    for rate in rates:
        if _since(rate) <= as_of or resource.price is None:
            resource.price = rate.number("cost_per_qty")
        resource.has_other_prices |= rate.number("cost_per_qty") != resource.price


def _limits_by_shift(rates: list[Row]) -> dict[datetime, list[float]]:
    """From each date on, the limit of each shift."""
    in_force: dict[str, float] = {}
    limits = {}
    for rate in rates:
        if (units := rate.number("max_qty_per_hr")) is not None:
            in_force[rate.text("shift_period_id")] = units
            limits[_since(rate)] = list(in_force.values())
    return limits


def _limits(rates: list[Row]) -> list[Period]:
    """A plan has one limit for the whole day, which is that of the largest shift."""
    return [Period(since, max(0, *units)) for since, units in _limits_by_shift(rates).items()]


def _differ_by_shift(rates: list[Row]) -> bool:
    return any(len(set(units)) > 1 for units in _limits_by_shift(rates).values())


def _shift_hours(tables: Tables) -> dict[str, Hours]:
    """By key. Each shift lasts until the next begins, and the last until the first."""
    hours = {}
    for rows in tables.grouped("SHIFTPER", "shift_id").values():
        starts = {
            row.text("shift_period_id"): (row.minutes("shift_start_hr_num", 60) or 0) % DAY_MINUTES for row in rows
        }
        for key, start in starts.items():
            later = [other for other in starts.values() if other > start]
            hours[key] = day_hours([(start, min(later or starts.values()))])
    return hours


def _calendars_of(resource: Resource, schedule: Schedule) -> set[Calendar]:
    """Those of the open work that needs it."""
    unfinished = (activity for activity in schedule.activities if not activity.actual_finish)
    return {activity.calendar for activity in unfinished for one in activity.assignments if one.resource is resource}


def _in_worked_shifts(rates: list[Row], shifts: dict[str, Hours], calendars: Collection[Calendar]) -> list[Row]:
    """Without the rates of shifts in which none of these calendars usually works."""
    worked = day_hours(span for calendar in calendars for hours in calendar.week for span in hours)
    idle = {key for key, hours in shifts.items() if not overlap(hours, worked)}
    return [rate for rate in rates if rate.text("shift_period_id") not in idle] or rates
