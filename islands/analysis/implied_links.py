"""Leaving out the links that a plan adds, where its other links say as much."""

from decoder.model.network import Arc
from decoder.scheduling.remaining import RemainingWork


def without_implied(work: RemainingWork, original: RemainingWork) -> RemainingWork:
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
                if may_go(number, arc) and not implied_by(arc) & ~follows:
                    arcs.remove(arc)
                follows |= implied_by(arc)
            follows |= 1 << 2 * ranks[number] + (end == "F")
            before[number, end] = follows
        if len(arcs) < len(task.node.arcs):
            fewer[number] = arcs
    return work.with_arcs(fewer) if fewer else work
