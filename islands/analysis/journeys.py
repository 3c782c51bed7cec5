"""A plan's moves as journeys in working time, and the times for which units are away."""

import functools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from decoder.checker.away import list_absences
from decoder.checker.clock import Clock
from decoder.checker.travel import NO_TRIP, roads_by_resource
from decoder.model.levels import limit_at
from decoder.model.plan import Move
from decoder.scheduling import time
from decoder.scheduling.forward_pass import Edges
from decoder.scheduling.ledger import Charge, idle_rate
from decoder.scheduling.loads import Loads
from decoder.scheduling.remaining import RemainingWork

_ENDLESS = 2**63
_SPARE = 1e-4  # of a unit: what the rounding of fractions may leave over


class Journey(NamedTuple):
    """`source` and `to` are open tasks, by position. Units that go by way of the pool first travel `back` to it.

    Both legs are ticks of work on `calendar`. `fare` is for each unit, with any fee.
    """

    move: Move
    source: int | None
    to: int
    origin: str | None
    calendar: int
    back: int
    travel: int
    fare: float

    @property
    def ticks(self) -> int:
        return self.back + self.travel


class _Stay(NamedTuple):
    """Units in the pool. Those that came back from a task have it, and the ticks that the way took."""

    arrives: int
    leaves: int
    units: float
    task: int | None = None
    back: int = 0


