"""Kernels that say where a plan has time to spare, and what keeps it from ending sooner."""

from decoder.compiling.jit import entry, inline
from decoder.scheduling.instance import BACKWARD, FORWARD, NEVER, NONE, Array, Instance, Row, record
from decoder.scheduling.schedule import UNPLACED, Schedule, start_by_link, start_by_links
from decoder.scheduling.time import last_start, linked_latest, next_start, span_from, start_to_finish_by

# A task of a chain, and what it waited for: a `link`, or else a task that held a `resource`, or else neither.
# Without that it could start `gap` ticks sooner. Where it `counts`, the chain runs from its start to its finish.
HITCH = record(gap="i8", task="i4", link="i4", resource="i4", counts="?")


@entry
def find_room(
    instance: Instance, order: Array, modes: Array, last: int, deadline: int, dates: Array, has_room: Array
) -> None:
    """Fills in the early and the late `dates` by links alone, where the `last` task, or all, must end by the deadline.

    `modes` has each task's row. `has_room` marks the modes to which a task could change alone, by those dates.
    """
    early = dates[FORWARD]
    late = dates[BACKWARD]
    for edge in range(len(early)):
        early[edge] = UNPLACED
        late[edge] = NEVER
    for task in order:
        early[2 * task], early[2 * task + 1] = _early_span(instance, early, task, instance.modes[modes[task]])

    for position in range(len(order) - 1, -1, -1):
        task = order[position]
        by_start, by_finish = _limits(instance, modes, late, task)
        if last < 0 or last == task:
            by_finish = min(by_finish, deadline)
        for row in range(instance.tasks[task].first_mode, instance.tasks[task].end_mode):
            mode = instance.modes[row]
            start, finish = _early_span(instance, early, task, mode)
            has_room[row] = start <= min(by_start, mode.latest) and finish <= by_finish

        mode = instance.modes[modes[task]]
        start = min(by_start, mode.latest)
        if by_finish < NEVER:
            start = min(start, start_to_finish_by(instance.calendars, mode.calendar, by_finish, mode.length))
        if start < NEVER:
            start = last_start(instance.calendars, mode.calendar, start)
            late[2 * task], late[2 * task + 1] = span_from(instance.calendars, mode.calendar, start, mode.length)


@inline
def _early_span(instance: Instance, early: Array, task: int, mode: Row) -> tuple[int, int]:
    start = start_by_links(instance, early, FORWARD, task, mode, mode.earliest)
    return span_from(instance.calendars, mode.calendar, start, mode.length)


@inline
def _limits(instance: Instance, modes: Array, late: Array, task: int) -> tuple[int, int]:
    """The last start and the last finish that its followers' late dates allow."""
    by_start = NEVER
    by_finish = NEVER
    for index in range(instance.link_bounds[BACKWARD, task], instance.link_bounds[BACKWARD, task + 1]):
        link = instance.links[BACKWARD, index]  # Its ends are mirrored: a start for a finish.
        edge = link.edge ^ 1
        if late[edge] < NEVER:
            calendar = instance.modes[modes[edge >> 1]].calendar
            moment = linked_latest(instance.calendars, link.calendar, late[edge], link.lag, edge & 1, calendar)
            if link.to_finish:
                by_start = min(by_start, moment)
            else:
                by_finish = min(by_finish, moment)
    return by_start, by_finish


@entry
def find_chain(instance: Instance, schedule: Schedule, task: int, binds: Array, chain: Array) -> int:
    """Lists a task, the one that kept it from starting sooner, and so on back. Returns how many there are.

    `binds` marks the resources whose limits can hold work up.
    """
    edges = schedule.early_edges
    count = 0
    is_left_by_finish = True
    while task != NONE and count < len(chain):
        mode = instance.modes[schedule.slots[task].mode]
        hitch = chain[count]
        count += 1
        hitch.task = task
        hitch.resource = NONE
        hitch.link, ready, but_for_that = _driving_link(instance, edges, task, mode)
        start = edges[2 * task]
        hitch.counts = is_left_by_finish

        if next_start(instance.calendars, mode.calendar, ready) < start:
            hitch.link = NONE
            hitch.gap = start - ready
            task, hitch.resource = _last_holder(instance, schedule, task, ready, binds)
            is_left_by_finish = True
        elif hitch.link != NONE:
            link = instance.links[FORWARD, hitch.link]
            hitch.gap = ready - but_for_that
            hitch.counts = is_left_by_finish and not link.to_finish
            task = link.edge >> 1
            is_left_by_finish = bool(link.edge & 1)
        else:
            task = NONE
    return count


@inline
def _driving_link(instance: Instance, edges: Array, task: int, mode: Row) -> tuple[int, int, int]:
    """The link that binds last, if any; the start that it allows; and the start that links from other tasks allow."""
    driving = NONE
    ready = mode.earliest
    for index in range(instance.link_bounds[FORWARD, task], instance.link_bounds[FORWARD, task + 1]):
        allowed = start_by_link(instance, edges, instance.links[FORWARD, index], mode)
        if allowed > ready:
            driving = index
            ready = allowed

    but_for_that = mode.earliest
    for index in range(instance.link_bounds[FORWARD, task], instance.link_bounds[FORWARD, task + 1]):
        link = instance.links[FORWARD, index]
        if driving != NONE and link.edge >> 1 != instance.links[FORWARD, driving].edge >> 1:
            but_for_that = max(but_for_that, start_by_link(instance, edges, link, mode))
    return driving, ready, but_for_that


@inline
def _last_holder(instance: Instance, schedule: Schedule, task: int, ready: int, binds: Array) -> tuple[int, int]:
    """Of the tasks that need one of this task's resources, the last to finish while it waited; and that resource."""
    edges = schedule.early_edges
    mode = instance.modes[schedule.slots[task].mode]
    holder = NONE
    resource = NONE
    freed = ready
    for other in range(len(instance.tasks)):
        if other != task and freed < edges[2 * other + 1] <= edges[2 * task]:
            theirs = instance.modes[schedule.slots[other].mode]
            for own_need in range(mode.first_pooled, mode.end_need):
                needed = instance.needs[own_need].resource
                for need in range(theirs.first_pooled, theirs.end_need):
                    if instance.needs[need].resource == needed and binds[needed] and holder != other:
                        holder = other
                        resource = needed
                        freed = edges[2 * other + 1]
    return holder, resource
