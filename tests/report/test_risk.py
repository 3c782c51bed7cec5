"""Replays against distributions that are known exactly."""

import math

import numpy as np
import pytest

from decoder.errors import InputError
from decoder.formats import from_data
from islands.risk.simulation import simulate, summarise
from tests.checker.sketches import dated_problem, march, move, problem_of, task
from tests.report.browsing import read_json
from tests.report.sketches import checked, folder_of, study_of

REPLAYS = 20_000
CERTAIN = {"low": 1, "high": 1}
INDEPENDENT = {"low": 0.8, "high": 1.5, "correlation": 0}


def risk_of(study, seed=1, as_soon_as_possible=False):
    return summarise("001", study.network, simulate(study.network, REPLAYS, seed, as_soon_as_possible))


def triangle(days, low, high):
    """The chance that work of 10 planned days takes at most so many."""
    x = np.clip(np.asarray(days) / 10, low, high)
    return np.where(x < 1, (x - low) ** 2 / (1 - low), high - low - (high - x) ** 2 / (high - 1)) / (high - low)


def assert_distribution(values, chance):
    """Kolmogorov and Smirnov's test, at the level of 0.1%."""
    gaps = chance(np.sort(values)) - np.arange(1, len(values) + 1) / len(values)
    assert np.abs(gaps).max() < 1.95 / math.sqrt(len(values))


@pytest.mark.parametrize("count", [1, 5])
def test_tasks_side_by_side_end_with_the_longest_of_their_triangles(count):
    names = [f"t{n}" for n in range(count)]
    problem = problem_of(uncertainty=INDEPENDENT, tasks=[task(name, 10) for name in names])
    study = study_of(problem, dict.fromkeys(names, (0, 10)))
    assert_distribution(simulate(study.network, REPLAYS, 1).durations, lambda days: triangle(days, 0.8, 1.5) ** count)
    risk = risk_of(study)
    assert triangle(risk.duration.p80, 0.8, 1.5) ** count == pytest.approx(0.8, abs=0.01)
    assert risk.on_time == pytest.approx((2 / 7) ** count, abs=0.01)
    assert [row.share for row in risk.culprits] == pytest.approx([(1 - risk.on_time) / count] * count, abs=0.01)


@pytest.mark.parametrize("whole_days", [False, True])
def test_a_crew_passes_on_an_overrun_but_nothing_starts_early(whole_days):
    problem = problem_of(
        whole_days=whole_days,
        uncertainty={"low": 0.5, "high": 2},
        indirect_cost=7,
        resources=[{"id": "crew", "capacity": 1, "rate": 100, "idle_rate": 10}],
        projects=[{"id": "p", "due": 18, "late_cost": 1000}],
        tasks=[task("a", 10, {"crew": 1}), task("b", 3, {"crew": 1}, project="p", deadline=20, uncertainty=CERTAIN)],
    )
    study = study_of(problem, {"a": (0, 10), "b": (12, 15)}, [move("crew", None, "a"), move("crew", "a", "b")])
    risk, sample = risk_of(study), simulate(study.network, REPLAYS, 1)
    assert sample.durations.min() == 15
    chances = risk.on_time, risk.due_dates[0].chance, risk.deadlines[0].chance
    assert chances == pytest.approx(triangle([12, 15, 17], 0.5, 2), abs=0.01)
    assert [row.task for row in risk.culprits] == ["a"]
    late = sample.durations > 15
    ends = sample.durations[late]
    paid = np.ceil(ends) if whole_days else ends
    assert sample.costs[late] == pytest.approx(100 * ends + 7 * paid + 1000 * np.maximum(paid - 18, 0))


