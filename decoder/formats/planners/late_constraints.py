"""Which of a file's deadlines and pinned starts a problem keeps.

The tools treat such a constraint as a wish, and a problem treats it as a must. One that no plan keeps would leave the
planner with nothing.
"""

from collections import Counter
from collections.abc import Callable, Collection
from typing import NamedTuple

from decoder.formats.changes import Change
from decoder.messages import Message
from decoder.model.validation.faults import listed
from decoder.scheduling.first_levelling import level
from decoder.scheduling.remaining import RemainingWork


class Dropped(NamedTuple):
    """The tasks that lose their deadlines and pins for one reason, and a warning. An earliest date stays."""

    tasks: list[str]
    reason: str
    note: str = ""

    @property
    def change(self) -> Change:
        return Change({"tasks": {name: {"deadline": None, "pin": None} for name in self.tasks}})

    @property
    def simplified(self) -> Counter[str]:
        """Their count, among what was left out or approximated."""
        return Counter({f"constraints that {self.reason} (left out)": len(self.tasks)})


def missed_constraints(
    work: RemainingWork, tasks: Collection[str], has_feasible_plan: Callable[[], bool], remedy: str
) -> list[Dropped]:
    """Of these tasks: those that the logic misses, then those that the limits seem to. `work` loses them too.

    `remedy` is a template, as in a Message, of what to do about the limits.
    """
    if not tasks:
        return []
    dropped = _dropped(work, tasks, level(work, with_limits=False).missed, "the file's own logic misses", "")
    left = set(tasks).difference(*(one.tasks for one in dropped))
    if left and any(resource.capacity is not None for resource in work.problem.resources):
        missed = level(work).missed
        if missed and not has_feasible_plan():
            dropped += _dropped(work, left, missed, "a first levelling within the limits misses", remedy)
    return dropped


def _dropped(
    work: RemainingWork, tasks: Collection[str], missed: dict[str, int], reason: str, remedy: str
) -> list[Dropped]:
    if not (names := sorted(missed.keys() & set(tasks), key=lambda name: (-missed[name], name))):
        return []
    work.lift_windows(set(names))
    days = missed[names[0]] / work.timeline.ticks_per_day
    worst = f"{days:,.{0 if days >= 100 else 1}f} {'calendar' if work.timeline.dated else 'working'} days"
    note = Message(
        "constraint-missed",
        "{reason} the constraint on {tasks} by up to {worst}, so plans need not keep it",
        remedy=remedy,
        reason=reason,
        tasks=listed(names),
        worst=worst,
    )
    return [Dropped(names, reason, note)]
