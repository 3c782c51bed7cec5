"""The serial scheme that fills gaps, and justification, on each key of the model."""

import pytest

from decoder.scheduling.mirror import LONG_AGO, mirrored
from islands.search.kinds import kinds_for
from islands.search.messages import Kind
from tests.operators.breeding import instance_of
from tests.operators.packing import FIVE_DAY_WEEK, Packing
from tests.operators.placing import crew, job
from tests.search.driving import task


def with_a_gap(days, **keys):
    """The crew is idle for three days, until the frame is ready. A job of so many days is listed last."""
    tasks = [task("order", 3), job("frame", 2, after=["order"]), job("fence", days)]
    return Packing(crew(), tasks=tasks, **keys)


@pytest.mark.parametrize(("days", "start"), [(3, 0), (4, 5)])
def test_a_task_goes_before_one_listed_earlier_if_it_fits_there(days, start):
    assert with_a_gap(days).starts() == {"order": 0, "frame": 3, "fence": start}


@pytest.mark.parametrize(("days", "dates"), [(3, "Mon 08:00 to Wed 16:00"), (4, "Mon 08:00 to Thu 16:00")])
def test_a_gap_is_measured_in_working_time(days, dates):
    packing = with_a_gap(days, **FIVE_DAY_WEEK)
    assert packing.dates("frame") == "Thu 08:00 to Fri 16:00"
    assert packing.dates("fence") == dates
    assert int(packing.starts()["fence"]) == (0 if days == 3 else 7)


def test_a_task_needs_a_gap_in_all_its_resources_at_once():
    tasks = [
        *(task(f"crew {day}", 1, {"crew": 1}, not_before=day) for day in (0, 2, 7, 9)),
        *(task(f"crane {day}", 1, {"crane": 1}, not_before=day) for day in (1, 3, 8)),
        task("lift", 1, {"crew": 1, "crane": 1}),
    ]
    assert Packing(crew(), {"id": "crane", "capacity": 1}, tasks=tasks).starts()["lift"] == 4


def test_fractions_add_up_to_a_limit():
    tasks = [job(name, 2, 0.4) for name in "abc"] + [job("d", 2, 0.2)]
    assert Packing(crew(), tasks=tasks).starts() == {"a": 0, "b": 0, "c": 2, "d": 0}


def test_a_task_keeps_its_crew_over_a_weekend_in_which_another_could_work():
    calendars = [*FIVE_DAY_WEEK["calendars"], {"id": "always", "workdays": "mon-sun", "hours": ["08:00-16:00"]}]
    tasks = [job("long", 6), job("short", 1, calendar="always")]
    packing = Packing(crew(), tasks=tasks, **FIVE_DAY_WEEK | {"calendars": calendars})
    assert packing.dates("long") == "Mon 08:00 to Mon 16:00"
    assert packing.dates("short") == "Tue 08:00 to Tue 16:00"


def test_a_weekend_is_a_gap_for_a_task_that_works_in_it():
    calendars = [*FIVE_DAY_WEEK["calendars"], {"id": "always", "workdays": "mon-sun", "hours": ["08:00-16:00"]}]
    tasks = [job("one week", 5), job("the next", 5), job("short", 2, calendar="always")]
    packing = Packing(crew(), tasks=tasks, **FIVE_DAY_WEEK | {"calendars": calendars})
    assert packing.dates("short") == "Sat 08:00 to Sun 16:00"


def test_work_under_way_goes_on_first_wherever_it_is_listed():
    progress = [{"task": "begun", "start": 0, "remaining": 2}]
    packing = Packing(crew(), tasks=[job("new", 1), job("begun", 9)], as_of=4, progress=progress)
    assert packing.listed("new", "begun").starts() == {"new": 6, "begun": 4}


@pytest.mark.parametrize(("days", "start"), [(2, 0), (3, 5)])
def test_work_goes_before_an_absence_or_after_it(days, start):
    assert Packing(crew(away=[{"from": 2, "to": 5}]), tasks=[job("a", days)]).starts() == {"a": start}


def test_a_limit_that_never_binds_still_has_its_absences():
    packing = Packing(crew(5, away=[{"from": 0, "to": 4}]), tasks=[job("a", 1), task("b", 1, after=["a"])])
    assert packing.starts() == {"a": 4, "b": 5}


def test_units_that_stay_can_work_while_others_are_away():
    packing = Packing(crew(2, away=[{"from": 1, "to": 4, "units": 1}]), tasks=[job("a", 3), job("b", 3)])
    assert packing.starts() == {"a": 0, "b": 3}


