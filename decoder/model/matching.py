"""Which tasks and projects of an earlier problem are which of the present one."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable
from itertools import product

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


def same_tasks_by_project(earlier: Problem, present: Problem) -> dict[str, str]:
    """As `same_tasks`, for a portfolio. Its sites come and go, are renamed, and may be copies of one another."""
    old = _by_project(earlier)
    new = _by_project(present)
    old_begun = {row.task for row in earlier.progress}
    new_begun = {row.task for row in present.progress}
    pairs = []
    for (old_name, old_tasks), (new_name, new_tasks) in product(old.items(), new.items()):
        if old_name != new_name and (old_name in new or new_name in old):
            continue
        bare = matched_ids(list(old_tasks), list(new_tasks))
        whole_ids = {task.id: name for task, name in new_tasks.items()}
        ids = {name: whole_ids[bare[task.id]] for task, name in old_tasks.items() if task.id in bare}
        names = {task.id: task.name for task in new_tasks}
        alike = sum(names[bare[task.id]] == task.name for task in old_tasks if task.id in bare)
        begun = [name for name in ids if name in old_begun]
        # A new site that is built to the plan of an old one has the same tasks, but they have not begun.
        goes_on = 2 * sum(ids[name] in new_begun for name in begun) >= len(begun)
        if old_name == new_name or (goes_on and 2 * alike > len(old_tasks)):
            pairs.append((alike, old_name, new_name, ids))
    matched: dict[str, str] = {}
    old_left, new_left = set(old), set(new)
    for _, old_name, new_name, ids in sorted(pairs, key=lambda pair: -pair[0]):
        if old_name in old_left and new_name in new_left:
            old_left.remove(old_name)
            new_left.remove(new_name)
            matched |= ids
    return matched


def _by_project(problem: Problem) -> dict[str | None, dict[Identity, str]]:
    """Each task as it is known within its project, with its whole id."""
    projects = defaultdict[str | None, dict[Identity, str]](dict)
    for node in unlinked_nodes(problem):
        key = getattr(node.work, "key", None)
        own = Identity(bare_id(node), key and key.removeprefix(f"{node.work.project}:"), node.work.name)
        projects[node.work.project][own] = node.id
    return projects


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
