"""The operators of the search for the fastest plan, each alone."""

from collections import Counter

import numpy as np
import pytest

from decoder.scheduling.chromosome import new_chromosome
from decoder.scheduling.ordering import new_scratch
from decoder.scheduling.schedule import new_schedule, set_limits
from islands.search.makespan import list_operators
from islands.search.makespan import modes as mode_choice
from islands.search.makespan.modes import reduced_costs
from islands.search.nsga2 import select_spread
from tests.operators.breeding import chromosome_of, instance_of, population_of, rng, unlinked, with_modes
from tests.operators.calling import from_python
from tests.operators.packing import FIVE_DAY_WEEK, Packing
from tests.operators.placing import crew, job
from tests.search.driving import task

cross_lists = from_python(list_operators.cross_lists)
critical_position = from_python(list_operators.critical_position)
shift_tasks = from_python(list_operators.shift_tasks)
mutate_modes = from_python(mode_choice.mutate_modes)
fill_stocks = from_python(set_limits)


def test_crossover_fills_the_middle_in_the_fathers_order_and_with_his_modes():
    instance = unlinked(6)
    mother = chromosome_of(instance, [0, 1, 2, 3, 4, 5], hold=7)
    father = chromosome_of(instance, [5, 0, 3, 4, 1, 2], mode=1, hold=9)
    child = new_chromosome(instance)
    cross_lists(mother, father, child, 1, 3, np.zeros(6, "i4"))
    assert child.order.tolist() == [0, 5, 3, 1, 2, 4]
    assert child.genes["mode"].tolist() == [0, 0, 0, 1, 0, 1]
    assert not child.genes["hold"].any()


def test_mutation_picks_a_critical_task_if_there_is_one():
    state = rng()
    marked = chromosome_of(unlinked(4), [3, 2, 1, 0], is_critical=[0, 0, 0, 1])
    assert Counter(critical_position(marked, state) for _ in range(100))[0] >= 98
    assert {critical_position(chromosome_of(unlinked(4)), state) for _ in range(100)} == {0, 1, 2, 3}


def test_shifts_reach_every_order_that_the_links_allow_and_no_other():
    instance = instance_of(tasks=[task("a"), task("b", after=["a"]), task("c"), task("d", after=["c"])])
    child, scratch, state = new_chromosome(instance), new_scratch(instance), rng()
    orders = set()
    for _ in range(200):
        shift_tasks(instance, child, scratch, state)
        orders.add("".join("abcd"[number] for number in child.order))
    assert orders == {"abcd", "acbd", "acdb", "cabd", "cadb", "cdab"}


def mutated_modes(instance, costs):
    stocks, state = new_schedule(instance).stocks, rng()
    for _ in range(300):
        child = new_chromosome(instance)
        fill_stocks(instance, child, stocks)
        mutate_modes(instance, child, stocks, np.array(costs, float), state)
        yield child.genes["mode"].tolist()


def test_mutation_favours_modes_of_low_reduced_cost():
    instance = instance_of(tasks=[with_modes(f"t{n}", (1, 3), (2, 2), (3, 1)) for n in range(20)])
    modes = Counter(mode for own in mutated_modes(instance, [0, 9, 1] * 20) for mode in own)
    assert modes[2] > 2 * modes[1] > 0


def test_mutation_brings_a_stock_within_its_limit():
    steel = {"id": "steel", "renewable": False, "capacity": 6}
    tasks = [with_modes(f"t{n}", (1, 0, {"steel": 1}), (2, 0)) for n in range(8)]
    slow_modes = [sum(own) for own in mutated_modes(instance_of(resources=[steel], tasks=tasks), [0, 1] * 8)]
    assert sum(count >= 2 for count in slow_modes) > 280


def test_a_mode_that_loads_the_scarce_resource_has_a_reduced_cost():
    either = with_modes("either", (2, 0, {"crew": 1}), (3, 0, {"crane": 1}))
    instance = instance_of(resources=[crew(), {"id": "crane", "capacity": 1}], tasks=[either, job("long", 50)])
    on_crew, on_crane, _ = reduced_costs(instance, 0.0)
    assert on_crew > on_crane == 0


def test_a_task_that_would_end_the_plan_takes_a_free_machine():
    either = with_modes("either", (4, 0, {"crew": 1}), (5, 0, {"crane": 1}))
    packing = Packing(crew(), {"id": "crane", "capacity": 1}, tasks=[job("a", 6), either])
    assert packing.plan().duration == 10
    assert packing.justified().plan().duration == 6


