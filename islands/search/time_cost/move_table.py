"""Which moves a problem has use for."""

import numpy as np

from decoder.scheduling.instance import Array, Instance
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
    """Those that can make a difference to this problem."""
    tasks, resources, activities = instance.tasks, instance.resources, instance.activities
    flexible, projects = (
        np.count_nonzero(resources["lowest_level"] < resources["highest_level"]),
        len(instance.projects),
    )
    # Where crews are paid to wait, moves that upset most of a plan all but never gain.
    waits_are_free = not resources["idle_rate"].any()
    actions = {
        **dict.fromkeys((MODE, PACE, TRADE), len(instance.modes) > len(tasks)),
        **dict.fromkeys((CREW, PATIENCE, POOL), not fills_gaps and len(instance.needs) > 0),
        **dict.fromkeys((SWAP_SITES, FOLLOW_LINKS), activities["end_lane"].any()),
        INSERT_SITE: waits_are_free and activities["end_lane"].any(),
        LEVEL: flexible > 0,
        TRADE_LEVELS: flexible > 1,
        HOLD: instance.delay_can_pay and (fills_gaps or len(tasks) <= _FEW_TASKS),
        OVERTAKE: len(instance.back_links) > 0,
        REORDER_PROJECTS: waits_are_free and projects > 2,
    }
    scopes = dict.fromkeys((RUN, ACTIVITY), len(activities) < len(tasks)) | {SITE: len(instance.points) > 2}
    rows = [
        (action, scope, 0, 0, 0, 0, True)
        for action, own in _SCOPES.items()
        for scope in own
        if actions.get(action, True) and scopes.get(scope, True) and (parameters.group_moves or scope == TASK)
    ]
    return np.array(rows, MOVE)


def orders_sites(moves: Array) -> Array:
    """Marks the moves that keep one order of locations for all of a project's activities."""
    return np.isin(moves["action"], (SWAP_SITES, INSERT_SITE)) & (moves["scope"] == PROJECT)
