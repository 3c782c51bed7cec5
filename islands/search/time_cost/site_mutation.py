"""The moves that change the order of locations, in one activity of free order or in all of a project's at once."""

from decoder.compiling.jit import inline, kernel
from decoder.scheduling.instance import Array, Instance, Row
from decoder.scheduling.ordering import mend, sort_by_key
from islands.search.random_numbers import below, other_than
from islands.search.time_cost.walk import Walker, locate


@kernel
def move_site(instance: Instance, walker: Walker, count: int, focus: int, swap: bool, rng: Array) -> bool:
    """Among the chosen tasks, the focus's location takes the turn of another: in exchange, or the rest close up."""
    own = instance.activities[instance.tasks[focus].activity]
    partner = own.first_task + other_than(rng, focus - own.first_task, own.end_task - own.first_task)
    here = instance.tasks[focus].location
    there = instance.tasks[partner].location
    if here == there:
        return False
    # Only the stretch of the list from `first` to `end` changes.
    first = len(walker.positions)
    end = 0
    for index in range(count):
        task = walker.chosen[index]
        activity = instance.activities[instance.tasks[task].activity]
        has_fixed_order = activity.first_lane == activity.end_lane
        if instance.tasks[task].location != here or has_fixed_order:
            continue
        for other in range(activity.first_task, activity.end_task):
            if instance.tasks[other].location == there:
                first = min(first, walker.positions[task], walker.positions[other])
                end = max(end, walker.positions[task] + 1, walker.positions[other] + 1)
                if swap:
                    _exchange(walker, task, other)
                else:
                    _insert(walker, activity, task, other)
    if end == 0:
        return False
    direction = below(rng, 2)
    mend(instance, walker.trial, first, end, direction, walker.scratch)
    locate(walker)
    return True


@inline
def _insert(walker: Walker, activity: Row, task: int, other: int) -> None:
    """Takes a unit to the place of another, by exchanges with each unit of the activity on the way."""
    positions = walker.positions
    distances = walker.scratch.keys
    passed = walker.scratch.stack
    origin = positions[task]
    sign = 1 if positions[other] > origin else -1
    count = 0
    for unit in range(activity.first_task, activity.end_task):
        distances[unit] = sign * (positions[unit] - origin)
        if 0 < distances[unit] <= sign * (positions[other] - origin):
            passed[count] = unit
            count += 1
    sort_by_key(passed, count, distances, walker.scratch.tasks)
    for index in range(count):
        _exchange(walker, task, passed[index])


@inline
def _exchange(walker: Walker, task: int, other: int) -> None:
    """Swaps two units in the list. How a unit gets its crew suits its place, so those genes stay with the place."""
    positions = walker.positions
    walker.trial.order[positions[task]] = other
    walker.trial.order[positions[other]] = task
    positions[task], positions[other] = positions[other], positions[task]
    gene = walker.trial.genes[task]
    other_gene = walker.trial.genes[other]
    gene.crew, other_gene.crew = other_gene.crew, gene.crew
    gene.patience, other_gene.patience = other_gene.patience, gene.patience
    gene.pool_price, other_gene.pool_price = other_gene.pool_price, gene.pool_price
