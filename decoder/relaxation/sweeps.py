"""Simulated annealing on the disjunctive graph: the links, and a queue of tasks for each unit of a resource.

A task's *head* is the longest path up to its start, and its *tail* the longest from its finish. A *sweep* takes the
tasks in order of time and works out their heads; the next runs backward, where heads are tails. At the front of a
sweep both are known, so a move there is judged in a few steps, by the paths through the tasks that it touches:

- two neighbours in a queue change places (van Laarhoven, Aarts and Lenstra, 1992; judged as by Taillard, 1994);
- a task goes to other units, or takes another mode (after Mastrolilli and Gambardella, 2000).

Those methods move only critical tasks, and date the plan anew after each move. Here every task may move in every
sweep, and paths that are nearly the longest count too, so a large plan gains slack everywhere at once.
"""

from typing import NamedTuple

import numpy as np

from decoder.compiling.jit import entry, inline, kernel
from decoder.compiling.portable import log
from decoder.compiling.random_numbers import below, uniform
from decoder.scheduling.instance import BACKWARD, FORWARD, NEVER, NONE, Array, copy_rows, record

# A mode, on particular units. A task changes only between options of one `kind`.
OPTION = record(length="f8", mode="i4", kind="i4", first_unit="i4", end_unit="i4")
_READY = record(finish="f8", task="i8")
_STATE = record(temperature="f8", softness="f8", curvature="f8", ready="i8")
_LENGTH_WEIGHT = 0.4  # A longer mode takes time from other tasks, so this share of the difference counts against it.
_HOPELESS = 8  # A move that adds so many times the temperature is refused without a draw.


class Network(NamedTuple):
    """A problem with no calendars, in which each unit serves one task at a time."""

    links: Array  # as an instance's
    link_bounds: Array
    options: Array  # in order of mode
    option_bounds: Array  # by task
    floors: Array  # by direction and option: the least head
    units: Array  # those that the options hold
    stack_bounds: Array  # by unit


class Sweeper(NamedTuple):
    """A plan of a network, and the work arrays of sweeping it.

    A unit's queue is two stacks that meet at the front of the sweep, which moves each task from one to the other.
    At the bottom of each lies a task beyond the last, whose times are 0.
    """

    order: Array  # each task after those that it waits for
    chosen: Array  # by task: its option
    edges: Array  # the plan's dates
    best_chosen: Array
    best_edges: Array
    heads: Array  # by direction and edge, with `_soft_max`
    stacks: Array  # by direction: the tasks that a sweep in it has passed
    tops: Array  # by direction and unit
    free: Array  # by unit
    awaited: Array  # by task: its links from tasks that the sweep has yet to pass; NONE once it is in `ready`
    ready: Array  # a heap of the tasks that wait for nothing, by finish
    state: Array  # one row


def new_sweeper(network: Network) -> Sweeper:
    tasks = len(network.option_bounds) - 1
    units = len(network.stack_bounds) - 1
    return Sweeper(
        order=np.arange(tasks, dtype="i4"),
        chosen=network.option_bounds[:-1].astype("i4"),
        edges=np.zeros(2 * tasks),
        best_chosen=np.zeros(tasks, "i4"),
        best_edges=np.zeros(2 * tasks),
        heads=np.zeros((2, 2 * tasks + 2)),
        stacks=np.full((2, network.stack_bounds[-1]), tasks, "i4"),
        tops=np.zeros((2, units), "i4"),
        free=np.zeros(units),
        awaited=np.full(tasks + 1, NONE, "i4"),
        ready=np.zeros(tasks, _READY),
        state=np.zeros(1, _STATE),
    )


@entry
def anneal(network: Network, sweeper: Sweeper, temperatures: Array, softnesses: Array, rng: Array) -> float:
    """Sweeps backward and forward at each temperature. Returns the length of the best plan after a forward sweep.

    It begins from the sweeper's order, with each task in the first option of its mode.
    """
    _date_plan(network, sweeper, True)
    for unit in range(len(sweeper.free)):
        sweeper.tops[FORWARD, unit] = sweeper.tops[BACKWARD, unit] = network.stack_bounds[unit]
    state = sweeper.state[0]
    least = float(NEVER)
    for turn in range(len(temperatures)):
        state.temperature = temperatures[turn]
        state.softness = softnesses[turn]
        state.curvature = 1 / (4 * state.softness)
        if turn == 0:
            for task in sweeper.order:
                _pass_task(network, sweeper, FORWARD, task)
        for direction in (BACKWARD, FORWARD):
            _sweep(network, sweeper, direction, rng)
        length = _date_plan(network, sweeper, False)
        if length <= least:
            least = length
            copy_rows(sweeper.chosen, sweeper.best_chosen, len(sweeper.chosen))
            copy_rows(sweeper.edges, sweeper.best_edges, len(sweeper.edges))
    return least


