"""Which members of a deme are polished, and how much time that gets."""

from collections.abc import Callable, Iterator

import numpy as np

from decoder.scheduling.instance import FORWARD, tasks_of_modes
from decoder.scheduling.ordering import arrange, new_scratch
from decoder.scheduling.polishing import polish
from decoder.scheduling.schedule import Outline, copy_of
from decoder.scheduling.seeding import without_routes
from islands.search.deme import Deme
from islands.search.dominance import Point, added_hypervolume
from islands.search.random_numbers import exponential
from islands.search.strategy import Strategy

_LEAST_HOPE = 1e-3
_MOST_OWED = 20
_TASKS_PER_EVALUATION_OF_DELAY = 250  # A large problem's first plans are not worth polishing.
# Annealing soon exhausts a problem this small. What is left to find shows only once a plan is polished.
_TINY, _TINY_PRICE, _MUTANTS, _REORDERED = 8, 8, 0.75, 0.6


def _price(tasks: int) -> int:
    """Polishing a plan takes about as long as so many evaluations."""
    return int(200 + 7000 / tasks + tasks / 25)


def polishing_share(strategy: Strategy, deme: Deme) -> float:
    """Of the time spent breeding."""
    if not (strategy.polishes and deme.assignment.polishes):
        return 0.0
    least, most = strategy.parameters.polishing_effort
    earned = strategy.parameters.polishing_effort_per_saving * deme.experience.saving
    return min(least + earned, most if len(strategy.instance.tasks) > _TINY else least)


def polished_plans(strategy: Strategy, deme: Deme, front: Callable[[], list[Point]]) -> Iterator[Outline]:
    members, own, tasks = deme.population.members, deme.experience, len(strategy.instance.tasks)
    price = _TINY_PRICE if tasks <= _TINY else _price(tasks)
    credit = -tasks / _TASKS_PER_EVALUATION_OF_DELAY if own.credit is None else own.credit
    credit += polishing_share(strategy, deme) * deme.spent
    while credit > 0 and deme.in_time() and not deme.least_violation():
        slot = None if tasks <= _TINY and deme.random.random() < _MUTANTS else _most_promising(deme, front())
        if slot is None and tasks > _TINY:
            break
        slot, credit = _mutant(strategy, deme) if slot is None else slot, credit - price
        members["polished"][slot], before = True, members["cost"][slot]
        if not members["violation"][slot]:
            outline = polish(strategy.instance, copy_of(strategy.decode(deme.chromosome(slot))), deme.in_time)
            after = outline.totals[0]["cost"]
            own.saving += ((before - after) / max(abs(before), abs(after), 1e-9) - own.saving) / 4
            if after < before and (strategy.adopts_polished or tasks <= _TINY):
                members["polished"][strategy.adopt(deme, outline)] = True
            yield outline
        strategy.select(deme)
    own.credit = min(credit, _MOST_OWED * price)


def _most_promising(deme: Deme, front: list[Point]) -> int | None:
    """The member that would add most to the front if it saved about as much as others have."""
    members = deme.population.members
    slots = deme.ranked()[((members["violation"] == 0) & ~members["polished"])[deme.ranked()]]
    hope, costs = (deme.experience.saving + _LEAST_HOPE) * (1 + exponential(deme.random)), members["cost"][slots]
    promise = added_hypervolume(front, members["duration"][slots], costs - hope * np.abs(costs))
    return int(slots[promise.argmax()]) if (promise > 0).any() else None


def _mutant(strategy: Strategy, deme: Deme) -> int:
    """One of the best members in another order, or with one task in a cheaper or a shorter mode."""
    instance, owners = strategy.instance, tasks_of_modes(strategy.instance)
    parent = copy_of(strategy.decode(deme.chromosome(deme.random.choice(deme.best()))))
    child = strategy.immigrant(without_routes(strategy.chromosome_for(parent)))
    present = instance.modes[instance.tasks["first_mode"] + child.genes["mode"]][owners]
    better = np.flatnonzero((instance.modes["cost"] < present["cost"]) | (instance.modes["length"] < present["length"]))
    if not len(better) or deme.random.random() < _REORDERED:
        scratch = new_scratch(instance)._replace(keys=deme.random.random(len(child.order)))
        arrange(instance, child, FORWARD, scratch)
    else:
        mode = deme.random.choice(better)
        child.genes["mode"][owners[mode]] = mode - instance.tasks["first_mode"][owners[mode]]
    deme.spent -= 1  # It is part of the polishing, which is not counted.
    return int(strategy.add(deme, [child])[0])
