"""The part of the front that has passed the checker."""

import logging
import time
from bisect import bisect_right
from collections.abc import Callable, Sequence
from datetime import date, timedelta
from functools import cached_property
from typing import NamedTuple

from decoder.checker import Checker
from decoder.errors import InfeasibleError
from decoder.model.finish import finish_among, finish_of
from decoder.model.plan import Plan, PlannedTask
from decoder.model.problem import Problem
from islands.all_cores import on_all_cores
from islands.archipelago.front import Elite
from islands.archipelago.rounds import Archipelago
from islands.events import emit
from islands.runtime.tally import Tally
from islands.search.dominance import undominated
from islands.settling.settler import Settler
from islands.settling.trimming import Trimmer
from islands.spacing import spread

_GUESSED_SECONDS_PER_TASK = 5e-5
_MOST_TASKS_SETTLED_LIVE = 500
_MOST_TRIMMINGS = 4
_MOST_TASKS_SETTLED = 200_000  # in all the plans of a front that buys days with measures
_FEWEST_SETTLED = 20
_CHECKS_PER_SETTLING = 10  # settling a plan takes about as long as checking so many


class _Verdict(NamedTuple):
    """With no `plan`, the checker refused it for this `fault`. With both, the settling failed, and was left out."""

    plan: Plan | None
    fault: str | None


