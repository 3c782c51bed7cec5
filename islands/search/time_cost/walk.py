"""The walker: the chromosomes of a walk of simulated annealing, and what moves need to know about its plan."""

from typing import NamedTuple

import numpy as np

from decoder.compiling.jit import inline, kernel
from decoder.scheduling.chromosome import Chromosome, new_chromosome
from decoder.scheduling.instance import Array, Instance, record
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
