"""Times that are valid, but probably not meant."""

import datetime
from collections.abc import Iterator, Sequence

from decoder.model.network import mode_days
from decoder.model.problem import Activity, Problem
from decoder.model.timeline import Timeline
from decoder.model.validation.faults import Fault, KeyPath, each_work
from decoder.model.validation.windows import each_moment

_SPREADSHEET_DAY_0 = datetime.date(1899, 12, 30)
LIKELY_SERIALS = (40_000, 60_000)  # the years 2009 to 2064
LIKELY_DIGITS = (20_090_101, 20_641_231)
# The share that rounding may add. Journeys are mostly short, so more is to be expected of them.
_HEAVY_ROUNDING = {"durations and lags": 0.15, "transfers' days": 1.5}


def time_slips(problem: Problem) -> Iterator[Fault]:
    yield from _dates_as_numbers(problem)
    if problem.calendars:
        return
    if problem.calendar and len(days := problem.calendar.workdays) < 3:
        message = f"work goes on only on {' and '.join(days)}; if not, name the working days, such as mon-fri"
        yield Fault(("calendar", "workdays"), message)
    journeys = [(("transfers", n, "days"), row.days) for n, row in enumerate(problem.transfers)]
    yield from _rounding(problem, "durations and lags", list(_work_times(problem)))
    yield from _rounding(problem, "transfers' days", journeys)


def _dates_as_numbers(problem: Problem) -> Iterator[Fault]:
    for path, day in each_moment(problem):
        if isinstance(day, datetime.date):
            continue
        remedy = "if you meant that, write it as a date, or format the cell as one"
        if LIKELY_SERIALS[0] <= day <= LIKELY_SERIALS[1]:
            date = _SPREADSHEET_DAY_0 + datetime.timedelta(days=day)
            yield Fault(path, f"was read as day {day:,.10g}, which is a spreadsheet's number for {date}; {remedy}")
        elif LIKELY_DIGITS[0] <= day <= LIKELY_DIGITS[1]:
            yield Fault(path, f"was read as day {day:,.10g}, but looks like a year, a month and a day; {remedy}")


def _work_times(problem: Problem) -> Iterator[tuple[KeyPath, float]]:
    for path, work in each_work(problem):
        quantities = [unit.quantity for unit in work.units if unit.quantity] if isinstance(work, Activity) else [0]
        for position, mode in enumerate(work.modes):
            place = (*path, "modes", position)
            yield from ((place, mode_days(mode, quantity)) for quantity in quantities)
        yield from (((*path, "after", n, "lag"), link.lag) for n, link in enumerate(work.after) if link.lag > 0)


def _rounding(problem: Problem, what: str, times: Sequence[tuple[KeyPath, float]]) -> Iterator[Fault]:
    timeline, steps = Timeline(problem), problem.steps_per_day
    added = {days: timeline.round_up(days) / steps - days for days in {days for _, days in times}}
    total, extra = sum(days for _, days in times), sum(added[days] for _, days in times)
    if extra > _HEAVY_ROUNDING[what] * total > 0:
        path, worst = max(times, key=lambda time: added[time[1]])
        yield Fault(
            path,
            f"{worst:.3g} days round up to {worst + added[worst]:.3g}, and rounding adds {extra / total:.0%} to "
            f"all the {what}; raise the setting 'steps per day' (steps_per_day) from {steps} to {8 * steps}",
        )
