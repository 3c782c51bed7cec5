"""Which tasks and projects of an earlier problem are which of the present one."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable

from decoder.model.identity import Identity, matched_ids
from decoder.model.network import Node, unlinked_nodes
from decoder.model.problem import Problem


def same_tasks(earlier: Problem, present: Problem) -> dict[str, str]:
    """The present id of each earlier task that is still there: by its key, by its id, then by its bare id.

    The bare id outlasts a new project id where the keys do not, as when P6 copies a project.
    """
    old_nodes = unlinked_nodes(earlier)
    new_nodes = unlinked_nodes(present)
    ids = matched_ids(_identities(old_nodes), _identities(new_nodes))
    if any(bare_id(node) != node.id for node in (*old_nodes, *new_nodes)):
        _add_namesakes(ids, old_nodes, new_nodes, lambda node: (bare_id(node), node.work.name))
        _add_namesakes(ids, old_nodes, new_nodes, bare_id)
    return ids


def with_gone(ids: dict[str, str], earlier: Iterable[str], present: Iterable[str]) -> dict[str, str]:
    """The matched ids and, for each earlier one that is gone, an id that nothing present has."""
    taken = set(present)
    gone = (name for name in earlier if name not in ids)
    return {name: f"{name} (earlier)" if name in taken else name for name in gone} | ids


def same_projects(earlier: Problem, present: Problem, task_ids: dict[str, str]) -> dict[str, str]:
    """The present id of each earlier project whose id is gone: the new project that has most of its tasks."""
    old_ids = {project.id for project in earlier.projects}
    new_ids = {project.id for project in present.projects}
    homes = {node.id: node.work.project for node in unlinked_nodes(present)}
    moves = Counter[tuple[str, str]]()
    for node in unlinked_nodes(earlier):
        old = node.work.project
        new = homes.get(task_ids.get(node.id, ""))
        if old and new and old not in new_ids and new not in old_ids:
            moves[old, new] += 1
    ids: dict[str, str] = {}
    for (old, new), _ in moves.most_common():
        if old not in ids and new not in ids.values():
            ids[old] = new
    return ids


def bare_id(node: Node) -> str:
    """Without the `PROJECT:` that it has in a file of several projects."""
    return node.id.removeprefix(f"{node.work.project}:")


def _identities(nodes: list[Node]) -> list[Identity]:
    return [Identity(node.id, getattr(node.work, "key", None), node.work.name) for node in nodes]


def _add_namesakes(ids: dict[str, str], old: list[Node], new: list[Node], mark: Callable[[Node], Hashable]) -> None:
    """Pairs the unmatched tasks that have the same mark. Several that share one are paired in their order."""
    taken = set(ids.values())
    free = defaultdict[Hashable, list[str]](list)
    for node in new:
        if node.id not in taken:
            free[mark(node)].append(node.id)
    for node in old:
        if node.id not in ids and free[mark(node)]:
            ids[node.id] = free[mark(node)].pop(0)
