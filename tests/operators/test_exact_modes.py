"""Children whose modes are chosen exactly for a deadline."""

import pytest
from islands.search.time_cost.exact_modes import ExactModes

from tests.operators.breeding import chromosome_of, instance_of, routing, with_modes


@pytest.fixture
def search():
    """Two tasks in a row, with members of 2 and 4 days. Three days cost 31 at best."""
    tasks = [with_modes("a", (1, 21), (2, 20)), with_modes("b", (1, 19), (2, 10), after=["a"])]
    instance = instance_of(tasks=tasks)
    strategy, deme = routing(instance, [chromosome_of(instance, mode=mode) for mode in (0, 1)])
    return ExactModes(instance), strategy, deme


def test_the_child_has_the_cheapest_modes_for_a_deadline_that_was_not_tried(search):
    exact, strategy, deme = search
    deme.experience.deadlines_tried = [2, 4]
    exact.breed(strategy, deme)
    strategy.select(deme)
    assert deme.experience.deadlines_tried == [2, 4, 3]
    assert deme.population.members[deme.best()][["duration", "cost"]].tolist() == [(2, 40), (3, 31), (4, 30)]


@pytest.mark.parametrize(("success", "work"), [(1, 120 * 0.2 / 0.8), (0, 120 * 0.98 / 0.02)])
def test_a_try_is_paid_for_by_other_work_and_the_sooner_the_more_tries_succeed(search, success, work):
    exact, strategy, deme = search
    exact.breed(strategy, deme)  # It counts as 60 evaluations for each task.
    deme.experience.exact_success = success
    exact.note_other_work(deme, work - 1)
    assert not exact.is_due(deme)
    exact.note_other_work(deme, 2)
    assert exact.is_due(deme)
