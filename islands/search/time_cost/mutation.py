"""Making a move on the walker's trial chromosome."""

from decoder.compiling.jit import inline
from decoder.scheduling.instance import BACKWARD, FORWARD, NONE, Array, Instance, Row
from islands.search.random_numbers import below
from islands.search.time_cost import moves
from islands.search.time_cost.gene_mutation import (
    FASTER,
    SLOWER,
    change_levels,
    change_pace,
    hold,
    new_gene_value,
    set_gene,
)
from islands.search.time_cost.order_mutation import (
    follow_links,
    leapfrog,
    overtake,
    reorder_projects,
    slide,
    sort_by_time,
)
from islands.search.time_cost.scopes import choose_tasks, task_near
from islands.search.time_cost.site_mutation import move_site
from islands.search.time_cost.walk import Walker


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
