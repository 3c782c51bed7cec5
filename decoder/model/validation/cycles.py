"""Links that lead back to where they began."""

from collections.abc import Iterator, Sequence

from decoder.model.network import Node
from decoder.model.problem import Problem
from decoder.model.validation.faults import Fault, KeyPath, each_work, shown

_MOST_MEMBERS = 30


def work_cycles(problem: Problem) -> Iterator[Fault]:
    """Cycles among whole tasks and activities. These must be gone before the links can be expanded."""
    works = list(each_work(problem))
    positions = {work.id: position for position, (_, work) in enumerate(works)}
    earlier = [[positions[link.id] for link in work.after if link.id in positions] for _, work in works]
    for cycle in cycles(earlier):
        yield _fault(works[cycle[0]][0], [works[member][1].id for member in cycle])


def unit_cycles(problem: Problem, nodes: list[Node]) -> Iterator[Fault]:
    """Cycles that pass through a link to a single unit."""
    paths = {work.id: path for path, work in each_work(problem)}
    for cycle in cycles([[arc.earlier for arc in node.arcs] for node in nodes]):
        yield _fault(paths[nodes[cycle[0]].work.id], [nodes[member].id for member in cycle])


def _fault(path: KeyPath, members: list[str]) -> Fault:
    return Fault((*path, "after"), f"the links form a cycle: {cycle_words(members)}; remove one of them")


def cycle_words(members: list[str]) -> str:
    names = [shown(name) for name in members[:_MOST_MEMBERS]]
    if len(members) > _MOST_MEMBERS:
        names.append(f"{len(members) - _MOST_MEMBERS:,} more")
    return " after ".join([*names, names[0]])


def cycles(earlier: Sequence[Sequence[int]]) -> Iterator[list[int]]:
    """Cycles with no member in common, by one depth-first walk; at least one where there is any."""
    seen = [False] * len(earlier)
    for root in range(len(earlier)):
        if seen[root]:
            continue
        seen[root] = True
        trail, depths = [(root, iter(earlier[root]))], {root: 0}
        while trail:
            step = next(trail[-1][1], None)
            if step is None:
                del depths[trail.pop()[0]]
            elif step in depths:
                cycle = [member for member, _ in trail[depths[step] :]]
                yield cycle
                for member in cycle:
                    del depths[member], trail[-1]
            elif not seen[step]:
                seen[step], depths[step] = True, len(trail)
                trail.append((step, iter(earlier[step])))
