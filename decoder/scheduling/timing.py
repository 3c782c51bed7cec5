"""Moving tasks in time once their modes and their draws are chosen: settling the back links, and holding back."""

from decoder.compiling.jit import inline, kernel
from decoder.scheduling.instance import FORWARD, NEVER, NO_MAX_LAG, NONE, Array, Instance, Row
from decoder.scheduling.pricing import hammock_span
from decoder.scheduling.schedule import DIRECT, FlatPlan, Schedule, plan_in, set_start, start_by_links
from decoder.scheduling.time import before, last_start, latest_within, linked_latest, start_to_finish_by
from decoder.scheduling.travel import arrival
from decoder.scheduling.windows import start_by_back_link, start_by_back_links

# A task that is pushed more often than this is taken to lie on a cycle that no dates can satisfy.
_MOST_TIMES_PUSHED = 12
# After this many visits to tasks, settling no longer goes back in the list.
_MOST_VISITS_PER_TASK = 12
_SPARE_VISITS = 2000
# Idle rates that cancel may leave this much in a float.
_ROUNDING = 1e-9


@inline
def start_by_draw(instance: Instance, edges: Array, draw: Row) -> int:
    """When a draw's units arrive, if they set off as soon as they are free."""
    free = edges[2 * draw.source + 1] if draw.source >= 0 else instance.as_of
    return arrival(instance, draw.resource, free, draw.travel)


@inline
def earliest_start(instance: Instance, plan: FlatPlan, task: int) -> int:
    """The first start that a task's window, its links, its crew and its draws allow."""
    slot = plan.slots[task]
    edges = plan.edges
    start = start_by_links(instance, edges, FORWARD, task, instance.modes[slot.mode], slot.earliest)
    if slot.crew_before != NONE:
        start = max(start, edges[2 * slot.crew_before + 1])
    for index in range(slot.first_draw, slot.end_draw):
        start = max(start, start_by_draw(instance, edges, plan.draws[index]))
    return start


@kernel
def settle(instance: Instance, order: Array, schedule: Schedule) -> None:
    """Delays tasks until the back links hold, going back in the list to each task that one pushes."""
    for position in range(len(order)):
        task = order[position]
        schedule.positions[task] = position
        schedule.slots[task].times_pushed = 0
    most_visits = _MOST_VISITS_PER_TASK * len(order) + _SPARE_VISITS
    visits = 0
    position = _first_pushed(instance, schedule, 0, len(instance.back_links), len(order))
    while position < len(order):
        task = order[position]
        _delay_as_needed(instance, schedule, task)
        visits += 1
        position += 1
        if visits < most_visits:
            first = instance.back_link_bounds[task]
            end = instance.back_link_bounds[task + 1]
            position = _first_pushed(instance, schedule, first, end, position)


@inline
def _delay_as_needed(instance: Instance, schedule: Schedule, task: int) -> None:
    """Delays a task to follow those that it waits for, and as far as its back links push it."""
    edges = schedule.edges
    slot = schedule.slots[task]
    mode = instance.modes[slot.mode]
    start = max(edges[2 * task], earliest_start(instance, plan_in(schedule), task))
    pushed_to = start_by_back_links(instance, edges, task, mode)
    if pushed_to > start and _can_be_pushed(instance, schedule, task):
        start = pushed_to
        slot.times_pushed += 1
    set_start(instance, edges, task, mode, start)


@inline
def _can_be_pushed(instance: Instance, schedule: Schedule, task: int) -> bool:
    return schedule.slots[task].times_pushed < _MOST_TIMES_PUSHED and not instance.tasks[task].started


@inline
def _first_pushed(instance: Instance, schedule: Schedule, first: int, end: int, position: int) -> int:
    """The first place in the list of a task that one of these back links pushes; at most `position`.

    A link is listed under each of its two tasks, and here it pushes the one that is not its owner.
    """
    for index in range(first, end):
        link = instance.back_links[index]
        earlier = link.earlier >> 1
        other = link.later >> 1 if link.owner == earlier else earlier
        if schedule.positions[other] < position and _can_be_pushed(instance, schedule, other):
            mode = instance.modes[schedule.slots[other].mode]
            if start_by_back_link(instance, schedule.edges, link, other, mode) > schedule.edges[2 * other]:
                position = schedule.positions[other]
    return position


@inline
def latest_start(instance: Instance, plan: FlatPlan, latest: Array, task: int, finish: int) -> int:
    """The last start that a task's window allows, and `finish`, and the `latest` edges set by the tasks after it."""
    table = instance.calendars
    slot = plan.slots[task]
    mode = instance.modes[slot.mode]
    start = start_to_finish_by(table, mode.calendar, min(finish, latest[2 * task + 1]), mode.length)
    return last_start(table, mode.calendar, min(start, latest[2 * task], slot.latest))


