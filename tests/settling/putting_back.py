"""Rule by brute force: each changed task is put back alone, and the checker says whether anything is lost."""

import dataclasses
from collections import defaultdict

from decoder.checker import Checker
from decoder.errors import InfeasibleError
from decoder.model.network import mode_ids
from decoder.scheduling import time
from decoder.scheduling.remaining import RemainingWork
from islands.analysis.free_resources import moves_for_nothing, new_moves
from islands.analysis.journeys import Fleet
from islands.analysis.network import PlanNetwork


def project_finishes(work, plan):
    projects = {node.id: node.work.project for node in work.nodes}
    finishes = defaultdict(float, {None: plan.duration})
    for task in plan.tasks:
        finishes[projects[task.id]] = max(finishes[projects[task.id]], task.finish)
    return finishes


def needless_changes(problem, plan, own_plan):
    """Each task that could go back, with the mode and the start that it could take. Crews keep any routes they have."""
    work = RemainingWork(problem)
    checker = Checker(problem)
    network = PlanNetwork(work, Fleet(work), plan)
    own_rows = {row.id: row for row in own_plan}
    finishes = project_finishes(work, plan)
    needless = []
    for task, open_task in enumerate(work.tasks):
        own_row = own_rows.get(open_task.node.id)
        for option, span in _ways_back(network, task, own_row) if own_row else ():
            try:
                other = checker.price(_with_task_at(network, task, option, span))
            except InfeasibleError:
                continue
            is_in_time = all(end <= finishes[project] for project, end in project_finishes(work, other).items())
            if is_in_time and other.cost <= plan.cost:
                needless.append((open_task.node.id, option.position, span))
    return needless


def _ways_back(network, task, own_row):
    work = network.work
    open_task = work.tasks[task]
    present = network.options[task]
    start, _ = network.edges[task]
    own = next(option for option in open_task.options if mode_ids(open_task.node)[option.position] == own_row.mode)
    own_start = work.timeline.start_tick(own_row.start)
    if open_task.started:
        own_start = time.start_to_finish_by(
            work.table, own.calendar, work.timeline.start_tick(own_row.finish), own.length
        )
    stays_late = getattr(open_task.node.work, "as_late_as_possible", None) and own_start < start
    ways = [(own, start)] if stays_late else [(own, start), (own, own_start), (present, own_start)]
    for option, moment in ways:
        span = time.span_from(work.table, option.calendar, moment, option.length)
        if (option, span) != (present, network.edges[task]):
            yield option, span


def _with_task_at(network, task, option, span):
    work = network.work
    options = [*network.options[:task], option, *network.options[task + 1 :]]
    edges = [*network.edges[:task], span, *network.edges[task + 1 :]]
    start, finish = (tick / work.timeline.ticks_per_day for tick in span)
    rows = list(network.rows)
    number = work.tasks[task].number
    rows[number] = rows[number]._replace(mode=mode_ids(work.nodes[number])[option.position], start=start, finish=finish)
    free = [name for name in work.resources if moves_for_nothing(network, name)]
    routed = [move for move in network.plan.transfers if move.resource not in free]
    return dataclasses.replace(network.plan, tasks=rows, transfers=routed + new_moves(network, free, options, edges))
