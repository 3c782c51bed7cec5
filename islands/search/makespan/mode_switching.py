"""Gap filling that chooses modes as it goes."""

from decoder.compiling.jit import inline, kernel
from decoder.compiling.portable import exp
from decoder.scheduling.chromosome import Chromosome
from decoder.scheduling.generation.gap_filling import (
    begin_pass,
    bulldoze,
    fill_gap,
    has_back_link,
    last_finish,
    seek_gap,
)
from decoder.scheduling.generation.packer import Packer
from decoder.scheduling.instance import NEVER, NONE, Array, Instance
from decoder.scheduling.mirror import LONG_AGO
from decoder.scheduling.schedule import Schedule
from islands.search.makespan.mode_mutation import ROUNDING, excess_growth, switch_mode
from islands.search.random_numbers import uniform
from islands.search.repair import fits

# What a tick of a task's finish weighs against a tick of reduced cost: at most so much, and down to e^-4 of that.
_MOST_HASTE = 0.3
_HASTE_RANGE = 4


@inline
def aim_at_nothing(schedule: Schedule) -> None:
    for task in range(len(schedule.slots)):
        schedule.latest_edges[2 * task + 1] = NEVER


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
    """As `pack`, but some tasks take the best mode that the non-renewables allow.

    That is by its reduced cost, by its finish, and above all by how far it finishes after the aim that was set.
    """
    edges = schedule.edges
    stocks = schedule.stocks
    begin_pass(instance, packer, trial, edges, direction)
    share = uniform(rng)
    share *= share  # of the tasks that may switch
    haste = _MOST_HASTE * exp(-_HASTE_RANGE * uniform(rng))
    last_start = LONG_AGO
    for task in trial.order:
        row = instance.tasks[task]
        if row.goes_on:
            continue
        mode = row.first_mode + trial.genes[task].mode
        gap = seek_gap(instance, packer, edges, task, mode, last_start)
        if uniform(rng) < share and row.mode_leader == NONE:
            aim = schedule.latest_edges[2 * task + 1]
            for other in range(row.first_mode, row.end_mode):
                if other == mode or not fits(instance, stocks, other):
                    continue
                if excess_growth(instance, stocks, mode, other) > ROUNDING:
                    continue
                other_gap = seek_gap(instance, packer, edges, task, other, last_start)
                delay = other_gap.finish - gap.finish
                lateness = max(other_gap.finish, aim) - max(gap.finish, aim)
                if reduced_costs[other] - reduced_costs[mode] + haste * delay + lateness < 0:
                    switch_mode(instance, trial, stocks, task, other)
                    mode = other
                    gap = other_gap
        fill_gap(instance, packer, edges, task, mode, gap)
        last_start = gap.start
        if has_back_link(instance, task):
            bulldoze(instance, packer, edges, task)