@kernel
def _date_plan(network: Network, sweeper: Sweeper, chooses_units: bool) -> float:
    """Works out the exact dates and returns the last. A task may first take the units that are free soonest."""
    for unit in range(len(sweeper.free)):
        sweeper.free[unit] = 0
    last = 0.0
    for task in sweeper.order:
        mode = network.options[sweeper.chosen[task]].mode
        start = _earliest_start(network, sweeper, task, sweeper.chosen[task])
        other = sweeper.chosen[task] + 1
        while chooses_units and other < len(network.options) and network.options[other].mode == mode:
            other_start = _earliest_start(network, sweeper, task, other)
            if other_start < start:
                start = other_start
                sweeper.chosen[task] = other
            other += 1
        row = network.options[sweeper.chosen[task]]
        sweeper.edges[2 * task] = start
        sweeper.edges[2 * task + 1] = start + row.length
        for index in range(row.first_unit, row.end_unit):
            sweeper.free[network.units[index]] = start + row.length
        last = max(last, start + row.length)
    return last


@inline
def _earliest_start(network: Network, sweeper: Sweeper, task: int, option: int) -> float:
    row = network.options[option]
    start = network.floors[FORWARD, option]
    for index in range(network.link_bounds[FORWARD, task], network.link_bounds[FORWARD, task + 1]):
        link = network.links[FORWARD, index]
        start = max(start, sweeper.edges[link.edge] + link.lag - link.to_finish * row.length)
    for index in range(row.first_unit, row.end_unit):
        start = max(start, sweeper.free[network.units[index]])
    return start


@kernel
def _sweep(network: Network, sweeper: Sweeper, direction: int, rng: Array) -> None:
    """Passes every task, the first to finish first. Each may let a rival go before it, and may change its option."""
    tasks = len(sweeper.order)
    for task in range(tasks):
        sweeper.awaited[task] = network.link_bounds[direction, task + 1] - network.link_bounds[direction, task]
        _offer(network, sweeper, direction, task)
    for position in range(tasks):
        task = _pop_ready(sweeper)
        rival = _rival(network, sweeper, direction, task)
        if rival != NONE and _try_swap(network, sweeper, direction, task, rival, rng):
            sweeper.awaited[task] = 0
            sweeper.awaited[rival] = NONE
            task = rival
        held = network.options[sweeper.chosen[task]]
        for index in range(held.first_unit, held.end_unit):
            sweeper.tops[1 - direction, network.units[index]] -= 1
        if network.option_bounds[task + 1] - network.option_bounds[task] > 1:
            _try_another_option(network, sweeper, direction, task, rng)
        _pass_task(network, sweeper, direction, task)
        sweeper.order[position] = task

        for index in range(network.link_bounds[1 - direction, task], network.link_bounds[1 - direction, task + 1]):
            later = network.links[1 - direction, index].edge >> 1
            sweeper.awaited[later] -= 1
            _offer(network, sweeper, direction, later)
        for index in range(held.first_unit, held.end_unit):
            _offer(network, sweeper, direction, _waiting(sweeper, direction, network.units[index], 0))


@inline
def _soft_max(sweeper: Sweeper, one: float, other: float) -> float:
    """The longer of two paths, and up to a quarter of the softness more if the other is within that of it."""
    state = sweeper.state[0]
    nearness = max(0.0, state.softness - abs(one - other))
    return max(one, other) + nearness * nearness * state.curvature


@inline
def _waiting(sweeper: Sweeper, direction: int, unit: int, depth: int) -> int:
    """The task that waits for a unit behind so many others."""
    return sweeper.stacks[1 - direction, sweeper.tops[1 - direction, unit] - depth]


