"""Working time: when work that starts here ends, when it must start to end there, and how much lies between.

Nothing else adds a length or a lag to a time. The functions serve Python and kernels alike. Each takes the `table` of
calendars and the number of one of them. Where the table is None every tick works, and all is plain arithmetic.

A task may work in *phases*, each on a calendar of its own: a crane's calendar binds only the days of its stint. Its
phases together have one calendar number. `next_start`, `last_start` and the functions of a task's span follow them.
To all the others, that number stands for the calendar which binds the task throughout.
"""

from typing import Any, NamedTuple

from decoder.compiling.jit import also_inline, also_kernel
from decoder.model.weekdays import DAY_MINUTES, WEEK_MINUTES

ELAPSED = 0  # the number of the calendar in which every tick works
BUCKET_BITS = 8


class CalendarTable(NamedTuple):
    """Shifts by calendar, from `begin` to `end`. The first and the last week are usual ones, and repeat outward."""

    starts: Any
    ends: Any
    work_before: Any  # the working ticks from `begin` to each shift
    shift_by_day: Any  # the first shift that ends after the day begins
    shift_by_work: Any  # the shift that holds the first tick of each bucket of work
    week_work: Any
    total_work: Any
    phases: Any  # by calendar and phase: the calendar that is worked, and from and to which tick of the task
    begin: int
    end: int
    loose_finish: int = 0  # 1 where a link to a finish goes by the task's own working time alone
    common: int = ELAPSED  # a calendar that works whenever any task that holds something does


Table = CalendarTable | None


@also_inline
def common_calendar(table: Table) -> int:
    if table is None:
        return ELAPSED
    return table.common


@also_inline
def work_by(table: Table, calendar: int, moment: int) -> int:
    """The working ticks before a moment, from an origin of the table's own."""
    if table is None:
        return moment
    return moment if calendar == ELAPSED else _work_in_shifts(table, calendar, moment)


