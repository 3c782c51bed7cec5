"""How long a resource takes from one location to another, and what that costs."""

import math

from decoder.checker.clock import Clock
from decoder.problem import Problem, Resource

Trip = tuple[int, float]  # steps, and the cost of one unit
NO_TRIP: Trip = (0, 0.0)


class Roads:
    def __init__(self, problem: Problem, clock: Clock) -> None:
        self._clock = clock
        self._points = {place.id: (place.x, place.y) for place in problem.locations if place.x is not None}
        self._tables: dict[str | None, dict[tuple[str, str], Trip]] = {}
        for row in problem.transfers:
            table = self._tables.setdefault(row.resource, {})
            table[row.from_, row.to] = trip = (clock.round_up(row.days), row.cost)
            table.setdefault((row.to, row.from_), trip)

    def trip(self, resource: Resource, origin: str | None, destination: str | None) -> Trip | None:
        """None where the resource travels, but the problem does not say how between these two."""
        if origin == destination or origin is None or destination is None:
            return NO_TRIP
        own = self._tables.get(resource.id)
        if own and (origin, destination) in own:
            return own[origin, destination]
        pace = resource.travel
        if pace is not None and origin in self._points and destination in self._points:
            distance = math.dist(self._points[origin], self._points[destination])
            return self._clock.round_up(distance * pace.days), distance * pace.cost
        if None in self._tables:
            return self._tables[None].get((origin, destination))
        return NO_TRIP if pace is None and not own else None
