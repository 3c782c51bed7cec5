"""Measures that name no work, drop no link, or close a cycle; and a milestone that is no task."""

from collections.abc import Iterator

from decoder.model.network import Node, Relinking, relinkings, tasks_by_name
from decoder.model.problem import Activity, Problem
from decoder.model.validation.cycles import cycle_words, cycles
from decoder.model.validation.faults import Fault, KeyPath, listed, repeats, shown
from decoder.model.validation.references import linkable_ids


def measure_name_faults(problem: Problem) -> Iterator[Fault]:
    """These must be gone before a measure can be turned into links between single tasks."""
    yield from repeats("the id", ((("measures", n, "id"), own.id) for n, own in enumerate(problem.measures)))
    known = linkable_ids(problem) if problem.measures or problem.milestone else {}
    for path, name in _named_work(problem):
        if name not in known:
            yield Fault(path, f"there is no task, activity or unit {shown(name)}", name, known)
    if any(activity.id == problem.milestone for activity in problem.activities):
        yield Fault(("milestone",), f"{shown(problem.milestone)} is a whole activity; name a task, or one of its units")


def _named_work(problem: Problem) -> Iterator[tuple[KeyPath, str]]:
    if problem.milestone is not None:
        yield ("milestone",), problem.milestone
    for number, measure in enumerate(problem.measures):
        for key in ("drop", "add"):
            for position, link in enumerate(getattr(measure, key)):
                yield ("measures", number, key, position, "from"), link.from_
                yield ("measures", number, key, position, "to"), link.to
        for name in measure.at_most.tasks if measure.at_most else ():
            yield ("measures", number, "at_most", "tasks"), name


def relinking_faults(problem: Problem, nodes: list[Node]) -> Iterator[Fault]:
    if any(row.task == problem.milestone and row.finish is not None for row in problem.progress):
        yield Fault(("milestone",), f"{shown(problem.milestone)} is finished already; name a task that is still to do")
    if changes := relinkings(problem, nodes):
        yield from _drop_faults(problem, nodes, changes)
        yield from _cycle_faults(problem, nodes, changes)


def _drop_faults(problem: Problem, nodes: list[Node], changes: list[Relinking]) -> Iterator[Fault]:
    numbers = tasks_by_name(nodes)
    for number, (measure, change) in enumerate(zip(problem.measures, changes, strict=True)):
        for position, pair in enumerate(measure.drop):
            path = ("measures", number, "drop", position)
            sources = set(numbers.get(pair.from_, ()))
            targets = set(numbers.get(pair.to, ()))
            dropped = [(earlier, later) for earlier, later in change.dropped if earlier in sources and later in targets]
            link = f"from {shown(pair.from_)} to {shown(pair.to)}"
            if not dropped:
                yield Fault(path, f"there is no link {link} to drop; 'from' is the earlier task, and 'to' the later")
            elif any(_is_fixed_order(nodes[earlier], nodes[later]) for earlier, later in dropped):
                remedy = "give the activity the order 'any', or more crews"
                yield Fault(path, f"the order {link} is that of an activity's own units, and no link; {remedy}")


def _is_fixed_order(earlier: Node, later: Node) -> bool:
    return earlier.work is later.work and isinstance(later.work, Activity) and later.work.order == "fixed"


def _cycle_faults(problem: Problem, nodes: list[Node], changes: list[Relinking]) -> Iterator[Fault]:
    """With all links added and none dropped. Then no mix of measures can close a cycle."""
    awaited = [[arc.earlier for arc in node.arcs] for node in nodes]
    adders: dict[tuple[int, int], int] = {}
    for number, change in enumerate(changes):
        for later, arc in change.added:
            if arc.earlier not in awaited[later]:
                awaited[later].append(arc.earlier)
                adders[arc.earlier, later] = number

    for cycle in cycles(awaited) if adders else ():
        links = zip([*cycle[1:], cycle[0]], cycle, strict=True)
        if to_blame := sorted({adders[link] for link in links if link in adders}):
            names = listed([problem.measures[number].id for number in to_blame])
            chain = cycle_words([nodes[member].id for member in cycle])
            remedy = "remove one of them. To let tasks change places, drop their link and give 'at_most'"
            yield Fault(("measures", to_blame[0], "add"), f"the links added by {names} form a cycle: {chain}; {remedy}")
