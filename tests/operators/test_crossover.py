"""Crossover for a trade-off, and its use at the start of a walk."""

import numpy as np
import pytest
from islands.search.time_cost.crossover import cross

from decoder.scheduling.chromosome import KEEP_CREW, ROUTED_CREW, from_bytes
from decoder.scheduling.ordering import new_scratch
from tests.operators.breeding import chromosome_of, instance_of, named, routing, unlinked, with_modes
from tests.search.driving import task


def children(instance, mother, father):
    return [cross(instance, mother, father, new_scratch(instance), np.random.default_rng(seed)) for seed in range(100)]


def lists_and_genes(chromosomes, gene):
    return {(tuple(child.order), tuple(child.genes[gene])) for child in chromosomes}


def test_from_a_point_of_the_mothers_list_on_tasks_have_the_fathers_order_and_genes():
    instance = unlinked(4)
    mother = chromosome_of(instance, [1, 0, 2, 3], patience=1)
    father = chromosome_of(instance, [3, 2, 1, 0], patience=2)
    assert lists_and_genes(children(instance, mother, father), "patience") == {
        ((3, 2, 1, 0), (2, 2, 2, 2)),
        ((1, 3, 2, 0), (2, 1, 2, 2)),
        ((1, 0, 3, 2), (1, 1, 2, 2)),
        ((1, 0, 2, 3), (1, 1, 1, 2)),
    }
    assert lists_and_genes([mother], "patience") == {((1, 0, 2, 3), (1, 1, 1, 1))}


def test_a_whole_project_may_come_from_the_father():
    tasks = [task(f"t{number}", project=project) for number, project in enumerate("aabb")]
    instance = instance_of(projects=named("ab"), tasks=tasks)
    mother = chromosome_of(instance, [0, 1, 2, 3], patience=1)
    father = chromosome_of(instance, [1, 0, 3, 2], patience=2)
    # No cut of the mother's list gives the father its first tasks alone.
    assert ((1, 0, 2, 3), (2, 2, 1, 1)) in lists_and_genes(children(instance, mother, father), "patience")


def test_a_childs_list_keeps_the_links():
    tasks = [task("a", project="a"), task("b", project="b", after=["a"]), task("c", project="b")]
    instance = instance_of(projects=named("ab"), tasks=tasks)
    # With the mother's place for a and the father's for b, the two would tie at 1, and c would be first.
    found = children(instance, chromosome_of(instance, [2, 0, 1]), chromosome_of(instance, [0, 1, 2]))
    assert {tuple(child.order) for child in found} <= {(0, 1, 2), (0, 2, 1), (2, 0, 1)}


def test_the_fathers_tasks_lose_their_routes():
    instance = unlinked(2)
    parent = chromosome_of(instance, crew=ROUTED_CREW)
    crews = {tuple(child.genes["crew"]) for child in children(instance, parent, parent)}
    assert crews == {(KEEP_CREW, KEEP_CREW), (ROUTED_CREW, KEEP_CREW)}


@pytest.mark.parametrize(("chance", "mixes"), [(0, False), (1, True)])
def test_a_walk_starts_from_a_child_of_two_members(chance, mixes):
    tasks = [with_modes(f"t{number}", (1, 20), (2, 10)) for number in range(4)]
    instance = instance_of(tasks=tasks)
    parents = [chromosome_of(instance, mode=0), chromosome_of(instance, mode=1)]
    starts = set()
    for seed in range(20):
        strategy, deme = routing(instance, parents, seed, crossover=chance, rule_built=0, exact_modes=False)
        deme.experience.seeded = True
        strategy.breed(deme)
        starts.add(tuple(from_bytes(instance, deme.experience.walk.current).genes["mode"]))
    assert bool(starts - {(0, 0, 0, 0), (1, 1, 1, 1)}) == mixes