def test_a_task_whose_units_have_left_for_good_makes_the_plan_infeasible():
    packing = Packing(crew(away=[{"from": 3}]), tasks=[job("a", 2), job("b", 2)]).justified()
    assert packing.deme.least_violation() == 2
    assert packing.missed_by() > 0


def test_a_pinned_task_keeps_its_place_from_one_that_is_listed_before_it():
    packing = Packing(crew(), tasks=[job("free", 3), job("pinned", 2, pin={"start": 1})])
    assert packing.listed("free", "pinned").starts() == {"free": 3, "pinned": 1}


def test_a_missed_deadline_counts_its_days():
    packing = Packing(crew(), tasks=[job("first", 3), job("urgent", 2, deadline=3)])
    assert packing.listed("first", "urgent").missed_by() == 2
    assert packing.listed("urgent", "first").missed_by() == 0


def pour_within(max_lag):
    """The crew is busy for five days, and must pour soon after the mix."""
    pour = job("pour", 1, after=[{"id": "mix", "max_lag": max_lag}])
    tasks = [job("other", 5), task("mix", 1), task("report", 1, after=["mix"]), pour]
    return Packing(crew(), tasks=tasks).listed("other", "mix", "report", "pour")


@pytest.mark.parametrize(("max_lag", "mix"), [(0, 4), (1, 3), (4, 0)])
def test_a_maximal_lag_moves_on_the_earlier_task_and_what_follows_it(max_lag, mix):
    assert pour_within(max_lag).starts() == {"other": 0, "mix": mix, "report": mix + 1, "pour": 5}


def test_a_task_that_is_moved_on_frees_its_gap_for_later_ones():
    pour = task("pour", 1, after=["wait", {"id": "mix", "max_lag": 0}])
    tasks = [task("wait", 5), job("mix", 2), pour, job("other", 3)]
    assert Packing(crew(), tasks=tasks).listed("wait", "mix", "pour", "other").starts()["other"] == 0


def test_maximal_lags_that_one_crew_cannot_keep_end_in_a_miss():
    both = [{"id": "a", "type": "SS", "max_lag": 1}]
    assert Packing(crew(), tasks=[job("a", 3), job("b", 3, after=both)]).missed_by() > 0


def badly_listed(**keys):
    """The short chain has the crew first, and holds up the long one."""
    tasks = [job("fence", 2), job("dig", 1), task("cure", 3, after=["dig"])]
    return Packing(crew(), tasks=tasks, **keys).listed("fence", "dig", "cure")


def test_justification_lets_the_longer_chain_go_first():
    assert badly_listed().plan().duration == 6
    assert badly_listed().justified().starts() == {"dig": 0, "cure": 1, "fence": 1}


def test_justification_works_on_a_calendar():
    assert badly_listed(**FIVE_DAY_WEEK).dates("cure") == "Thu 08:00 to Mon 16:00"
    assert badly_listed(**FIVE_DAY_WEEK).justified().dates("cure") == "Tue 08:00 to Thu 16:00"


def test_justification_keeps_a_deadline_that_costs_time():
    tasks = [job("fence", 2, deadline=2), job("dig", 1), task("cure", 3, after=["dig"])]
    assert Packing(crew(), tasks=tasks).justified().starts() == {"fence": 0, "dig": 2, "cure": 3}


def test_in_the_mirror_a_deadline_is_a_release_and_an_absence_is_turned_round():
    tasks = [job("due", 2, deadline=20), job("pinned", 3, pin={"start": 10}), job("free", 1, not_before=4)]
    mirror = mirrored(instance_of(resources=[crew(away=[{"from": 2, "to": 4}, {"from": 6, "to": 7}])], tasks=tasks))
    assert mirror.modes["earliest"].tolist() == [-20, -13, LONG_AGO]
    assert mirror.modes["latest"][1] == -13
    assert mirror.absences[["start", "end"]].tolist() == [(-7, -6), (-4, -2)]


@pytest.mark.parametrize(
    "keys",
    [
        FIVE_DAY_WEEK,
        {"steps_per_day": 480},
        {"as_of": 1, "progress": [{"task": "a", "start": 0, "remaining": 1}]},
        {"resources": [crew(0.75, away=[{"from": 1, "to": 2}])]},
        {"tasks": [job("a", 200, pin={"start": 1}), job("b", 1, deadline=300, after=[{"id": "a", "max_lag": 3}])]},
    ],
)
def test_no_key_but_travel_keeps_a_problem_from_gap_filling(keys):
    plain = {"resources": [crew()], "tasks": [job("a", 2, 0.5), job("b", 2, 0.5)]}
    assert kinds_for(instance_of(**plain | keys), "best") == [Kind.MAKESPAN]
