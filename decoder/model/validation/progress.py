"""Rows of progress that cannot be facts, and facts that the planner should hear of."""

import datetime
from collections import defaultdict
from collections.abc import Iterator

from decoder.model.network import Node, expand, mode_id, unit_id
from decoder.model.problem import Activity, Mode, Problem, Progress
from decoder.model.timeline import Timeline
from decoder.model.validation.calendars import START
from decoder.model.validation.faults import Fault, KeyPath, each_work, listed, shown
from decoder.model.validation.resources import highest_limit, passes
from decoder.model.validation.windows import each_pin, is_reversed, moment_shown, on_the_clock, unknown_mode
from decoder.model.values import Moment


def actual_mode(node: Node, row: Progress) -> Mode:
    """The first, where the row names none, or one that is reported as unknown."""
    return next((mode for n, mode in enumerate(node.work.modes) if mode_id(mode, n) == row.mode), node.work.modes[0])


def progress_faults(problem: Problem) -> Iterator[Fault]:
    if not problem.progress:
        return
    if problem.as_of is None:
        yield Fault(("as_of",), "is missing, and progress needs it; give the day up to which the facts are known")
    works = {work.id: (path, work) for path, work in each_work(problem)}
    tasks = {task.id: works[task.id] for task in problem.tasks}
    tasks |= {unit_id(a.id, u.location): works[a.id] for a in problem.activities for u in a.units if u.quantity}
    timeline, seen = Timeline(problem), set()
    for position, row in enumerate(problem.progress):
        path = ("progress", position)
        if row.task in seen:
            yield Fault((*path, "task"), f"duplicate: the progress of {shown(row.task)} is given twice; remove one")
        elif row.task in tasks:
            work_path, work = tasks[row.task]
            yield from unknown_mode((*path, "mode"), work, row.mode, work_path)
            seen.add(row.task)
            if row.may_change_mode and isinstance(work, Activity) and work.same_mode:
                remedy = "remove this, or the activity's same_mode"
                yield Fault((*path, "may_change_mode"), f"all units of {shown(work.id)} take one mode; {remedy}")
        elif row.task in works:
            example = shown(unit_id(row.task, "LOCATION"))
            yield Fault((*path, "task"), f"{shown(row.task)} is an activity; give a row for each unit, as {example}")
        else:
            yield Fault((*path, "task"), f"there is no task or unit {shown(row.task)}", row.task, tasks)
        for key, message in _row_faults(row, problem.as_of, timeline):
            yield Fault((*path, *key), message, rests_on=[path, START])


def _row_faults(row: Progress, as_of: Moment | None, timeline: Timeline) -> Iterator[tuple[KeyPath, str]]:
    if row.finish is None and row.remaining is None:
        yield (), "needs a finish or the days remaining; give one"
    elif row.finish is not None and row.remaining is not None:
        yield (), "has both a finish and days remaining; keep the finish if the task is done, else the days"
    elif row.finish is not None and row.resume is not None:
        yield ("resume",), "a finished task does not resume; remove this, or give the days remaining instead"
    if row.finish is not None and is_reversed(timeline, row.start, row.finish):
        yield ("finish",), f"{moment_shown(row.finish)} is before the start, {moment_shown(row.start)}; mend one"
    if isinstance(as_of, datetime.date):
        as_of = on_the_clock(as_of, datetime.time.min)
    # Projects that are reported up to unlike dates share the earliest as their as_of.
    if as_of is not None and row.finish is None and row.resume is None and is_reversed(timeline, row.start, as_of):
        remedy = "move as_of on, or remove the row and pin the task's start"
        yield ("start",), f"{moment_shown(row.start)} is after as_of, {moment_shown(as_of)}, so it is no fact; {remedy}"


def progress_slips(problem: Problem) -> Iterator[Fault]:
    if problem.as_of is None:
        return
    timeline, nodes = Timeline(problem), expand(problem)
    rows = {row.task: row for row in problem.progress}
    yield from _overloads(problem, nodes, rows)
    if early := [node.id for node in nodes if node.id in rows and _jumps_a_link(node, nodes, rows, timeline)]:
        verb = "waits for" if problem.out_of_sequence == "retain" else "ignores"
        rule = f"what remains of a task {verb} its unfinished links"
        yield Fault(("progress",), f"{listed(early)} went ahead out of sequence; the facts stand, and {rule}")
    ahead = [
        k for k, row in rows.items() if row.finish is not None and timeline.start_tick(row.finish) > timeline.as_of
    ]
    if ahead:
        yield Fault(("progress",), f"{listed(ahead)} finished after as_of; check the dates, or move as_of on")
    yield from _missed_already(problem, nodes, rows, timeline)


def _overloads(problem: Problem, nodes: list[Node], rows: dict[str, Progress]) -> Iterator[Fault]:
    holders: dict[str, dict[str, float]] = defaultdict(dict)
    for node in nodes:
        if node.id in rows and rows[node.id].remaining:
            for name, units in actual_mode(node, rows[node.id]).demand.items():
                holders[name] |= {node.id: units} if units else {}
    for position, resource in enumerate(problem.resources):
        held, limit = holders[resource.id], highest_limit(resource)
        if resource.renewable and passes(total := sum(held.values()), limit):
            outcome = "they take turns" if len(held) > 1 else "it goes on with what there is"
            yield Fault(
                ("resources", position),
                f"the started work ({listed(list(held))}) needs {total:,.10g} of {shown(resource.id)}, whose limit is "
                f"at most {limit:,.10g}, so {outcome}",
            )


def _jumps_a_link(node: Node, nodes: list[Node], rows: dict[str, Progress], timeline: Timeline) -> bool:
    """Lags are left aside. A date alone may be any time of that day, so a task may follow another within it."""
    own = rows[node.id]
    for arc in node.arcs:
        later, row = own.start if arc.type[1] == "S" else own.finish, rows.get(nodes[arc.earlier].id)
        earlier = None if row is None else row.start if arc.type[0] == "S" else row.finish
        if later is not None and arc.lag >= 0 and (earlier is None or is_reversed(timeline, earlier, later)):
            return True
    return False


def _missed_already(
    problem: Problem, nodes: list[Node], rows: dict[str, Progress], timeline: Timeline
) -> Iterator[Fault]:
    unfinished = (node for node in nodes if node.id not in rows or rows[node.id].finish is None)
    if late := [node.id for node in unfinished if node.deadline is not None and node.deadline < timeline.as_of]:
        message = f"is past the deadline of the unfinished {listed(late)}, so no plan can keep it; move the deadline"
        yield Fault(("as_of",), message)
    for path, work in each_work(problem):
        for place, task, pin in each_pin(path, work):
            if task and task not in rows and pin.start is not None and timeline.start_tick(pin.start) < timeline.as_of:
                yield Fault((*place, "start"), "is before as_of; enter the task's progress, or move the pin")
