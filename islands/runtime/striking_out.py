"""The changes that a run does without, and the milestone that it is for."""

import json
from collections.abc import Sequence

from decoder.errors import InputError
from decoder.messages import Option, at
from decoder.model.changes import without
from decoder.model.network import unlinked_nodes
from decoder.model.problem import Problem
from decoder.model.validation.faults import hint, listed, shown
from decoder.model.validation.review import validate
from islands.events import note
from islands.storage.folder import WITHOUT


def struck_out(problem: Problem, asked: Sequence[str], earlier: Sequence[str]) -> tuple[Problem, dict[str, bytes]]:
    """The problem without these changes, or those that the earlier run did without; and the file that says so."""
    if not asked and not earlier:
        return problem, {}
    if still := [name for name in earlier if name not in asked]:
        note("note", f"Still ruled out, as in the earlier run: {listed(still)}.")
    content = {"format": 1, "changes": list(dict.fromkeys([*earlier, *asked]))}
    return without(problem, asked, earlier), {WITHOUT: json.dumps(content).encode()}


def with_milestone(problem: Problem, wanted: str) -> Problem:
    """It may be given by its id, by that without its project, or by a name that no other task has."""
    names = {node.id: node.work.name for node in unlinked_nodes(problem)}
    found = [wanted] if wanted in names else [task for task in names if task.endswith(f":{wanted}")]
    found = found or [task for task, name in names.items() if name.casefold() == wanted.casefold()]
    place = Option("milestone", wanted)
    if not found:
        raise InputError(at(place, f"there is no task {shown(wanted)}{hint(wanted, names)}"))
    if len(found) > 1:
        raise InputError(at(place, f"several tasks are called so: {listed(found)}. Give one of those ids."))
    if any(row.task == found[0] and row.finish is not None for row in problem.progress):
        raise InputError(at(place, "that task is finished already. Name one that is still to do."))
    aimed = problem.model_copy(update={"milestone": found[0]})
    validate(aimed)
    return aimed
