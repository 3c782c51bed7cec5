"""A result folder read back. Its plans may have been edited or damaged since, so each passes the checker again."""

import contextlib
import math
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

from pydantic import BaseModel, ValidationError

from decoder.checker import Checker
from decoder.errors import InfeasibleError, InputError
from decoder.formats import from_data
from decoder.formats.planners.portfolio.records import SITES, SitesFile
from decoder.messages import Message, joined
from decoder.model.finish import finish_of
from decoder.model.plan import FORMAT as PLAN_FORMAT
from decoder.model.plan import Plan
from decoder.model.problem import Problem
from decoder.model.versions import FORMAT as PROBLEM_FORMAT
from islands.results.choice import knee, on_target
from islands.results.records import AloneFile, EarlierPlan, Entry, FrontFile, Progress, TradesFile
from islands.results.site import Site
from islands.results.study import Study
from islands.risk.records import PlanRisk, RiskFile
from islands.storage.documents import read_document
from islands.storage.folder import ALONE, EARLIER, FRONT, HISTORY, KEPT_SOURCE, OWN_PLAN, PROBLEM, RISK, TRADES
from islands.storage.own_plan import loadings_in
from islands.storage.stores import Store, open_store
from islands.urls import without_secrets

if TYPE_CHECKING:
    from islands.results.change_list import ChangeLists

_Extra = TypeVar("_Extra", bound=BaseModel)

_REMEDY = Message("results-damaged", "", remedy="Restore the file, or write the results again with 'islands resume'.")


class SavedRun:
    """`limits` and `cost_gaps` go by the ids of the plans of the `front`.

    A run that has just saved the folder passes its `problem` and its `checked` plans, which spares reading them.
    """

    def __init__(self, folder: str, checked: Sequence[Plan] | None = None, problem: Problem | None = None) -> None:
        front = read_front(folder)
        self.limits = {plan.id: plan.limits for plan in front.plans}
        self.cost_gaps = {plan.id: plan.cost_gap for plan in front.plans}
        self.search = front.run
        self.step_fronts = front.step_fronts
        self.cost_lower_bounds = front.cost_lower_bounds
        self.store = open_store(folder)
        problem = problem or from_data(_read_json(self.store, PROBLEM), path_in(folder, PROBLEM))
        notices: list[str] = []
        self.site = Site(problem, front.plans[-1].duration, read_extra(self.store, EARLIER, EarlierPlan, notices))
        self._trades = read_extra(self.store, TRADES, TradesFile, notices)
        self.sites = read_extra(self.store, SITES, SitesFile, notices)
        self.alone = read_extra(self.store, ALONE, AloneFile, notices)
        for own in self.sites.sites if self.sites else ():
            self.site.site_of_project |= dict.fromkeys(own.projects.values(), own.name)
        self.site.loadings = loadings_in(self.store)
        self.price_basis = self._trades.prices if self._trades else ""
        # Then its plans are told by the days that they gain, and the changes that they need.
        self.seeks_sooner = bool(self._trades or problem.milestone or self.site.work.assumed.are_of_changes)
        self.front = [
            Entry(**plan.model_dump(), buys_days=self.seeks_sooner, virtue=self.site.work.assumed.virtue)
            for plan in front.plans
        ]
        self._at_hand = {} if checked is None else dict(zip(self.front, checked, strict=True))
        self.risk = read_extra(self.store, RISK, RiskFile, notices)
        if self.risk and not self._is_of_this_front(self.risk):
            self.risk = None
            says = "The front has changed since its risk was assessed."
            notices.append(Message("risk-outdated", says, remedy="Run 'islands risk' again."))
        self.site.notices += notices
        self._has_corrections = False

    @cached_property
    def _checker(self) -> Checker:
        return Checker(self.site.problem, self._note_correction)

    @cached_property
    def is_imported(self) -> bool:
        """Whether it was read from P6 or MS Project files, which it has kept."""
        return bool(self.sites) or self.store.read(KEPT_SOURCE[0]) is not None

    @property
    def buys_changes(self) -> bool:
        """Whether its search was for the changes that a date needs."""
        return self.seeks_sooner or self.site.work.has_changes_to_buy

    @property
    def lists_changes(self) -> bool:
        """Whether a plan can differ from the problem as it stands in more than its dates and its fleet."""
        if self.buys_changes:
            return True
        has_other_modes = any(len(task.options) > 1 for task in self.site.work.tasks)
        return has_other_modes and self.store.read(OWN_PLAN) is not None

    @cached_property
    def change_lists(self) -> "ChangeLists":
        from islands.results.change_list import ChangeLists  # Late, as it brings in the search's kernels.

        return ChangeLists(self.site, self._trades.tasks if self._trades else {})

    @cached_property
    def shown(self) -> list[Entry]:
        """The plans to show to people: the cheapest for each finish date. With no dates, all."""
        return list({self.site.finish_date(entry.duration) or entry.id: entry for entry in self.front}.values())

    @property
    def shares_a_delay(self) -> bool:
        """Whether its sites cannot all keep their finishes, and each one's lateness has a price."""
        still_open = {task.node.work.project for task in self.site.work.tasks}
        priced = (own.late_cost for own in self.site.problem.projects if own.id in still_open)
        return self.site.work.assumed.are_of_delays or bool(self.sites and not self.seeks_sooner and all(priced))

    @cached_property
    def suggested(self) -> Entry:
        """One of `shown`."""
        chosen = self.front[-1] if self.shares_a_delay else on_target(self.front, self.site.target) or knee(self.front)
        return next(entry for entry in self.shown if entry.duration >= chosen.duration)

    @cached_property
    def suggested_plan(self) -> Plan:
        return self._checked(self.suggested)

    @cached_property
    def suggested_study(self) -> Study:
        return Study(self.site, self.suggested_plan)

    @cached_property
    def utmost_plan(self) -> Plan:
        """The fastest, with each further change that its driving chains can take."""
        return self.change_lists.trimmer.utmost(self.plan(self.front[0]), self._checker)

    def _note_correction(self, fault: str) -> None:
        if not self._has_corrections:
            self._has_corrections = True
            notice = f"These plans break a rule that has been corrected since they were made: {fault}. Solve again."
            self.site.notices.append(notice)

    def risk_of(self, entry: Entry) -> PlanRisk | None:
        return self.risk.plans[self.front.index(entry)] if self.risk else None

    def unchecked_plan(self, entry: Entry) -> Plan:
        """For a search to start from."""
        return Plan.from_data(_read_json(self.store, entry.file), path_in(self.store.location, entry.file))

    def plan(self, entry: Entry) -> Plan:
        """The entry's plan, as the checker prices it."""
        return self.suggested_plan if entry == self.suggested else self._checked(entry)

    def _checked(self, entry: Entry) -> Plan:
        if entry in self._at_hand:
            return self._at_hand[entry]
        path = path_in(self.store.location, entry.file)
        try:
            plan = self._checker.verify(self.unchecked_plan(entry))
        except InfeasibleError as error:
            raise InputError(joined("\n", f"{path}: {error}", _REMEDY)) from None
        same_cost = math.isclose(plan.cost, entry.cost, rel_tol=1e-9, abs_tol=0.05)
        finish = finish_of(self.site.problem, plan)
        if not (same_cost and math.isclose(finish, entry.duration, abs_tol=1e-6)):
            listed = f"{entry.duration:g} days at {entry.cost:,.2f}"
            found = f"{finish:g} days at {plan.cost:,.2f}"
            raise _damage(self.store, FRONT, f"plan {entry.id} is listed as {listed}, but {entry.file} has {found}")
        return plan

    def history(self) -> list[Progress]:
        """The lines that can be read: a run that was killed may leave a torn one, and no plan depends on them."""
        lines = []
        for line in (self.store.read(HISTORY) or b"").splitlines():
            with contextlib.suppress(ValidationError):
                lines.append(Progress.model_validate_json(line))
        return lines

    def _is_of_this_front(self, risk: RiskFile) -> bool:
        assessed = [(plan.id, plan.duration.planned, plan.cost.planned) for plan in risk.plans]
        return assessed == [(e.id, e.duration, e.spend) for e in self.front]


