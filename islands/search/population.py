"""A deme's chromosomes, and what each is worth."""

from typing import NamedTuple

import numpy as np

from decoder.compiling.jit import also_inline, kernel
from decoder.scheduling.chromosome import GENE, ROUTE, Chromosome, copy_genes, copy_routes
from decoder.scheduling.instance import Array, Instance, most_draws, record

MEMBER = record(
    duration="i8",
    cost="f8",
    violation="f8",  # 0 for a feasible member
    lot="f8",  # breaks ties
    crowding="f8",  # its crowding distance
    rank="i4",  # 0 in the first front
    alive="?",  # otherwise the slot is free
    offered="?",  # the merged front has seen it
    polished="?",
)
# The least violation of modes that do not fit the limits. They give no schedule, which is worse than any missed window.
MISFIT = 1e15


class Population(NamedTuple):
    """Slots for parents and children alike. After selection, the first of `ranking` are the living, best first."""

    orders: Array
    genes: Array
    levels: Array
    route_bounds: Array
    routes: Array
    members: Array
    ranking: Array
    keys: Array  # This and the next are work arrays for sorting.
    spare: Array


def new_population(instance: Instance, slots: int) -> Population:
    tasks = len(instance.tasks)
    return Population(
        orders=np.zeros((slots, tasks), "i4"),
        genes=np.zeros((slots, tasks), GENE),
        levels=np.zeros((slots, len(instance.resources)), "i8"),
        route_bounds=np.zeros((slots, tasks + 1), "i4"),
        routes=np.zeros((slots, most_draws(instance)), ROUTE),
        members=np.zeros(slots, MEMBER),
        ranking=np.arange(slots, dtype="i4"),
        keys=np.zeros(slots),
        spare=np.zeros(slots, "i4"),
    )


@also_inline
def chromosome_at(population: Population, slot: int) -> Chromosome:
    """A view of a slot: changing it changes the member."""
    return Chromosome(
        population.orders[slot],
        population.genes[slot],
        population.levels[slot],
        population.route_bounds[slot],
        population.routes[slot],
    )


@kernel
def copy_chromosome(source: Chromosome, target: Chromosome) -> None:
    copy_genes(source, target)
    copy_routes(source, target)


@also_inline
def enrol(population: Population, slot: int, duration: int, cost: float, violation: float) -> None:
    """Makes the chromosome in a slot a new member, with these figures."""
    member = population.members[slot]
    member["duration"] = duration
    member["cost"] = cost
    member["violation"] = violation
    member["lot"] = 0.0
    member["alive"] = True
    member["offered"] = False
    member["polished"] = False


@also_inline
def enrol_misfit(population: Population, slot: int, excess: float) -> None:
    """The same for a chromosome whose modes exceed the limits by so much."""
    enrol(population, slot, 0, 0.0, MISFIT * (1 + excess))
