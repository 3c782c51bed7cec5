"""The moves of one resource in time: each arrives before it is needed, by the cheaper way, and at what cost."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from decoder.checker.away import Stay, list_absences, list_leaves
from decoder.checker.calendars import ALWAYS, NEVER
from decoder.checker.clock import Clock
from decoder.checker.jobs import Job
from decoder.checker.timetable import Timetable
from decoder.checker.travel import NO_TRIP, Roads, Trip
from decoder.model.plan import Move
from decoder.model.problem import Resource

_HALF_A_CENT = 0.005


class Sites(NamedTuple):
    """What travel depends on, by task id."""

    locations: dict[str, str | None]
    advances: dict[str, str]
    under_way: set[str]


def list_sites(jobs: Mapping[str, Job]) -> Sites:
    return Sites(
        {name: job.location for name, job in jobs.items()},
        {name: job.advances_from for name, job in jobs.items() if job.advances_from},
        {name for name, job in jobs.items() if job.fact and not job.is_finished},
    )


class Journeys:
    def __init__(self, resource: Resource, roads: Roads, sites: Sites, clock: Clock) -> None:
        self._resource, self._sites, self._clock = resource, sites, clock
        self.roads, self.absences = roads, list_absences(resource, clock)
        self.leaves = list_leaves(resource, clock)
        self.fee = resource.off_hire.cost if resource.off_hire else 0.0
        self.idle_rate = (resource.rate if resource.idle_rate is None else resource.idle_rate) / roads.day_length

    def trip(self, source: str | None, to: str, at: str | None = None, via: str | None = None) -> Trip | None:
        """With any fee. None where the problem gives no travel for it."""
        locations, advances, under_way = self._sites
        origin = at or self._resource.pool if source is None else locations[source]
        if via:
            trip = self.roads.trip_by_pool(origin, locations[to])
            return (trip[0], trip[1] + self.fee) if trip and via == "off_hire" else trip
        is_there = to in under_way if source is None else source == advances.get(to)
        return NO_TRIP if is_there else self.roads.trip(origin, locations[to])

    def follow(self, moves: Sequence[Move], table: Timetable, faults: list[str]) -> tuple[float, float]:
        """The transfer cost and the idle cost. Adds to `faults` whatever is wrong."""
        starts, finishes, calendar, as_of = table.start, table.finish, self.roads.calendar, self._clock.as_of
        fares, paid = 0.0, 0.0
        for move in moves:
            _, source, to, quantity = move
            via = move.via
            if (trip := self.trip(source, to, move.at, via)) is None:
                faults.append(f"{move_name(move)}: the problem gives no travel between their locations")
                continue
            ticks, fare = trip
            free, start = as_of if source is None else finishes[source], starts[to]
            wait = start - free if calendar is ALWAYS else calendar.between(free, start)
            if wait < ticks or start < free:
                arrival, needed = self._clock.day(calendar.after(free, ticks)), self._clock.day(start)
                faults.append(f"{move_name(move)}: it arrives on {arrival}, after the start on {needed}")
            fares += quantity * fare
            paid += quantity * (ticks if source is None or via else wait)
        if self._resource.off_hire:
            faults += self._dearer_ways(moves, table)
        return fares, paid * self.idle_rate

    def stay(self, move: Move, table: Timetable) -> Stay | None:
        """The time for which a move's units are in the pool, if they are."""
        _, source, to, quantity = move
        if not move.via and (source is not None or move.at):
            return None
        # Where units stand is a fact, so those that leave their `at` place at once are taken to be in time.
        since = -NEVER if source is None else self.back_in_pool(source, table)
        is_there = not move.via and to in self._sites.under_way
        out = 0 if is_there else self._ticks(self._resource.pool, self._sites.locations[to])
        return Stay(since, self.roads.calendar.after(table.start[to], -out), quantity)

    def back_in_pool(self, task: str, table: Timetable) -> int:
        ticks = self._ticks(self._sites.locations[task], self._resource.pool)
        return self.roads.calendar.after(table.finish[task], ticks)

    def _ticks(self, origin: str | None, destination: str | None) -> int:
        return (self.roads.trip(origin, destination) or NO_TRIP)[0]

    def other_way_saves(self, move: Move, table: Timetable) -> float:
        """What a move between tasks would save by going off hire, or by not doing so; 0 where it need not change."""
        _, source, to, quantity = move
        if source is None or move.via == "away" or not self._resource.off_hire:
            return 0
        wait = self.roads.calendar.between(table.finish[source], table.start[to])
        direct, by_pool = self.trip(source, to), self.trip(source, to, via="off_hire")
        if not direct or not by_pool or max(direct[0], by_pool[0]) > wait:
            return 0
        if (stay := self.stay(move, table)) and any(map(stay.covers, self.absences)):
            return 0
        saving = quantity * (direct[1] - by_pool[1] + (wait - by_pool[0]) * self.idle_rate) * (-1 if move.via else 1)
        return saving if saving > _HALF_A_CENT else 0

    def _dearer_ways(self, moves: Sequence[Move], table: Timetable) -> Iterator[str]:
        for move in moves:
            if saving := self.other_way_saves(move, table):
                way = "straight" if move.via else "off hire"
                yield f"{move_name(move)}: going {way} is {saving:,.2f} cheaper, and a move takes the cheaper way"


def move_name(move: Move) -> str:
    origin = move.at if move.source is None else move.source
    source = "the pool" if origin is None else f"'{origin}'"
    return f"the move of '{move.resource}' from {source} to '{move.to}'"
