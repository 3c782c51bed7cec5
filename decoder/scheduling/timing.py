"""Moving tasks in time once their modes and their draws are chosen."""

from decoder.compiling.jit import inline, kernel
from decoder.scheduling.instance import FORWARD, NEVER, NO_MAX_LAG, NONE, Array, Instance, Row
from decoder.scheduling.schedule import DIRECT, FlatPlan, Schedule, plan_in, set_start, start_by_links
from decoder.scheduling.time import before, last_start, latest_within, linked_latest, start_to_finish_by
from decoder.scheduling.travel import arrival
from decoder.scheduling.windows import start_by_back_link, start_by_back_links

# A task that is pushed more often than this is taken to lie on a cycle that no dates can satisfy.
_MOST_PULLS = 12
_MOST_VISITS_PER_TASK, _SPARE_VISITS = 12, 2000


@inline
def start_by_draw(instance: Instance, edges: Array, draw: Row) -> int:
    return arrival(
        instance, draw.resource, edges[2 * draw.source + 1] if draw.source >= 0 else instance.as_of, draw.travel
    )


@inline
def earliest_start(instance: Instance, plan: FlatPlan, task: int) -> int:
    """By its window, its links, its crew and its draws."""
    slot, edges = plan.slots[task], plan.edges
    start = start_by_links(instance, edges, FORWARD, task, instance.modes[slot.mode], slot.earliest)
    if slot.crew_before != NONE:
        start = max(start, edges[2 * slot.crew_before + 1])
    for index in range(slot.first_draw, slot.end_draw):
        start = max(start, start_by_draw(instance, edges, plan.draws[index]))
    return start


@kernel
def settle(instance: Instance, order: Array, schedule: Schedule) -> None:
    """Delays tasks until the back links hold, going back in the list to each task that one pushes."""
    plan, edges, positions = plan_in(schedule), schedule.edges, schedule.positions
    for position in range(len(order)):
        positions[order[position]], schedule.slots[order[position]].pulls = position, 0
    position, visits = _first_pushed(instance, schedule, 0, len(instance.back_links), len(order)), 0
    while position < len(order):
        task, visits = order[position], visits + 1
        slot = schedule.slots[task]
        mode, start = instance.modes[slot.mode], max(edges[2 * task], earliest_start(instance, plan, task))
        pushed = start_by_back_links(instance, edges, task, mode)
        if pushed > start and _can_be_pushed(instance, schedule, task):
            start, slot.pulls = pushed, slot.pulls + 1
        set_start(instance, edges, task, mode, start)
        position += 1
        if visits < _MOST_VISITS_PER_TASK * len(order) + _SPARE_VISITS:
            first, end = instance.back_link_bounds[task], instance.back_link_bounds[task + 1]
            position = _first_pushed(instance, schedule, first, end, position)


@inline
def _can_be_pushed(instance: Instance, schedule: Schedule, task: int) -> bool:
    return schedule.slots[task].pulls < _MOST_PULLS and not instance.tasks[task].started


@inline
def _first_pushed(instance: Instance, schedule: Schedule, first: int, end: int, position: int) -> int:
    """The first place in the list, before `position`, of a task that one of these links pushes away from its owner."""
    for index in range(first, end):
        link = instance.back_links[index]
        other = (link.earlier >> 1) + (link.later >> 1) - link.owner
        if schedule.positions[other] < position and _can_be_pushed(instance, schedule, other):
            mode = instance.modes[schedule.slots[other].mode]
            if start_by_back_link(instance, schedule.edges, link, other, mode) > schedule.edges[2 * other]:
                position = schedule.positions[other]
    return position


@inline
def latest_start(instance: Instance, plan: FlatPlan, latest: Array, task: int, finish: int) -> int:
    """By its window, by `finish`, and by the latest edges that the tasks after it have set."""
    slot, table = plan.slots[task], instance.calendars
    mode = instance.modes[slot.mode]
    start = start_to_finish_by(table, mode.calendar, min(finish, latest[2 * task + 1]), mode.length)
    return last_start(table, mode.calendar, min(start, latest[2 * task], slot.latest))


