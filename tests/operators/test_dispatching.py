"""The parallel scheme, the rules that start from it, and dispatching forward and backward in turn."""

import numpy as np
import pytest

from decoder.scheduling.generation.dispatching import Urgency, dispatch
from decoder.scheduling.instance import FORWARD
from islands.search.dispatch_rules import DispatchRules
from islands.search.operators.redispatching import Redispatching, Weights, choose_weights, relist
from tests.operators.breeding import step
from tests.operators.packing import Packing
from tests.operators.placing import crew, job
from tests.search.driving import task
from tests.search.test_networks import RESOURCES, phases


def dispatched(packing, latest_starts, slack_weight=0.01, span_weight=0.0, least_slack=-np.inf, handicaps=0.0):
    """The tasks' names, in the order in which they are placed."""
    strategy = packing.strategy
    count = len(latest_starts)
    urgency = Urgency(
        np.array(latest_starts, float), np.zeros(count) + handicaps, slack_weight, span_weight, least_slack
    )
    arrays = packing.instance, packing.chromosome, strategy.schedule.edges, strategy.packer
    dispatch(*arrays, urgency, FORWARD, 0, strategy.space.scratch)
    return packing.order()


def queue(*days):
    return Packing(crew(), tasks=[job(name, length) for name, length in zip("abcde", days, strict=False)])


def test_of_the_tasks_that_can_start_the_most_urgent_goes():
    assert dispatched(queue(1, 1, 1, 1, 1), [30, 50, 10, 40, 20]) == list("ceadb")


@pytest.mark.parametrize(("slack_weight", "order"), [(0.01, ["ready", "urgent"]), (1.0, ["urgent", "ready"])])
def test_the_weight_of_slack_says_whether_a_crew_waits_for_urgent_work(slack_weight, order):
    packing = Packing(crew(), tasks=[job("ready", 5), job("urgent", 1, not_before=2)])
    assert dispatched(packing, [40, 2], slack_weight) == order


def test_a_weight_on_the_span_puts_short_tasks_first():
    assert dispatched(queue(3, 1, 2), [10, 11, 12], span_weight=0.5) == list("bca")


def test_tasks_that_are_late_anyway_may_go_by_their_handicaps():
    late = [-90, -50, -10]
    assert dispatched(queue(1, 1, 1), late, 1.0, handicaps=[3, 2, 1]) == list("abc")
    assert dispatched(queue(1, 1, 1), late, 1.0, least_slack=0.0, handicaps=[3, 2, 1]) == list("cba")


def test_no_task_goes_before_one_that_it_follows():
    packing = Packing(crew(), tasks=[job("a", 1), job("b", 1), job("c", 1, after=["a", "b"])])
    assert dispatched(packing, [20, 10, 0], 1.0) == list("bac")


def with_tails(seed=0):
    """Each job is followed by a wait. The longest wait first takes 31 days, and the file's order 34."""
    jobs = [job(f"job {days}", 1) for days in (0, 10, 20, 30)]
    waits = [task(f"wait {days}", days, after=[f"job {days}"]) for days in (10, 20, 30)]
    return Packing(crew(), tasks=jobs + waits, seed=seed)


def rules_of(packing):
    return DispatchRules(packing.strategy)


def test_the_rules_for_duration_mostly_put_the_most_work_remaining_first():
    packing = with_tails()
    assert packing.plan().duration == 34
    durations = []
    for _ in range(20):
        rules_of(packing).relist(packing.deme, packing.chromosome, counts_costs=False)
        durations.append(packing.plan().duration)
    assert durations.count(31) >= 15


def test_every_other_first_member_keeps_its_list():
    packing = with_tails()
    packing.deme.experience.built = 1
    rules_of(packing).relist(packing.deme, packing.chromosome, counts_costs=False)
    assert packing.order() == packing.names


def test_where_all_is_late_the_rules_for_lateness_put_the_most_cost_for_a_day_of_work_first():
    costs = {"a": (4, 1), "b": (4, 100), "c": (1, 5)}
    packing = Packing(
        crew(),
        projects=[{"id": name, "due": 0, "late_cost": cost} for name, (_, cost) in costs.items()],
        tasks=[job(name, days, project=name) for name, (days, _) in costs.items()],
    )
    orders = []
    for _ in range(20):
        rules_of(packing).relist(packing.deme, packing.chromosome, counts_costs=True)
        orders.append("".join(packing.order()))
    assert orders.count("bca") >= 15


def redispatch(packing, **options):
    packing.strategy.decode(packing.chromosome)
    relist(packing.strategy, packing.deme, packing.chromosome, Weights(1, 0, 1), **options)


def test_a_backward_pass_tells_the_forward_pass_what_is_urgent():
    packing = with_tails()
    redispatch(packing)
    assert packing.plan().duration == 31


def test_the_best_forward_pass_is_kept():
    def duration(seed, enough):
        packing = Packing(*RESOURCES, tasks=phases(1, seed, size=40))
        redispatch(packing, enough=enough)
        return packing.plan().duration

    gains_over_first_pass = [duration(seed, 10**6) - duration(seed, 0) for seed in range(4)]
    assert min(gains_over_first_pass) >= 0
    assert max(gains_over_first_pass) > 0


def test_dispatching_stops_at_a_plan_that_is_short_enough():
    whole, stopped = with_tails(), with_tails()
    redispatch(whole)
    redispatch(stopped, enough=31)
    assert whole.deme.spent == 16 * stopped.deme.spent


def test_the_weights_of_a_child_that_is_the_best_member_are_kept():
    packing = Packing(*RESOURCES, tasks=phases(1, 0, size=40)).justified()
    deme, operator = packing.deme, Redispatching(packing.strategy)
    gains = []
    for _ in range(8):
        (before, _), weights = deme.points()[0], deme.experience.dispatch_weights
        step(operator, deme)
        gains.append(deme.points()[0][0] < before)
        assert (deme.experience.dispatch_weights != weights) == gains[-1]
    assert set(gains) == {True, False}


def test_the_weights_of_a_gain_are_varied_next():
    deme = with_tails().deme
    deme.experience.dispatch_weights = [0.9, 0.1, 0.9]
    assert np.median([choose_weights(deme) for _ in range(200)], axis=0) == pytest.approx([0.9, 0.1, 0.9], abs=0.07)
