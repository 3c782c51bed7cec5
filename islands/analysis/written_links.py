"""The links that a plan with measures is written back with: enough to keep each freed crew's way, and no more."""

from collections.abc import Mapping

from decoder.model.network import Arc
from decoder.scheduling.remaining import RemainingWork
from islands.analysis.network import PlanNetwork


def work_to_write(network: PlanNetwork, original: RemainingWork) -> RemainingWork:
    """`original` is the work with no measure taken."""
    if not network.plan.measures:
        return network.work
    work = network.work
    arcs: dict[int, list[Arc]] = {}
    for later, arc in network.turn_links():
        if not _follows(work, arcs, arc.earlier, later):  # A lead, or a link to a finish, may run against the crew.
            arcs.setdefault(later, list(work.nodes[later].arcs)).append(arc)
    return _without_implied(work.with_arcs(arcs), original)


def _follows(work: RemainingWork, arcs: Mapping[int, list[Arc]], number: int, earlier: int) -> bool:
    """By links of any kind. `arcs` replace those of some tasks."""
    seen = {number}
    unseen = [number]
    while unseen and earlier not in seen:
        number = unseen.pop()
        found = {arc.earlier for arc in arcs.get(number, work.nodes[number].arcs)} - seen
        seen |= found
        unseen += found
    return earlier in seen


def _without_implied(work: RemainingWork, original: RemainingWork) -> RemainingWork:
    """`work` without each link that `original` lacks, that has no lag, and whose order the rest keep anyway."""
    order = [work.tasks[task] for task in work.topological_order()]
    ranks = {task.number: rank for rank, task in enumerate(order)}
    before: dict[tuple[int, str], int] = {}  # by a task's start or finish: a bit for it, and for each that it follows

    def implied_by(arc: Arc) -> int:
        return before.get((arc.earlier, arc.type[0]), 0) if arc.lag >= 0 else 0

    def may_go(number: int, arc: Arc) -> bool:
        return not arc.lag and arc.earlier in ranks and arc not in original.nodes[number].arcs

    fewer = {}
    for task in order:
        number = task.number
        arcs = list(task.node.arcs)
        follows = 0
        for end in "SF":
            into = [arc for arc in arcs if arc.type[1] == end and not task.started]
            for arc in sorted(into, key=lambda arc: (may_go(number, arc), -ranks.get(arc.earlier, 0), arc.type)):
                adds_order = bool(implied_by(arc) & ~follows)
                if may_go(number, arc) and not adds_order:
                    arcs.remove(arc)
                follows |= implied_by(arc)
            own_bit = 2 * ranks[number] + "SF".index(end)
            follows |= 1 << own_bit
            before[number, end] = follows
        if len(arcs) < len(task.node.arcs):
            fewer[number] = arcs
    return work.with_arcs(fewer) if fewer else work
