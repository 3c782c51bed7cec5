"""Float with resources counted: how far each task may slip, pushing others along the plan's links and crew routes."""

import heapq
from collections.abc import Callable

from decoder.scheduling import time
from decoder.scheduling.forward_pass import Edges
from decoder.scheduling.remaining import Wait
from islands.analysis.network import PlanNetwork

_Limits = dict[int, list[int]]  # by task: the last moments for its start and its finish


def late_edges(network: PlanNetwork) -> Edges:
    """The last start and finish that keep the plan's end, and every deadline, pin, maximal lag and time away.

    Where an activity has a crew to spare, a unit that slips may leave the next one to it.
    """
    late = _BackwardPass(network, network.waits).late_edges()
    other_turns = network.crew_turns(longest_free=False)
    if other_turns == network.turns:
        return late
    return list(map(max, late, _BackwardPass(network, network.waits_with(other_turns)).late_edges()))


def float_days(network: PlanNetwork, late: Edges) -> list[float]:
    """In days of each task's own calendar."""
    starts = enumerate(zip(network.edges, late, strict=True))
    return [network.working_days(task, planned[0], latest[0]) for task, (planned, latest) in starts]


class _BackwardPass:
    def __init__(self, network: PlanNetwork, waits: list[list[Wait]]) -> None:
        self._network = network
        self._table = network.work.table
        self._time = network.work.time
        self._waits = waits
        self._ranks = {task: rank for rank, task in enumerate(reversed(network.order))}

    def late_edges(self) -> Edges:
        network = self._network
        end = network.finish_by
        limits = {task: [min(own.latest, end), end] for task, own in enumerate(network.options)}
        for task, finish in network.recalls():
            limits[task][1] = min(limits[task][1], finish)
        spans = self._spread(limits, lambda *_: True)
        late = [spans[task] for task in range(len(network.edges))]
        tightened = list(late)
        for later, wait, max_lag in network.work.max_lags:
            for task, span in self._kept_by_max_lag(later, wait, max_lag, late).items():
                tightened[task] = min(tightened[task], span)
        return tightened

    def _kept_by_max_lag(self, later: int, wait: Wait, max_lag: int, late: Edges) -> dict[int, tuple[int, int]]:
        """The last dates of tasks whose slip would carry the link's later end too far before it moved the earlier."""
        moment = self._network.edges[wait.earlier][wait.from_finish]

        def pushing(task: int, edge: bool, last: int) -> dict[int, tuple[int, int]]:
            limits = list(late[task])
            limits[edge] = min(limits[edge], last)
            return self._spread({task: limits}, lambda other, span: span < late[other])

        breaking = pushing(later, wait.to_finish, time.latest_within(self._table, wait.calendar, moment, max_lag))
        moving = pushing(wait.earlier, wait.from_finish, moment) if breaking else {}
        return {task: span for task, span in breaking.items() if task not in moving or span < moving[task]}

    def _spread(self, limits: _Limits, matters: Callable[[int, tuple[int, int]], bool]) -> dict[int, tuple[int, int]]:
        """The last dates of these tasks, and of all that can push them, as long as those dates matter.

        One pass from the end settles all, unless a loop sends a task round again.
        """
        network = self._network
        queue = sorted(self._ranks[task] for task in limits)
        queued = set(limits)
        spans = {}
        while queue:
            task = network.order[-1 - heapq.heappop(queue)]
            queued.remove(task)
            span = self._last_span(task, *limits[task])
            if not matters(task, span):
                continue
            spans[task] = span
            own_calendar = network.options[task].calendar
            for earlier, from_finish, to_finish, lag, _, calendar in self._waits[task]:
                moment = span[to_finish]
                if lag or to_finish:  # The usual link needs no calendar.
                    moment = self._time.linked_latest(calendar, moment, lag, to_finish, own_calendar)
                if (theirs := limits.get(earlier)) is None:
                    theirs = limits[earlier] = [network.finish_by, network.finish_by]
                if moment < theirs[from_finish]:
                    theirs[from_finish] = moment
                    if earlier not in queued:
                        queued.add(earlier)
                        heapq.heappush(queue, self._ranks[earlier])
        return spans

    def _last_span(self, task: int, start_by: int, finish_by: int) -> tuple[int, int]:
        """Never before the planned dates."""
        own = self._network.options[task]
        start = self._time.last_start(own.calendar, start_by)
        start = min(start, self._time.start_to_finish_by(own.calendar, finish_by, own.length))
        return self._time.span_from(own.calendar, max(start, self._network.edges[task][0]), own.length)
