"""The serial generation scheme that fills gaps, for plans whose moves and waits do not count.

Each task in turn goes into the first gap that its links, its window and the resource profiles allow. Where units
travel, `bookings` also checks that particular ones can get there and on. A pass backward in time is a pass over the
packer's mirror.
"""

from decoder.compiling.jit import entry, inline, kernel
from decoder.scheduling.chromosome import Chromosome
from decoder.scheduling.generation.bookings import cancel_all
from decoder.scheduling.generation.gaps import Gap, find_gap, occupy, vacate
from decoder.scheduling.generation.packer import Packer
from decoder.scheduling.generation.profiles import empty, reserve_surplus
from decoder.scheduling.generation.site_days import empty_sites
from decoder.scheduling.instance import BACKWARD, FORWARD, NEVER, Array, Instance
from decoder.scheduling.mirror import LONG_AGO
from decoder.scheduling.schedule import start_by_links, unplace_back_links
from decoder.scheduling.time import linked_start
from decoder.scheduling.windows import missed_by, start_by_back_link, start_by_back_links


@entry
def lower_limits(instance: Instance, packer: Packer, stocks: Array) -> None:
    """From now on tasks are packed within the stocks' limits. Each of their modes must fit those."""
    reserve_surplus(instance, packer.profiles, stocks)
    for resource in range(len(stocks) if packer.counts_by_site else 0):
        packer.sites.fleets[resource].limit = stocks[resource].limit


@inline
def set_floors(packer: Packer, floor: int) -> None:
    for task in range(len(packer.placings)):
        packer.placings[task].floor = floor


@kernel
def begin_pass(instance: Instance, packer: Packer, chromosome: Chromosome, edges: Array, direction: int) -> None:
    """Empties the profiles. Work under way, and then pinned work, gets its units before any other."""
    empty(packer.profiles, direction)
    cancel_all(packer.bookings, direction)
    empty_sites(packer.sites, direction)
    if len(instance.back_links):
        unplace_back_links(instance, edges)
        for position in range(len(chromosome.order)):
            placing = packer.placings[chromosome.order[position]]
            placing.position = position
            placing.pushes = 0
            placing.is_placed = False
    if instance.going_on:
        for task in chromosome.order:
            if instance.tasks[task].goes_on:
                mode = instance.tasks[task].first_mode + chromosome.genes[task].mode
                gap = seek_gap(instance, packer, edges, task, mode, LONG_AGO)
                fill_gap(instance, packer, edges, task, mode, gap)
    for task in packer.pinned:
        _reserve(instance, packer, edges, task, instance.tasks[task].first_mode + chromosome.genes[task].mode)


@kernel
def _reserve(instance: Instance, packer: Packer, edges: Array, task: int, mode: int) -> None:
    """Keeps a pinned task's units from those that are listed before it."""
    pin = instance.modes[mode].earliest
    gap = find_gap(instance, packer, task, mode, pin)
    placing = packer.placings[task]
    placing.is_reserved = gap.start == pin
    if placing.is_reserved:
        fill_gap(instance, packer, edges, task, mode, gap)
        placing.is_placed = False


@kernel
def _end_reservation(instance: Instance, packer: Packer, edges: Array, task: int) -> None:
    vacate(instance, packer, edges, task)
    packer.placings[task].is_reserved = False


@inline
def ready_time(instance: Instance, packer: Packer, edges: Array, task: int, mode: int, last_start: int) -> int:
    """The first moment from which a gap is sought. `last_start` is that of the task placed before."""
    row = instance.modes[mode]
    ready = max(row.earliest, packer.placings[task].floor)
    if row.latest == NEVER:
        ready = max(ready, last_start - packer.reach)
    ready = start_by_links(instance, edges, FORWARD, task, row, ready)
    if len(instance.back_links) and not instance.tasks[task].started:
        ready = max(ready, start_by_back_links(instance, edges, task, row))
    return ready


@inline
def _first_gap(instance: Instance, packer: Packer, edges: Array, task: int, mode: int, last_start: int) -> Gap:
    if packer.placings[task].is_reserved:
        _end_reservation(instance, packer, edges, task)
    return find_gap(instance, packer, task, mode, ready_time(instance, packer, edges, task, mode, last_start))


@kernel
def seek_gap(instance: Instance, packer: Packer, edges: Array, task: int, mode: int, last_start: int) -> Gap:
    """The task's first gap in this mode. `pack` has its own copy of this code, which saves it a call."""
    return _first_gap(instance, packer, edges, task, mode, last_start)


@kernel
def fill_gap(instance: Instance, packer: Packer, edges: Array, task: int, mode: int, gap: Gap) -> None:
    occupy(instance, packer, edges, task, mode, gap)


