"""The moves that change the list of the walker's trial chromosome.

The *chosen* tasks are the first `count` of `walker.chosen`. FORWARD moves tasks to earlier places and pulls their
predecessors along; BACKWARD moves them to later places and pushes their successors along.
"""

from decoder.compiling.jit import inline, kernel
from decoder.compiling.random_numbers import below, log_uniform, other_than
from decoder.scheduling.instance import FORWARD, NO_MAX_LAG, NONE, Array, Instance, Row
from decoder.scheduling.ordering import mend, sort_by_key
from decoder.scheduling.schedule import start_by_links
from islands.search.annealing.walker import Walker, locate


@kernel
def slide(instance: Instance, walker: Walker, count: int, focus: int, gather: bool, direction: int, rng: Array) -> int:
    """Moves the chosen tasks past a random task that competes with the focus. Returns that task, or NONE."""
    order = walker.trial.order
    _mark(walker, count)
    origin = walker.positions[focus]
    if direction == FORWARD:
        stride = -1
        room = origin
    else:
        stride = 1
        room = len(order) - 1 - origin
    resource_bits = instance.tasks[focus].resource_bits
    position = origin + stride * log_uniform(rng, room)
    while 0 <= position < len(order):
        rival = order[position]
        is_chosen = walker.scratch.keys[rival] != 0
        if not is_chosen and (instance.tasks[rival].resource_bits & resource_bits or resource_bits == 0):
            _displace(instance, walker, origin, position, gather, direction)
            return rival
        position += stride
    return NONE


@kernel
def leapfrog(instance: Instance, walker: Walker, count: int, rival: int, target: int, direction: int) -> None:
    """Shifts the chosen tasks as far as takes `rival`, which is one of them, to the place `target`."""
    _mark(walker, count)
    _displace(instance, walker, walker.positions[rival], target, count == 1, direction)


@inline
def _mark(walker: Walker, count: int) -> None:
    """Sets the scratch key of each chosen task to 1, and of each other to 0."""
    keys = walker.scratch.keys
    for task in range(len(keys)):
        keys[task] = 0
    for index in range(count):
        keys[walker.chosen[index]] = 1


@kernel
def _displace(instance: Instance, walker: Walker, origin: int, target: int, gather: bool, direction: int) -> None:
    """Gathers the marked tasks at `target`, or shifts them all as far as `origin` is from it."""
    order = walker.trial.order
    keys = walker.scratch.keys
    just_past = -0.5 if direction == FORWARD else 0.5
    # Each task's key becomes its new place. Only the stretch from `first` to `end` changes.
    first = len(order)
    end = 0
    for position in range(len(order)):
        task = order[position]
        if keys[task]:
            new = target if gather else position + target - origin
            keys[task] = new + just_past
            first = min(first, position, new)
            end = max(end, position + 1, new + 1)
        else:
            keys[task] = position
    first = max(first, 0)
    end = min(end, len(order))
    sort_by_key(order[first:end], end - first, keys, walker.scratch.tasks)
    mend(instance, walker.trial, first, end, direction, walker.scratch)
    locate(walker)


@kernel
def overtake(instance: Instance, walker: Walker, rng: Array) -> bool:
    """Lists the two tasks of a random back link next to each other, and switches whether the later may come first."""
    link = instance.back_links[below(rng, len(instance.back_links))]
    earlier = link.earlier >> 1
    later = link.later >> 1
    direction = below(rng, 2)
    gene = walker.trial.genes[later]
    if gene.overtakes:
        gene.overtakes = False
    else:  # The ends of a maximal lag may gain just by being neighbours.
        gene.overtakes = link.max_lag == NO_MAX_LAG or below(rng, 2) == 0
    mend(instance, walker.trial, 0, len(walker.positions), direction, walker.scratch)
    locate(walker)
    if direction == FORWARD:
        mover = later
        target = walker.positions[earlier] + (0 if gene.overtakes else 1)
    else:
        mover = earlier
        target = walker.positions[later] - (0 if gene.overtakes else 1)
    walker.chosen[0] = mover
    _mark(walker, 1)
    _displace(instance, walker, walker.positions[mover], target, True, direction)
    return True


@kernel
def reorder_projects(instance: Instance, walker: Walker, focus: int, rng: Array) -> bool:
    """Of the places that the focus's project and another have in the list, the focus's takes all the first."""
    order = walker.trial.order
    side = 2 * below(rng, 2) - 1
    nearby = (walker.positions[focus] + side * log_uniform(rng, len(order))) % len(order)
    first = instance.tasks[focus].project
    second = instance.tasks[order[nearby]].project
    if first == second:
        return False
    tasks = walker.scratch.tasks
    places = walker.chosen
    count = 0
    for position in range(len(order)):
        # For speed, with no branch: every task is written, and the next overwrites one that does not count.
        tasks[count] = order[position]
        places[count] = position
        count += instance.tasks[order[position]].project in (first, second)
    written = 0
    for project in (first, second):
        for index in range(count):
            if instance.tasks[tasks[index]].project == project:
                order[places[written]] = tasks[index]
                written += 1
    mend(instance, walker.trial, places[0], places[count - 1] + 1, FORWARD, walker.scratch)
    locate(walker)
    return True


@kernel
def follow_links(instance: Instance, walker: Walker, count: int) -> bool:
    """The chosen units take their places in the order in which their links let them start."""
    order = walker.trial.order
    keys = walker.scratch.keys
    units = walker.chosen
    places = walker.scratch.stack
    for index in range(count):
        keys[units[index]] = walker.positions[units[index]]
    sort_by_key(units, count, keys, walker.scratch.tasks)
    for index in range(count):
        unit = units[index]
        places[index] = walker.positions[unit]
        mode = instance.modes[instance.tasks[unit].first_mode + walker.trial.genes[unit].mode]
        keys[unit] = start_by_links(instance, walker.edges, FORWARD, unit, mode, 0)
    sort_by_key(units, count, keys, walker.scratch.tasks)
    changed = False
    for index in range(count):
        changed |= order[places[index]] != units[index]
        order[places[index]] = units[index]
    if changed:
        mend(instance, walker.trial, places[0], places[count - 1] + 1, FORWARD, walker.scratch)
        locate(walker)
    return changed


@kernel
def sort_by_time(instance: Instance, walker: Walker, rng: Array) -> bool:
    """Sorts a stretch of the list by start, held back or not, task by task or with each activity kept together."""
    order = walker.trial.order
    keys = walker.scratch.keys
    held_back = below(rng, 2)
    together = below(rng, 2)
    for index in range(len(instance.activities)):
        activity = instance.activities[index]
        earliest = walker.edges[2 * activity.first_task]
        for task in range(activity.first_task, activity.end_task):
            start = walker.edges[2 * task]
            if not held_back:
                start -= walker.delays[task]
            keys[task] = start
            earliest = min(earliest, start)
        if together:
            for task in range(activity.first_task, activity.end_task):
                keys[task] = earliest + index / len(instance.activities)  # The fraction parts those that tie.
    is_long = below(rng, 2)
    length = log_uniform(rng, len(order))
    if is_long:
        length = len(order) + 1 - length
    first = below(rng, len(order) - length + 1)
    sort_by_key(order[first : first + length], length, keys, walker.scratch.tasks)
    mend(instance, walker.trial, first, first + length, FORWARD, walker.scratch)
    locate(walker)
    return length > 1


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
