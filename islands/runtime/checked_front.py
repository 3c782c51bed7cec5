"""The part of the front that has passed the checker."""

import logging
import time

from decoder.checker import Checker
from decoder.errors import InfeasibleError
from decoder.model.plan import Plan
from decoder.model.problem import Problem
from islands.analysis.journeys import Fleet
from islands.analysis.network import PlanNetwork
from islands.analysis.postponing import postponed
from islands.archipelago.front import Elite
from islands.archipelago.rounds import Archipelago
from islands.events import emit
from islands.runtime.tally import Tally
from islands.search.dominance import undominated
from islands.spacing import spread

_GUESSED_SECONDS_PER_TASK = 5e-5


class CheckedFront:
    """Decodes and checks each elite once, and remembers its plan for as long as it is on the front."""

    def __init__(self, problem: Problem, archipelago: Archipelago, tally: Tally) -> None:
        self._archipelago, self._tally, self.rejected = archipelago, tally, 0
        self._checker = Checker(problem)
        self._stored = {elite.key for elite in archipelago.front}  # those of a run that is resumed
        has_late_tasks = any(task.as_late_as_possible for task in problem.tasks)
        self._fleet = Fleet(archipelago.encoding.work) if has_late_tasks else None
        self._plans: dict[str, Plan] = {}
        tasks = len(problem.tasks) + sum(len(activity.units) for activity in problem.activities)
        self.seconds_per_plan = _GUESSED_SECONDS_PER_TASK * tasks

    def is_current(self) -> bool:
        return self._plans.keys() == {elite.key for elite in self._archipelago.front}

    def refresh(self, most_new: int | None = None) -> dict[str, Plan]:
        """The checked plans by key, fastest first. With `most_new`, the ends and an even spread are checked first."""
        while True:
            front = self._archipelago.front
            self._plans = {elite.key: self._plans[elite.key] for elite in front if elite.key in self._plans}
            unchecked = [elite for elite in front if elite.key not in self._plans]
            if all([self._passes(elite) for elite in spread(unchecked, most_new or len(unchecked))]):  # noqa: C419
                return _each_cheaper({elite.key: self._plans[elite.key] for elite in front if elite.key in self._plans})

    def _passes(self, elite: Elite) -> bool:
        began = time.monotonic()
        try:
            plan = self._checker.verify(self._archipelago.plan(elite))
            self._plans[elite.key] = self._postponed(plan) if self._fleet else plan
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
        self.seconds_per_plan = time.monotonic() - began
        return elite.key in self._plans

    def _kept_a_former_rule(self, elite: Elite) -> bool:
        if elite.key not in self._stored:
            return False
        try:
            Checker(self._archipelago.encoding.problem, lambda _: None).verify(self._archipelago.plan(elite))
        except InfeasibleError:
            return False
        return True

    def _postponed(self, plan: Plan) -> Plan:
        """With the tasks that are to be as late as possible put off, and checked again."""
        assert self._fleet
        later = postponed(PlanNetwork(self._archipelago.encoding.work, self._fleet, plan))
        try:
            return plan if later is plan else self._checker.price(later)
        except InfeasibleError as error:
            message = f"A plan's tasks could not be made as late as possible. This is a bug; please report it.\n{error}"
            emit(logging.ERROR, "plan_not_postponed", message)
            return plan


def _each_cheaper(plans: dict[str, Plan]) -> dict[str, Plan]:
    """The checker's figures have the last word, and can differ from the search's in the last digit."""
    return dict(undominated(plans.items(), lambda item: (item[1].duration, item[1].cost), len(plans)))
