"""Which moves a problem has use for, and how often each is tried."""

import numpy as np

from decoder.scheduling.instance import Array, Instance, record
from islands.search.parameters import Parameters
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
MOVE = record(action="i4", scope="i4", odds="f8", tries="f8", gain="f8")  # `odds` are cumulative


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
        (action, scope, 0, 0, 0)
        for action, own in _SCOPES.items()
        for scope in own
        if actions.get(action, True) and scopes.get(scope, True) and (parameters.group_moves or scope == TASK)
    ]
    return np.array(rows, MOVE)


def orders_sites(moves: Array) -> Array:
    """Marks the moves that keep one order of locations for all of a project's activities."""
    return np.isin(moves["action"], (SWAP_SITES, INSERT_SITE)) & (moves["scope"] == PROJECT)


def set_odds(moves: Array, merits: Array, allowed: Array, parameters: Parameters) -> None:
    shares = merits * allowed / max((merits * allowed).sum(), 1e-300)
    moves["odds"] = np.cumsum(shares + parameters.least_odds * allowed / allowed.sum())
    moves["tries"] = moves["gain"] = 0


def updated_merits(moves: Array, merits: Array, parameters: Parameters) -> Array:
    """A move's merit is what a try of it has lately gained, against the average move."""
    if moves["gain"].sum() <= 0:
        return merits
    rates = moves["gain"] / moves["gain"].sum() * moves["tries"].sum() / np.maximum(moves["tries"], 1)
    return merits + (rates - merits) * moves["tries"] / (moves["tries"] + parameters.tries_remembered)