@inline
def _head_by_unit(sweeper: Sweeper, direction: int, unit: int, depth: int) -> float:
    """The path to the finish of a unit's last task in this direction, leaving out so many at the front."""
    task = sweeper.stacks[direction, sweeper.tops[direction, unit] - depth]
    return sweeper.heads[direction, 2 * task + 1]


@inline
def _head_by_links(network: Network, sweeper: Sweeper, direction: int, task: int, option: int) -> float:
    length = network.options[option].length
    head = network.floors[direction, option]
    for index in range(network.link_bounds[direction, task], network.link_bounds[direction, task + 1]):
        link = network.links[direction, index]
        head = _soft_max(sweeper, head, sweeper.heads[direction, link.edge] + link.lag - link.to_finish * length)
    return head


@inline
def _head(network: Network, sweeper: Sweeper, direction: int, task: int, option: int) -> float:
    """Of a task at the front of the sweep."""
    head = _head_by_links(network, sweeper, direction, task, option)
    for index in range(network.options[option].first_unit, network.options[option].end_unit):
        head = _soft_max(sweeper, head, _head_by_unit(sweeper, direction, network.units[index], 0))
    return head


@inline
def _pass_task(network: Network, sweeper: Sweeper, direction: int, task: int) -> None:
    """Notes the task's head, and puts it on its units' stacks."""
    row = network.options[sweeper.chosen[task]]
    head = _head(network, sweeper, direction, task, sweeper.chosen[task])
    sweeper.heads[direction, 2 * task] = head
    sweeper.heads[direction, 2 * task + 1] = head + row.length
    for index in range(row.first_unit, row.end_unit):
        unit = network.units[index]
        sweeper.tops[direction, unit] += 1
        sweeper.stacks[direction, sweeper.tops[direction, unit]] = task


@inline
def _is_next(network: Network, sweeper: Sweeper, direction: int, task: int, but_for: int) -> bool:
    """Whether a task that is not in the heap waits for nothing, or only for the units of the task `but_for`."""
    if sweeper.awaited[task] != 0:
        return False
    row = network.options[sweeper.chosen[task]]
    for index in range(row.first_unit, row.end_unit):
        unit = network.units[index]
        depth = int(_waiting(sweeper, direction, unit, 0) == but_for)
        if _waiting(sweeper, direction, unit, depth) != task:
            return False
    return True


@inline
def _offer(network: Network, sweeper: Sweeper, direction: int, task: int) -> None:
    if _is_next(network, sweeper, direction, task, NONE):
        _push_ready(network, sweeper, direction, task)


@kernel
def _push_ready(network: Network, sweeper: Sweeper, direction: int, task: int) -> None:
    option = sweeper.chosen[task]
    finish = _head(network, sweeper, direction, task, option) + network.options[option].length
    sweeper.awaited[task] = NONE
    heap = sweeper.ready
    place = sweeper.state[0].ready
    sweeper.state[0].ready += 1
    while place and heap[(place - 1) >> 1].finish > finish:
        heap[place] = heap[(place - 1) >> 1]
        place = (place - 1) >> 1
    heap[place].finish = finish
    heap[place].task = task


@inline
def _pop_ready(sweeper: Sweeper) -> int:
    heap = sweeper.ready
    task = heap[0].task
    sweeper.state[0].ready -= 1
    last = sweeper.state[0].ready
    place = 0
    while 2 * place + 1 < last:
        child = 2 * place + 1
        child += heap[child + 1].finish < heap[child].finish
        if heap[child].finish >= heap[last].finish:
            break
        heap[place] = heap[child]
        place = child
    heap[place] = heap[last]
    return task


@inline
def _rival(network: Network, sweeper: Sweeper, direction: int, task: int) -> int:
    """A task that waits for nothing but this one's units, or NONE. Going first, it can close no cycle."""
    row = network.options[sweeper.chosen[task]]
    for index in range(row.first_unit, row.end_unit):
        rival = _waiting(sweeper, direction, network.units[index], 1)
        if _is_next(network, sweeper, direction, rival, task):
            return rival
    return NONE


class _Ends(NamedTuple):
    """One of two rivals: its head and tail by all but the units that they share, and the pair's by those."""

    length: float
    head: float
    tail: float
    shared_head: float
    shared_tail: float


