"""Lays a plan's network out as the arrays that the replay reads."""

import numpy as np

from decoder.model.problem import duration_factors
from decoder.scheduling.remaining import RemainingWork
from islands.analysis.network import PlanNetwork
from islands.analysis.rates import Rates
from islands.risk.replay import END, HAMMOCK, HANDOVER, NONE, PROJECT, TASK, WAIT, Layout

_ENDLESS = 2**62
_UNDATED_PARTS = 1000


def parts_of_a_tick(work: RemainingWork) -> int:
    """An undated problem's tick may be a whole day, and rounding each draw to one would hide or inflate its overrun."""
    return 1 if work.timeline.dated else _UNDATED_PARTS


def lay_out(network: PlanNetwork, rates: Rates) -> Layout:
    """Tasks are in `network.order`, and times in parts of a tick."""
    work, scale = network.work, parts_of_a_tick(network.work)
    ranks = {task: rank for rank, task in enumerate(network.order)}
    projects = {task: number for number, project in enumerate(rates.projects) for task in project.tasks}
    tasks, waits = [], list[tuple[int, ...]]()
    for rank, task in enumerate(network.order):
        node, own, first_wait = work.tasks[task].node, network.options[task], len(waits)
        waits += [
            (ranks[wait.earlier], wait.from_finish, wait.to_finish, wait.lag * scale, wait.calendar)
            for wait in network.waits[task]
            if ranks[wait.earlier] < rank
        ]
        timing = (network.edges[task][0] * scale, own.length * scale, own.calendar)
        deadline = _ENDLESS if node.deadline is None else min(node.deadline * scale, _ENDLESS)
        rows = (projects.get(task, NONE), first_wait, len(waits))
        factors = duration_factors(work.problem, node.work)
        tasks.append((work.tasks[task].number, *timing, *rows, deadline, *factors, rates.tasks[task] / scale))
    handovers = [
        (ranks[journey.source], ranks[journey.to], journey.calendar, rate / scale)
        for journey, rate in zip(network.journeys, rates.journeys, strict=True)
        if journey.source is not None and not journey.move.via and rate
    ]
    as_of = work.timeline.as_of * scale
    spans = [
        (
            as_of if p.begun else _ENDLESS,
            p.done * scale,
            p.overhead / scale,
            p.due * scale,
            p.late / scale,
            p.bonus / scale,
        )
        for p in rates.projects
    ]
    hammocks = []
    ends: list[tuple[int, bool]] = []
    for hammock in work.hammocks:
        first_end = len(ends)
        ends += [(ranks[task], False) for task in hammock.firsts] + [(ranks[task], True) for task in hammock.lasts]
        opened = _ENDLESS if hammock.firsts else as_of
        hammocks.append(
            (opened, hammock.done * scale, hammock.calendar, first_end, len(ends) - 1, hammock.rate / scale)
        )
    return Layout(
        np.array(tasks, TASK),
        np.array(waits, WAIT),
        np.array(handovers, HANDOVER),
        np.array(spans, PROJECT),
        np.array(hammocks, HAMMOCK),
        np.array(ends, END),
        max([0, *(fact.finish or 0 for fact in work.facts.values())]) * scale,
        network.end * scale,
        rates.overhead / scale,
    )