class Fleet:
    """How one problem's resources travel, and when they are away."""

    def __init__(self, work: RemainingWork) -> None:
        self._work = work
        clock = Clock(work.problem)
        self._roads = roads_by_resource(work.problem, clock)
        self._positions = {task.node.id: position for position, task in enumerate(work.tasks)}
        self.resources = work.resources
        self.calendars = dict(zip(self.resources, work.resource_calendars, strict=True))
        self.absences = {key: list_absences(own, clock) for key, own in self.resources.items() if own.away}
        self._times_away: dict[str, dict[tuple[int, int], float]] = {}

    @functools.cached_property
    def loads(self) -> Loads:
        return Loads(self._work)

    def travels(self, resource: str) -> bool:
        return self._roads[resource].travels

    def idle_rate(self, resource: str) -> float:
        """For one unit and one working tick."""
        return idle_rate(self._work, resource)

    def journey(self, move: Move) -> Journey:
        key, source_id, to_id, _ = move
        resource, tasks = self.resources[key], self._work.tasks
        source, to = None if source_id is None else self._positions[source_id], self._positions[to_id]
        receiver, back, fare = tasks[to], 0, 0.0
        origin = (move.at or resource.pool) if source is None else tasks[source].node.location
        if move.via:
            back, fare = self._trip(key, origin, resource.pool)
            fare += resource.off_hire.cost if move.via == "off_hire" and resource.off_hire else 0
            travel, onward = self._trip(key, resource.pool, receiver.node.location)
        elif source is None and receiver.started:  # Its crews are there already.
            origin, (travel, onward) = receiver.node.location, NO_TRIP
        elif source is not None and tasks[source].number == receiver.node.advances_from:
            travel, onward = NO_TRIP
        else:
            travel, onward = self._trip(key, origin, receiver.node.location)
        return Journey(move, source, to, origin, self.calendars[key], back, travel, fare + onward)

    def freed(self, journey: Journey, edges: Edges) -> int:
        return self._work.timeline.as_of if journey.source is None else edges[journey.source][1]

    def leaves(self, journey: Journey, edges: Edges) -> int:
        """Units wait where they are, or in the pool, and set out just in time."""
        return time.before(self._work.table, journey.calendar, edges[journey.to][0], journey.travel)

    def charges(self, journey: Journey, edges: Edges) -> Iterator[Charge]:
        """Its fares, due when it arrives, and its paid waiting and travel."""
        name, _, _, quantity = journey.move
        arrives = edges[journey.to][0]
        if journey.fare:
            yield Charge("transfer", quantity * journey.fare, arrives, arrives, resource=name)
        if not (rate := quantity * self.idle_rate(name)):
            return
        if journey.source is None or journey.move.via:
            yield Charge("idle", rate * journey.ticks, arrives, arrives, resource=name)
        else:
            freed = self.freed(journey, edges)
            yield Charge("idle", rate * self._wait(journey, edges), freed, arrives, journey.calendar, resource=name)

    def cost(self, journey: Journey, edges: Edges) -> float:
        return math.fsum(charge.amount for charge in self.charges(journey, edges))

    def _wait(self, journey: Journey, edges: Edges) -> int:
        return time.work_between(self._work.table, journey.calendar, self.freed(journey, edges), edges[journey.to][0])

    def ways(self, journey: Journey) -> list[Journey]:
        """How units that are not called away may go between its two tasks: straight, and perhaps off hire."""
        straight = Move(*journey.move)
        moves = [straight]
        if self.resources[straight.resource].off_hire:
            moves.append(straight.detailed(via="off_hire"))
        return [self.journey(move) for move in moves]

    def rerouted(self, journey: Journey, before: Edges, edges: Edges) -> Journey | None:
        """A journey of the dates `before`, by the cheaper way that arrives in time at the new ones; None if none does.

        Units that were in the pool for an absence still go by the pool, as long as they are there for all of it.
        """
        if journey.source is None:
            return journey
        spanned = self._leaves_spanned(journey, before)
        if spanned and spanned <= self._leaves_spanned(journey, edges):
            return journey
        in_time = [way for way in self.ways(journey) if way.ticks <= self._wait(way, edges)]
        return min(in_time, key=lambda way: self.cost(way, edges), default=None)

    def _leaves_spanned(self, journey: Journey, edges: Edges) -> set[tuple[int, int]]:
        """The times away for all of which its units are in the pool."""
        if not journey.move.via:
            return set()
        arrives = time.after(self._work.table, journey.calendar, self.freed(journey, edges), journey.back)
        leaves = self.leaves(journey, edges)
        times = self.times_away(journey.move.resource)
        return {(begin, end) for begin, end in times if arrives <= begin and end <= leaves}

    def times_away(self, resource: str) -> dict[tuple[int, int], float]:
        """Each time for all of which the same units are away, with their number: a row of `away`, or two's overlap."""
        if resource not in self._times_away:
            rows = self.loads.leaves(resource)
            factor = self.loads.scales[resource].factor
            overlaps = {(max(one[0], other[0]), min(one[1], other[1])) for one in rows for other in rows}
            self._times_away[resource] = {
                (begin, end): sum(units for first, last, units in rows if first <= begin and end <= last) / factor
                for begin, end in sorted(overlaps)
                if begin < end
            }
        return self._times_away[resource]

    def last_finishes_before_absences(self, resource: str, task: int) -> list[int]:
        """For each time away, the last finish after which the task's units are back in the pool for it."""
        back, _ = self._trip(resource, self._work.tasks[task].node.location, self.resources[resource].pool)
        calendar = self.calendars[resource]
        return [time.before(self._work.table, calendar, begin, back) for begin, _ in self.times_away(resource)]

    def can_spare(self, resource: str, step: int, journeys: Sequence[Journey], edges: Edges) -> bool:
        """Whether enough of its units are in the pool for the whole of each time away, given all its journeys."""
        limit = limit_at(self.resources[resource], step) or 0
        stays = list(self._stays(resource, limit, journeys, edges))
        for (begin, end), units in self.times_away(resource).items():
            in_pool = math.fsum(stay.units for stay in stays if stay.arrives <= begin and end <= stay.leaves)
            if in_pool < min(limit, units) - _SPARE * min(1, limit):
                return False
        return True

    def recalls(self, journeys: Sequence[Journey], edges: Edges, steps: dict[str, int]) -> Iterator[tuple[int, int]]:
        """The tasks whose units must go away afterwards, each with the last finish that gets them back in time."""
        for key, absences in self.absences.items():
            limit = limit_at(self.resources[key], steps.get(key, 0)) or 0
            own = [journey for journey in journeys if journey.move.resource == key]
            stays = sorted(self._stays(key, limit, own, edges), key=lambda stay: stay.arrives)
            for begin, end, units in absences:
                wanted = min(limit, units)
                for stay in stays:
                    if wanted > _SPARE and stay.arrives <= begin and stay.leaves >= end:
                        wanted -= stay.units
                        if stay.task is not None:
                            yield stay.task, time.before(self._work.table, self.calendars[key], begin, stay.back)

    def _stays(self, key: str, limit: float, journeys: Sequence[Journey], edges: Edges) -> Iterator[_Stay]:
        resource, table, calendar = self.resources[key], self._work.table, self.calendars[key]
        drawn = math.fsum(journey.move.quantity for journey in journeys if journey.source is None)
        yield _Stay(-_ENDLESS, _ENDLESS, limit - drawn)
        kept: dict[int, float] = defaultdict(float)
        for journey in journeys:
            move, source = journey.move, journey.source
            kept[journey.to] += move.quantity
            if source is not None:
                kept[source] -= move.quantity
            if move.via and source is not None:
                arrives = time.after(table, calendar, self.freed(journey, edges), journey.back)
                yield _Stay(arrives, self.leaves(journey, edges), move.quantity, source, journey.back)
            elif source is None and (move.via or not move.at):
                yield _Stay(-_ENDLESS, self.leaves(journey, edges), move.quantity)
        for task, units in kept.items():
            if units > _SPARE:
                back, _ = self._trip(key, self._work.tasks[task].node.location, resource.pool)
                yield _Stay(time.after(table, calendar, edges[task][1], back), _ENDLESS, units, task, back)

    def _trip(self, resource: str, origin: str | None, destination: str | None) -> tuple[int, float]:
        return self._roads[resource].trip(origin, destination) or NO_TRIP