@also_kernel
def _work_in_shifts(table: CalendarTable, calendar: int, moment: int) -> int:
    weeks = 0
    if moment >= table.end:
        weeks = (moment - table.end) // WEEK_MINUTES + 1
    elif moment < table.begin:
        weeks = (moment - table.begin) // WEEK_MINUTES
    moment -= weeks * WEEK_MINUTES
    shift = table.shift_by_day[calendar][(moment - table.begin) // DAY_MINUTES]
    shift += table.ends[calendar][shift] <= moment  # The usual step, without a branch to mispredict.
    while table.ends[calendar][shift] <= moment:
        shift += 1
    within = max(0, moment - table.starts[calendar][shift])
    return weeks * table.week_work[calendar] + table.work_before[calendar][shift] + within


@also_inline
def start_at_work(table: Table, calendar: int, work: int) -> int:
    """The last moment by which no more than so much is worked: a morning rather than the evening before."""
    if table is None:
        return work
    return work if calendar == ELAPSED else _start_in_shifts(table, calendar, work)


@also_kernel
def _start_in_shifts(table: CalendarTable, calendar: int, work: int) -> int:
    weeks = 0
    if work >= table.total_work[calendar]:
        weeks = (work - table.total_work[calendar]) // table.week_work[calendar] + 1
    elif work < 0:
        weeks = work // table.week_work[calendar]
    work -= weeks * table.week_work[calendar]
    shift = table.shift_by_work[calendar][work >> BUCKET_BITS]
    shift += table.work_before[calendar][shift + 1] <= work
    while table.work_before[calendar][shift + 1] <= work:
        shift += 1
    return weeks * WEEK_MINUTES + table.starts[calendar][shift] + work - table.work_before[calendar][shift]


@also_inline
def finish_at_work(table: Table, calendar: int, work: int) -> int:
    """The first moment by which so much is worked: an evening rather than the next morning."""
    return start_at_work(table, calendar, work - 1) + 1


@also_inline
def work_between(table: Table, calendar: int, earlier: int, later: int) -> int:
    return work_by(table, calendar, later) - work_by(table, calendar, earlier)


@also_inline
def opening_calendar(table: CalendarTable, calendar: int) -> int:
    """That of the first phase. It is the calendar itself if, and only if, there are no phases."""
    return table.phases[calendar][0][0]


@also_kernel
def _through_phases(table: CalendarTable, calendar: int, moment: int, length: int, direction: int) -> int:
    """The finish of a task's first `length` ticks that start at this moment; with the direction -1, the reverse."""
    phases = table.phases[calendar]
    for step in range(len(phases)):
        phase = phases[step if direction > 0 else len(phases) - 1 - step]
        ticks = min(phase[2], length) - phase[1]
        if ticks > 0:
            moment = after(table, phase[0], moment, direction * ticks)
    return moment


@also_kernel
def next_start(table: Table, calendar: int, moment: int) -> int:
    """The first working tick from this moment on."""
    if table is None:
        return moment
    opening = opening_calendar(table, calendar)
    return start_at_work(table, opening, work_by(table, opening, moment))


@also_kernel
def last_start(table: Table, calendar: int, moment: int) -> int:
    """The last working tick that begins by this moment."""
    if table is None:
        return moment
    opening = opening_calendar(table, calendar)
    return start_at_work(table, opening, work_by(table, opening, moment + 1) - 1)


@also_kernel
def span_from(table: Table, calendar: int, moment: int, length: int) -> tuple[int, int]:
    """The start and the finish of work that begins as soon as it can.

    A milestone's calendar is ELAPSED, unless it is a start milestone, which lies on a working minute.
    """
    if table is None:
        return moment, moment + length
    opening = opening_calendar(table, calendar)
    work = work_by(table, opening, moment)
    start = start_at_work(table, opening, work)
    if opening != calendar:
        return start, _through_phases(table, calendar, start, length, 1)
    return start, finish_at_work(table, calendar, work + length) if length else start


@also_kernel
def span_of_part(table: Table, calendar: int, start: int, first: int, end: int) -> tuple[int, int]:
    """When a task that starts then does its ticks of work from `first` to `end`."""
    _, first_done = span_from(table, calendar, start, first + 1)
    _, all_done = span_from(table, calendar, start, end)
    return first_done - 1, all_done


@also_kernel
def start_to_finish_by(table: Table, calendar: int, finish: int, length: int) -> int:
    """The last start at which the work is done by `finish`."""
    if table is None:
        return finish - length
    if opening_calendar(table, calendar) != calendar:
        return _through_phases(table, calendar, finish, length, -1)
    instant = 0 if length else 1
    return start_at_work(table, calendar, work_by(table, calendar, finish + instant) - instant - length)


@also_kernel
def start_to_reach(table: Table, calendar: int, finish: int, length: int) -> int:
    """The first start at which the work does not end before `finish`."""
    if table is None:
        return finish - length
    if opening_calendar(table, calendar) != calendar:
        return next_start(table, calendar, _through_phases(table, calendar, finish - 1, length, -1) + 1)
    last = 1 if length else 0
    return start_at_work(table, calendar, work_by(table, calendar, finish - last) + last - length)


@also_kernel
def after(table: Table, calendar: int, moment: int, lag: int) -> int:
    """The moment at which a lag or a journey has run out."""
    if table is None:
        return moment + lag
    if lag == 0:
        return moment
    forward = 1 if lag > 0 else 0
    return start_at_work(table, calendar, work_by(table, calendar, moment) + lag - forward) + forward


@also_inline
def after_work(table: Table, calendar: int, moment: int, work: int, lag: int) -> int:
    """As `after`, for a lag that is not negative, where the working ticks before the moment are known."""
    if table is None:
        return moment + lag
    return finish_at_work(table, calendar, work + lag) if lag else moment


@also_kernel
def before(table: Table, calendar: int, moment: int, lag: int) -> int:
    """The last moment from which a lag or a journey runs out by `moment`."""
    if table is None:
        return moment - lag
    if lag == 0:
        return moment
    backward = 1 if lag < 0 else 0
    return start_at_work(table, calendar, work_by(table, calendar, moment + backward) - backward - lag)


@also_kernel
def earliest_finish(table: Table, lag_calendar: int, own_calendar: int, moment: int, lag: int) -> int:
    """What a link asks of a finish. Friday evening will do for Monday morning if neither calendar works between."""
    asked = after(table, lag_calendar, moment, lag)
    if table is None:
        return asked
    if table.loose_finish:
        lag_calendar = own_calendar
    return max(
        finish_at_work(table, lag_calendar, work_by(table, lag_calendar, asked)),
        finish_at_work(table, own_calendar, work_by(table, own_calendar, asked)),
    )


@also_kernel
def latest_within(table: Table, calendar: int, moment: int, max_lag: int) -> int:
    """The last moment that a maximal lag allows its later end."""
    return start_at_work(table, calendar, work_by(table, calendar, moment) + max_lag)


@also_kernel
def earliest_within(table: Table, calendar: int, moment: int, max_lag: int) -> int:
    """The first moment that a maximal lag allows its earlier end."""
    return finish_at_work(table, calendar, work_by(table, calendar, moment) - max_lag)


@also_kernel
def linked_start(
    table: Table, lag_calendar: int, moment: int, lag: int, to_finish: int, own_calendar: int, length: int
) -> int:
    """No start of the later task is before this, where the link's earlier end is at `moment`."""
    if table is None:
        return moment + lag - to_finish * length
    if not to_finish:
        return after(table, lag_calendar, moment, lag)
    return start_to_reach(table, own_calendar, earliest_finish(table, lag_calendar, own_calendar, moment, lag), length)


@also_kernel
def linked_latest(table: Table, lag_calendar: int, moment: int, lag: int, to_finish: int, own_calendar: int) -> int:
    """The last moment for a link's earlier end, where its later end is at `moment`."""
    if table is None:
        return moment - lag
    if to_finish:  # The inverse of `earliest_finish`.
        other = own_calendar if table.loose_finish else lag_calendar
        moment = min(latest_within(table, other, moment, 0), latest_within(table, own_calendar, moment, 0))
    return before(table, lag_calendar, moment, lag)
