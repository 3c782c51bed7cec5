"""Which task follows which, where only so many of some tasks may be under way at once."""

import bisect
from collections.abc import Iterable, Sequence


def turns_among(
    tasks: Iterable[int], edges: Sequence[Sequence[int]], crews: int, longest_free: bool = True
) -> list[tuple[int, int]]:
    """Each task that has to take over a crew, with the task that frees it. `edges` has every start and finish.

    A task takes the crew that has been free longest, or else the one freed last.
    """
    turns = []
    last_tasks: list[tuple[int, int]] = []  # of each crew, by finish
    for task in sorted(tasks, key=lambda task: tuple(edges[task])):
        start, finish = edges[task]
        if finish == start:
            continue
        free = bisect.bisect_right(last_tasks, start, key=lambda crew: crew[0])
        if len(last_tasks) >= crews and free:
            _, earlier = last_tasks.pop(0 if longest_free else free - 1)
            turns.append((task, earlier))
        bisect.insort(last_tasks, (finish, task))
    return turns
