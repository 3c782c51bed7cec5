"""Making a move on the walker's trial chromosome."""

from decoder.compiling.jit import inline, kernel
from decoder.scheduling.chromosome import KEEP_CREW, ROUTED_CREW, set_mode
from decoder.scheduling.instance import BACKWARD, FORWARD, Array, Instance, Row
from islands.search.random_numbers import below, log_uniform, other_than, uniform
from islands.search.time_cost import moves
from islands.search.time_cost.moves import ACTIVITY, CREW, MODE, PATIENCE, PHASE, RUN, SITE, TASK, WINDOW
from islands.search.time_cost.order_mutation import (
    follow_links,
    leapfrog,
    overtake,
    reorder_projects,
    slide,
    sort_by_time,
)
from islands.search.time_cost.site_mutation import move_site
from islands.search.time_cost.walk import Walker

_UNROUTED = 0.6  # the chance that the tasks of a move give up the routes of the plan that they came from


@inline
def make_move(instance: Instance, walker: Walker, move: Row, focus: int, rng: Array) -> bool:
    """False where that came to nothing."""
    action = move.action
    if action in (moves.LEVEL, moves.TRADE_LEVELS):
        return _change_levels(instance, walker, action == moves.TRADE_LEVELS, rng)
    if action == moves.SORT:
        return sort_by_time(instance, walker, rng)
    if action == moves.OVERTAKE:
        return overtake(instance, walker, rng)
    if action == moves.REORDER_PROJECTS:
        return reorder_projects(instance, walker, focus, rng)
    count = _choose(instance, walker, move.scope, focus, rng)
    if action in (moves.GATHER, moves.SHIFT):
        return slide(instance, walker, count, focus, action == moves.GATHER, below(rng, 2), rng) >= 0
    if action == moves.LEAPFROG:
        vacated = walker.positions[focus]
        direction = below(rng, 2)
        rival = slide(instance, walker, count, focus, move.scope == TASK, direction, rng)
        if rival >= 0:
            count = _choose(instance, walker, move.scope, rival, rng)
            leapfrog(instance, walker, count, rival, vacated, BACKWARD if direction == FORWARD else FORWARD)
        return rival >= 0
    if action in (moves.SWAP_SITES, moves.INSERT_SITE):
        return move_site(instance, walker, count, focus, action == moves.SWAP_SITES, rng)
    if action == moves.FOLLOW_LINKS:
        return follow_links(instance, walker, count)
    if action == moves.TRADE:
        faster = _change_pace(instance, walker, count, -1)
        count = _choose(instance, walker, move.scope, _neighbour(instance, walker, focus, rng), rng)
        return _change_pace(instance, walker, count, 1) and faster
    if action == moves.PACE:
        return _change_pace(instance, walker, count, 2 * below(rng, 2) - 1)
    if action == moves.HOLD:
        return _hold(instance, walker, count, focus, rng)
    return _set_gene(instance, walker, count, action, _new_value(instance, walker, action, focus, rng))


@kernel
def _choose(instance: Instance, walker: Walker, scope: int, focus: int, rng: Array) -> int:
    """Lists the scope's tasks in `walker.chosen`."""
    count = _list_scope(instance, walker, scope, focus, rng)
    for index in range(count if walker.trial.route_bounds[-1] and uniform(rng) < _UNROUTED else 0):
        gene = walker.trial.genes[walker.chosen[index]]
        gene.crew = KEEP_CREW if gene.crew == ROUTED_CREW else gene.crew
    return count


@inline
def _list_scope(instance: Instance, walker: Walker, scope: int, focus: int, rng: Array) -> int:
    if scope == TASK:
        walker.chosen[0] = focus
        return 1
    centre, activity = instance.tasks[focus], instance.activities[instance.tasks[focus].activity]
    first, end = (activity.first_task, activity.end_task) if scope <= ACTIVITY else (0, len(instance.tasks))
    side = 2 * below(rng, 2) - 1 if scope in (RUN, PHASE, WINDOW) else 0
    count = 0
    for task in range(first, end):
        row = instance.tasks[task]
        if scope == SITE:
            inside = row.location == centre.location
        elif scope >= WINDOW:
            inside = row.family == centre.family
        else:
            inside = row.project == centre.project
        walker.chosen[count] = task
        count += inside and side * (walker.edges[2 * task] - walker.edges[2 * focus]) >= 0
    return count


