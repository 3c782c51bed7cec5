"""The cheapest starts for a plan's routes: a linear programme in differences of times, solved by its dual flow.

Its variables are the tasks' starts, the projects' first starts, their last finishes, the duration, and the two ends
of each hammock, all in the working time of one calendar. That is exact in an undated problem. In a dated one the answer
is a set of targets, which the tasks then follow as closely as their own calendars allow.
"""

import math
from collections.abc import Callable

import numpy as np

from decoder.compiling.jit import entry, inline
from decoder.model.weekdays import WEEK_MINUTES
from decoder.scheduling.instance import FORWARD, NEVER, NO_MAX_LAG, NONE, Array, Instance, is_dated, joined
from decoder.scheduling.min_cost_flow import ARC, Flow, Stop, cheapest_flow, make_arcs
from decoder.scheduling.off_hire import choose_ways
from decoder.scheduling.pricing import lateness_rate, reprice
from decoder.scheduling.schedule import DIRECT, FlatPlan, copy_of, set_start, start_by_link
from decoder.scheduling.time import ELAPSED, Table, next_start, start_at_work, work_by
from decoder.scheduling.timing import bound_those_before, earliest_start, latest_start, start_by_draw
from decoder.scheduling.windows import start_by_back_link, start_by_back_links

# Of plans that cost the same, the one that starts its work soonest keeps the most float.
_HASTE = 1e-7
_HASTE_OF_DURATION = 10 * _HASTE
_TOLERANCE = 0.25  # of the flow, whose costs are whole ticks
_MOST_SWEEPS = 8


def retime(instance: Instance, plan: FlatPlan, in_time: Callable[[], bool]) -> FlatPlan:
    """The plan with the same modes, routes and order of crews at the cheapest starts, and no longer."""
    tasks = len(instance.tasks)
    clock = _commonest_calendar(instance, plan)
    flow = _solve(instance, plan, clock, in_time)
    if flow.stop != Stop.OPTIMAL:
        return plan
    targets = flow.potentials[:tasks].round().astype("i8")
    order = np.argsort(targets, kind="stable")
    new = copy_of(plan)
    if not _follow_targets(instance, new, clock, targets, order, np.zeros(2 * tasks, "i8"), is_dated(instance)):
        return plan
    reprice(instance, new)
    return new


def _solve(instance: Instance, plan: FlatPlan, clock: int, in_time: Callable[[], bool]) -> Flow:
    """The dual flow, whose potentials are the variables in the working time of the calendar `clock`.

    An arc keeps its head at least minus its cost after its tail. A variable's arcs to and from the root bound it.
    """
    tasks = len(instance.tasks)
    projects = len(instance.projects)
    starts = np.arange(tasks)
    first_starts = tasks + np.arange(projects)
    last_finishes = tasks + projects + np.arange(projects)
    duration = tasks + 2 * projects

    ticks = np.zeros(2 * tasks, "i8")
    lowest = np.zeros(tasks)
    highest = np.zeros(tasks)
    gaps = np.zeros(instance.links.shape[1] + len(instance.back_links) + len(plan.draws) + tasks, ARC)
    count = _list_gaps(instance, plan, clock, ticks, lowest, highest, gaps)
    lengths = ticks[1::2] - ticks[::2]
    owners = instance.tasks["project"]
    arcs = [
        gaps[:count],
        make_arcs(first_starts[owners], starts, 0),
        make_arcs(starts, last_finishes[owners], -lengths),
        make_arcs(last_finishes, duration, 0),
    ]
    floors, ceilings = _project_windows(instance, plan, clock)
    arcs += _hammock_arcs(instance, duration + 1, lengths)
    hammock_rates, hammock_floors, hammock_ceilings = _hammock_ends(instance, plan, clock)
    return cheapest_flow(
        supplies=-np.concatenate([_rates(instance, plan, clock), hammock_rates]),
        to_root=np.concatenate([highest, ceilings, hammock_ceilings]),
        from_root=-np.concatenate([lowest, floors, hammock_floors]),
        arcs=joined(arcs),
        tolerance=_TOLERANCE,
        in_time=in_time,
    )


def _hammock_arcs(instance: Instance, first_variable: int, lengths: Array) -> list[Array]:
    """Each hammock has two variables in a row. The first is before its starts, and the second after its finishes."""
    hammocks = instance.hammocks
    openings = first_variable + 2 * np.repeat(np.arange(len(hammocks)), hammocks["end_edge"] - hammocks["first_edge"])
    tasks, is_finish = np.divmod(instance.hammock_edges, 2)
    firsts = is_finish == 0
    return [
        make_arcs(openings[firsts], tasks[firsts], 0),
        make_arcs(tasks[~firsts], openings[~firsts] + 1, -lengths[tasks[~firsts]]),
    ]


