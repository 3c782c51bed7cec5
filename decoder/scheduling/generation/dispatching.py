"""The parallel generation scheme, as a way to build a list: of the tasks that can start soonest, the most urgent goes.

In a large network such a list is far better than one sorted by priority alone, as it leaves no machine idle for a task
that is not ready.
"""

from typing import NamedTuple

from decoder.compiling.jit import entry, inline, kernel
from decoder.scheduling.chromosome import Chromosome
from decoder.scheduling.generation.gap_filling import begin_pass, fill_gap, seek_gap, set_floors, ticks_missed
from decoder.scheduling.generation.packer import Packer
from decoder.scheduling.instance import BACKWARD, FORWARD, Array, Instance
from decoder.scheduling.mirror import LONG_AGO
from decoder.scheduling.ordering import Scratch

# Each task placed makes those that queue for its resource look for a gap again. This bounds that work in long queues.
_MOST_LOOKS_PER_TASK = 300


class Urgency(NamedTuple):
    """The task goes first that has the least sum of its start, its handicap, and shares of its slack and its span.

    With a `slack_weight` near 0 no task waits for a more urgent one, and with 1 urgency alone decides.
    """

    latest_starts: Array
    handicaps: Array
    slack_weight: float
    span_weight: float
    least_slack: float  # 0 where all tasks that are late anyway are alike, as when each late day costs the same


@entry
def dispatch(
    instance: Instance,
    chromosome: Chromosome,
    edges: Array,
    packer: Packer,
    urgency: Urgency,
    direction: int,
    floor: int,
    scratch: Scratch,
) -> int:
    """Writes the chromosome's list and its dates from `floor` on, and returns the ticks by which they miss windows.

    The modes must fit the packer's limits. Maximal lags are left to the decoding. Backward, `instance` is the mirror.
    """
    queue = scratch.stack  # a heap of the tasks that wait for no link, by their last known keys
    keys = scratch.keys
    awaited = scratch.tasks
    set_floors(packer, floor)
    begin_pass(instance, packer, chromosome, edges, direction)
    queued = listed = 0
    for task in range(len(instance.tasks)):
        awaited[task] = instance.link_bounds[FORWARD, task + 1] - instance.link_bounds[FORWARD, task]
        if awaited[task] == 0:
            queued = _enqueue(queue, keys, queued, task)
    looks_left = 0
    while queued:
        task = queue[0]
        if not instance.tasks[task].goes_on:
            mode = instance.tasks[task].first_mode + chromosome.genes[task].mode
            gap = seek_gap(instance, packer, edges, task, mode, LONG_AGO)
            packer.placings[task].floor = gap.start  # Gaps only shrink, so the next look begins here.
            slack = max(urgency.least_slack, urgency.latest_starts[task] - gap.start)
            key = gap.start + urgency.handicaps[task]
            key += urgency.slack_weight * slack + urgency.span_weight * (gap.finish - gap.start)
            is_new = keys[task] == LONG_AGO
            if key > keys[task] and (is_new or looks_left > 0):
                looks_left -= 1
                keys[task] = key
                _sift_down(queue, keys, queued)
                continue
            fill_gap(instance, packer, edges, task, mode, gap)
        looks_left += _MOST_LOOKS_PER_TASK
        chromosome.order[listed] = task
        listed += 1
        queued -= 1
        queue[0] = queue[queued]
        _sift_down(queue, keys, queued)
        for index in range(instance.link_bounds[BACKWARD, task], instance.link_bounds[BACKWARD, task + 1]):
            later = instance.links[BACKWARD, index].edge >> 1
            awaited[later] -= 1
            if awaited[later] == 0:
                queued = _enqueue(queue, keys, queued, later)
    return ticks_missed(instance, packer, edges)


@inline
def _enqueue(queue: Array, keys: Array, count: int, task: int) -> int:
    """At the top, so that its key is worked out next. Returns the new count."""
    keys[task] = LONG_AGO
    place = count
    while place:
        queue[place] = queue[(place - 1) >> 1]
        place = (place - 1) >> 1
    queue[0] = task
    return count + 1


@kernel
def _sift_down(queue: Array, keys: Array, count: int) -> None:
    """Moves the task at the top of the heap down to where its key belongs."""
    task = queue[0]
    place = 0
    while 2 * place + 1 < count:
        child = 2 * place + 1
        if child + 1 < count and keys[queue[child + 1]] < keys[queue[child]]:
            child += 1
        if keys[queue[child]] >= keys[task]:
            break
        queue[place] = queue[child]
        place = child
    queue[place] = task
