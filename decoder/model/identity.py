"""Which task of an earlier state of a problem is which of the present one."""

from collections.abc import Sequence
from typing import NamedTuple


class Identity(NamedTuple):
    """The name is None where it is not known."""

    id: str
    key: str | None = None
    name: str | None = None


def matched_ids(earlier: Sequence[Identity], present: Sequence[Identity]) -> dict[str, str]:
    """The present id of each earlier task that is still there: by its key first, then by its id.

    Where keys have lasted, a task with another key and another name is a new one in the old one's row.
    """
    by_key = {task.key: task.id for task in present if task.key}
    ids = {task.id: by_key[task.key] for task in earlier if task.key in by_key}
    keys_last = bool(ids)
    taken = set(ids.values())
    free = {task.id: task for task in present if task.id not in taken}
    for task in earlier:
        if task.id not in ids and (namesake := free.get(task.id)):
            is_other = keys_last and task.key and namesake.key and task.name != namesake.name
            if not is_other:
                ids[task.id] = task.id
    return ids