def _hammock_ends(instance: Instance, plan: FlatPlan, clock: int) -> tuple[list[float], list[int], list[int]]:
    """For those variables: what a tick's delay costs, and their lowest and highest values."""
    table = instance.calendars
    duration = plan.totals[0]["duration"]
    rates: list[float] = []
    floors: list[int] = []
    for rate, done, _, calendar, first, end in instance.hammocks.tolist():
        if table and is_dated(instance):
            rate *= table.week_work[calendar] / table.week_work[clock]
        has_begun = (instance.hammock_edges[first:end] % 2).all()
        rates += [0 if has_begun else -rate, rate]
        floors += [work_by(table, clock, np.int64(moment)) for moment in (0, min(done, duration))]  # type: ignore[arg-type]
    return rates, floors, [work_by(table, clock, duration)] * len(rates)


def _commonest_calendar(instance: Instance, plan: FlatPlan) -> int:
    """The calendar of most of the draws, on which their waiting is paid. One of the modes' stands in if none."""
    calendars = instance.resources["calendar"][plan.draws["resource"]]
    return int(np.bincount(np.append(calendars, instance.modes["calendar"].max())).argmax())


def _rates(instance: Instance, plan: FlatPlan, clock: int) -> Array:
    """What a tick's delay of each variable costs: the slopes of the rules in `pricing`."""
    tasks = len(instance.tasks)
    projects = instance.projects
    resources = instance.resources

    waiting = plan.draws.compress(plan.draws["way"] == DIRECT)
    idle = waiting["units"] * resources["idle_rate"][waiting["resource"]]
    of_starts = np.bincount(waiting["to"], idle, tasks) - np.bincount(waiting["source"], idle, tasks) + _HASTE

    # Overheads go by calendar time, of which a working tick takes up more.
    stretch = WEEK_MINUTES / instance.calendars.week_work[clock] if instance.calendars and clock != ELAPSED else 1
    is_open = np.bincount(instance.tasks["project"], minlength=len(projects)) > 0
    lateness = [
        lateness_rate(project, span["last"] > project["due"])
        for project, span in zip(projects, plan.spans, strict=True)
    ]
    of_first_starts = np.where(is_open & ~projects["under_way"], -stretch * projects["indirect_cost"], 0)
    of_last_finishes = np.where(is_open, stretch * (projects["indirect_cost"] + lateness), 0)
    overheads = instance.indirect_cost + math.fsum(resources["level_cost"] * plan.stocks["level"])
    of_duration = stretch * overheads + _HASTE_OF_DURATION
    return np.concatenate([of_starts, of_first_starts, of_last_finishes, [of_duration]])


def _project_windows(instance: Instance, plan: FlatPlan, clock: int) -> tuple[Array, Array]:
    """The lowest and the highest values of the variables after the tasks' starts.

    Lateness bends at the due date, so each project stays on its side of it.
    """
    duration = int(plan.totals[0]["duration"])

    def ticks(moment: float) -> int:
        within_plan = np.int64(min(max(moment, 0), duration))
        return int(work_by(instance.calendars, clock, within_plan))  # type: ignore[arg-type]

    floors = [ticks(0)] * len(instance.projects)
    ceilings = [ticks(duration)] * len(instance.projects)
    for project, span in zip(instance.projects, plan.spans, strict=True):
        first_finish = 0
        last_finish = duration
        bends = project["late_cost"] != project["early_bonus"]
        if bends and span["last"] > project["due"]:
            first_finish = min(math.ceil(project["due"]), span["last"])
        elif bends:
            last_finish = math.floor(project["due"])
        floors.append(ticks(max(project["done"], first_finish)))
        ceilings.append(ticks(last_finish))
    return np.array([*floors, ticks(0)]), np.array([*ceilings, ticks(duration)])