@inline
def bound_those_before(instance: Instance, plan: FlatPlan, latest: Array, task: int) -> None:
    """Sets how late the tasks that this one waits for may be."""
    slot, edges, table = plan.slots[task], plan.edges, instance.calendars
    own = instance.modes[slot.mode].calendar
    for index in range(instance.link_bounds[FORWARD, task], instance.link_bounds[FORWARD, task + 1]):
        link = instance.links[FORWARD, index]
        moment = linked_latest(table, link.calendar, edges[2 * task + link.to_finish], link.lag, link.to_finish, own)
        latest[link.edge] = min(latest[link.edge], moment)
    if slot.crew_before != NONE:
        latest[2 * slot.crew_before + 1] = min(latest[2 * slot.crew_before + 1], edges[2 * task])
    for index in range(slot.first_draw, slot.end_draw):
        draw = plan.draws[index]
        if draw.source >= 0:
            moment = before(table, instance.resources[draw.resource].calendar, edges[2 * task], draw.travel)
            latest[2 * draw.source + 1] = min(latest[2 * draw.source + 1], moment)


@inline
def hold_back(instance: Instance, order: Array, schedule: Schedule) -> float:
    """Delays every task that does not lose by it, last first, as far as the tasks after it allow.

    Returns the idle cost that this saves, if every tick is a working one.
    """
    plan, edges, latest = plan_in(schedule), schedule.edges, schedule.latest_edges
    for edge in range(len(latest)):
        latest[edge] = schedule.totals[0].duration
    if len(instance.back_links):
        _bound_by_back_links(instance, schedule)
    saved = 0.0
    _add_pushes(instance, schedule)
    for project in range(len(schedule.spans)):
        schedule.spans[project].first = instance.as_of if instance.projects[project].under_way else NEVER
    for position in range(len(order) - 1, -1, -1):
        task = order[position]
        slot, row = schedule.slots[task], instance.tasks[task]
        span, push, slot.push = schedule.spans[row.project], slot.push, 0.0
        if push >= -1e-9 and not row.started and latest[2 * task + 1] > edges[2 * task + 1]:
            start = latest_start(instance, plan, latest, task, span.last if row.project else NEVER)
            if start > edges[2 * task]:
                saved += push * (start - edges[2 * task])
                set_start(instance, edges, task, instance.modes[slot.mode], start)
        span.first = min(span.first, edges[2 * task])
        bound_those_before(instance, plan, latest, task)
    return saved


@inline
def _add_pushes(instance: Instance, schedule: Schedule) -> None:
    """What idle cost gains for each tick that a task is held back: its units wait less after it, and more before."""
    for index in range(schedule.totals[0].draws):
        draw = schedule.draws[index]
        rate = draw.units * (draw.way == DIRECT) * instance.resources[draw.resource].idle_rate
        schedule.slots[draw.to].push -= rate
        schedule.slots[max(0, draw.source)].push += rate


@kernel
def _bound_by_back_links(instance: Instance, schedule: Schedule) -> None:
    """A task that is listed earlier has not moved yet when its partner does, so its early dates are the bound."""
    table, edges, latest = instance.calendars, schedule.edges, schedule.latest_edges
    for index in range(len(instance.back_links)):
        link = instance.back_links[index]
        if link.max_lag != NO_MAX_LAG:
            moment = latest_within(table, link.calendar, edges[link.earlier], link.max_lag)
            latest[link.later] = min(latest[link.later], moment)
        if schedule.positions[link.later >> 1] < schedule.positions[link.earlier >> 1]:
            own = instance.modes[schedule.slots[link.later >> 1].mode].calendar
            moment = linked_latest(table, link.calendar, edges[link.later], link.lag, link.later & 1, own)
            latest[link.earlier] = min(latest[link.earlier], moment)
