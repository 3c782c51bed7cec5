"""The part of the front that has passed the checker."""

import logging
import time
from collections.abc import Callable, Sequence

from decoder.checker import Checker
from decoder.errors import InfeasibleError
from decoder.model.plan import Plan, PlannedTask
from decoder.model.problem import Problem
from islands.archipelago.front import Elite
from islands.archipelago.rounds import Archipelago
from islands.events import emit
from islands.runtime.tally import Tally
from islands.search.dominance import undominated
from islands.settling.settler import Settler
from islands.spacing import spread

_GUESSED_SECONDS_PER_TASK = 5e-5
_MOST_TASKS_SETTLED_LIVE = 500
_CHECKS_PER_SETTLING = 10  # settling a plan takes about as long as checking so many


class CheckedFront:
    """Decodes, checks and settles each elite once, and remembers its plan for as long as it is on the front.

    A large problem's plans are settled only for the `final` front, which is the same either way.
    """

    def __init__(
        self, problem: Problem, archipelago: Archipelago, tally: Tally, own_plan: Sequence[PlannedTask] = ()
    ) -> None:
        self._archipelago, self._tally, self.rejected = archipelago, tally, 0
        self._checker = Checker(problem)
        self._stored = {elite.key for elite in archipelago.front}  # those of a run that is resumed
        self._settler = Settler(archipelago.encoding.work, self._checker, own_plan)
        self._found: dict[str, Plan] = {}  # by key: checked, and as the search made them
        self._shown: dict[str, Plan] = {}  # the same, as they are given out while the search goes on
        tasks = len(problem.tasks) + sum(len(activity.units) for activity in problem.activities)
        self._settles_last = self._settler.has_preferences and tasks > _MOST_TASKS_SETTLED_LIVE
        self.seconds_per_plan = _GUESSED_SECONDS_PER_TASK * tasks

    @property
    def seconds_per_final_plan(self) -> float:
        return self.seconds_per_plan * (_CHECKS_PER_SETTLING if self._settles_last else 1)

    def is_current(self) -> bool:
        return self._shown.keys() == {elite.key for elite in self._archipelago.front}

    def refresh(self, most_new: int | None = None) -> dict[str, Plan]:
        """The checked plans by key, fastest first. With `most_new`, the ends and an even spread are checked first."""
        began = time.monotonic()
        self._check(most_new)
        new = self._found.keys() - self._shown.keys()
        step = self._settler.postponed if self._settles_last else self._settler.settled
        self._shown = {key: self._shown.get(key) or _after(step, plan) for key, plan in self._found.items()}
        if new:
            self.seconds_per_plan = (time.monotonic() - began) / len(new)
        return _each_cheaper(self._shown)

    def final(self) -> dict[str, Plan]:
        """All the checked plans by key, fastest first, and settled."""
        if not self._settles_last:
            return self.refresh()
        self._check()
        return _each_cheaper({key: _after(self._settler.settled, plan) for key, plan in self._found.items()})

    def _check(self, most_new: int | None = None) -> None:
        """A plan that fails brings back those that it had evicted, which are then checked in turn."""
        while True:
            front = self._archipelago.front
            unchecked = [elite for elite in front if elite.key not in self._found]
            verdicts = [self._passes(elite) for elite in spread(unchecked, most_new or len(unchecked))]
            if all(verdicts):
                self._found = {elite.key: self._found[elite.key] for elite in front if elite.key in self._found}
                return

    def _passes(self, elite: Elite) -> bool:
        try:
            self._found[elite.key] = self._checker.verify(self._archipelago.plan(elite))
            self._archipelago.confirm(elite)
        except InfeasibleError as error:
            self.rejected += 1
            self._archipelago.reject(elite)
            self._tally.forget_since(elite.found_at)
            if self._kept_a_former_rule(elite):
                emit(logging.WARNING, "warning", f"A stored plan breaks a corrected rule, and is left out.\n{error}")
            else:
                message = f"A plan failed the checker and is left out. This is a bug; please report it.\n{error}"
                emit(logging.ERROR, "plan_rejected", message)
        return elite.key in self._found

    def _kept_a_former_rule(self, elite: Elite) -> bool:
        if elite.key not in self._stored:
            return False
        try:
            Checker(self._archipelago.encoding.problem, lambda _: None).verify(self._archipelago.plan(elite))
        except InfeasibleError:
            return False
        return True


def _after(step: Callable[[Plan], Plan], plan: Plan) -> Plan:
    """The plan after a step of the settler's. If the checker refuses that, the plan as it was is still good."""
    try:
        return step(plan)
    except InfeasibleError as error:
        message = f"A plan's tasks could not be given their best dates. This is a bug; please report it.\n{error}"
        emit(logging.ERROR, "plan_not_settled", message)
        return plan


def _each_cheaper(plans: dict[str, Plan]) -> dict[str, Plan]:
    """The checker's figures have the last word, and can differ from the search's in the last digit."""
    return dict(undominated(plans.items(), lambda item: (item[1].duration, item[1].cost), len(plans)))
