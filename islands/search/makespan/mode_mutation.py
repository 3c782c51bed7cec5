"""Changing modes where only the duration counts, guided by their reduced costs."""

import math

from decoder.compiling.jit import inline, kernel
from decoder.scheduling.chromosome import Chromosome
from decoder.scheduling.instance import NONE, Array, Instance
from islands.search.makespan.list_operators import critical_position
from islands.search.random_numbers import below, log_uniform, other_than
from islands.search.repair import consume, excess_of, fits

_MOST_CHANGES = 3
_MOST_TRIES = 6
ROUNDING = 1e-12


@kernel
def mutate_modes(instance: Instance, child: Chromosome, stocks: Array, reduced_costs: Array, rng: Array) -> None:
    """Changes a few modes, then those that bring the non-renewables within their limits most cheaply."""
    for resource in range(len(stocks)):
        stocks[resource].used = 0
    for task in range(len(child.order)):
        consume(instance, stocks, instance.tasks[task].first_mode + child.genes[task].mode, 1)
    for _ in range(log_uniform(rng, _MOST_CHANGES + 1) - 1):
        _change_best_of(instance, child, stocks, reduced_costs, log_uniform(rng, _MOST_TRIES), False, rng)
    for _ in range(len(child.order)):
        if excess_of(stocks) == 0:
            break
        _change_best_of(instance, child, stocks, reduced_costs, 2 * log_uniform(rng, 2 * _MOST_TRIES), True, rng)


@kernel
def _change_best_of(
    instance: Instance, child: Chromosome, stocks: Array, reduced_costs: Array, tries: int, relieve: bool, rng: Array
) -> None:
    """Makes the one of so many random changes that adds least reduced cost; to `relieve`, of those that save stock."""
    best_task = best_mode = NONE
    least = math.inf
    for _ in range(tries):
        task = below(rng, len(child.order)) if relieve else child.order[critical_position(child, rng)]
        row = instance.tasks[task]
        gene = child.genes[task]
        old = row.first_mode + gene.mode
        new = row.first_mode + other_than(rng, gene.mode, row.end_mode - row.first_mode)
        added = reduced_costs[new] - reduced_costs[old]
        if added >= least or not fits(instance, stocks, new):
            continue
        if not relieve or excess_growth(instance, stocks, old, new) < -ROUNDING:
            best_task = task
            best_mode = new
            least = added
    if best_task != NONE:
        switch_mode(instance, child, stocks, best_task, best_mode)


@inline
def excess_growth(instance: Instance, stocks: Array, old: int, new: int) -> float:
    """How much further the non-renewables would be over their limits after this change of mode."""
    growth = consume(instance, stocks, old, -1) + consume(instance, stocks, new, 1)
    consume(instance, stocks, new, -1)
    consume(instance, stocks, old, 1)
    return growth


@inline
def switch_mode(instance: Instance, child: Chromosome, stocks: Array, task: int, mode: int) -> None:
    first = instance.tasks[task].first_mode
    consume(instance, stocks, first + child.genes[task].mode, -1)
    consume(instance, stocks, mode, 1)
    child.genes[task].mode = mode - first
