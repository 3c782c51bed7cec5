"""Pairs of locations that a resource may have to move between, with no travel given."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, islice

from decoder.model.network import Node
from decoder.model.problem import Problem, Resource
from decoder.model.validation.faults import Fault, shown

_MOST_PAIRS = 20

_Neighbours = dict[str, set[str]]


def travel_faults(problem: Problem, nodes: list[Node]) -> Iterator[Fault]:
    rows: dict[str | None, _Neighbours] = defaultdict(lambda: defaultdict(set))
    for row in problem.transfers:
        rows[row.resource][row.from_].add(row.to)
        rows[row.resource][row.to].add(row.from_)
    mapped = {location.id for location in problem.locations if location.x is not None}
    known = {*mapped, *(place for table in rows.values() for place in table)}
    spellings = {place.strip().casefold(): place for place in sorted(known)}
    visited = places_visited(problem, nodes)
    for position, resource in enumerate(problem.resources):
        tables = [rows[key] for key in (resource.id, None) if key in rows]
        stops, covered = visited[resource.id], mapped if resource.travel else set()
        if not resource.renewable or resource.capacity is None or not (tables or resource.travel) or not stops:
            continue
        places = stops | ({resource.pool} if resource.pool else set())
        starts = sorted({entry.location for entry in resource.at} - places)
        missing = chain(
            _missing_pairs(places, places - covered, tables), _missing_starts(starts, stops, covered, tables)
        )
        pairs = list(islice(missing, _MOST_PAIRS + 1))
        messages = dict.fromkeys(
            _misspelt(resource, pair, known, spellings) or _missing(resource, pair, covered)
            for pair in pairs[:_MOST_PAIRS]
        )
        yield from (Fault(("resources", position), message) for message in messages)
        if len(pairs) > _MOST_PAIRS:
            yield Fault(("resources", position), f"more pairs of locations have no travel for {shown(resource.id)}")


def places_visited(problem: Problem, nodes: list[Node]) -> dict[str, set[str]]:
    """No move touches a finished task, and a started one keeps to the modes that it may go on in."""
    visited: dict[str, set[str]] = defaultdict(set)
    begun = {row.task for row in problem.progress}
    for node in nodes:
        if node.location is None:
            continue
        if node.id in begun:
            modes = [node.work.modes[position] for position, days in node.remaining.items() if days]
        else:
            modes = [mode for mode, length in zip(node.work.modes, node.lengths, strict=True) if length]
        for mode in modes:
            for name, units in mode.demand.items():
                if units:
                    visited[name].add(node.location)
    return visited


def _missing_pairs(places: set[str], unmapped: set[str], tables: list[_Neighbours]) -> Iterator[tuple[str, str]]:
    """Each pair looked at has a row or is yielded, so the work is bounded by the rows and the pairs that are taken."""
    remaining = set(places)
    for start in sorted(unmapped):
        remaining.remove(start)
        for end in sorted(remaining.difference(*(table.get(start, ()) for table in tables))):
            yield start, end


def _missing_starts(
    starts: list[str], stops: set[str], mapped: set[str], tables: list[_Neighbours]
) -> Iterator[tuple[str, str]]:
    """Units only ever leave the locations of `at`, and only for work."""
    unmapped = stops - mapped
    for start in starts:
        ends = unmapped if start in mapped else stops
        yield from ((start, end) for end in sorted(ends.difference(*(table.get(start, ()) for table in tables))))


def _misspelt(resource: Resource, pair: tuple[str, str], known: set[str], spellings: dict[str, str]) -> str:
    for place in pair:
        if place not in known and (twin := spellings.get(place.strip().casefold())):
            return (
                f"{shown(place)} is spelt {shown(twin)} elsewhere; spell them alike or, if they are two locations, "
                f"give the travel of {shown(resource.id)} there"
            )
    return ""


def _missing(resource: Resource, pair: tuple[str, str], mapped: set[str]) -> str:
    stray = next((place for place in pair if place not in mapped), pair[0])
    remedy = "add a transfers row for the pair" + (f", or give {shown(stray)} coordinates" if resource.travel else "")
    return f"no travel is given for {shown(resource.id)} between {shown(pair[0])} and {shown(pair[1])}; {remedy}"
