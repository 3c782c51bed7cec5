"""The moves of local search. A move is an *action* on a *scope* of tasks around one task, the *focus*.

Those that a problem has use for are drawn by roulette wheel, each in proportion to what it has lately gained.
"""

import numpy as np

from decoder.compiling.jit import inline
from decoder.compiling.random_numbers import uniform
from decoder.scheduling.instance import Array, Instance, Row, has_max_lags, record
from islands.search.parameters import Parameters

# Scopes
TASK = 0  # the focus alone
RUN = 1  # the units of its activity that start no later than it, or no earlier
ACTIVITY = 2
SITE = 3  # all the work at its location
PHASE = 4  # the tasks of its project that start no later than it, or no earlier
PROJECT = 5
WINDOW = 6  # the tasks of its family that start no later than it, or no earlier
FAMILY = 7  # all tasks whose modes demand the same as its own
EVERYTHING = 8

# Actions that can take the modes over a limit
MODE = 0  # take another mode
PACE = 1  # take the next shorter mode, or the next longer
TRADE = 2  # take the next shorter mode, while tasks nearby take the next longer
LEVEL = 3  # raise or lower one limit
TRADE_LEVELS = 4  # lower one limit and raise another
LAST_LIMITED = TRADE_LEVELS

# Actions on the other genes
CREW = 5  # look elsewhere first for resources
PATIENCE = 6  # wait more or less long for a cheaper source
POOL = 7  # put another price on drawing from the pool
HOLD = 8  # start no earlier than some time, or drop that

# Actions on the list
GATHER = 9  # move to one place
SHIFT = 10  # all move equally far
LEAPFROG = 11  # change places with a competitor's scope
SWAP_SITES = 12  # two locations exchange their turns
INSERT_SITE = 13  # one location takes another's turn, and those between close up
FOLLOW_LINKS = 14  # list the units in the order in which their links let them start
SORT = 15  # sort a stretch of the list by start
OVERTAKE = 16  # list a task before one that it is loosely linked to, or after it again
REORDER_PROJECTS = 17  # put one project before another
FIRST_REORDERING = GATHER

MOVE = record(
    action="i4",
    scope="i4",
    odds="f8",  # cumulative: its own, and those of the moves before it
    tries="f8",  # since the odds were set
    gain="f8",  # by how much those tries lowered the objective
    weight="f8",  # what a try has lately gained; 1 for the average move
    allowed="?",
)

_NEARLY_ZERO = 1e-300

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


@inline
def set_odds(moves: Array, least_odds: float) -> None:
    """Gives each allowed move its share of the weights plus an even share of `least_odds`, and clears the counts."""
    total_weight = 0.0
    allowed = 0
    for index in range(len(moves)):
        if moves[index].allowed:
            total_weight += moves[index].weight
            allowed += 1
    odds = 0.0
    for index in range(len(moves)):
        move = moves[index]
        if move.allowed:
            odds += move.weight / max(total_weight, _NEARLY_ZERO) + least_odds / allowed
        move.odds = odds
        move.tries = 0.0
        move.gain = 0.0


@inline
def draw_move(moves: Array, rng: Array) -> Row:
    """A random move, by the odds."""
    mark = (1 - uniform(rng)) * moves[-1].odds  # above 0, so a first move with no odds is never drawn
    index = 0
    while moves[index].odds < mark:
        index += 1
    return moves[index]


@inline
def update_weights(moves: Array, tries_remembered: float) -> None:
    """Draws each move's weight toward its gain per try over that of all moves: the further, the more it was tried."""
    total_gain = 0.0
    total_tries = 0.0
    for index in range(len(moves)):
        total_gain += moves[index].gain
        total_tries += moves[index].tries
    if total_gain > 0:
        for index in range(len(moves)):
            move = moves[index]
            relative_gain = move.gain / total_gain * total_tries / max(move.tries, 1.0)
            move.weight += (relative_gain - move.weight) * move.tries / (move.tries + tries_remembered)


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
