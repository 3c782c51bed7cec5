"""Floats, what tasks waited for, and what is spent by when, on plans small enough to work out by hand."""

import pytest

from islands.results.site import Site
from islands.results.study import Study
from tests.checker.sketches import dated_problem, march, move, problem_of, task
from tests.report.sketches import study_of, yard_plan, yard_problem

CREW = {"id": "crew", "capacity": 1}
ONE = {"crew": 1}


def floats(study):
    return {own.node.id: days for own, days in zip(study.site.work.tasks, study.floats, strict=True)}


def chain(study):
    return [(study.site.work.tasks[own].node.id, *study.reason(own)) for own in study.chain]


def route(*tasks):
    return [move("crew", source, to) for source, to in zip((None, *tasks), tasks, strict=False)]


def test_a_shared_crew_takes_the_float_that_links_alone_would_leave():
    problem = problem_of(
        resources=[CREW | {"pool": "yard"}],
        transfers=[
            {"from": a, "to": b, "days": days} for a, b, days in [("yard", "A", 1), ("A", "B", 2), ("yard", "B", 1)]
        ],
        tasks=[
            task("a", 3, ONE, location="A"),
            task("b", 4, ONE, location="B"),
            task("c", 1, after=["b"]),
            task("d", 2),
        ],
    )
    study = study_of(problem, {"a": (1, 4), "b": (6, 10), "c": (10, 11), "d": (0, 2)}, route("a", "b"))
    assert floats(study) == {"a": 0, "b": 0, "c": 0, "d": 9}
    assert chain(study) == [
        ("a", "journey", "crew (1) from the pool at yard, with a journey of 1 day"),
        ("b", "crew", "crew (1) from a at A, with a journey of 2 days"),
        ("c", "link", "b"),
    ]
    assert study.shortages == [("crew", 7, 2, 2)]


def test_a_crew_that_comes_with_the_link_causes_no_waiting():
    problem = problem_of(resources=[CREW], tasks=[task("a", 3, ONE), task("b", 4, ONE, after=["a"])])
    study = study_of(problem, {"a": (0, 3), "b": (3, 7)}, route("a", "b"))
    assert (chain(study)[-1], study.shortages) == (("b", "link", "a"), [])


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"not_before": 5}, ("constraint", "its earliest start, day 5")),
        ({"project": "p"}, ("constraint", "its project's release, day 5")),
        ({"pin": {"start": 5}}, ("constraint", "its pinned start, day 5")),
        ({"after": [{"id": "a", "type": "SS", "lag": 5}]}, ("link", "a, SS + 5 days")),
        ({"after": [{"id": "a", "type": "FF", "lag": 5}]}, ("link", "a, FF + 5 days")),
        ({"after": ["a"]}, ("link", "a; then held back 3 days by the plan")),
    ],
)
def test_each_kind_of_wait_is_named(keys, reason):
    problem = problem_of(projects=[{"id": "p", "release": 5}], tasks=[task("a", 2), task("b", 2, **keys)])
    assert chain(study_of(problem, {"a": (0, 2), "b": (5, 7)}))[-1][1:] == reason


def test_a_maximal_lag_binds_backwards():
    problem = problem_of(
        tasks=[
            task("mix", 1),
            task("pour", 1, not_before=6, after=[{"id": "mix", "max_lag": 0}]),
            task("wash", 4, after=["mix"]),
        ]
    )
    study = study_of(problem, {"mix": (5, 6), "pour": (6, 7), "wash": (6, 10)})
    assert [row[::2] for row in chain(study)] == [
        ("pour", "its earliest start, day 6"),
        ("mix", "its maximal lag to pour"),
        ("wash", "mix"),
    ]
    assert floats(study) == {"mix": 0, "pour": 0, "wash": 0}


def test_the_crews_of_an_activity_in_any_order_take_turns():
    units = [{"location": place} for place in "xyz"]
    problem = problem_of(activities=[task("pile", 2, order="any", crews=2, units=units)])
    study = study_of(problem, {"pile@z": (0, 2), "pile@x": (1, 3), "pile@y": (2, 4)})
    assert chain(study)[-1] == ("pile@y", "crew", "a free crew of its activity, after pile@z")
    assert floats(study) == {"pile@x": 1, "pile@y": 0, "pile@z": 0}


def test_units_that_must_go_away_bound_the_float_and_explain_the_wait():
    problem = problem_of(
        resources=[CREW | {"away": [{"from": 4, "to": 9}]}], tasks=[task("a", 3, ONE), task("b", 2, ONE)]
    )
    study = study_of(
        problem, {"a": (0, 3), "b": (9, 11)}, [move("crew", None, "a"), move("crew", "a", "b", via="away")]
    )
    assert floats(study) == {"a": 1, "b": 0}
    assert chain(study) == [("b", "calendar", "crew (1), back from time away")]


def test_a_crew_taken_from_a_task_that_is_linked_later():
    problem = problem_of(
        resources=[CREW],
        tasks=[
            task("a", 5, ONE),
            task("b", 1, ONE, after=[{"id": "a", "type": "SS", "lag": -3}]),
            task("c", 10, after=["b"]),
        ],
    )
    study = study_of(problem, {"b": (0, 1), "a": (1, 6), "c": (1, 11)}, route("b", "a"))
    assert floats(study) == {"a": 2, "b": 0, "c": 0}
    assert [row[0] for row in chain(study)] == ["b", "c"]


def test_a_shutdown_is_named_but_a_weekend_is_not():
    shut = {"id": "plant", "holidays": [{"from": "2027-03-09", "to": "2027-03-12"}]}
    problem = dated_problem(
        shut, tasks=[task("a", 5), task("b", 1, after=["a"]), task("c", 1, after=["b"], calendar="plant")]
    )
    times = {"a": (march(1, 8), march(5, 16)), "b": (march(8, 8), march(8, 16)), "c": (march(15, 8), march(15, 16))}
    assert [row[2] for row in chain(study_of(problem, times))] == [
        "day 0",
        "a",
        "b; then 6.67 days until calendar plant opens",
    ]


def yard():
    problem = yard_problem()
    return Study(Site(problem, 30), yard_plan(problem))


def test_work_under_way_and_pauses_are_named():
    assert [row[2] for row in chain(yard())] == [
        "nothing: it is under way",
        "Pour (pour); pauses 1 day for its resources' calendars",
        "lift, FS + 6 days",
    ]


def test_what_is_spent_runs_from_nothing_to_the_whole_cost():
    study = yard()
    spent = study.network.ledger.spent_by
    assert spent(7 * 1440) == 0
    assert spent(8 * 1440) == pytest.approx(100 + 2 * 200)
    assert spent(10**6) == pytest.approx(study.plan.cost, abs=0.01)
