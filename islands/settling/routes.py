"""The routes of a crew or machine that travels or is paid to wait, mended where some of its tasks have moved."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from decoder.model.plan import Move
from decoder.scheduling import time
from decoder.scheduling.forward_pass import Edges
from decoder.scheduling.loads import Use
from islands.analysis.journeys import Journey
from islands.analysis.network import PlanNetwork

_MOST_JOURNEYS_REROUTED = 400  # With more, a task keeps its sources: each try at new ones goes through them all.


class Mended(NamedTuple):
    """A change to a resource's journeys, and what that adds to their cost.

    `replaced` has new journeys by their numbers, or None for each that is given up.
    """

    replaced: Mapping[int, Journey | None]
    added: list[Journey]
    extra_cost: float


class _Origin(NamedTuple):
    """Where units can be had: from a task, at a location where they stand at first, or else in the pool."""

    task: int | None = None
    at: str | None = None


class Routes:
    """Of one resource. It reads the open tasks' `edges`, and their `uses` of it, as they change."""

    def __init__(self, network: PlanNetwork, name: str, edges: Edges, uses: Mapping[int, list[Use]]) -> None:
        self._work = network.work
        self._fleet = network.fleet
        self._name = name
        self._step = network.plan.steps.get(name, 0)
        self._scale = network.fleet.loads.scales[name]
        self._edges = edges
        self._uses = uses
        self._journeys: dict[int, Journey] = {}
        self._numbers_of = defaultdict[int | None, set[int]](set)  # by task: the journeys to it and from it
        self._next_number = 0
        self.take(Mended({}, [journey for journey in network.journeys if journey.move.resource == name], 0))

    @property
    def journeys(self) -> list[Journey]:
        return list(self._journeys.values())

    @property
    def _keeps_sources(self) -> bool:
        return len(self._journeys) > _MOST_JOURNEYS_REROUTED

    def take(self, mended: Mended) -> None:
        for number, journey in mended.replaced.items():
            if journey:
                self._journeys[number] = journey
            else:
                old = self._journeys.pop(number)
                self._numbers_of[old.source].discard(number)
                self._numbers_of[old.to].discard(number)
        for number, journey in enumerate(mended.added, self._next_number):
            self._journeys[number] = journey
            self._numbers_of[journey.source].add(number)
            self._numbers_of[journey.to].add(number)
        self._next_number += len(mended.added)

    def arrival(self, task: int, start: int) -> int:
        """When units can reach a task from the last one that they finish by this start, or else from the pool."""
        if self._keeps_sources:
            own = (self._journeys[number] for number in self._numbers_of[task])
            return max((self._arrives(journey) for journey in own if journey.to == task), default=start)
        done = (other for other in self._uses if self._edges[other][1] <= start)
        source = max(done, key=lambda other: self._edges[other][1], default=None)
        return self._arrives(self._journey(_Origin(source), task, 1))

    def _arrives(self, journey: Journey) -> int:
        return time.after(self._work.table, journey.calendar, self._fleet.freed(journey, self._edges), journey.ticks)

    def mended(self, moved: Collection[int], before: Edges) -> Mended | None:
        """The cheapest of a few ways to serve the tasks that have moved from the dates `before`. None if all fail."""
        ways = [self._along_the_same_routes(moved, before)]
        ways += () if self._keeps_sources else self._along_new_routes(moved, before)
        possible = (way for way in ways if way and self._lets_units_go_away(way))
        return min(possible, key=lambda way: way.extra_cost, default=None)

    def _along_the_same_routes(self, moved: Collection[int], before: Edges) -> Mended | None:
        replaced = {}
        brought = Counter[int]()
        extra_cost = 0.0
        for number in sorted({number for task in moved for number in self._numbers_of[task]}):
            old = self._journeys[number]
            new = self._fleet.rerouted(old, before, self._edges)
            if new is None or not self._is_in_time(new) or self._cuts_first_absence_short(old, before):
                return None
            replaced[number] = new
            brought[new.to] += self._units(new)
            extra_cost += self._fleet.cost(new, self._edges) - self._fleet.cost(old, before)
        held = (self._uses[task][0].units if task in self._uses else 0 for task in moved)
        if any(
            units != brought[task] for task, units in zip(moved, held, strict=True)
        ):  # Its new mode has another crew.
            return None
        return Mended(replaced, [], extra_cost)

    def _cuts_first_absence_short(self, journey: Journey, before: Edges) -> bool:
        """Whether units that go away before their first task would now have to set out for it while still away."""
        if journey.source is not None or not journey.move.via:
            return False
        set_out = self._fleet.leaves(journey, before)
        sets_out = self._fleet.leaves(journey, self._edges)
        return any(sets_out < end <= set_out for _, end in self._fleet.times_away(self._name))

    def _along_new_routes(self, moved: Collection[int], before: Edges) -> Iterator[Mended]:
        """The journeys around these tasks are given up. Those left short are served first to last, or last to first."""
        kept = []
        given_up: dict[int, Journey | None] = {}
        saved = 0.0
        for number, journey in self._journeys.items():
            if journey.source in moved or journey.to in moved or any(self._waits_out(journey, one) for one in moved):
                saved += self._fleet.cost(journey, before)
                given_up[number] = None
            else:
                kept.append(journey)
        missing = +self._missing(kept)
        spare = self._spare(kept)
        in_order = sorted(missing.items(), key=lambda need: (self._edges[need[0]], need[0]))
        for needs in (in_order, in_order[::-1]):
            if (added := self._served(needs, spare.copy())) is not None:
                cost = math.fsum(self._fleet.cost(journey, self._edges) for journey in added)
                yield Mended(given_up, added, cost - saved)

    def _waits_out(self, journey: Journey, task: int) -> bool:
        """Whether its units are between two tasks for all of this one's time, and so might do it on their way."""
        start, finish = self._edges[task]
        is_between = self._fleet.freed(journey, self._edges) <= start and finish <= self._edges[journey.to][0]
        return is_between and journey.move.via != "away"

    def _held(self) -> Counter[int]:
        return Counter({task: uses[0].units for task, uses in self._uses.items()})

    def _units(self, journey: Journey) -> int:
        return round(journey.move.quantity * self._scale.factor)

    def _missing(self, journeys: list[Journey]) -> Counter[int]:
        """By task: the units that it holds, less those that these journeys bring."""
        missing = self._held()
        for journey in journeys:
            missing[journey.to] -= self._units(journey)
        return missing

    def _spare(self, journeys: list[Journey]) -> Counter[_Origin]:
        """The units that these journeys leave where they are."""
        spare = Counter({_Origin(task): units for task, units in sorted(self._held().items())})
        spare[_Origin()] = self._fleet.loads.limit(self._name, self._step)
        for position in self._work.resources[self._name].at:
            units = min(self._scale.units(position.units), spare[_Origin()])
            spare[_Origin(at=position.location)] += units
            spare[_Origin()] -= units
        for journey in journeys:
            spare[_Origin(journey.source, journey.move.at)] -= self._units(journey)
        return +spare

    def _served(self, needs: list[tuple[int, int]], spare: Counter[_Origin]) -> list[Journey] | None:
        """Each task in turn takes the cheapest units that reach it in time. None if one is left short."""
        journeys = []
        for task, missing in needs:
            offers = {origin: offer for origin in +spare if (offer := self._cheaper_way(origin, task, 1))}
            costs = {origin: self._fleet.cost(offer, self._edges) for origin, offer in offers.items()}
            for origin in sorted(costs, key=costs.__getitem__):
                units = min(missing, spare[origin])
                if units and (journey := self._cheaper_way(origin, task, units)):
                    journeys.append(journey)
                    spare[origin] -= units
                    missing -= units
            if missing:
                return None
        return journeys

    def _cheaper_way(self, origin: _Origin, task: int, units: int) -> Journey | None:
        """Straight or off hire. None if neither is in time."""
        straight = self._journey(origin, task, units)
        journey = self._fleet.rerouted(straight, self._edges, self._edges)
        return journey if journey and self._is_in_time(journey) else None

    def _journey(self, origin: _Origin, task: int, units: int) -> Journey:
        tasks = self._work.tasks
        source = None if origin.task is None else tasks[origin.task].node.id
        quantity = units / self._scale.factor
        move = Move(self._name, source, tasks[task].node.id, quantity if quantity % 1 else int(quantity))
        return self._fleet.journey(move.detailed(at=origin.at))

    def _is_in_time(self, journey: Journey) -> bool:
        return self._arrives(journey) <= self._edges[journey.to][0]

    def _lets_units_go_away(self, way: Mended) -> bool:
        if self._name not in self._fleet.absences:
            return True
        journeys = [*filter(None, {**self._journeys, **way.replaced}.values()), *way.added]
        return self._fleet.can_spare(self._name, self._step, journeys, self._edges)
