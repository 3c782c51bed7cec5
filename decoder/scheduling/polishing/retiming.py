"""The cheapest starts for a plan's routes: a linear programme in differences of times, solved by its dual flow.

Its variables are the tasks' starts, the projects' first starts, their last finishes, and the duration, all in the
working time of one calendar. That is exact in an undated problem. In a dated one the answer is a set of targets, which
the tasks then follow as closely as their own calendars allow.
"""

import math
from collections.abc import Callable

import numpy as np

from decoder.compiling.jit import entry, inline
from decoder.model.weekdays import WEEK_MINUTES
from decoder.scheduling.instance import FORWARD, NEVER, NO_MAX_LAG, NONE, Array, Instance, is_dated, joined
from decoder.scheduling.min_cost_flow import ARC, Stop, cheapest_flow, make_arcs
from decoder.scheduling.off_hire import choose_ways
from decoder.scheduling.pricing import lateness_rate, reprice
from decoder.scheduling.schedule import DIRECT, FlatPlan, copy_of, set_start, start_by_link
from decoder.scheduling.time import ELAPSED, Table, next_start, start_at_work, work_by
from decoder.scheduling.timing import bound_those_before, earliest_start, latest_start, start_by_draw
from decoder.scheduling.windows import start_by_back_link, start_by_back_links

# Of plans that cost the same, the one that starts its work soonest keeps the most float.
_HASTE = 1e-7
_MOST_SWEEPS = 8


def retime(instance: Instance, plan: FlatPlan, in_time: Callable[[], bool]) -> FlatPlan:
    """With the same modes, routes and order of crews, and no longer."""
    clock, tasks, projects = _commonest_calendar(instance, plan), len(instance.tasks), instance.projects
    gaps = np.zeros(instance.links.shape[1] + len(instance.back_links) + len(plan.draws) + tasks, ARC)
    ticks, lowest, highest = np.zeros(2 * tasks, "i8"), np.zeros(tasks), np.zeros(tasks)
    gaps = gaps[: _list_gaps(instance, plan, clock, ticks, lowest, highest, gaps)]
    firsts, lasts = tasks + np.arange(len(projects)), tasks + len(projects) + np.arange(len(projects))
    owners, starts = instance.tasks["project"], np.arange(tasks)
    arcs = [
        gaps,
        make_arcs(firsts[owners], starts, 0),
        make_arcs(starts, lasts[owners], ticks[::2] - ticks[1::2]),
        make_arcs(lasts, lasts[-1] + 1, 0),
    ]
    floors, ceilings = _project_windows(instance, plan, clock)
    flow = cheapest_flow(
        -_rates(instance, plan, clock),
        np.concatenate([highest, ceilings]),
        -np.concatenate([lowest, floors]),
        joined(arcs),
        0.25,
        in_time,
    )
    if flow.stop != Stop.OPTIMAL:
        return plan
    new, targets = copy_of(plan), flow.potentials[:tasks].round().astype("i8")
    order = np.argsort(targets, kind="stable")
    if not _follow_targets(instance, new, clock, targets, order, np.zeros(2 * tasks, "i8"), is_dated(instance)):
        return plan
    reprice(instance, new)
    return new


def _commonest_calendar(instance: Instance, plan: FlatPlan) -> int:
    """That of the waiting that is paid for."""
    calendars = instance.resources["calendar"][plan.draws["resource"]]
    return int(np.bincount(np.append(calendars, instance.modes["calendar"].max())).argmax())


def _rates(instance: Instance, plan: FlatPlan, clock: int) -> Array:
    """What a tick's delay of each variable costs: the slopes of the rules in `pricing`."""
    tasks, projects, resources, spans = len(instance.tasks), instance.projects, instance.resources, plan.spans
    stretch = WEEK_MINUTES / instance.calendars.week_work[clock] if instance.calendars and clock != ELAPSED else 1
    waiting = plan.draws.compress(plan.draws["way"] == DIRECT)
    idle = waiting["units"] * resources["idle_rate"][waiting["resource"]]
    is_open = np.bincount(instance.tasks["project"], minlength=len(projects)) > 0
    lateness = [
        lateness_rate(project, span["last"] > project["due"]) for project, span in zip(projects, spans, strict=True)
    ]
    daily = instance.indirect_cost + math.fsum(resources["level_cost"] * plan.stocks["level"])
    rates = [
        np.bincount(waiting["to"], idle, tasks) - np.bincount(waiting["source"], idle, tasks) + _HASTE,
        -stretch * projects["indirect_cost"] * (is_open & ~projects["under_way"]),
        stretch * (projects["indirect_cost"] + lateness) * is_open,
        [stretch * daily + 10 * _HASTE],
    ]
    return np.concatenate(rates)


