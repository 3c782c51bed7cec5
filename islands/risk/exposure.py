"""How the overrun of a whole job falls on each of its tasks.

A job that overruns by a quarter finishes each task a quarter later, counted from when its clock began. The task takes
longer for a part of that, and starts late for the rest. So a job overruns alike, however finely it is planned.
"""

from collections import defaultdict
from typing import NamedTuple

from decoder.scheduling import time
from islands.analysis.network import PlanNetwork

# In the record, longer work explains half of the tasks' late finishes, and late starts the other half.
_SHARE_OF_LONGER_WORK = 0.5
# Half-way, the record's spread in days is as wide as at the start. It has no later figures, so from there on the spread
# shrinks with the time to go.
_MOST_WIDENING = 2


class Exposure(NamedTuple):
    """A task's part in an overrun.

    `ticks` are the working ticks from when its clock began to its planned finish. `widening` multiplies the record's
    spread about its median. `in_length` is the share of the overrun by which the task itself grows.
    """

    ticks: int
    widening: float
    in_length: float


def exposures(network: PlanNetwork, calendars: list[int]) -> list[Exposure]:
    """In `network.order`, as are the tasks' `calendars`."""
    work = network.work
    projects = [task.node.work.project for task in work.tasks]
    spans = _project_spans(network)
    clocks = _clocks(network, projects, spans)
    found = []
    for task, calendar in zip(network.order, calendars, strict=True):
        span = spans[projects[task]]
        to_go = max(1, span.ends - span.goes_on)
        widening = min((span.ends - span.began) / to_go, _MOST_WIDENING)
        ticks = time.work_between(work.table, calendar, clocks[task], network.edges[task][1])
        in_length = 1 if work.tasks[task].started else _SHARE_OF_LONGER_WORK
        found.append(Exposure(ticks, widening, in_length))
    return found


class _Span(NamedTuple):
    """A project's first start, the moment from which its work is still to come, and its last finish."""

    began: int
    goes_on: int
    ends: int


def _project_spans(network: PlanNetwork) -> dict[str | None, _Span]:
    """Of those with open work. Tasks that belong to no project count as one."""
    work = network.work
    actual_starts = defaultdict[str | None, list[int]](list)
    for number, fact in work.facts.items():
        actual_starts[work.nodes[number].work.project].append(fact.start)
    edges = defaultdict[str | None, list[int]](list)
    for task, planned in zip(work.tasks, network.edges, strict=True):
        edges[task.node.work.project] += planned
    spans = {}
    for project, moments in edges.items():
        goes_on = work.timeline.as_of if actual_starts[project] else min(moments)
        spans[project] = _Span(min([goes_on, *actual_starts[project]]), goes_on, max(moments))
    return spans


def _clocks(network: PlanNetwork, projects: list[str | None], spans: dict[str | None, _Span]) -> list[int]:
    """For each task, the moment from which delay builds up.

    That is its project's, unless it waits for the work or the crews of an earlier project, and so inherits their delay.
    """
    clocks = [spans[project].goes_on for project in projects]
    for task in network.order:
        for wait in network.waits[task]:
            inherited = clocks[wait.earlier]
            if projects[wait.earlier] != projects[task]:
                pause = network.edges[task][0] - network.edges[wait.earlier][1]
                inherited += max(0, pause)
            clocks[task] = min(clocks[task], inherited)
    return clocks
