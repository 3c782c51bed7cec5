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
    ready_time,
    seek_gap,
)
from decoder.scheduling.generation.gaps import Gap
from decoder.scheduling.generation.packer import Packer
from decoder.scheduling.instance import NEVER, NONE, Array, Instance
from decoder.scheduling.mirror import LONG_AGO
from decoder.scheduling.schedule import Schedule, finish_from
from islands.search.makespan.mode_mutation import ROUNDING, excess_growth, switch_mode
from islands.search.random_numbers import below, uniform
from islands.search.repair import fits

# What a tick of a task's finish weighs against a tick of reduced cost: at most so much, and down to e^-4 of that.
_MOST_HASTE = 0.3
_HASTE_RANGE = 4
_MOST_SWITCHING = 0.07  # the share of the tasks that try other modes though they meet their aims
_MOST_MODES_TRIED = 12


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
