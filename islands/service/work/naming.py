"""Messages name a task by its id. A planner knows it by its name, so that is put beside it."""

import re
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from decoder.model.problem import Problem

_QUOTED = re.compile(r"'([^']+)'(?! \()")

_names: dict[str, str] = {}


def learn_names(problem: "Problem") -> None:
    _names.update((own.id, own.name) for own in problem.tasks if own.name and own.name != own.id)


def with_names(text: str) -> str:
    return _QUOTED.sub(lambda found: found[0] + (f" ({_names[found[1]]})" if found[1] in _names else ""), text)