@inline
def _ends(network: Network, sweeper: Sweeper, direction: int, task: int, other: int) -> _Ends:
    option = sweeper.chosen[task]
    row = network.options[option]
    head = _head_by_links(network, sweeper, direction, task, option)
    tail = _head_by_links(network, sweeper, 1 - direction, task, option)
    shared_head = shared_tail = 0.0
    for index in range(row.first_unit, row.end_unit):
        unit = network.units[index]
        if _waiting(sweeper, direction, unit, 0) == other or _waiting(sweeper, direction, unit, 1) == other:
            shared_head = max(shared_head, _head_by_unit(sweeper, direction, unit, 0))
            shared_tail = max(shared_tail, _head_by_unit(sweeper, 1 - direction, unit, 2))
        else:
            head = _soft_max(sweeper, head, _head_by_unit(sweeper, direction, unit, 0))
            tail = _soft_max(sweeper, tail, _head_by_unit(sweeper, 1 - direction, unit, 1))
    return _Ends(row.length, head, tail, shared_head, shared_tail)


@inline
def _path_through_pair(sweeper: Sweeper, first: _Ends, second: _Ends) -> float:
    first_finish = _soft_max(sweeper, first.head, first.shared_head) + first.length
    second_finish = _soft_max(sweeper, first_finish, second.head) + second.length
    second_tail = _soft_max(sweeper, second.tail, second.shared_tail)
    return _soft_max(sweeper, first_finish + first.tail, second_finish + second_tail)


@kernel
def _try_swap(network: Network, sweeper: Sweeper, direction: int, task: int, rival: int, rng: Array) -> bool:
    """May put the rival before the task in the queues that they share. Returns whether it did."""
    mine = _ends(network, sweeper, direction, task, rival)
    theirs = _ends(network, sweeper, direction, rival, task)
    growth = _path_through_pair(sweeper, theirs, mine) - _path_through_pair(sweeper, mine, theirs)
    if not _accepts(sweeper, growth, rng):
        return False
    row = network.options[sweeper.chosen[rival]]
    for index in range(row.first_unit, row.end_unit):
        top = sweeper.tops[1 - direction, network.units[index]]
        if sweeper.stacks[1 - direction, top] == task:
            sweeper.stacks[1 - direction, top] = rival
            sweeper.stacks[1 - direction, top - 1] = task
    sweeper.heads[1 - direction, 2 * task + 1] = _soft_max(sweeper, mine.tail, mine.shared_tail) + mine.length
    return True


@inline
def _paths_of_option(network: Network, sweeper: Sweeper, direction: int, task: int, option: int) -> tuple[float, float]:
    """For a task in no queue: the path through it in this option, and that through the option's units without it."""
    row = network.options[option]
    head = _head_by_links(network, sweeper, direction, task, option)
    tail = _head_by_links(network, sweeper, 1 - direction, task, option)
    without = 0.0
    for index in range(row.first_unit, row.end_unit):
        before = _head_by_unit(sweeper, direction, network.units[index], 0)
        after = _head_by_unit(sweeper, 1 - direction, network.units[index], 0)
        head = _soft_max(sweeper, head, before)
        tail = _soft_max(sweeper, tail, after)
        without = _soft_max(sweeper, without, before + after)
    return head + row.length + tail, without


@kernel
def _try_another_option(network: Network, sweeper: Sweeper, direction: int, task: int, rng: Array) -> None:
    """May give a task that has just left its queues a random other option."""
    old = sweeper.chosen[task]
    first = network.option_bounds[task]
    new = first + below(rng, network.option_bounds[task + 1] - first - 1)
    new += new >= old
    if network.options[new].kind != network.options[old].kind:
        return
    with_old, without_old = _paths_of_option(network, sweeper, direction, task, old)
    with_new, without_new = _paths_of_option(network, sweeper, direction, task, new)
    growth = _soft_max(sweeper, with_new, without_old) - _soft_max(sweeper, with_old, without_new)
    growth += _LENGTH_WEIGHT * (network.options[new].length - network.options[old].length)
    if _accepts(sweeper, growth, rng):
        sweeper.chosen[task] = new


@inline
def _accepts(sweeper: Sweeper, growth: float, rng: Array) -> bool:
    """Metropolis's rule, for a move that makes the paths through it so much longer."""
    temperature = sweeper.state[0].temperature
    if growth >= _HOPELESS * temperature:
        return False
    return growth <= 0 or growth < -temperature * log(1 - uniform(rng))
