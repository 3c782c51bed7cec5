"""Which members of a deme are polished, and how much time that gets."""

from collections.abc import Callable, Iterator

import numpy as np

from decoder.scheduling.polishing import polish
from decoder.scheduling.schedule import FlatPlan, copy_of
from islands.search.deme import Deme
from islands.search.dominance import Point, added_hypervolume
from islands.search.pareto_local_search import add_neighbour
from islands.search.random_numbers import exponential
from islands.search.strategy import Strategy

_LEAST_HOPE = 1e-3  # the share of its cost that polishing may save, even if it has lately saved nothing
_MOST_CREDIT = 20  # plans' worth of time that can be saved up
_SAVINGS_REMEMBERED = 4
_TASKS_PER_EVALUATION_OF_DELAY = 250  # A large problem's first plans are not worth polishing.
# Annealing soon exhausts a problem this small. What is left to find shows only once a plan is polished.
_TINY, _TINY_PRICE, _NEIGHBOURS = 8, 8, 0.75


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


def polished_plans(strategy: Strategy, deme: Deme, front: Callable[[], list[Point]]) -> Iterator[FlatPlan]:
    members, own, tasks = deme.population.members, deme.experience, len(strategy.instance.tasks)
    price = _TINY_PRICE if tasks <= _TINY else _price(tasks)
    credit = -tasks / _TASKS_PER_EVALUATION_OF_DELAY if own.polishing_credit is None else own.polishing_credit
    credit += polishing_share(strategy, deme) * deme.spent
    while credit > 0 and deme.in_time() and not deme.least_violation():
        slot = None if tasks <= _TINY and deme.random.random() < _NEIGHBOURS else _most_promising(deme, front())
        if slot is None and tasks > _TINY:
            break
        slot, credit = add_neighbour(strategy, deme) if slot is None else slot, credit - price
        members["polished"][slot], before = True, members["cost"][slot]
        if not members["violation"][slot]:
            plan = polish(strategy.instance, copy_of(strategy.decode(deme.chromosome(slot))), deme.in_time)
            after = plan.totals[0]["cost"]
            own.saving += ((before - after) / max(abs(before), abs(after), 1e-9) - own.saving) / _SAVINGS_REMEMBERED
            if after < before and (strategy.adopts_polished or tasks <= _TINY):
                members["polished"][strategy.adopt(deme, plan)] = True
            yield plan
        strategy.select(deme)
    own.polishing_credit = min(credit, _MOST_CREDIT * price)


def _most_promising(deme: Deme, front: list[Point]) -> int | None:
    """The member that would add most to the front if it saved about as much as others have."""
    members = deme.population.members
    slots = deme.ranked()[((members["violation"] == 0) & ~members["polished"])[deme.ranked()]]
    hope, costs = (deme.experience.saving + _LEAST_HOPE) * (1 + exponential(deme.random)), members["cost"][slots]
    promise = added_hypervolume(front, members["duration"][slots], costs - hope * np.abs(costs))
    return int(slots[promise.argmax()]) if (promise > 0).any() else None