def test_an_overrun_that_a_start_to_start_link_does_not_pass_on_is_not_blamed():
    tasks = [
        task("a", 2),
        task("b", 1, after=["a"]),
        task("c", 10, after=[{"id": "b", "type": "SS"}], uncertainty=CERTAIN),
    ]
    study = study_of(problem_of(uncertainty={"high": 2}, tasks=tasks), {"a": (0, 2), "b": (2, 3), "c": (2, 12)})
    assert [row.task for row in risk_of(study).culprits] == ["a"]


def test_an_overrun_on_friday_runs_on_after_the_weekend():
    problem = dated_problem(uncertainty={"low": 0.8, "high": 1.5}, tasks=[task("a", 10)])
    study = study_of(problem, {"a": (march(1, 8), march(12, 16))})
    ends = simulate(study.network, REPLAYS, 1).durations
    assert not ((ends > march(12, 16) + 1e-9) & (ends <= march(15, 8))).any()
    assert np.mean(ends <= march(16, 17)) == pytest.approx(triangle(12, 0.8, 1.5), abs=0.01)


def in_a_row(count, **keys):
    """Tasks of ten days, each after the last."""
    tasks = [task(f"t{n}", 10, after=[f"t{n - 1}"] * bool(n)) for n in range(count)]
    return study_of(problem_of(tasks=tasks, **keys), {f"t{n}": (10 * n, 10 * n + 10) for n in range(count)})


@pytest.mark.parametrize(("stated", "correlation"), [({"correlation": 0}, 0), ({}, 0.3), ({"correlation": 1}, 1)])
def test_the_variance_of_a_chain_follows_the_correlation(stated, correlation):
    study = in_a_row(20, uncertainty={"low": 0.8, "high": 1.2} | stated)
    ends = simulate(study.network, REPLAYS, 1, as_soon_as_possible=True).durations
    variance_of_one = 4**2 / 24
    assert ends.mean() == pytest.approx(200, abs=0.3)
    assert ends.var() == pytest.approx(20 * variance_of_one * (1 + 19 * correlation), rel=0.05)


@pytest.mark.parametrize(("stated", "correlation"), [(0, 0), (0.3, 0.7), (0.9, 0.9)])
def test_the_units_of_an_activity_go_closely_together(stated, correlation):
    units = [{"location": name} for name in "AB"]
    work = {"id": "x", "units": units, "modes": [{"duration": 10}]}
    problem = problem_of(activities=[work], uncertainty={"low": 0.8, "high": 1.2, "correlation": stated})
    study = study_of(problem, {"x@A": (0, 10), "x@B": (10, 20)})
    ends = simulate(study.network, REPLAYS, 1, as_soon_as_possible=True).durations
    assert ends.var() == pytest.approx(2 * 4**2 / 24 * (1 + correlation), rel=0.05)


def test_work_that_starts_as_soon_as_it_can_ends_on_time_as_often_as_not():
    study = in_a_row(20, uncertainty={"low": 0.8, "high": 1.2, "correlation": 0})
    assert risk_of(study, as_soon_as_possible=True).on_time == pytest.approx(0.5, abs=0.015)
    assert risk_of(study).on_time < 0.15


def test_as_soon_as_it_can_still_keeps_an_earliest_start():
    problem = problem_of(
        uncertainty={"low": 0.5}, tasks=[task("a", 10), task("b", 2, after=["a"], not_before=9, uncertainty=CERTAIN)]
    )
    study = study_of(problem, {"a": (0, 10), "b": (12, 14)})
    ends = simulate(study.network, REPLAYS, 1, as_soon_as_possible=True).durations
    assert (ends.min(), round(ends.max(), 1)) == (11, 12)


