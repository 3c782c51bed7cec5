"""A resource's calendar binds only the days of its stints. Dates are worked by hand, from Monday 1 March 2027."""

import pytest

from decoder.checker import Checker
from decoder.scheduling import time
from decoder.scheduling.calendars import mirrored_table
from decoder.scheduling.remaining import RemainingWork
from tests.checker.sketches import dated_problem, faults, march, task
from tests.search.test_live_keys import solve, with_stints

pytestmark = pytest.mark.usefixtures("compiled_kernels")

MONDAYS = {"id": "hire", "workdays": ["mon"]}
CRANE = {"id": "crane", "capacity": 1, "calendar": "hire", "rate": 10, "idle_rate": 0}
PAID_GANG = {"id": "gang", "capacity": 1, "idle_rate": 5}


def spans(plan):
    return {row.id: (row.start, row.finish) for row in plan.tasks}


@pytest.mark.parametrize("gang", [PAID_GANG | {"idle_rate": 0}, PAID_GANG], ids=["gaps", "routes"])
@pytest.mark.parametrize(
    ("stints", "last_day"),
    [([(0, 1)], 5), ([(2, 1)], 10), ([(4, 1)], 8), ([(0, 1), (4, 1)], 8), ([(0, 2)], 11), ([(0, 5)], 29)],
)
def test_a_task_waits_for_the_crane_only_when_it_needs_it(stints, last_day, gang):
    frame = with_stints("frame", 5, *stints) | {"pin": {"start": "2027-03-01"}}
    frame["modes"][0]["demand"]["gang"] = 1
    problem = dated_problem(MONDAYS, resources=[CRANE, gang], tasks=[frame])
    (plan,) = solve(problem, 200).plans
    assert spans(plan) == {"frame": (march(1, 8), march(last_day, 16))}
    assert plan.cost == 10 * sum(days for _, days in stints)


def test_two_tasks_share_a_crane_that_comes_on_mondays():
    problem = dated_problem(
        MONDAYS, resources=[CRANE], tasks=[with_stints("a", 5, (0, 1)), with_stints("b", 3, (2, 1))]
    )
    (plan,) = solve(problem).plans
    assert (spans(plan)["a"], plan.duration) == ((march(1, 8), march(5, 16)), march(8, 16))
    assert "over the limit" in faults(problem, {"a": (march(8, 8), march(12, 16)), "b": (march(1, 8), march(8, 16))})


def test_a_task_cannot_begin_with_a_stint_while_the_crane_is_off():
    problem = dated_problem(MONDAYS, resources=[CRANE], tasks=[with_stints("a", 5, (0, 1))])
    assert "outside its working time" in faults(problem, {"a": (march(2, 8), march(12, 16))})


@pytest.mark.parametrize(("remaining", "last_day", "cost"), [(3, 4, 0), (4.5, 12, 5)])
def test_a_started_task_waits_only_for_the_stints_that_are_left(remaining, last_day, cost):
    progress = [{"task": "a", "start": "2027-03-01", "remaining": remaining}]
    tasks = [with_stints("a", 5, (0, 1))]
    problem = dated_problem(MONDAYS, resources=[CRANE], tasks=tasks, as_of="2027-03-02", progress=progress)
    (plan,) = solve(problem, 200).plans
    assert (plan.finish_at.day, plan.cost) == (last_day, cost)


def test_late_work_is_put_off_to_the_cranes_last_monday():
    lift = with_stints("lift", 3, (1, 1)) | {"as_late_as_possible": "free_float"}
    problem = dated_problem(MONDAYS, resources=[CRANE], tasks=[lift, task("frame", 15)])
    (plan,) = solve(problem, 200).plans
    assert spans(plan)["lift"] == (march(12, 8), march(16, 16))
    assert Checker(problem).could_be_later(plan) == []


def test_the_ways_back_from_a_finish_agree_with_the_way_forward():
    work = RemainingWork(dated_problem(MONDAYS, resources=[CRANE], tasks=[with_stints("a", 4, (0.5, 1), (3, 0.5))]))
    table = work.table
    (own,) = work.tasks[0].options
    starts = [tick for tick in range(60 * 1440) if time.next_start(table, own.calendar, tick) == tick]
    finishes = {start: time.span_from(table, own.calendar, start, own.length)[1] for start in starts}
    for moment in range(20 * 1440, 34 * 1440, 240):
        last = max(start for start in starts if finishes[start] <= moment)
        first = min(start for start in starts if finishes[start] >= moment)
        assert time.start_to_finish_by(table, own.calendar, moment, own.length) == last
        assert time.start_to_reach(table, own.calendar, moment, own.length) == first
        assert time.span_from(mirrored_table(work.arrays), own.calendar, -moment, own.length)[1] == -last