@pytest.mark.parametrize("keys", [{}, FIVE_DAY_WEEK, {"as_of": 40}])
def test_justification_marks_the_tasks_with_no_float(keys):
    tasks = [job("fence", 2), job("dig", 1), task("cure", 4, after=["dig"])]
    packing = Packing(crew(), tasks=tasks, **keys).justified()
    assert packing.chromosome.genes["is_critical"].tolist() == [False, True, True]
    assert int(packing.strategy.population.members["lot"][packing.deme.ranked()[0]]) == 2


def survivors(starts, size=3, distance=0, tolerance=0):
    """The members are given from the shortest to the longest."""
    population = population_of([(10 + slot, 0.0) for slot in range(len(starts))])
    living = select_spread(population, np.array(starts, "i4"), size, float(distance), tolerance)
    assert np.flatnonzero(population.members["alive"]).tolist() == population.ranking[:living].tolist()
    return population.ranking[:living].tolist()


def test_the_shortest_members_survive():
    assert survivors([[0], [1], [2], [3]]) == [0, 1, 2]


@pytest.mark.parametrize(("distance", "tolerance", "kept"), [(0, 0, [0, 2, 3]), (1, 0, [0, 3, 4]), (1, 1, [0, 4])])
def test_a_member_too_like_a_shorter_one_gives_way(distance, tolerance, kept):
    starts = [[5, 5], [5, 5], [5, 9], [4, 4], [1, 1]]
    assert survivors(starts, distance=distance, tolerance=tolerance) == kept


def test_the_spread_narrows_over_a_cycle_and_widens_with_the_next():
    def living_at(age):
        packing = Packing(crew(), tasks=[job(name, 1) for name in "abcdefghij"])
        other = new_chromosome(packing.instance)
        other.order[:2] = 1, 0  # A fifth of the starts differ.
        packing.strategy.add(packing.deme, [packing.chromosome, other])
        packing.deme.experience.born = age
        packing.strategy.select(packing.deme)
        return packing.deme.living

    assert [living_at(age) for age in (0, 4000, 5000, 9000, 14_000)] == [1, 2, 1, 1, 2]


def children_of(*orders):
    """The lists of many children of these members, in a row of jobs where every list is as good as another."""
    packing = Packing(crew(), tasks=[job(f"t{number}", 1) for number in range(len(orders[0]))])
    strategy, deme = packing.strategy, packing.deme
    strategy.add(deme, [strategy.immigrant(chromosome_of(packing.instance, order)) for order in orders])
    strategy.select(deme)
    slots = deme.free_slots(1)
    for _ in range(40):
        strategy.fill(slots, deme.living, deme.rng)
        yield deme.chromosome(slots[0]).order.tolist()


@pytest.mark.parametrize(("hopeless", "passes"), [(3, 3), (2, 1)])
def test_a_child_that_ends_too_late_in_its_first_pass_gets_no_other(hopeless, passes):
    packing = Packing(crew(), tasks=[job(name, 1) for name in "abc"]).justified()
    deme = packing.deme
    (slot,) = slots = deme.free_slots(1)
    assert packing.strategy.fill(slots, deme.living, deme.rng, hopeless) == passes
    assert deme.population.members["duration"][slot] == 3


def test_in_some_children_every_task_seeks_the_team_that_ends_soonest():
    teams = [f"team {number}" for number in range(12)]
    tasks = [with_modes(f"t{number}", *((5, 0, {team: 1}) for team in teams)) for number in range(12)]
    packing = Packing(*({"id": team, "capacity": 1} for team in teams), tasks=tasks)
    strategy, deme = packing.strategy, packing.deme
    strategy.add(deme, [packing.chromosome])
    strategy.select(deme)
    (parent,) = deme.ranked()
    deme.put(parent, packing.chromosome)  # All its tasks are with the first team again.
    (slot,) = slots = deme.free_slots(1)
    durations = []
    for _ in range(100):
        strategy.fill(slots, deme.living, deme.rng, hopeless=0)
        durations.append(deme.population.members["duration"][slot])
    assert 20 <= durations.count(5) <= 40


def test_a_child_of_one_parent_differs_from_it():
    assert sum(order != list(range(12)) for order in children_of(range(12))) > 30


def test_children_have_long_stretches_of_both_parents():
    def is_mixed(order):
        rises = (np.diff(order) > 0).sum()
        return 8 <= rises <= 21

    assert sum(map(is_mixed, children_of(range(30), range(29, -1, -1)))) >= 4
