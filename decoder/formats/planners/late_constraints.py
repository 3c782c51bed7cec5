"""Which of a file's deadlines and pinned starts a problem keeps.

The tools treat such a constraint as a wish, and a problem treats it as a must. One that no plan keeps would leave the
planner with nothing.
"""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any

from decoder.model.validation.faults import listed
from decoder.scheduling.first_levelling import level
from decoder.scheduling.remaining import RemainingWork


class LateConstraints:
    """Takes them off the data of tasks. `notes` and `changes` say which. An earliest date stays."""

    def __init__(self, tasks: Iterable[dict[str, Any]]) -> None:
        self._tasks = {task["id"]: task for task in tasks if "deadline" in task or "pin" in task}
        self.notes: list[str] = []
        self.changes = Counter[str]()

    def drop_all(self, reason: str) -> None:
        self._drop(list(self._tasks), reason)

    def drop_missed(self, work: RemainingWork, has_feasible_plan: Callable[[], bool], remedy: str) -> bool:
        """Those that the logic misses, then those that the limits seem to. Says whether there were any."""
        count = len(self._tasks)
        if count:
            self._drop_missed(work, level(work, with_limits=False).missed, "the file's own logic misses", "")
        if self._tasks and any(resource.capacity is not None for resource in work.problem.resources):
            missed = level(work).missed
            if missed and not has_feasible_plan():
                self._drop_missed(work, missed, "a first levelling within the limits misses", f"; {remedy}")
        return len(self._tasks) < count

    def _drop_missed(self, work: RemainingWork, missed: dict[str, int], reason: str, remedy: str) -> None:
        if not (names := sorted(missed.keys() & self._tasks.keys(), key=lambda name: (-missed[name], name))):
            return
        days = missed[names[0]] / work.timeline.ticks_per_day
        worst = f"{days:,.{0 if days >= 100 else 1}f} {'calendar' if work.timeline.dated else 'working'} days"
        self.notes.append(
            f"{reason} the constraint on {listed(names)} by up to {worst}, so plans need not keep it{remedy}"
        )
        self._drop(names, reason)
        work.lift_windows(set(names))

    def _drop(self, names: list[str], reason: str) -> None:
        for task in map(self._tasks.pop, names):
            task.pop("deadline", None)
            task.pop("pin", None)
        if names:
            self.changes[f"constraints that {reason} (left out)"] += len(names)
