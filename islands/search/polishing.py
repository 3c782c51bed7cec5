"""Which plans of a deme are polished, and how much time that gets."""

from collections.abc import Callable, Iterator

import numpy as np

from decoder.scheduling.polishing import polish
from decoder.scheduling.schedule import FlatPlan, copy_of
from islands.search.deme import Deme
from islands.search.dominance import Point, added_hypervolume
from islands.search.pareto_local_search import add_neighbour, steps_per_evaluation
from islands.search.random_numbers import exponential
from islands.search.strategy import Strategy

Front = Callable[[], list[Point]]  # the merged front, which grows as polished plans are offered to it

_LEAST_HOPE = 1e-3  # the share of its cost that polishing may save, even if it has lately saved nothing
_MOST_CREDIT = 20  # plans' worth of time that can be saved up
_SAVINGS_REMEMBERED = 4
_TASKS_PER_EVALUATION_OF_DELAY = 250  # A large problem's first plans are not worth polishing.
_NEIGHBOURS = 0.75  # of the steps of Pareto local search; the others take up a member that annealing found


def _price(tasks: int) -> int:
    """Polishing a plan takes about as long as so many evaluations, by a fit to measured times."""
    return int(200 + 7000 / tasks + tasks / 25)


def polishing_share(strategy: Strategy, deme: Deme) -> float:
    """The time for polishing members, as a share of that spent breeding. It grows with what has lately been saved."""
    if not (strategy.polishes and deme.assignment.polishes):
        return 0.0
    least, most = strategy.parameters.polishing_effort
    earned = strategy.parameters.polishing_effort_per_saving * deme.experience.saving
    return min(least + earned, most)


def polished_plans(strategy: Strategy, deme: Deme, front: Front) -> Iterator[FlatPlan]:
    """As many polished plans as the deme's work in this epoch has earned."""
    work = deme.spent
    yield from _search_locally(strategy, deme, front, work)
    yield from _polish_members(strategy, deme, front, work)


def _search_locally(strategy: Strategy, deme: Deme, front: Front, work: int) -> Iterator[FlatPlan]:
    """Pareto local search: polishes neighbours of the first front, and takes in the results to go on from them."""
    experience = deme.experience
    members = deme.population.members
    experience.local_search_credit += work * steps_per_evaluation(len(strategy.instance.tasks))
    while experience.local_search_credit >= 1 and _can_polish(deme):
        experience.local_search_credit -= 1
        slot = None
        if deme.random.random() >= _NEIGHBOURS:
            slot = most_promising(deme, front())
        if slot is None:
            slot = add_neighbour(strategy, deme)
        if not members["violation"][slot]:
            yield _polish(strategy, deme, slot, adopts=True)
        strategy.select(deme)
    experience.local_search_credit = min(experience.local_search_credit, _MOST_CREDIT)


def _polish_members(strategy: Strategy, deme: Deme, front: Front, work: int) -> Iterator[FlatPlan]:
    """Polishes the members that promise most, and notes what that saves."""
    experience = deme.experience
    tasks = len(strategy.instance.tasks)
    credit = experience.polishing_credit
    if credit is None:
        credit = -tasks / _TASKS_PER_EVALUATION_OF_DELAY
    credit += polishing_share(strategy, deme) * work
    while credit > 0 and _can_polish(deme):
        slot = most_promising(deme, front())
        if slot is None:
            break
        credit -= _price(tasks)
        before = deme.population.members["cost"][slot]
        plan = _polish(strategy, deme, slot, strategy.adopts_polished)
        after = plan.totals[0]["cost"]
        saving = (before - after) / max(abs(before), abs(after), 1e-9)
        experience.saving += (saving - experience.saving) / _SAVINGS_REMEMBERED
        yield plan
        strategy.select(deme)
    experience.polishing_credit = min(credit, _MOST_CREDIT * _price(tasks))


def _can_polish(deme: Deme) -> bool:
    return deme.in_time() and not deme.least_violation()


def _polish(strategy: Strategy, deme: Deme, slot: int, adopts: bool) -> FlatPlan:
    """The polished plan of a feasible member. With `adopts`, it joins the population if it is cheaper."""
    members = deme.population.members
    members["polished"][slot] = True
    plan = polish(strategy.instance, copy_of(strategy.decode(deme.chromosome(slot))), deme.in_time)
    if adopts and plan.totals[0]["cost"] < members["cost"][slot]:
        members["polished"][strategy.adopt(deme, plan)] = True
    return plan


def most_promising(deme: Deme, front: list[Point]) -> int | None:
    """The unpolished member that would add most to the front if it saved about as much as others have, if any would."""
    members = deme.population.members
    is_candidate = (members["violation"] == 0) & ~members["polished"]
    slots = deme.ranked()[is_candidate[deme.ranked()]]
    hoped_saving = (deme.experience.saving + _LEAST_HOPE) * (1 + exponential(deme.random))
    costs = members["cost"][slots]
    promise = added_hypervolume(front, members["duration"][slots], costs - hoped_saving * np.abs(costs))
    return int(slots[promise.argmax()]) if (promise > 0).any() else None