@kernel
def pack(instance: Instance, packer: Packer, chromosome: Chromosome, edges: Array, direction: int) -> None:
    """Places the tasks in order, each in its first gap from its floor on. Backward, `instance` is the mirror."""
    begin_pass(instance, packer, chromosome, edges, direction)
    last_start = LONG_AGO
    for position in range(len(chromosome.order)):
        task = chromosome.order[position]
        if instance.tasks[task].goes_on:
            continue
        mode = instance.tasks[task].first_mode + chromosome.genes[task].mode
        gap = _first_gap(instance, packer, edges, task, mode, last_start)
        occupy(instance, packer, edges, task, mode, gap)
        last_start = gap.start
        if has_back_link(instance, task):
            bulldoze(instance, packer, edges, task)


@inline
def has_back_link(instance: Instance, task: int) -> bool:
    return len(instance.back_links) > 0 and instance.back_link_bounds[task] < instance.back_link_bounds[task + 1]


@kernel
def bulldoze(instance: Instance, packer: Packer, edges: Array, task: int) -> None:
    """Moves on the tasks that the one just placed leaves too early, and those that they do (Smith and Pyle, 2004).

    They give up their gaps, and take new ones in the order of the list.
    """
    count = _evict_by_back_links(instance, packer, edges, task, 0)
    while count:
        first = 0
        for index in range(1, count):
            if packer.placings[packer.pending[index]].position < packer.placings[packer.pending[first]].position:
                first = index
        moved = packer.pending[first]
        count -= 1
        packer.pending[first] = packer.pending[count]
        mode = packer.placings[moved].mode
        # Its new gap is later than the old, as the link that evicted it still asks.
        fill_gap(instance, packer, edges, moved, mode, seek_gap(instance, packer, edges, moved, mode, LONG_AGO))
        count = _evict_by_back_links(instance, packer, edges, moved, count)
        count = _evict_successors(instance, packer, edges, moved, count)


@kernel
def _evict_by_back_links(instance: Instance, packer: Packer, edges: Array, task: int, count: int) -> int:
    """Adds to the `count` pending tasks, and returns how many there are now."""
    for index in range(instance.back_link_bounds[task], instance.back_link_bounds[task + 1]):
        link = instance.back_links[index]
        other = (link.earlier >> 1) + (link.later >> 1) - task
        placing = packer.placings[other]
        if not placing.is_placed:
            continue
        if start_by_back_link(instance, edges, link, other, instance.modes[placing.mode]) <= edges[2 * other]:
            continue
        if other == link.earlier >> 1:
            if placing.pushes == packer.most_pushes or instance.tasks[other].started:
                continue
            placing.pushes += 1
        count = _evict(instance, packer, edges, other, count)
    return count


@inline
def _evict_successors(instance: Instance, packer: Packer, edges: Array, task: int, count: int) -> int:
    for index in range(instance.link_bounds[BACKWARD, task], instance.link_bounds[BACKWARD, task + 1]):
        link = instance.links[BACKWARD, index]  # Its ends are mirrored: a start for a finish.
        later = link.edge >> 1
        if packer.placings[later].is_placed:
            mode = instance.modes[packer.placings[later].mode]
            moment = edges[2 * task + 1 - link.to_finish]
            to_finish = 1 - (link.edge & 1)
            start = linked_start(
                instance.calendars, link.calendar, moment, link.lag, to_finish, mode.calendar, mode.length
            )
            if start > edges[2 * later]:
                count = _evict(instance, packer, edges, later, count)
    return count


@kernel
def _evict(instance: Instance, packer: Packer, edges: Array, task: int, count: int) -> int:
    """The task keeps its old dates until it is placed again, as those after it cannot be sooner than they allow."""
    vacate(instance, packer, edges, task)
    packer.pending[count] = task
    return count + 1


@inline
def last_finish(edges: Array) -> int:
    finish = LONG_AGO
    for task in range(len(edges) // 2):
        finish = max(finish, edges[2 * task + 1])
    return finish


@inline
def latest_start_of(instance: Instance, packer: Packer, edges: Array, task: int) -> int:
    """By its window. A task for which the units never are all there counts as late by its length."""
    placing = packer.placings[task]
    mode = instance.modes[placing.mode]
    if placing.holds_units:
        return mode.latest
    return min(mode.latest, edges[2 * task] - mode.length)


@kernel
def ticks_missed(instance: Instance, packer: Packer, edges: Array) -> int:
    """By how much the forward pass just made misses windows and maximal lags."""
    ticks = 0
    if instance.has_windows or len(instance.back_links):
        for task in range(len(instance.tasks)):
            mode = instance.modes[packer.placings[task].mode]
            ticks += missed_by(instance, edges, task, mode, latest_start_of(instance, packer, edges, task))
    return ticks
