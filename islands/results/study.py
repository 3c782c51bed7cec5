"""One checked plan, with what the page, the exports and the terminal all say of it."""

from functools import cached_property
from typing import NamedTuple

from decoder.model.plan import Plan, PlannedTask
from islands.analysis.drivers import Drivers, Shortage
from islands.analysis.floats import float_days, late_edges
from islands.analysis.network import PlanNetwork
from islands.analysis.paths import Chain, nearly_critical, other_chains
from islands.results.cash_flow import CashFlow, cash_flow
from islands.results.crews import Crews, crews_by_month
from islands.results.reasons import Reason, reason
from islands.results.records import EarlierTask
from islands.results.site import Site

_A_MOMENT = 1e-3  # of a day: a start at midnight belongs to the day that begins


class Change(NamedTuple):
    """A task against the earlier plan, in days: positive is later."""

    earlier: EarlierTask
    start: float
    finish: float
    has_other_mode: bool


class Study:
    """Lists go by position among the open tasks. Each part is worked out when first asked for."""

    def __init__(self, site: Site, plan: Plan) -> None:
        self.site, self.plan = site, plan
        self.network = PlanNetwork(site.work, site.fleet, plan)

    @cached_property
    def late(self) -> list[tuple[int, int]]:
        return late_edges(self.network)

    @cached_property
    def floats(self) -> list[float]:
        return float_days(self.network, self.late)

    @cached_property
    def drivers(self) -> Drivers:
        return Drivers(self.network)

    @cached_property
    def _critical_drivers(self) -> Drivers:
        """Of the tasks on its chains, which are few."""
        return Drivers(self.network, nearly_critical(self.network, self.floats))

    @cached_property
    def chain(self) -> list[int]:
        return self._critical_drivers.chain()

    @cached_property
    def other_chains(self) -> list[Chain]:
        return other_chains(self.network, self._critical_drivers, self.floats)

    @cached_property
    def task_costs(self) -> list[float]:
        return [round(amount, 2) for amount in self.network.ledger.by_task()]

    @cached_property
    def cash_flow(self) -> CashFlow:
        return cash_flow(self.site, self.network)

    @cached_property
    def crews(self) -> Crews:
        return crews_by_month(self.site, self.network)

    @cached_property
    def shortages(self) -> list[Shortage]:
        return self._critical_drivers.shortages()

    @cached_property
    def changes(self) -> dict[str, Change]:
        """By id, the tasks that the earlier plan has too."""
        earlier = {task.id: task for task in self.site.earlier.tasks} if self.site.earlier else {}
        return {task.id: _change(task, earlier[task.id]) for task in self.plan.tasks if task.id in earlier}

    def has_moved(self, task: str) -> bool:
        """Whether it starts or finishes on another day than in the earlier plan."""
        if not (change := self.changes.get(task)):
            return False
        before = change.earlier
        edges = [(before.start + _A_MOMENT, change.start), (before.finish, change.finish)]
        return any(self.site.days_later(day, day + shift) for day, shift in edges)

    def open_position(self, task: str) -> int | None:
        """None for a finished task."""
        return self.site.work.open_positions.get(self.site.positions[task])

    def reason(self, task: int) -> Reason:
        cause = self._critical_drivers.causes.get(task) or self.drivers.causes[task]
        return reason(self.site, self.network, task, cause)


def _change(task: PlannedTask, earlier: EarlierTask) -> Change:
    start = task.start if task.actual_start is None else task.actual_start
    shifts = round(start - earlier.start, 4), round(task.finish - earlier.finish, 4)
    return Change(earlier, *shifts, earlier.mode not in (None, task.mode))