def path_in(folder: str, name: str) -> str:
    return f"{without_secrets(folder).rstrip('/')}/{name}"


def read_front(folder: str) -> FrontFile:
    """InfeasibleError where the run has found no plan."""
    store = open_store(folder)
    if (data := read_document(store, FRONT)) is None:
        raise InputError(f"{store.location}: no {FRONT} here. Name a folder that 'islands solve --out' wrote.")
    try:
        front = FrontFile.model_validate(data)
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, fault["loc"]))
        raise _damage(store, FRONT, f"{place}: {fault['msg'].removeprefix('Value error, ')}") from None
    if not front.plans:
        remedy = "'islands status' says how the run stands."
        raise InfeasibleError(Message("no-plan-yet", "{folder} holds no plan.", remedy=remedy, folder=store.location))
    return front


def read_extra(store: Store, name: str, kind: type[_Extra], notices: list[str]) -> _Extra | None:
    """The plans do not depend on this file, so they are shown even if it cannot be read."""
    if (content := store.read(name)) is None:
        return None
    try:
        return kind.model_validate_json(content)
    except ValidationError:
        notices.append(f"{name} is damaged, or was written by a newer version, so it is left out.")
        return None


def _read_json(store: Store, name: str) -> dict[str, Any]:
    if (data := read_document(store, name, max(PROBLEM_FORMAT, PLAN_FORMAT))) is None:
        raise _damage(store, name, "the file is missing")
    return data


def _damage(store: Store, name: str, fault: str) -> InputError:
    return InputError(joined(" ", f"{path_in(store.location, name)}: {fault}.", _REMEDY))
