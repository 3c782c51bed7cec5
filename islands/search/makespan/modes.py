"""Changing modes where only the duration counts, by what each takes from the rest of the plan: its *reduced cost*."""

import math

import numpy as np

from decoder.compiling.jit import inline, kernel
from decoder.compiling.portable import exp
from decoder.compiling.random_numbers import below, log_uniform, other_than, uniform
from decoder.scheduling.chromosome import Chromosome
from decoder.scheduling.generation.gap_filling import (
    begin_pass,
    bulldoze,
    fill_gap,
    has_back_link,
    last_finish,
    ready_time,
    seek_gap,
)
from decoder.scheduling.generation.gaps import Gap
from decoder.scheduling.generation.packer import Packer
from decoder.scheduling.instance import NONE, Array, Instance, highest_limits, modes_of_needs
from decoder.scheduling.mirror import LONG_AGO
from decoder.scheduling.schedule import Schedule, finish_from
from islands.search.makespan.list_operators import critical_position
from islands.search.repair import consume, excess_of, fits

_ROUNDS = 150

_MOST_CHANGES = 3
_MOST_TRIES = 6
ROUNDING = 1e-12

# What a tick of a task's finish weighs against a tick of reduced cost: at most so much, and down to e^-4 of that.
_MOST_HASTE = 0.3
_HASTE_RANGE = 4
_MOST_SWITCHING = 0.07  # the share of the tasks that try other modes though they meet their aims
_MOST_MODES_TRIED = 300


def reduced_costs(instance: Instance, path_share: float) -> Array:
    """Each mode's reduced cost in a relaxation: the least duration that gives every resource time for its work.

    The prices come from subgradient steps on its Lagrangian dual. The links count as one more resource, of which a
    task uses `path_share` of its length.
    """
    tasks, modes, resources = instance.tasks, instance.modes, instance.resources
    if len(modes) == len(tasks):
        return np.zeros(len(modes))
    limits = np.maximum(1, highest_limits(instance))
    renewable = np.append(resources["renewable"] > 0, True)
    loads = np.zeros((len(modes), len(renewable)))
    need_modes = modes_of_needs(instance)
    loads[need_modes, instance.needs["resource"]] = instance.needs["units"] / limits[instance.needs["resource"]]
    unfit = np.where((loads > 1).any(axis=1), 1e12, 0)
    loads[:, -1] = path_share
    loads[:, renewable] *= modes["length"][:, None]
    firsts, counts = tasks["first_mode"], tasks["end_mode"] - tasks["first_mode"]
    prices = np.where(renewable, 1 / renewable.sum(), 0.2 * path_share * modes["length"].mean() * len(tasks))
    for round_ in range(_ROUNDS):
        costs = (loads * prices).sum(axis=1) + unfit
        costs -= np.repeat(np.minimum.reduceat(costs, firsts), counts)
        chosen = costs == 0
        weights = chosen / np.repeat(np.add.reduceat(chosen, firsts, dtype=int), counts)
        used = (weights[chosen, None] * loads[chosen]).sum(axis=0)
        used[renewable] /= max(used[renewable].max(), 1e-9)
        prices *= exp((used - 1).clip(-0.25, 0.25) * 8 / (1 + round_ / 10))
        # No renewable is ever free: what the relaxation leaves spare, a real plan loses in gaps.
        prices[renewable] = 0.8 * prices[renewable] / prices[renewable].sum() + 0.2 / renewable.sum()
    return costs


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


@inline
def aim_all_at(schedule: Schedule, finish: int) -> None:
    for task in range(len(schedule.slots)):
        schedule.latest_edges[2 * task + 1] = finish


@inline
def aim_to_beat(schedule: Schedule, origin: int) -> None:
    """Sets how late each task may finish in the opposite pass from `origin`, for that to be a tick shorter."""
    end = origin + last_finish(schedule.edges) - 1
    for task in range(len(schedule.slots)):
        schedule.latest_edges[2 * task + 1] = end - schedule.edges[2 * task]


@kernel
def pack_switching(
    instance: Instance,
    packer: Packer,
    trial: Chromosome,
    schedule: Schedule,
    reduced_costs: Array,
    direction: int,
    rng: Array,
) -> None:
    """As `pack`, but a task that would finish after its aim may take a better mode, and so may a few others."""
    edges = schedule.edges
    begin_pass(instance, packer, trial, edges, direction)
    share = uniform(rng)
    share *= share * _MOST_SWITCHING
    haste = _MOST_HASTE * exp(-_HASTE_RANGE * uniform(rng))
    last_start = LONG_AGO
    for task in trial.order:
        row = instance.tasks[task]
        if row.goes_on:
            continue
        mode = row.first_mode + trial.genes[task].mode
        gap = seek_gap(instance, packer, edges, task, mode, last_start)
        if (gap.finish > schedule.latest_edges[2 * task + 1] or uniform(rng) < share) and row.mode_leader == NONE:
            gap = _switch(instance, packer, trial, schedule, reduced_costs, task, gap, last_start, haste, rng)
            mode = row.first_mode + trial.genes[task].mode
        fill_gap(instance, packer, edges, task, mode, gap)
        last_start = gap.start
        if has_back_link(instance, task):
            bulldoze(instance, packer, edges, task)


@inline
def _switch(
    instance: Instance,
    packer: Packer,
    trial: Chromosome,
    schedule: Schedule,
    reduced_costs: Array,
    task: int,
    gap: Gap,
    last_start: int,
    haste: float,
    rng: Array,
) -> Gap:
    """Gives the task the best of some modes that the non-renewables allow, and returns its gap in that one."""
    row = instance.tasks[task]
    stocks = schedule.stocks
    aim = schedule.latest_edges[2 * task + 1]
    mode = row.first_mode + trial.genes[task].mode
    score = _score(reduced_costs[mode], gap.finish, aim, haste)
    ready = ready_time(instance, packer, schedule.edges, task, mode, last_start)
    count = row.end_mode - row.first_mode
    offset = below(rng, count)
    for turn in range(min(count, _MOST_MODES_TRIED)):
        other = row.first_mode + (offset + turn) % count
        if other == mode or not fits(instance, stocks, other):
            continue
        if _score(reduced_costs[other], finish_from(instance, instance.modes[other], ready), aim, haste) >= score:
            continue  # It would not gain even if its units were free at once.
        if excess_growth(instance, stocks, mode, other) > ROUNDING:
            continue
        other_gap = seek_gap(instance, packer, schedule.edges, task, other, last_start)
        other_score = _score(reduced_costs[other], other_gap.finish, aim, haste)
        if other_score < score:
            switch_mode(instance, trial, stocks, task, other)
            mode = other
            gap = other_gap
            score = other_score
    return gap


@inline
def _score(reduced_cost: float, finish: int, aim: int, haste: float) -> float:
    """Of a mode; lower is better. A finish after the aim weighs most."""
    return reduced_cost + haste * finish + max(0, finish - aim)
