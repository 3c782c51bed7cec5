"""Which moves a problem has use for."""

import numpy as np

from decoder.scheduling.instance import Array, Instance, has_max_lags
from islands.search.parameters import Parameters
from islands.search.time_cost.move_choice import MOVE
from islands.search.time_cost.moves import (
    ACTIVITY,
    CREW,
    EVERYTHING,
    FAMILY,
    FOLLOW_LINKS,
    GATHER,
    HOLD,
    INSERT_SITE,
    LEAPFROG,
    LEVEL,
    MODE,
    OVERTAKE,
    PACE,
    PATIENCE,
    PHASE,
    POOL,
    PROJECT,
    REORDER_PROJECTS,
    RUN,
    SHIFT,
    SITE,
    SORT,
    SWAP_SITES,
    TASK,
    TRADE,
    TRADE_LEVELS,
    WINDOW,
)

# In larger plans with routes, polishing finds nearly all that holding a task back on purpose could.
_FEW_TASKS = 30
_SCOPES = {
    MODE: (TASK, RUN, ACTIVITY, WINDOW, FAMILY),
    PACE: (PHASE, PROJECT),
    TRADE: (TASK, ACTIVITY),
    LEVEL: (TASK,),
    TRADE_LEVELS: (TASK,),
    CREW: (TASK, RUN, ACTIVITY, PROJECT),
    PATIENCE: (TASK, ACTIVITY),
    POOL: (TASK, ACTIVITY, FAMILY),
    HOLD: (TASK, PROJECT),
    GATHER: (TASK, RUN, ACTIVITY, PROJECT),
    SHIFT: (RUN, ACTIVITY, SITE, PHASE, PROJECT),
    LEAPFROG: (TASK, ACTIVITY, PROJECT),
    SWAP_SITES: (ACTIVITY, PROJECT),
    INSERT_SITE: (ACTIVITY, PROJECT),
    FOLLOW_LINKS: (ACTIVITY,),
    SORT: (EVERYTHING,),
    OVERTAKE: (TASK,),
    REORDER_PROJECTS: (TASK,),
}


def moves_for(instance: Instance, parameters: Parameters, fills_gaps: bool) -> Array:
    """The table of the moves that can make a difference to this problem."""
    useless_actions = _useless_actions(instance, fills_gaps)
    useless_scopes = _useless_scopes(instance)
    pairs = [
        (action, scope)
        for action, scopes in _SCOPES.items()
        for scope in scopes
        if action not in useless_actions and scope not in useless_scopes
    ]
    if not parameters.group_moves:
        pairs = [(action, scope) for action, scope in pairs if scope == TASK]
    moves = np.zeros(len(pairs), MOVE)
    moves["action"], moves["scope"] = zip(*pairs, strict=True)
    moves["allowed"] = True
    return moves


def _useless_actions(instance: Instance, fills_gaps: bool) -> set[int]:
    """The actions that can change nothing in this problem, or all but never gain."""
    resources = instance.resources
    flexible_limits = np.count_nonzero(resources["lowest_level"] < resources["highest_level"])
    useless: set[int] = set()
    if len(instance.modes) == len(instance.tasks):
        useless |= {MODE, PACE, TRADE}
    if fills_gaps or len(instance.needs) == 0:
        useless |= {CREW, PATIENCE, POOL}
    if not instance.activities["end_lane"].any():  # No activity is in free order.
        useless |= {SWAP_SITES, INSERT_SITE, FOLLOW_LINKS}
    if resources["idle_rate"].any():  # Where crews are paid to wait, these upset too much of a plan.
        useless |= {INSERT_SITE, REORDER_PROJECTS}
    if len(instance.projects) <= 2:  # The first row stands for no project.
        useless.add(REORDER_PROJECTS)
    if flexible_limits < 1:
        useless.add(LEVEL)
    if flexible_limits < 2:
        useless.add(TRADE_LEVELS)
    holds_can_pay = instance.delay_can_pay and (fills_gaps or len(instance.tasks) <= _FEW_TASKS)
    if not holds_can_pay and not (fills_gaps and has_max_lags(instance)):
        useless.add(HOLD)
    if len(instance.back_links) == 0:
        useless.add(OVERTAKE)
    return useless


def _useless_scopes(instance: Instance) -> set[int]:
    """The scopes that are no different from another in this problem."""
    useless: set[int] = set()
    if len(instance.activities) == len(instance.tasks):
        useless |= {RUN, ACTIVITY}
    if len(instance.points) <= 2:  # The first row stands for no location.
        useless.add(SITE)
    return useless


def orders_sites(moves: Array) -> Array:
    """Marks the moves that keep one order of locations for all of a project's activities."""
    return np.isin(moves["action"], (SWAP_SITES, INSERT_SITE)) & (moves["scope"] == PROJECT)