def _project_windows(instance: Instance, plan: FlatPlan, clock: int) -> tuple[Array, Array]:
    """For the variables after the tasks. Lateness bends at the due date, so each project stays on its side of it."""

    def ticks(moment: float) -> int:
        return int(work_by(instance.calendars, clock, np.int64(min(max(moment, 0), duration))))  # type: ignore[arg-type]

    duration, floors, ceilings = int(plan.totals[0]["duration"]), [], []
    for project, span in zip(instance.projects, plan.spans, strict=True):
        bends, late = project["late_cost"] != project["early_bonus"], span["last"] > project["due"]
        floors.append(
            ticks(max(project["done"], min(math.ceil(project["due"]), span["last"]) if bends and late else 0))
        )
        ceilings.append(ticks(math.floor(project["due"]) if bends and not late else duration))
    count = len(floors)
    return np.array([ticks(0)] * count + floors + [ticks(0)]), np.array(
        [ticks(NEVER)] * count + ceilings + [ticks(NEVER)]
    )


@entry
def _list_gaps(
    instance: Instance, plan: FlatPlan, clock: int, ticks: Array, lowest: Array, highest: Array, gaps: Array
) -> int:
    """Each task's window, and an arc for each least gap between two starts, with minus the gap as its cost."""
    table, edges, count = instance.calendars, plan.edges, 0
    for edge in range(len(edges)):
        ticks[edge] = work_by(table, clock, edges[edge])
    for task in range(len(instance.tasks)):
        slot = plan.slots[task]
        mode, earliest = instance.modes[slot.mode], slot.earliest
        for index in range(instance.link_bounds[FORWARD, task], instance.link_bounds[FORWARD, task + 1]):
            link = instance.links[FORWARD, index]
            count = _add_gap(
                table, clock, ticks, gaps, count, link.edge >> 1, task, start_by_link(instance, edges, link, mode)
            )
        for index in range(instance.back_link_bounds[task], instance.back_link_bounds[task + 1]):
            link = instance.back_links[index]
            if link.earlier >> 1 == task and link.max_lag != NO_MAX_LAG:
                start = start_by_back_link(instance, edges, link, task, mode)
                count = _add_gap(table, clock, ticks, gaps, count, link.later >> 1, task, start)
        if slot.crew_before != NONE:
            count = _add_gap(table, clock, ticks, gaps, count, slot.crew_before, task, edges[2 * slot.crew_before + 1])
        for index in range(slot.first_draw, slot.end_draw):
            draw = plan.draws[index]
            if draw.source >= 0:
                count = _add_gap(
                    table, clock, ticks, gaps, count, draw.source, task, start_by_draw(instance, edges, draw)
                )
            else:
                earliest = max(earliest, start_by_draw(instance, edges, draw))
        latest = edges[2 * task] if instance.tasks[task].started else min(slot.latest, plan.totals[0].duration)
        lowest[task] = work_by(table, clock, next_start(table, mode.calendar, earliest))
        highest[task] = work_by(table, clock, latest)
    return count


@inline
def _add_gap(
    table: Table, clock: int, ticks: Array, gaps: Array, count: int, first: int, second: int, start: int
) -> int:
    """`start` is what the first task's present dates ask of the second."""
    gap = gaps[count]
    gap.tail, gap.head, gap.cost = first, second, ticks[2 * first] - work_by(table, clock, start)
    return count + 1


@entry
def _follow_targets(
    instance: Instance, plan: FlatPlan, clock: int, targets: Array, order: Array, latest: Array, dated: bool
) -> bool:
    """False where the tasks do not come to rest."""
    table, edges, duration = instance.calendars, plan.edges, plan.totals[0].duration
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
    """Pulls back the tasks that would make the plan longer, then pushes on those that are too early."""
    if table is None:
        return True
    edges = plan.edges
    for position in range(len(order) - 1, -1, -1):
        task = order[position]
        if not instance.tasks[task].started:
            project = instance.tasks[task].project
            start = latest_start(instance, plan, latest, task, plan.spans[project].last if project else NEVER)
            set_start(instance, edges, task, instance.modes[plan.slots[task].mode], min(start, edges[2 * task]))
        bound_those_before(instance, plan, latest, task)
    for _ in range(_MOST_SWEEPS):
        moved = False
        for task in order:
            mode, start = instance.modes[plan.slots[task].mode], earliest_start(instance, plan, task)
            if not instance.tasks[task].started:
                start = max(start, start_by_back_links(instance, edges, task, mode))
            if start > edges[2 * task]:
                set_start(instance, edges, task, mode, start)
                moved = True
        if not moved:
            return True
    return False
