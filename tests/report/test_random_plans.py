"""Floats, waits and replays of searched plans for random problems, with the checker as the judge."""

import copy
import dataclasses
import re

import numpy as np
import pytest

import islands
from decoder.checker import Checker
from decoder.errors import InfeasibleError
from decoder.formats import from_data
from decoder.scheduling.forward_pass import ForwardPass
from islands.analysis.drivers import Drivers
from islands.results.site import Site
from islands.results.study import Study
from islands.risk.layout import lay_out, parts_of_a_tick
from islands.risk.luck import no_luck
from islands.risk.replay import STATE, TALLY, Outcomes, Tallies, replay
from tests.random_dated_problems import KEYS, random_dated_problem
from tests.random_live_problems import random_live_problem
from tests.report.sketches import folder_of

pytestmark = pytest.mark.usefixtures("compiled_kernels")

# Work that slips may make another way the cheaper, and what is under way does not go on at once.
CHOICES = re.compile("takes the cheaper way|under way")


def studied(data):
    problem = from_data(data, "random")
    try:
        plan = islands.solve(problem, None, islands.Settings(backend="local", islands=1, evaluations=300)).plans[-1]
    except InfeasibleError:
        return None
    return Study(Site(problem, plan.duration), plan)


@pytest.mark.parametrize("seed", range(20))
def test_a_task_has_the_same_cause_whichever_others_are_traced(seed):
    if study := studied(random_live_problem(seed) if seed % 2 else random_dated_problem(seed, 8, KEYS)):
        for task, cause in study.drivers.causes.items():
            few = Drivers(study.network, wanted=[task])
            assert few.causes[task] == cause
            assert few.chain() == study.drivers.chain()


def retimed(study, edges):
    """The plan with other ticks for its open tasks."""
    days = {
        task.node.id: tuple(map(study.site.days, span)) for task, span in zip(study.site.work.tasks, edges, strict=True)
    }
    tasks = [type(row)(row.id, row.mode, *days.get(row.id, row[2:])) for row in study.plan.tasks]
    return dataclasses.replace(study.plan, tasks=tasks)


@pytest.fixture(scope="module")
def studies():
    found = [study for seed in range(40) if (study := studied(random_dated_problem(seed)))]
    assert len(found) > 25
    return found


def at_late_dates(study):
    """A task that a maximal lag ties to an earlier one has little float of its own, but is pushed by that one."""
    network = study.network
    forward = ForwardPass(network.work, network.options)
    forward.edges = list(study.late)
    if any(wait.max_lag is not None for waits in network.waits for wait in waits):
        for task in network.order:
            forward.place(
                task, max([study.late[task][0], *(forward.by_link(task, one) for one in network.waits[task])])
            )
    return forward.edges


def test_every_task_may_use_all_its_float_at_once(studies):
    for study in studies:
        faults = Checker(study.site.problem).faults(retimed(study, at_late_dates(study)))
        assert [fault for fault in faults if not CHOICES.search(fault)] == []
        assert max([0, *(finish for _, finish in at_late_dates(study))]) <= study.network.end
    assert sum(days > 0 for study in studies for days in study.floats) > len(studies)


def test_a_chain_with_nothing_held_back_has_no_float(studies):
    tight = [s for s in studies if not s.site.timeline.dated and all("held" not in s.reason(n).text for n in s.chain)]
    assert len(tight) > 3
    assert {study.floats[task] for study in tight for task in study.chain} == {0}


def test_the_whole_cost_but_lateness_is_spent_by_the_end(studies):
    for study in studies:
        spent = study.network.ledger.spent_by(study.network.end + 1)
        assert spent == pytest.approx(study.plan.cost - study.plan.costs["lateness"], abs=0.02)


def test_the_ledger_and_the_cash_flow_have_the_checkers_cost_in_every_part(studies):
    live = [study for seed in range(30) if (study := studied(random_live_problem(seed)))]
    for study in studies + live:
        booked = study.network.ledger.by_period([])
        for part, amount in study.plan.costs.items():
            assert booked.get(part, [0]) == pytest.approx([amount], abs=0.02), part
        flow = study.cash_flow
        assert round(sum(flow.totals), 2) == round(study.plan.cost, 2)
        assert len(flow.periods) == len(flow.ends) == len(flow.totals)


def test_their_pages_read_cleanly(studies, opened, tmp_path):
    folders = [folder_of(tmp_path / str(n), study.site.problem, study.plan) for n, study in enumerate(studies[:2])]
    for report in map(opened, folders):
        assert not re.search(r"NaN|undefined|null|false|Infinity|∞|\[object", report.text("main"))


def slowed(data):
    """The problem with all its work taking twice as long."""
    data = copy.deepcopy(data)
    modes = [mode for work in [*data.get("tasks", []), *data.get("activities", [])] for mode in work["modes"]]
    for row in [*modes, *data.get("progress", [])]:
        factors = {"duration": 2, "hours": 2, "remaining": 2, "productivity": 0.5}
        row.update({key: row[key] * factor for key, factor in factors.items() if key in row})
    return from_data(data, "slowed")


def replayed(study, factor):
    """The open tasks' ticks and the cost that changes with time, where all work takes `factor` times as long."""
    network, work = study.network, study.site.work
    plan = lay_out(network)
    plan.tasks["low"] = plan.tasks["high"] = factor
    states = np.zeros(len(plan.tasks), STATE)
    tallies = Tallies(np.zeros(len(plan.tasks), TALLY), np.zeros(0, TALLY))
    outcomes = Outcomes(np.zeros(1, "i8"), np.zeros(1), *np.zeros((2, 1, len(plan.projects)), "i8"))
    replay(work.arrays if work.timeline.dated else None, plan, no_luck(work), states, outcomes, tallies)
    ticks = np.column_stack([states["start"], states["finish"]]) // parts_of_a_tick(work)
    return list(map(tuple, ticks[np.argsort(network.order)].tolist())), outcomes.costs[0]


@pytest.mark.parametrize("seed", range(12))
def test_a_replay_is_a_feasible_plan_of_the_slower_problem_at_the_checkers_price(seed):
    left_out = {"deadline", "pin", "max_lag", "away", "off_hire", "calendars" if seed % 2 else ""}
    data = random_dated_problem(seed, keys=set(KEYS) - left_out, coarse=True)
    data |= {} if "calendars" in data else {"steps_per_day": 2}  # Then no length is rounded.
    study = studied(data)
    (as_planned, before), (edges, after) = replayed(study, 1), replayed(study, 2)
    assert as_planned == study.network.edges
    priced = Checker(slowed(data)).price(retimed(study, edges))
    assert priced.cost == pytest.approx(study.plan.cost + after - before, abs=0.02)
