"""Bringing a chromosome's modes within its limits, and to one mode where an activity asks for that."""

import math

from decoder.compiling.jit import entry, inline, kernel
from decoder.compiling.random_numbers import below, other_than, uniform
from decoder.scheduling.chromosome import Chromosome, sharing_mode
from decoder.scheduling.instance import NONE, Array, Instance
from decoder.scheduling.schedule import Schedule, set_limits

_TRIES_PER_TASK = 12
_UPHILL_STEPS = 0.25  # that are kept, in as many tries as there are tasks
_LEAST_GAIN = 1e-12  # Less is an error of rounding.


@inline
def fits(instance: Instance, stocks: Array, mode: int) -> bool:
    """Whether each of a mode's needs is, on its own, within the limit."""
    for index in range(instance.modes[mode].first_pooled, instance.modes[mode].end_use):
        if instance.needs[index].units > stocks[instance.needs[index].resource].limit:
            return False
    return True


@inline
def consume(instance: Instance, stocks: Array, mode: int, sign: int) -> float:
    """Adds or takes away a mode's non-renewable use, and returns by how much the excess grows."""
    growth = 0.0
    for index in range(instance.modes[mode].end_need, instance.modes[mode].end_use):
        stock = stocks[instance.needs[index].resource]
        before = max(0, stock.used - stock.limit)
        stock.used += sign * instance.needs[index].units
        growth += (max(0, stock.used - stock.limit) - before) / (stock.limit + 1)
    return growth


@entry
def repair(instance: Instance, chromosome: Chromosome, schedule: Schedule, rng: Array) -> float:
    """Changes modes until they fit the limits. Returns 0 if they do, and otherwise how far they are from it.

    First each task takes the nearest mode that fits on its own. Then random changes bring the non-renewables
    within their limits. It leaves the limits and the non-renewable use in the schedule's stocks.
    """
    stocks = schedule.stocks
    set_limits(instance, chromosome, stocks)
    for resource in range(len(stocks)):
        stocks[resource].used = 0
    misfits = 0
    for task in range(len(instance.tasks)):
        row = instance.tasks[task]
        gene = chromosome.genes[task]
        if NONE < row.mode_leader < task:
            gene.mode = chromosome.genes[row.mode_leader].mode
        elif not _fits_all(instance, stocks, task, gene.mode):
            nearest = _nearest_fit(instance, stocks, task, gene.mode)
            if nearest == NONE:
                misfits += 1
                gene.mode = 0
            else:
                gene.mode = nearest
        consume(instance, stocks, row.first_mode + gene.mode, 1)
    if misfits:
        return float(misfits)
    for _ in range(_TRIES_PER_TASK * len(instance.tasks)):
        if excess_of(stocks) == 0:
            break
        _try_another_mode(instance, chromosome, stocks, rng)
    return excess_of(stocks)


@inline
def _fits_all(instance: Instance, stocks: Array, task: int, mode: int) -> bool:
    """Whether this mode fits for the task, and for all that share their mode with it."""
    first, end = sharing_mode(instance, task)
    for other in range(first, end):
        row = instance.tasks[other]
        if row.mode_leader == instance.tasks[task].mode_leader and not fits(instance, stocks, row.first_mode + mode):
            return False
    return True


@kernel
def _nearest_fit(instance: Instance, stocks: Array, task: int, mode: int) -> int:
    """The task's mode that fits and is nearest this one; of two, the longer. NONE if none fits."""
    nearest = NONE
    for other in range(instance.tasks[task].end_mode - instance.tasks[task].first_mode):
        if _fits_all(instance, stocks, task, other) and (nearest == NONE or abs(other - mode) <= abs(nearest - mode)):
            nearest = other
    return nearest


@inline
def excess_of(stocks: Array) -> float:
    """The use of non-renewables beyond their limits, each as a share of its limit."""
    excess = 0.0
    for resource in range(len(stocks)):
        excess += max(0, stocks[resource].used - stocks[resource].limit) / (stocks[resource].limit + 1)
    return excess


@inline
def _try_another_mode(instance: Instance, chromosome: Chromosome, stocks: Array, rng: Array) -> None:
    """Gives a random task another mode, and keeps that if the excess falls."""
    task = below(rng, len(instance.tasks))
    row = instance.tasks[task]
    old = chromosome.genes[task].mode
    new = other_than(rng, old, row.end_mode - row.first_mode)
    growth = _switch(instance, chromosome.genes, stocks, task, new)
    if growth < -_LEAST_GAIN:
        return
    # A rare step uphill leaves a choice of modes that no single change improves.
    if growth == math.inf or uniform(rng) * len(instance.tasks) >= _UPHILL_STEPS:
        _switch(instance, chromosome.genes, stocks, task, old)


@kernel
def _switch(instance: Instance, genes: Array, stocks: Array, task: int, mode: int) -> float:
    """Changes the mode of a task and of those that share it. Returns the excess's growth: infinite for a misfit."""
    growth = 0.0
    first, end = sharing_mode(instance, task)
    for other in range(first, end):
        row = instance.tasks[other]
        if row.mode_leader == instance.tasks[task].mode_leader:
            growth += consume(instance, stocks, row.first_mode + genes[other].mode, -1)
            growth += consume(instance, stocks, row.first_mode + mode, 1)
            if not fits(instance, stocks, row.first_mode + mode):
                growth = math.inf
            genes[other].mode = mode
    return growth
