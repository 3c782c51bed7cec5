"""The names of the moves of local search. A move is an *action* on a *scope* of tasks around one task, the *focus*."""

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