@entry
def _list_gaps(
    instance: Instance, plan: FlatPlan, clock: int, ticks: Array, lowest: Array, highest: Array, gaps: Array
) -> int:
    """Lists an arc for each least gap between two starts, with minus the gap as its cost, and returns their count.

    It also fills in the present edges as `ticks` of the clock, and each start's `lowest` and `highest`.
    """
    table = instance.calendars
    edges = plan.edges
    count = 0
    for edge in range(len(edges)):
        ticks[edge] = work_by(table, clock, edges[edge])
    for task in range(len(instance.tasks)):
        slot = plan.slots[task]
        mode = instance.modes[slot.mode]
        earliest = slot.earliest
        for index in range(instance.link_bounds[FORWARD, task], instance.link_bounds[FORWARD, task + 1]):
            link = instance.links[FORWARD, index]
            start = start_by_link(instance, edges, link, mode)
            count = _add_gap(table, clock, ticks, gaps, count, link.edge >> 1, task, start)
        for index in range(instance.back_link_bounds[task], instance.back_link_bounds[task + 1]):
            link = instance.back_links[index]
            if link.earlier >> 1 == task and link.max_lag != NO_MAX_LAG:
                start = start_by_back_link(instance, edges, link, task, mode)
                count = _add_gap(table, clock, ticks, gaps, count, link.later >> 1, task, start)
        if slot.crew_before != NONE:
            count = _add_gap(table, clock, ticks, gaps, count, slot.crew_before, task, edges[2 * slot.crew_before + 1])
        for index in range(slot.first_draw, slot.end_draw):
            draw = plan.draws[index]
            start = start_by_draw(instance, edges, draw)
            if draw.source >= 0:
                count = _add_gap(table, clock, ticks, gaps, count, draw.source, task, start)
            else:
                earliest = max(earliest, start)
        latest = edges[2 * task] if instance.tasks[task].started else min(slot.latest, plan.totals[0].duration)
        lowest[task] = work_by(table, clock, next_start(table, mode.calendar, earliest))
        highest[task] = work_by(table, clock, latest)
    return count


@inline
def _add_gap(
    table: Table, clock: int, ticks: Array, gaps: Array, count: int, first: int, second: int, start: int
) -> int:
    """Adds the arc between two tasks. `start` is what the first one's present dates ask of the second."""
    gap = gaps[count]
    gap.tail = first
    gap.head = second
    gap.cost = ticks[2 * first] - work_by(table, clock, start)
    return count + 1


@entry
def _follow_targets(
    instance: Instance, plan: FlatPlan, clock: int, targets: Array, order: Array, latest: Array, dated: bool
) -> bool:
    """Moves the tasks to their targets, as nearly as their calendars allow. False if they do not come to rest."""
    table = instance.calendars
    edges = plan.edges
    duration = plan.totals[0].duration
    for task in order:
        if targets[task] != work_by(table, clock, edges[2 * task]):
            start = start_at_work(table, clock, targets[task])
            set_start(instance, edges, task, instance.modes[plan.slots[task].mode], start)
        latest[2 * task] = latest[2 * task + 1] = duration
    at_rest = _mend(table, instance, plan, order, latest) if dated else True
    choose_ways(table, instance, plan)
    return at_rest


@inline
def _mend(table: Table, instance: Instance, plan: FlatPlan, order: Array, latest: Array) -> bool:
    """Makes the dates feasible on the tasks' own calendars. False if they do not come to rest."""
    if table is None:
        return True
    _pull_back(instance, plan, order, latest)
    for _ in range(_MOST_SWEEPS):  # noqa: SIM110 (a kernel cannot call `any`)
        if not _push_on(instance, plan, order):
            return True
    return False


@inline
def _pull_back(instance: Instance, plan: FlatPlan, order: Array, latest: Array) -> None:
    """Starts those tasks sooner that would make the plan or their project end later."""
    edges = plan.edges
    for position in range(len(order) - 1, -1, -1):
        task = order[position]
        row = instance.tasks[task]
        if not row.started:
            last_finish = plan.spans[row.project].last if row.project else NEVER
            start = min(edges[2 * task], latest_start(instance, plan, latest, task, last_finish))
            set_start(instance, edges, task, instance.modes[plan.slots[task].mode], start)
        bound_those_before(instance, plan, latest, task)


@inline
def _push_on(instance: Instance, plan: FlatPlan, order: Array) -> bool:
    """Delays the tasks that are too early for their links, crews or draws. Returns whether any was."""
    edges = plan.edges
    moved = False
    for task in order:
        mode = instance.modes[plan.slots[task].mode]
        start = earliest_start(instance, plan, task)
        if not instance.tasks[task].started:
            start = max(start, start_by_back_links(instance, edges, task, mode))
        if start > edges[2 * task]:
            set_start(instance, edges, task, mode, start)
            moved = True
    return moved
