"""Which plans are polished, and how many."""

import pytest

from decoder.scheduling.schedule import copy_of
from islands.search.operators.polishing import (
    Polishing,
    add_neighbour,
    most_promising,
    steps_per_evaluation,
)
from tests.operators.breeding import CREW, chromosome_of, deme_of, instance_of, routing, unlinked, with_modes


@pytest.mark.parametrize(("tasks", "evaluations"), [(6, 175), (8, 280), (9, 420), (19, 286_860)])
def test_the_evaluations_that_earn_a_step_of_local_search(tasks, evaluations):
    assert steps_per_evaluation(tasks) * evaluations == pytest.approx(1)


@pytest.mark.parametrize(("tasks", "steps"), [(6, 5), (8, 3), (9, 2), (30, 0)])
def test_local_search_takes_the_steps_that_an_epoch_has_earned(tasks, steps):
    instance = unlinked(tasks)
    strategy, deme = routing(instance, [chromosome_of(instance)])
    deme.experience.polishing_credit = -1e9
    deme.spent = 1000
    offered = []
    deme.outlet.offer = lambda plan, _: offered.append(plan)
    Polishing(strategy).run(deme)
    assert len(offered) == steps
    assert deme.spent == 1000


def test_a_vast_problem_earns_no_local_search():
    assert steps_per_evaluation(50_000) == 0


def test_each_cheaper_or_shorter_mode_is_tried_once_on_a_member():
    instance = instance_of(tasks=[with_modes("a", (1, 30), (2, 20), (3, 10))])
    strategy, deme = routing(instance, [chromosome_of(instance, mode=1)])
    modes = []
    for _ in range(20):
        slot = add_neighbour(strategy, deme)
        modes.append(deme.chromosome(slot).genes["mode"][0])
        deme.population.members["alive"][slot] = False
    assert (modes.count(0), modes.count(2)) == (1, 1)


@pytest.mark.parametrize(("saving", "share"), [(0, 0.05), (0.02, 0.05 + 10 * 0.02), (0.5, 0.5)])
def test_polishing_gets_more_time_the_more_it_has_saved(saving, share):
    strategy, deme = routing(unlinked(1))
    deme.experience.saving = saving
    assert Polishing(strategy).share(deme) == pytest.approx(share)


def test_the_unpolished_member_that_would_add_most_to_the_front_is_polished():
    deme = deme_of(unlinked(1), [(10, 1000), (12, 700), (20, 900_000)])
    front = [(10, 1000), (12, 900), (30, 500)]
    for slot in (1, 0):
        assert most_promising(deme, front) == slot
        deme.population.members["polished"][slot] = True
    assert most_promising(deme, front) is None


def test_local_search_takes_in_a_plan_that_polishing_made_cheaper(monkeypatch):
    instance = instance_of(resources=[CREW], tasks=[with_modes("a", (1, 30, {"crew": 1}), (2, 20, {"crew": 1}))])
    strategy, deme = routing(instance, [chromosome_of(instance, mode=0)])
    cheaper = copy_of(strategy.decode(chromosome_of(instance, mode=1)))
    monkeypatch.setattr("islands.search.operators.polishing.polish", lambda *_: cheaper)
    monkeypatch.setattr("islands.search.operators.polishing.add_neighbour", lambda *_: 0)
    deme.experience.polishing_credit = -1e9
    deme.experience.local_search_credit = 1
    Polishing(strategy).run(deme)
    assert deme.population.members[deme.best()][["cost", "polished"]].tolist() == [(30, True), (20, True)]