@pytest.mark.parametrize("target", [{"tasks": ["a", "b"]}, {"groups": ["Site > Earth"]}, {"resources": "digger"}])
def test_a_risk_hits_all_of_its_work_at_once_or_none(target):
    earth = {"group": ["Site", "Earth"]}
    tasks = [
        task("a", 10, {"digger": 1}, **earth),
        task("b", 20, {"digger": 1}, after=["a"], **earth),
        task("c", 5, after=["b"]),
    ]
    risks = [{"id": "rain", "chance": 0.25, "factor": 1.5} | target]
    problem = problem_of(tasks=tasks, risks=risks, resources=[{"id": "digger", "rate": 10}])
    study = study_of(problem, {"a": (0, 10), "b": (10, 30), "c": (30, 35)})
    sample = simulate(study.network, REPLAYS, 1)
    assert set(zip(sample.durations, sample.costs.round(6), strict=True)) == {(35, 300), (50, 450)}
    (rain,) = risk_of(study).risks
    assert (rain.share, rain.adds / 15) == pytest.approx((0.25, 0.25), abs=0.01)


def test_a_risk_in_days_happens_only_by_its_chance():
    risks = [{"id": "permit", "chance": 0.3, "days": 5, "tasks": "a"}]
    study = study_of(problem_of(tasks=[task("a", 10)], risks=risks), {"a": (0, 10)})
    risk = risk_of(study)
    assert (risk.duration.p50, risk.duration.p80) == (10, 15)
    assert risk.on_time == pytest.approx(0.7, abs=0.01)


def test_days_of_a_risk_are_triangular_and_delay_a_milestone_on_its_calendar():
    risks = [{"id": "permit", "chance": 1, "days": {"low": 8, "likely": 10, "high": 15}, "tasks": "m"}]
    study = study_of(problem_of(tasks=[task("m", 0)], risks=risks), {"m": (0, 0)})
    assert_distribution(simulate(study.network, REPLAYS, 1).durations, lambda days: triangle(days, 0.8, 1.5))
    dated = dated_problem(tasks=[task("m", 0)], risks=[risks[0] | {"days": 6}])
    assert set(simulate(study_of(dated, {"m": (0, 0)}).network, 10, 1).durations.round(6)) == {round(march(8, 16), 6)}


def test_one_long_task_outranks_thirty_short_ones_and_the_days_add_up():
    snags = [task(f"snag{n}", 1, after=[f"snag{n - 1}" if n else "frame"]) for n in range(30)]
    problem = problem_of(uncertainty={"low": 0.9, "high": 1.3}, tasks=[task("frame", 200), *snags])
    study = study_of(problem, {"frame": (0, 200)} | {f"snag{n}": (200 + n, 201 + n) for n in range(30)})
    first, second, *_ = risk_of(study).culprits
    assert (first.task, first.adds) == ("frame", pytest.approx(200 * 0.3**2 / 3 / 0.4, rel=0.04))
    assert second.adds < 0.1
    sample = simulate(study.network, REPLAYS, 1)
    assert sample.tallies.tasks["added"].sum() / 1000 == pytest.approx((sample.durations - 230).clip(0).sum())


def test_float_takes_up_a_part_of_what_a_risk_adds():
    risks = [{"id": "late", "chance": 1, "days": 7, "tasks": "a"}]
    study = study_of(problem_of(tasks=[task("a", 5), task("b", 10)], risks=risks), {"a": (0, 5), "b": (0, 10)})
    assert [(row.risk, row.adds) for row in risk_of(study).risks] == [("late", 2)]


@pytest.mark.parametrize(
    ("risk", "words"),
    [
        ({"chance": 30}, "from 0 to 1, such as 0.3"),
        ({"tasks": ["b"]}, "there is no task, activity or unit 'b'"),
        ({"groups": ["Roof"]}, "no work is in the group 'Roof'"),
        ({"resources": ["crane"]}, "there is no resource 'crane'"),
        ({"tasks": []}, "hits nothing"),
        ({"factor": 1.2}, "either factor or days"),
        ({"days": {"low": 5, "likely": 2, "high": 9}}, "in rising order"),
        ({"days": {"low": 5, "high": 9}}, "likely"),
    ],
)
def test_a_bad_risk_is_named_with_the_remedy(risk, words):
    with pytest.raises(InputError, match=rf"risks\['rain'\].*{words}"):
        from_data(
            {"tasks": [task("a", 1)], "risks": [{"id": "rain", "chance": 0.3, "days": 5, "tasks": "a"} | risk]}, "site"
        )


