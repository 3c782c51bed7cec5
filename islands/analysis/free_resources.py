"""Crews and machines that do not travel. Any dates within their limits can be given new moves."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import pairwise

from decoder.model.plan import Move
from decoder.scheduling.forward_pass import Edges
from decoder.scheduling.passing import ON_LEAVE, passings
from decoder.scheduling.remaining import Option
from islands.analysis.network import PlanNetwork


def moves_for_nothing(network: PlanNetwork, name: str) -> bool:
    """Whether a resource has a limit, and neither travels nor is paid to wait."""
    fleet = network.fleet
    resource = fleet.resources[name]
    if not resource.renewable or resource.capacity is None:
        return False
    if name in network.work.pooled:
        return not fleet.idle_rate(name)
    leaves_overlap = any(later[0] < earlier[1] for earlier, later in pairwise(fleet.loads.leaves(name)))
    return not (fleet.idle_rate(name) or fleet.travels(name) or resource.at or leaves_overlap)


def waits_where_it_is(network: PlanNetwork, name: str) -> bool:
    """Whether a resource is paid to wait, and what that costs follows from its units at work alone.

    In other problems the search also chooses when to take on a new unit in place of one that waits.
    """
    fleet = network.fleet
    resource = fleet.resources[name]
    if not fleet.idle_rate(name):
        return False
    is_plain = not (fleet.travels(name) or resource.at or resource.away or resource.pool)
    return name in network.work.pooled or (network.work.is_schedule and is_plain)


def new_moves(network: PlanNetwork, resources: Collection[str], options: Sequence[Option], edges: Edges) -> list[Move]:
    """Of such resources, where the plan's open tasks have these modes and dates. A pooled one has none."""
    loads = network.fleet.loads
    names = network.work.names
    uses = loads.of_plan(options, edges) if resources else {}
    quantities = defaultdict[tuple[str, str | None, str, bool], int](int)
    for resource in sorted(set(resources) - network.work.pooled):
        limit = loads.limit(resource, network.plan.steps.get(resource, 0))
        for source, to, units, were_away in passings(uses[resource], limit, loads.leaves(resource)):
            if to.task != ON_LEAVE:
                origin = names[source.task] if source else None
                quantities[resource, origin, names[to.task], were_away and source is not None] += units
    moves = []
    for (resource, origin, destination, is_by_pool), units in quantities.items():
        quantity = units / loads.scales[resource].factor
        move = Move(resource, origin, destination, quantity if quantity % 1 else int(quantity))
        if origin is not None and network.fleet.idle_rate(resource):
            journey = network.fleet.rerouted(network.fleet.journey(move), edges, edges)
            assert journey, "units that do not travel are always in time"
            move = journey.move
        moves.append(move.detailed(via="away") if is_by_pool else move)
    return moves