class CheckedFront:
    """Decodes, checks and settles each elite once, and remembers its plan for as long as it is on the front.

    A large problem's plans are settled only for the `final` front.
    """

    def __init__(
        self, problem: Problem, archipelago: Archipelago, tally: Tally, own_plan: Sequence[PlannedTask] = ()
    ) -> None:
        self._archipelago, self._tally, self.rejected = archipelago, tally, 0
        self._checker = Checker(problem)
        self._stored = {elite.key for elite in archipelago.front}  # those of a run that is resumed
        self._settler = Settler(archipelago.encoding.work, self._checker, own_plan)
        self._problem = problem
        self._own_finish = finish_among(problem, own_plan) if own_plan else None
        self._shown: dict[str, Plan] = {}  # by key: as they are given out while the search goes on
        self._tasks = len(problem.tasks) + sum(len(activity.units) for activity in problem.activities)
        self._settles_last = self._settler.has_preferences and self._tasks > _MOST_TASKS_SETTLED_LIVE
        self.seconds_per_plan = _GUESSED_SECONDS_PER_TASK * self._tasks

    @cached_property
    def _trimmer(self) -> Trimmer | None:
        """It is made when first needed, as its kernels are ready only by then."""
        tables = self._archipelago.measures
        return Trimmer(self._archipelago.encoding, self._own_finish is not None, tables) if tables else None

    def _settled(self, plan: Plan) -> Plan:
        """Settling changes the order of the tasks, in which a further change may prove needless."""
        if not self._trimmer:
            return self._settler.settled(plan)
        plan = self._trimmer.trimmed(plan, self._checker)
        for _ in range(_MOST_TRIMMINGS):
            settled = self._settler.settled(plan)
            plan = self._trimmer.trimmed(settled, self._checker)
            if plan is settled:
                return plan
        return self._settler.settled(plan)

    @property
    def seconds_per_final_plan(self) -> float:
        return self.seconds_per_plan * (_CHECKS_PER_SETTLING if self._settles_last else 1)

    def is_current(self) -> bool:
        return self._shown.keys() == {elite.key for elite in self._archipelago.front}

    def refresh(self, most_new: int | None = None) -> dict[str, Plan]:
        """The checked plans by key, fastest first. With `most_new`, the ends and an even spread are checked first."""
        began = time.monotonic()
        step = self._settler.postponed if self._settles_last else self._settled
        tried = 0
        while True:
            rejected = self.rejected
            front = self._archipelago.front
            unchecked = [elite for elite in front if elite.key not in self._shown]
            for elite in spread(unchecked, most_new or len(unchecked)):
                tried += 1
                if plan := self._heed(elite, self._judge(elite, step)):
                    self._shown[elite.key] = plan
            if self.rejected == rejected:
                break
        self._shown = {elite.key: self._shown[elite.key] for elite in front if elite.key in self._shown}
        if tried:
            self.seconds_per_plan = (time.monotonic() - began) / tried
        return self._each_cheaper(self._shown)

    def final(self) -> dict[str, Plan]:
        """All the checked plans by key, fastest first, and settled. The search is over, so this may take every core."""
        settled = {} if self._settles_last else dict(self._shown)
        _ = self._trimmer  # Made now, all the helpers share it.
        while unsettled := [elite for elite in self._wanted() if elite.key not in settled]:
            verdicts = list(on_all_cores(self._finished, unsettled, self._tasks))
            for elite, verdict in zip(unsettled, verdicts, strict=True):
                if plan := self._heed(elite, verdict):
                    settled[elite.key] = plan
        return self._each_cheaper({elite.key: settled[elite.key] for elite in self._wanted()})

    def _wanted(self) -> list[Elite]:
        """Where settling is slow, only the fastest plan and the cheapest for each finish date. No other is shown."""
        front = self._archipelago.front
        timeline = self._archipelago.encoding.work.timeline
        if not (self._settles_last and all(timeline.has_dates(elite.duration) for elite in front)):
            return front
        by_date = {timeline.span_dates(0, elite.duration)[1]: elite for elite in front}
        if self._archipelago.measures and self._own_finish is not None:
            by_date = self._whole_weeks_first(by_date, timeline.span_dates(0, self._own_finish)[1])
        return list(dict.fromkeys([*front[:1], *by_date.values()]))

    def _whole_weeks_first(self, by_date: dict[date, Elite], own_finish: date) -> dict[date, Elite]:
        """As many as are soon settled. Planners ask for whole weeks, so each of those keeps its cheapest plan."""
        most = max(_FEWEST_SETTLED, _MOST_TASKS_SETTLED // self._tasks)
        dates = list(by_date)
        kept = {dates[-1]}
        for weeks in range(min(most, (own_finish - dates[0]).days // 7 + 1)):
            kept.add(dates[bisect_right(dates, own_finish - timedelta(weeks=weeks)) - 1])
        kept.update(spread([own for own in dates if own not in kept], max(0, most - len(kept))))
        return {own: by_date[own] for own in dates if own in kept}

    def _finished(self, elite: Elite) -> _Verdict:
        return self._judge(elite, self._settled)

    def _judge(self, elite: Elite, step: Callable[[Plan], Plan]) -> _Verdict:
        """Checks a plan, and takes it through a step of the settler's. It changes nothing, so any process may do it."""
        try:
            plan = self._checker.verify(self._archipelago.plan(elite))
        except InfeasibleError as error:
            return _Verdict(None, str(error))
        try:
            return _Verdict(step(plan), None)
        except InfeasibleError as error:
            return _Verdict(plan, str(error))

    def _heed(self, elite: Elite, verdict: _Verdict) -> Plan | None:
        """Confirms or rejects the elite. One that is rejected brings back those that it had evicted."""
        if verdict.plan is None:
            self._reject(elite, verdict.fault)
            return None
        self._archipelago.confirm(elite)
        if verdict.fault:
            message = "A plan's tasks could not be given their best dates. This is a bug; please report it."
            emit(logging.ERROR, "plan_not_settled", f"{message}\n{verdict.fault}")
        return verdict.plan

    def _reject(self, elite: Elite, fault: str | None) -> None:
        self.rejected += 1
        self._archipelago.reject(elite)
        self._tally.forget_since(elite.found_at)
        if self._kept_a_former_rule(elite):
            emit(logging.WARNING, "warning", f"A stored plan breaks a corrected rule, and is left out.\n{fault}")
        else:
            message = f"A plan failed the checker and is left out. This is a bug; please report it.\n{fault}"
            emit(logging.ERROR, "plan_rejected", message)

    def _kept_a_former_rule(self, elite: Elite) -> bool:
        if elite.key not in self._stored:
            return False
        try:
            Checker(self._archipelago.encoding.problem, lambda _: None).verify(self._archipelago.plan(elite))
        except InfeasibleError:
            return False
        return True

    def _each_cheaper(self, plans: dict[str, Plan]) -> dict[str, Plan]:
        """The checker's figures have the last word, and can differ from the search's in the last digit."""
        points = {key: (finish_of(self._problem, plan), plan.cost) for key, plan in plans.items()}
        return {key: plans[key] for key in undominated(plans, points.__getitem__, len(plans))}
