"""Resetting genes that made no difference to an accepted plan. Left alone, they pile up and spoil later moves."""

from decoder.compiling.jit import inline
from decoder.scheduling.chromosome import ANY_CREW, KEEP_CREW, ROUTED_CREW
from decoder.scheduling.instance import NONE, Array
from decoder.scheduling.schedule import Schedule
from islands.search.random_numbers import below, uniform
from islands.search.time_cost.walk import Walker

_SAMPLED_SHARE = 0.1  # of the tasks, at each accepted step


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
