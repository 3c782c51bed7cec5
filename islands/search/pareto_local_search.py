"""The neighbours of a deme's first front, one after another. In a tiny problem all of them can be polished."""

import numpy as np

from decoder.scheduling.instance import FORWARD, Instance, tasks_of_modes
from decoder.scheduling.ordering import arrange, new_scratch
from decoder.scheduling.schedule import copy_of
from decoder.scheduling.seeding import without_routes
from islands.search.deme import Deme
from islands.search.strategy import Strategy

_REORDERED = 0.3  # while there are modes left to try


def add_neighbour(strategy: Strategy, deme: Deme) -> int:
    """One of the best members with a task in a cheaper or shorter mode that it has not tried, or in a random order."""
    instance, random, untried = strategy.instance, deme.random, _untried_modes(strategy.instance, deme)
    changes_mode = bool(untried) and random.random() >= _REORDERED
    slot, mode = untried[random.integers(len(untried))] if changes_mode else (random.choice(deme.best()), 0)
    parent = strategy.chromosome_for(copy_of(strategy.decode(deme.chromosome(slot))))
    child = strategy.immigrant(without_routes(instance, parent))
    if changes_mode:
        task = tasks_of_modes(instance)[mode]
        child.genes["mode"][task] = mode - instance.tasks["first_mode"][task]
        deme.experience.modes_tried.append((*_point(deme, slot), mode))
    else:
        arrange(instance, child, FORWARD, new_scratch(instance)._replace(keys=random.random(len(child.order))))
    deme.spent -= 1  # It is part of the polishing, which is not counted.
    return int(strategy.add(deme, [child])[0])


def _untried_modes(instance: Instance, deme: Deme) -> list[tuple[int, int]]:
    """Slots and modes. What was tried on members that have left the front is forgotten."""
    modes, owners = instance.modes, tasks_of_modes(instance)
    changes = {}
    for slot in deme.best().tolist():
        present = modes[instance.tasks["first_mode"] + deme.population.genes["mode"][slot]][owners]
        for mode in np.flatnonzero((modes["cost"] < present["cost"]) | (modes["length"] < present["length"])).tolist():
            changes[*_point(deme, slot), mode] = slot, mode
    deme.experience.modes_tried = [tried for tried in deme.experience.modes_tried if changes.pop(tried, None)]
    return list(changes.values())


def _point(deme: Deme, slot: int) -> tuple[int, float]:
    return int(deme.population.members["duration"][slot]), float(deme.population.members["cost"][slot])
