"""Making a move on the walker's trial chromosome, and choosing the tasks that it acts on."""

from decoder.compiling.jit import inline, kernel
from decoder.compiling.random_numbers import below, other_than, uniform
from decoder.scheduling.chromosome import KEEP_CREW, ROUTED_CREW
from decoder.scheduling.instance import BACKWARD, FORWARD, NONE, Array, Instance, Row
from islands.search.annealing import moves
from islands.search.annealing.gene_mutation import (
    FASTER,
    SLOWER,
    change_levels,
    change_pace,
    hold,
    new_gene_value,
    set_gene,
)
from islands.search.annealing.moves import ACTIVITY, FAMILY, PHASE, RUN, SITE, TASK, WINDOW
from islands.search.annealing.order_mutation import (
    follow_links,
    leapfrog,
    move_site,
    overtake,
    reorder_projects,
    slide,
    sort_by_time,
)
from islands.search.annealing.walker import Walker

_UNROUTED = 0.6  # the chance that the tasks of a move give up the routes of the plan that they came from
# The stretch of the list around a task that counts as near it: so many places, and more for each unit of its activity
_NEAR_PLACES = 16
_NEAR_PLACES_PER_UNIT = 4


@inline
def make_move(instance: Instance, walker: Walker, move: Row, focus: int, rng: Array) -> bool:
    """Takes the move's action on its scope around the focus. Returns False where that came to nothing."""
    action = move.action
    if action in (moves.LEVEL, moves.TRADE_LEVELS):
        return change_levels(instance, walker, action == moves.TRADE_LEVELS, rng)
    if action == moves.SORT:
        return sort_by_time(instance, walker, rng)
    if action == moves.OVERTAKE:
        return overtake(instance, walker, rng)
    if action == moves.REORDER_PROJECTS:
        return reorder_projects(instance, walker, focus, rng)

    count = choose_tasks(instance, walker, move.scope, focus, rng)
    if action in (moves.GATHER, moves.SHIFT):
        direction = below(rng, 2)
        return slide(instance, walker, count, focus, action == moves.GATHER, direction, rng) != NONE
    if action == moves.LEAPFROG:
        vacated = walker.positions[focus]
        direction = below(rng, 2)
        rival = slide(instance, walker, count, focus, move.scope == moves.TASK, direction, rng)
        if rival == NONE:
            return False
        count = choose_tasks(instance, walker, move.scope, rival, rng)
        leapfrog(instance, walker, count, rival, vacated, BACKWARD if direction == FORWARD else FORWARD)
        return True
    if action in (moves.SWAP_SITES, moves.INSERT_SITE):
        return move_site(instance, walker, count, focus, action == moves.SWAP_SITES, rng)
    if action == moves.FOLLOW_LINKS:
        return follow_links(instance, walker, count)
    if action == moves.TRADE:
        sped_up = change_pace(instance, walker, count, FASTER)
        partner = task_near(instance, walker, focus, rng)
        count = choose_tasks(instance, walker, move.scope, partner, rng)
        slowed_down = change_pace(instance, walker, count, SLOWER)
        return sped_up and slowed_down
    if action == moves.PACE:
        return change_pace(instance, walker, count, SLOWER if below(rng, 2) else FASTER)
    if action == moves.HOLD:
        return hold(instance, walker, count, focus, rng)
    value = new_gene_value(instance, walker, action, focus, rng)
    return set_gene(instance, walker, count, action, value)


@kernel
def choose_tasks(instance: Instance, walker: Walker, scope: int, focus: int, rng: Array) -> int:
    """Lists the tasks of the focus's scope in `walker.chosen`, and counts them. They may lose their routes."""
    count = _list_scope(instance, walker, scope, focus, rng)
    has_routes = walker.trial.route_bounds[-1] != 0
    if has_routes and uniform(rng) < _UNROUTED:
        for index in range(count):
            gene = walker.trial.genes[walker.chosen[index]]
            if gene.crew == ROUTED_CREW:
                gene.crew = KEEP_CREW
    return count


@inline
def _list_scope(instance: Instance, walker: Walker, scope: int, focus: int, rng: Array) -> int:
    if scope == TASK:
        walker.chosen[0] = focus
        return 1
    centre = instance.tasks[focus]
    first = 0
    end = len(instance.tasks)
    if scope in (RUN, ACTIVITY):
        first = instance.activities[centre.activity].first_task
        end = instance.activities[centre.activity].end_task
    side = 0  # -1 for the tasks that start no later than the focus, 1 for no earlier, and 0 for all
    if scope in (RUN, PHASE, WINDOW):
        side = 2 * below(rng, 2) - 1
    by_family = scope in (WINDOW, FAMILY)
    count = 0
    for task in range(first, end):
        row = instance.tasks[task]
        if scope == SITE:
            inside = row.location == centre.location
        elif by_family:
            inside = row.family == centre.family
        else:
            inside = row.project == centre.project
        # For speed, with no branch: every task is written, and the next overwrites one that does not count.
        walker.chosen[count] = task
        count += inside and side * (walker.edges[2 * task] - walker.edges[2 * focus]) >= 0
    return count


@inline
def task_near(instance: Instance, walker: Walker, focus: int, rng: Array) -> int:
    """Another unit of the focus's activity, or a task near it in the list."""
    activity = instance.activities[instance.tasks[focus].activity]
    units = activity.end_task - activity.first_task
    if units > 1 and below(rng, 2):
        return activity.first_task + other_than(rng, focus - activity.first_task, units)
    offset = int((uniform(rng) - 0.5) * (_NEAR_PLACES_PER_UNIT * units + _NEAR_PLACES))
    return walker.current.order[(walker.positions[focus] + offset) % len(walker.positions)]
