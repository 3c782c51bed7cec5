"""Polishing: the cheapest routes and starts for the members that promise most, and for neighbours of the first front.

Annealing judges a plan before it is polished, so it misses plans that are good only afterward. Polishing neighbours
blindly finds those, but pays only as far as annealing has run out of other plans to try.
"""

import numpy as np

from decoder.compiling.random_numbers import exponential
from decoder.scheduling.chromosome import Chromosome
from decoder.scheduling.instance import FORWARD, Instance, pays_waiting, tasks_of_modes
from decoder.scheduling.ordering import arrange, new_scratch
from decoder.scheduling.polishing import polish
from decoder.scheduling.schedule import copy_of
from decoder.scheduling.seeding import without_routes
from islands.search.deme import Deme
from islands.search.dominance import Point, added_hypervolume, share_gained
from islands.search.kinds import only_duration_counts
from islands.search.messages import Earning, Kind
from islands.search.operators.operator import Operator
from islands.search.strategies import Strategy

_LEAST_HOPE = 1e-3  # the share of its cost that polishing may save, even if it has lately saved nothing
_MOST_CREDIT = 20  # plans' worth of time that can be saved up
_SAVINGS_REMEMBERED = 4
_TASKS_PER_EVALUATION_OF_DELAY = 250  # A large problem's first plans are not worth polishing.
_NEIGHBOURS = 0.75  # of the steps of Pareto local search; the others take up a member that annealing found

_EVALUATIONS_PER_STEP = 140  # in the smallest problems
_TASKS_AT_HALF_RATE = 8
_REORDERED = 0.3  # the share of the neighbours that get a random order, while there are modes left to try


def _price(tasks: int) -> int:
    """Polishing a plan takes about as long as so many evaluations, by a fit to measured times."""
    return int(200 + 7000 / tasks + tasks / 25)


class Polishing(Operator):
    """It ends each epoch of a deme of the whole. Its work is not counted among the evaluations."""

    name = "polishing"

    @staticmethod
    def why_off(instance: Instance, kind: Kind) -> str | None:
        if only_duration_counts(instance):
            return "no plan is cheaper than the shortest"
        if kind == Kind.GAP_FILLING and pays_waiting(instance):
            return "shifting does its work, and takes on no new units to spare a wait"
        if kind == Kind.GAP_FILLING and not instance.delay_can_pay:
            return "moves and waits are free, and no later start saves money"
        return None

    def share(self, deme: Deme) -> float:
        """Its time, as a share of that spent breeding. It grows with what has lately been saved."""
        if not deme.assignment.polishes:
            return 0.0
        parameters = self.strategy.parameters
        least, most = parameters.polishing_effort
        return min(least + parameters.polishing_effort_per_saving * deme.experience.saving, most)

    def run(self, deme: Deme) -> None:
        """Polishes as many plans as the deme's work in this epoch has earned."""
        work = deme.spent
        self._search_locally(deme, work)
        self._polish_members(deme, work)

    def _search_locally(self, deme: Deme, work: int) -> None:
        """Pareto local search: polishes neighbours of the first front, and takes in the results to go on from them."""
        experience = deme.experience
        experience.local_search_credit += work * steps_per_evaluation(len(self.strategy.instance.tasks))
        while experience.local_search_credit >= 1 and _can_polish(deme):
            experience.local_search_credit -= 1
            slot = None
            if deme.random.random() >= _NEIGHBOURS:
                slot = most_promising(deme, deme.outlet.front)
            if slot is None:
                slot = add_neighbour(self.strategy, deme)
            if not deme.population.members["violation"][slot]:
                self._polish(deme, slot, adopts=True)
            self.strategy.select(deme)
        experience.local_search_credit = min(experience.local_search_credit, _MOST_CREDIT)

    def _polish_members(self, deme: Deme, work: int) -> None:
        """Polishes the members that promise most, and notes what that saves."""
        experience = deme.experience
        tasks = len(self.strategy.instance.tasks)
        credit = experience.polishing_credit
        if credit is None:
            credit = -tasks / _TASKS_PER_EVALUATION_OF_DELAY
        credit += self.share(deme) * work
        while credit > 0 and _can_polish(deme):
            slot = most_promising(deme, deme.outlet.front)
            if slot is None:
                break
            credit -= _price(tasks)
            # With routes, a polished member crowds out those that annealing can still improve.
            saving = self._polish(deme, slot, adopts=self.strategy.kind == Kind.GAP_FILLING)
            experience.saving += (saving - experience.saving) / _SAVINGS_REMEMBERED
            self.strategy.select(deme)
        experience.polishing_credit = min(credit, _MOST_CREDIT * _price(tasks))

    def _polish(self, deme: Deme, slot: int, adopts: bool) -> float:
        """Offers the polished plan of a feasible member, and returns the share of its cost that is saved.

        With `adopts`, it joins the population if it is cheaper.
        """
        strategy = self.strategy
        members = deme.population.members
        members["polished"][slot] = True
        plan = polish(strategy.instance, copy_of(strategy.decode(deme.chromosome(slot))), deme.in_time)
        before = float(members["cost"][slot])
        after = float(plan.totals[0]["cost"])
        if adopts and after < before:
            members["polished"][strategy.adopt(deme, plan)] = True
        front = deme.outlet.front
        deme.outlet.offer(plan, deme.assignment.deme)
        earning = Earning(_price(len(strategy.instance.tasks)))
        if deme.outlet.front is not front:
            earning.plans = 1
            earning.gain = share_gained(front, deme.outlet.front)
        deme.earn(self.name, earning)
        return (before - after) / max(abs(before), abs(after), 1e-9)


def _can_polish(deme: Deme) -> bool:
    return deme.in_time() and not deme.least_violation()


def most_promising(deme: Deme, front: list[Point]) -> int | None:
    """The unpolished member that would add most to the front if it saved about as much as others have, if any would."""
    members = deme.population.members
    is_candidate = (members["violation"] == 0) & ~members["polished"]
    slots = deme.ranked()[is_candidate[deme.ranked()]]
    hoped_saving = (deme.experience.saving + _LEAST_HOPE) * (1 + exponential(deme.random))
    costs = members["cost"][slots]
    promise = added_hypervolume(front, members["duration"][slots], costs - hoped_saving * np.abs(costs))
    return int(slots[promise.argmax()]) if (promise > 0).any() else None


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
