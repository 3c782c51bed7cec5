"""The neighbours of a deme's first front, and how many of them are worth polishing.

Annealing judges a plan before it is polished, so it misses plans that are good only afterward. Polishing neighbours
blindly finds those, but pays only as far as annealing has run out of other plans to try.
"""

import numpy as np

from decoder.scheduling.chromosome import Chromosome
from decoder.scheduling.instance import FORWARD, Instance, tasks_of_modes
from decoder.scheduling.ordering import arrange, new_scratch
from decoder.scheduling.schedule import copy_of
from decoder.scheduling.seeding import without_routes
from islands.search.deme import Deme
from islands.search.strategy import Strategy

_EVALUATIONS_PER_STEP = 140  # in the smallest problems
_TASKS_AT_HALF_RATE = 8
_REORDERED = 0.3  # the share of the neighbours that get a random order, while there are modes left to try


def steps_per_evaluation(tasks: int) -> float:
    """The steps of local search that an evaluation earns. Each task multiplies the plans, and about halves this."""
    return float(1 / (_EVALUATIONS_PER_STEP * (1 + 2 ** (tasks - _TASKS_AT_HALF_RATE))))


def add_neighbour(strategy: Strategy, deme: Deme) -> int:
    """Adds one of the best members with a task in a cheaper or shorter mode, or in a random order. Returns its slot."""
    instance = strategy.instance
    random = deme.random
    untried = _untried_modes(instance, deme)
    if untried and random.random() >= _REORDERED:
        slot, mode = untried[random.integers(len(untried))]
        child = _unrouted_copy(strategy, deme, slot)
        task = tasks_of_modes(instance)[mode]
        child.genes["mode"][task] = mode - instance.tasks["first_mode"][task]
        deme.experience.modes_tried.append((*_point(deme, slot), mode))
    else:
        child = _unrouted_copy(strategy, deme, random.choice(deme.best()))
        scratch = new_scratch(instance)
        scratch.keys[:] = random.random(len(child.order))
        arrange(instance, child, FORWARD, scratch)
    deme.spent -= 1  # It is part of the polishing, which is not counted.
    return int(strategy.add(deme, [child])[0])


def _unrouted_copy(strategy: Strategy, deme: Deme, slot: int) -> Chromosome:
    """A chromosome with the modes and the order of a member's plan, which is free to find new routes."""
    plan = copy_of(strategy.decode(deme.chromosome(slot)))
    return strategy.immigrant(without_routes(strategy.instance, strategy.chromosome_for(plan)))


def _untried_modes(instance: Instance, deme: Deme) -> list[tuple[int, int]]:
    """Each slot of the first front, with each row of `instance.modes` that is cheaper or shorter and is new to it."""
    modes = instance.modes
    owners = tasks_of_modes(instance)
    changes = {}
    for slot in deme.best().tolist():
        present = modes[instance.tasks["first_mode"] + deme.population.genes["mode"][slot]][owners]
        is_better = (modes["cost"] < present["cost"]) | (modes["length"] < present["length"])
        for mode in np.flatnonzero(is_better).tolist():
            changes[*_point(deme, slot), mode] = slot, mode
    # What was tried on members that have left the front is forgotten.
    tried = [change for change in deme.experience.modes_tried if change in changes]
    deme.experience.modes_tried = tried
    for change in tried:
        del changes[change]
    return list(changes.values())


def _point(deme: Deme, slot: int) -> tuple[int, float]:
    return int(deme.population.members["duration"][slot]), float(deme.population.members["cost"][slot])
