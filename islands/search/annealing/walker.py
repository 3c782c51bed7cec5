"""The walker: the chromosomes of a walk of simulated annealing, and what moves need to know about its plan.

Genes that made no difference to an accepted plan are reset. Left alone, they pile up and spoil later moves.
"""

from typing import NamedTuple

import numpy as np

from decoder.compiling.jit import inline, kernel
from decoder.compiling.random_numbers import below, uniform
from decoder.scheduling.chromosome import ANY_CREW, KEEP_CREW, ROUTED_CREW, Chromosome, new_chromosome
from decoder.scheduling.instance import NONE, Array, Instance, record
from decoder.scheduling.ordering import Scratch, new_scratch
from decoder.scheduling.schedule import Schedule

WALK_STATE = record(
    value="f8",  # the objective's, for the current chromosome
    first_value="f8",  # for the one that this call of `anneal` began with
    best_value="f8",
    second_move="f8",  # This and the next three are copies of `Parameters`.
    critical_focus="f8",
    least_odds="f8",
    tries_remembered="f8",
    critical_count="i8",  # the tasks in `Walker.critical`
    modes_may_misfit="?",  # some choice of modes and levels needs repair
    fills_gaps="?",  # the generation scheme is gap filling
    justifies="?",  # each plan is packed forward, backward and forward again
)

_SAMPLED_SHARE = 0.1  # of the tasks, at each accepted step


class Walker(NamedTuple):
    """The work arrays of a walk. Its three chromosomes share their routes."""

    current: Chromosome
    trial: Chromosome  # a copy of the current one, which moves change
    best: Chromosome
    state: Array  # one row
    positions: Array  # by task: its place in the trial's list
    edges: Array  # the starts and finishes of the current plan
    delays: Array  # by task: how long the current plan holds it back
    searched: Array  # by task: whether it looked beyond its crew in the current plan
    critical: Array  # a chain of tasks that makes the current plan miss a window or its deadline
    chosen: Array  # the tasks that a move acts on
    lowest_levels: Array
    highest_levels: Array
    scratch: Scratch


def new_walker(instance: Instance) -> Walker:
    tasks = len(instance.tasks)
    current = new_chromosome(instance)
    routes = {"route_bounds": current.route_bounds, "routes": current.routes}
    return Walker(
        current=current,
        trial=new_chromosome(instance)._replace(**routes),
        best=new_chromosome(instance)._replace(**routes),
        state=np.zeros(1, WALK_STATE),
        positions=np.zeros(tasks, "i4"),
        edges=np.zeros(2 * tasks, "i8"),
        delays=np.zeros(tasks, "i8"),
        searched=np.zeros(tasks, bool),
        critical=np.zeros(tasks, "i4"),
        chosen=np.zeros(tasks, "i4"),
        lowest_levels=instance.resources["lowest_level"].copy(),
        highest_levels=instance.resources["highest_level"].copy(),
        scratch=new_scratch(instance),
    )


@inline
def locate(walker: Walker) -> None:
    """Brings `walker.positions` up to date with the trial's list."""
    for position in range(len(walker.positions)):
        walker.positions[walker.trial.order[position]] = position


@kernel
def note_times(walker: Walker, schedule: Schedule) -> None:
    """Copies what moves need to know from the current plan, as the next trial overwrites `schedule`."""
    for task in range(len(walker.positions)):
        walker.edges[2 * task] = schedule.edges[2 * task]
        walker.edges[2 * task + 1] = schedule.edges[2 * task + 1]
        walker.delays[task] = schedule.edges[2 * task] - schedule.early_edges[2 * task]
        walker.searched[task] = schedule.slots[task].searched


@inline
def reset_unused_genes(walker: Walker, schedule: Schedule, rng: Array) -> None:
    """For a sample of the trial's tasks, resets the genes for finding resources where that leaves the plan as it is."""
    for _ in range(_sample_size(walker, rng)):
        task = below(rng, len(walker.positions))
        gene = walker.trial.genes[task]
        if not schedule.slots[task].searched:
            gene.patience = 0
            gene.pool_price = 0
        if gene.crew == ANY_CREW and _has_kept_crew(schedule, task):
            gene.crew = KEEP_CREW


@inline
def release_holds_and_routes(walker: Walker, schedule: Schedule, rng: Array) -> None:
    """For a sample of the trial's tasks, drops a hold that holds nothing, and a route that only keeps the crew.

    The plan nearly always stays the same, but need not.
    """
    for _ in range(_sample_size(walker, rng)):
        task = below(rng, len(walker.positions))
        gene = walker.trial.genes[task]
        if gene.hold < schedule.early_edges[2 * task] and not walker.state[0].fills_gaps:
            gene.hold = 0
        if gene.crew == ROUTED_CREW and _has_kept_crew(schedule, task):
            gene.crew = KEEP_CREW


@inline
def _sample_size(walker: Walker, rng: Array) -> int:
    """The sampled share of the tasks, rounded up or down at random."""
    return int(_SAMPLED_SHARE * len(walker.positions) + uniform(rng))


@inline
def _has_kept_crew(schedule: Schedule, task: int) -> bool:
    """Whether the task drew all its resources from the unit before it."""
    slot = schedule.slots[task]
    kept = slot.crew_before != NONE
    for index in range(slot.first_draw, slot.end_draw):
        kept &= schedule.draws[index].source == slot.crew_before
    return bool(kept)