def test_a_seed_repeats_and_another_differs():
    study = study_of(problem_of(uncertainty={"high": 2}, tasks=[task("a", 10)]), {"a": (0, 10)})
    assert risk_of(study) == risk_of(study) != risk_of(study, seed=2)


@pytest.fixture
def folder(tmp_path):
    """With factors of 1 and 2, P80 is 2 - sqrt(0.2) = 1.553 times the planned days: 15.5 and 18.6."""
    problem = problem_of(tasks=[{"id": "a", "modes": [{"duration": 10, "cost": 900}, {"duration": 12, "cost": 500}]}])
    return folder_of(
        tmp_path, problem, checked(problem, {"a": (0, 10)}), checked(problem, {"a": (0, 12)}, modes={"a": "2"})
    )


def test_a_deadline_is_kept_with_the_confidence_asked_for(folder, command):
    assert command("risk", folder, "--high", 2).exit_code == 0
    assert read_json(folder / "risk.json")["plans"][0]["duration"]["p80"] == pytest.approx(15.53, abs=0.3)
    picks = [command("pick", folder, "--deadline", 17, "--confidence", level) for level in (50, 80, 99)]
    assert picks[0].stdout.startswith("Plan 002, the cheapest that finishes within 17 days with 50% confidence")
    assert picks[1].stdout.startswith("Plan 001")
    assert (picks[2].exit_code, "plan 001, at that confidence" in picks[2].stderr) == (3, True)


def test_a_budget_is_kept_with_the_confidence_asked_for(tmp_path, command):
    """The plans cost 1,900 and 1,700. At P80, with 1.553 times the days, they cost 2,453 and 2,364."""
    modes = [{"duration": 10, "cost": 900}, {"duration": 12, "cost": 500}]
    problem = problem_of(indirect_cost=100, uncertainty={"high": 2}, tasks=[{"id": "a", "modes": modes}])
    plans = checked(problem, {"a": (0, 10)}), checked(problem, {"a": (0, 12)}, modes={"a": "2"})
    folder = folder_of(tmp_path, problem, *plans)
    assert command("pick", folder, "--budget", 2410).stdout.startswith("Plan 001")
    assert command("pick", folder, "--budget", 2410, "--confidence", 80).stdout.startswith("Plan 002")
    assert command("pick", folder, "--budget", 2000, "--confidence", 80).exit_code == 3


@pytest.mark.parametrize(
    ("words", "remedy"),
    [
        (["risk", "--record", "nowhere.csv"], "nowhere.csv"),
        (["risk", "--low", "1.1"], "from 0 to 1"),
        (["risk", "--correlation", "30"], "0.3 is usual"),
        (["risk", "--high", "nan"], "from 1 to 100"),
        (["pick", "--deadline", "17", "--confidence", "0.8"], "such as 80"),
        (["pick", "--confidence", "80"], "Add --deadline"),
    ],
)
def test_bad_options_are_explained(folder, command, words, remedy):
    result = command(words[0], folder, *words[1:])
    assert (result.exit_code, remedy in result.stderr) == (2, True)
    assert not (folder / "risk.json").exists()


@pytest.mark.parametrize(
    ("old", "new", "notice"),
    [('"planned": 900', '"planned": 901', "front has changed"), ('"format": 1', '"format": 9', "newer")],
)
def test_figures_of_another_front_or_version_are_left_out(folder, command, old, new, notice):
    command("risk", folder, "--high", 2, "--no-report")
    assert "P80" in command("pick", folder).stdout
    (folder / "risk.json").write_text((folder / "risk.json").read_text().replace(old, new))
    shown = command("pick", folder).stdout
    assert notice in shown
    assert "P80" not in shown
