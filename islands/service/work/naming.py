"""Messages as a planner would know them: a task has its name beside its id, and a form's answer is in no cell."""

import re
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from decoder.model.problem import Problem

_QUOTED = re.compile(r"'([^']+)'(?! \()")

_names: dict[str, str] = {}
_unseen_places: list[re.Pattern[str]] = []


def learn_names(problem: "Problem") -> None:
    _names.update((own.id, own.name) for own in problem.tasks if own.name and own.name != own.id)


def learn_unseen(file: str) -> None:
    """A file that was written from the form, so the planner has never seen it."""
    _unseen_places.append(re.compile(rf"^{re.escape(file)}(, sheet '[^']*'[^:]*)?: "))


def as_known(text: str) -> str:
    for place in _unseen_places:
        text = place.sub("", text)
    return _QUOTED.sub(lambda found: found[0] + (f" ({_names[found[1]]})" if found[1] in _names else ""), text)