@inline
def _neighbour(instance: Instance, walker: Walker, focus: int, rng: Array) -> int:
    """Another task of the same activity, or one near in the list."""
    activity = instance.activities[instance.tasks[focus].activity]
    units = activity.end_task - activity.first_task
    if units > 1 and below(rng, 2):
        return activity.first_task + other_than(rng, focus - activity.first_task, units)
    position = walker.positions[focus] + int((uniform(rng) - 0.5) * (4 * units + 16))
    return walker.current.order[position % len(walker.positions)]


@inline
def _new_value(instance: Instance, walker: Walker, action: int, focus: int, rng: Array) -> int:
    row, gene, waits = instance.tasks[focus], walker.trial.genes[focus], instance.waits
    if action == MODE:
        return other_than(rng, gene.mode, row.end_mode - row.first_mode)
    if action == CREW:
        activity = instance.activities[row.activity]
        return other_than(rng, gene.crew, 3 if activity.end_lane - activity.first_lane > 1 else 2)
    if (gene.patience if action == PATIENCE else gene.pool_price) and below(rng, 2):
        return 0
    level = 1 + below(rng, len(waits) - 1)
    if action == PATIENCE and below(rng, 4):
        # A task that is held back anyway can wait that long for nothing.
        while level > 1 and waits[level - 1] > walker.delays[focus]:
            level -= 1
    return level


@inline
def _set_gene(instance: Instance, walker: Walker, count: int, action: int, value: int) -> bool:
    changed = False
    for index in range(count):
        row, gene = instance.tasks[walker.chosen[index]], walker.trial.genes[walker.chosen[index]]
        before = gene.mode, gene.crew, gene.patience, gene.pool_price
        if action == MODE:
            mode = min(value, row.end_mode - row.first_mode - 1)
            if mode != gene.mode:
                set_mode(instance, walker.trial.genes, walker.chosen[index], mode)
        elif action == CREW:
            gene.crew = value
        elif action == PATIENCE:
            gene.patience = value
        else:
            gene.pool_price = value
        changed |= before != (gene.mode, gene.crew, gene.patience, gene.pool_price)
    return changed


@kernel
def _change_pace(instance: Instance, walker: Walker, count: int, slower: int) -> bool:
    changed = False
    for index in range(count):
        task = walker.chosen[index]
        row, mode = instance.tasks[task], walker.current.genes[task].mode + slower
        if 0 <= mode < row.end_mode - row.first_mode and mode != walker.trial.genes[task].mode:
            set_mode(instance, walker.trial.genes, task, mode)
            changed = True
    return changed


@inline
def _hold(instance: Instance, walker: Walker, count: int, focus: int, rng: Array) -> bool:
    """Holds the chosen tasks until somewhat after or before their present starts, or lets them go."""
    held = walker.trial.genes[focus].hold > 0
    release = held and below(rng, 3) == 0
    delay = log_uniform(rng, instance.waits[len(instance.waits) * 3 // 4]) * (-1 if held and below(rng, 2) else 1)
    for index in range(count):
        task = walker.chosen[index]
        walker.trial.genes[task].hold = 0 if release else min(max(0, walker.edges[2 * task] + delay), 2**31 - 1)
    return True


@inline
def _change_levels(instance: Instance, walker: Walker, trade: bool, rng: Array) -> bool:
    """Moves one limit. In a trade it falls, and another rises for about the money saved."""
    resources, levels = instance.resources, walker.trial.levels
    first, second = below(rng, len(levels)), below(rng, len(levels))
    room = walker.highest_levels[first] - walker.lowest_levels[first]
    if room == 0 or (trade and first == second):
        return False
    change = log_uniform(rng, max(2, room // 8)) * (-1 if trade or below(rng, 2) else 1)
    change = _shift_level(walker, first, change)
    if trade and resources[second].level_cost:
        steps = min(-change * resources[first].level_cost / resources[second].level_cost, 1e9) * 2 * uniform(rng)
        return _shift_level(walker, second, max(1, int(steps))) != 0 or change != 0
    return change != 0


@inline
def _shift_level(walker: Walker, resource: int, change: int) -> int:
    before = walker.trial.levels[resource]
    level = min(max(before + change, walker.lowest_levels[resource]), walker.highest_levels[resource])
    walker.trial.levels[resource] = level
    return level - before