@inline
def bound_those_before(instance: Instance, plan: FlatPlan, latest: Array, task: int) -> None:
    """Sets how late the tasks that this one waits for may be: by its links, its crew and its draws."""
    table = instance.calendars
    edges = plan.edges
    slot = plan.slots[task]
    calendar = instance.modes[slot.mode].calendar
    for index in range(instance.link_bounds[FORWARD, task], instance.link_bounds[FORWARD, task + 1]):
        link = instance.links[FORWARD, index]
        own_end = edges[2 * task + link.to_finish]
        _bound(latest, link.edge, linked_latest(table, link.calendar, own_end, link.lag, link.to_finish, calendar))
    if slot.crew_before != NONE:
        _bound(latest, 2 * slot.crew_before + 1, edges[2 * task])
    for index in range(slot.first_draw, slot.end_draw):
        draw = plan.draws[index]
        if draw.source >= 0:
            sets_off = before(table, instance.resources[draw.resource].calendar, edges[2 * task], draw.travel)
            _bound(latest, 2 * draw.source + 1, sets_off)


@inline
def _bound(latest: Array, edge: int, moment: int) -> None:
    latest[edge] = min(latest[edge], moment)


@inline
def hold_back(instance: Instance, order: Array, schedule: Schedule) -> float:
    """Delays every task that does not lose by it, last first, as far as the tasks after it allow.

    No project or hammock ends later. Returns the idle cost that this saves, if every tick is a working one.
    """
    plan = plan_in(schedule)
    edges = schedule.edges
    latest = schedule.latest_edges
    for edge in range(len(latest)):
        latest[edge] = schedule.totals[0].duration
    if len(instance.back_links):
        _bound_by_back_links(instance, schedule)
    _bound_by_hammocks(instance, schedule)
    _bound_by_stays(instance, schedule)
    _add_gains(instance, schedule)
    for project in range(len(schedule.spans)):
        schedule.spans[project].first = instance.as_of if instance.projects[project].under_way else NEVER

    saved = 0.0
    for position in range(len(order) - 1, -1, -1):
        task = order[position]
        row = instance.tasks[task]
        slot = schedule.slots[task]
        span = schedule.spans[row.project]
        gain = slot.push
        slot.push = 0.0
        if gain >= -_ROUNDING and not row.started and latest[2 * task + 1] > edges[2 * task + 1]:
            last_finish = span.last if row.project else NEVER
            start = latest_start(instance, plan, latest, task, last_finish)
            if start > edges[2 * task]:
                saved += gain * (start - edges[2 * task])
                set_start(instance, edges, task, instance.modes[slot.mode], start)
        span.first = min(span.first, edges[2 * task])
        bound_those_before(instance, plan, latest, task)
    return saved


@inline
def _bound_by_hammocks(instance: Instance, schedule: Schedule) -> None:
    for number in range(len(instance.hammocks)):
        hammock = instance.hammocks[number]
        _, closed = hammock_span(instance, schedule.edges, hammock)
        for index in range(hammock.first_edge, hammock.end_edge):
            if instance.hammock_edges[index] & 1:
                _bound(schedule.latest_edges, instance.hammock_edges[index], closed)


@inline
def _bound_by_stays(instance: Instance, schedule: Schedule) -> None:
    for index in range(len(instance.stays)):
        stay = instance.stays[index]
        if schedule.edges[2 * stay.task] < stay.end:
            _bound(schedule.latest_edges, 2 * stay.task, stay.end - 1)


@inline
def _add_gains(instance: Instance, schedule: Schedule) -> None:
    """Adds to each task's `push` the idle cost that a tick's delay saves: units wait less after it, and more before."""
    for index in range(schedule.totals[0].draws):
        draw = schedule.draws[index]
        # Without a branch, for speed: any other way than DIRECT adds 0, and to task 0 if its source is no task.
        rate = draw.units * (draw.way == DIRECT) * instance.resources[draw.resource].idle_rate
        schedule.slots[draw.to].push -= rate
        schedule.slots[max(0, draw.source)].push += rate


@kernel
def _bound_by_back_links(instance: Instance, schedule: Schedule) -> None:
    """Sets how late the back links let their tasks be.

    A task that is listed earlier has not moved yet when its partner does, so its early dates are the bound.
    """
    table = instance.calendars
    edges = schedule.edges
    latest = schedule.latest_edges
    for index in range(len(instance.back_links)):
        link = instance.back_links[index]
        if link.max_lag != NO_MAX_LAG:
            _bound(latest, link.later, latest_within(table, link.calendar, edges[link.earlier], link.max_lag))
        later = link.later >> 1
        overtakes = schedule.positions[later] < schedule.positions[link.earlier >> 1]
        if overtakes:
            calendar = instance.modes[schedule.slots[later].mode].calendar
            to_finish = link.later & 1
            moment = linked_latest(table, link.calendar, edges[link.later], link.lag, to_finish, calendar)
            _bound(latest, link.earlier, moment)
