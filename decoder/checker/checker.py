"""The verdict on a plan, and its price."""

import dataclasses
import functools
import math
from collections import Counter
from collections.abc import Callable, Iterable
from operator import attrgetter

from decoder.checker.clock import Clock
from decoder.checker.corrections import Corrected, Rules
from decoder.checker.dates import StatedDates
from decoder.checker.jobs import list_jobs, project_members
from decoder.checker.lateness import Slips
from decoder.checker.logic import Logic
from decoder.checker.moves import Fleet
from decoder.checker.remainders import Remainders
from decoder.checker.timetable import Timetable, read_timetable
from decoder.checker.windows import Windows
from decoder.errors import InfeasibleError
from decoder.model.plan import COST_PARTS, Plan
from decoder.model.problem import Hammock, Problem

_MOST_REASONS = 20
_MOST_ORDERS = 4  # that are remembered: a plan is checked several times while it is settled
_BULLET = "\n- "
_DAYS_TOLERANCE = 1e-3
_COST_TOLERANCE = 0.051  # five cents, whichever way their floating-point form falls


class Checker:
    """Prepares a valid problem once, to check any number of its plans.

    For stored plans, `on_corrected` may be given. It is told of the `Corrected` faults, which then refuse no plan.
    `verify` then also passes a plan that is right by the former `Rules`, and tells it what is wrong by today's.
    """

    def __init__(
        self, problem: Problem, on_corrected: Callable[[str], None] | None = None, rules: Rules = Rules.PRESENT
    ) -> None:
        self._problem = problem
        self._on_corrected = on_corrected
        self.clock = clock = Clock(problem)
        self.jobs = jobs = list_jobs(problem, clock, rules)
        self._facts = {name: job.fact for name, job in jobs.items() if job.fact}
        self._actual_finishes = {  # in ticks, but not rounded to them
            name: clock.unrounded(fact.finish_day)
            for name, fact in self._facts.items()
            if fact.finish_day is not None and rules is Rules.PRESENT
        }
        self._dates = StatedDates(self._facts, clock)
        self._members = project_members(problem)
        self.windows = Windows(problem, jobs, clock)
        self._measures = {measure.id: measure for measure in problem.measures}
        self._order_under = functools.lru_cache(_MOST_ORDERS)(self._order)
        self.logic, self.remainders = self._order_under(frozenset())
        self.fleet = Fleet(problem, jobs, clock)

    def order_of(self, plan: Plan) -> tuple[Logic, Remainders]:
        """The rules on the order of work, under the measures that a plan takes."""
        if not plan.measures:
            return self.logic, self.remainders
        return self._order_under(frozenset(plan.measures))

    def _order(self, measures: frozenset[str]) -> tuple[Logic, Remainders]:
        taken = [measure for measure in self._problem.measures if measure.id in measures]
        logic = Logic(self._problem, self.jobs, self.clock, taken)
        return logic, Remainders(self._problem, self.jobs, logic, self.clock)

    def faults(self, plan: Plan) -> list[str]:
        """Every rule that the plan breaks, a sentence each, with the task and by how much. Empty if it is feasible."""
        return self._follow(plan)[0]

    def price(self, plan: Plan) -> Plan:
        """The plan with its duration and costs worked out anew, or InfeasibleError with the reasons."""
        faults, table, transfer, idle = self._follow(plan)
        if faults and self._on_corrected and all(isinstance(fault, Corrected) for fault in faults):
            self._on_corrected(faults[0])
        elif faults:
            raise _refusal("The plan is infeasible", faults)
        costs = {"transfer": transfer, "idle": idle} | _direct_costs(table) | self._time_costs(plan, table)
        costs["fixed"] += math.fsum(self._measures[name].cost for name in plan.measures) + self._cost_of_moving(table)
        return dataclasses.replace(
            plan,
            duration=self._duration(table),
            cost=_to_cents(math.fsum(costs.values())),
            costs={part: _to_cents(costs[part]) for part in COST_PARTS},
        )

    def verify(self, plan: Plan) -> Plan:
        """As `price`, and InfeasibleError too where the duration, a cost or a date that the plan states is wrong."""
        try:
            return self._verify(plan)
        except InfeasibleError as refusal:
            if not self._on_corrected:
                raise
            try:
                priced = self._by_former_rules._verify(plan)
            except InfeasibleError:
                raise refusal from None
            self._on_corrected(_first_reason(refusal))
            return priced

    @functools.cached_property
    def _by_former_rules(self) -> "Checker":
        return Checker(self._problem, self._on_corrected, Rules.FORMER)

    def _verify(self, plan: Plan) -> Plan:
        priced = self.price(plan)
        faults = []
        if not abs(plan.duration - priced.duration) < _DAYS_TOLERANCE:
            faults.append(f"its duration is {priced.duration:.10g} days, not {plan.duration:.10g}")
        figures = [(f"{part} cost", priced.costs[part], plan.costs.get(part, 0)) for part in COST_PARTS]
        for name, actual, stated in [*figures, ("total cost", priced.cost, plan.cost)]:
            if not math.isclose(actual, stated, rel_tol=1e-9, abs_tol=_COST_TOLERANCE):
                faults.append(f"its {name} is {actual:,.2f}, not {stated:,.2f}")
        faults += self._dates.faults(priced)
        if faults:
            raise _refusal("The plan is feasible, but states wrong figures", faults)
        return priced

    def could_be_later(self, plan: Plan) -> list[str]:
        """Of a feasible plan: the tasks that are to be as late as possible, and that nothing keeps where they are."""
        if not any(task.as_late_as_possible for task in self._problem.tasks):
            return []
        table = read_timetable(plan.tasks, self.jobs, self.clock, [])

        def time_costs(dates: Timetable) -> float:
            return math.fsum(self._time_costs(plan, dates).values())

        logic, _ = self.order_of(plan)
        return Slips(self._problem, self.jobs, logic, self.fleet, self.clock).free_ones(plan, table, time_costs)

    def _follow(self, plan: Plan) -> tuple[list[str], Timetable, float, float]:
        """The faults, the timetable, the transfer cost and the idle cost."""
        faults: list[str] = []
        table = read_timetable(plan.tasks, self.jobs, self.clock, faults)
        transfer = idle = 0.0
        for name, times in Counter(plan.measures).items():
            if name not in self._measures:
                faults.append(f"measure '{name}' is not in the problem")
            elif times > 1:
                faults.append(f"measure '{name}' is in the plan twice")
        if len(table.start) == len(self.jobs):
            logic, remainders = self.order_of(plan)
            faults += self.windows.faults(table)
            faults += logic.faults(table)
            faults += remainders.faults(table, plan.steps)
            transfer, idle = self.fleet.follow(plan, table, faults)
        return list(dict.fromkeys(faults)), table, transfer, idle

    def _cost_of_moving(self, table: Timetable) -> float:
        """Of the tasks that do not start when they are to stay. On calendars, only the date counts."""
        clock = self.clock
        grain = clock.per_day if clock.dated else 1
        staying = ((task.id, task.stay) for task in self._problem.tasks if task.stay and task.id not in self._facts)
        return math.fsum(
            stay.cost
            for name, stay in staying
            if table.start[name] // grain != clock.round_up(clock.start_day(stay.start)) // grain
        )

    def _last_finish(self, tasks: Iterable[str], table: Timetable) -> float:
        """In ticks. An actual finish may lie between two."""
        if not self._actual_finishes:
            return max(map(table.finish.__getitem__, tasks), default=0)
        return max((self._actual_finishes.get(name, table.finish[name]) for name in tasks), default=0)

    def _duration(self, table: Timetable) -> float:
        return max(0, self._last_finish(table.finish, table)) / self.clock.per_day

    def _time_costs(self, plan: Plan, table: Timetable) -> dict[str, float]:
        """Daily costs run from `as_of`; lateness counts in full."""
        problem, per_day = self._problem, self.clock.per_day
        as_of = self.clock.as_of / per_day
        to_go = max(0, self._duration(table) - as_of)
        days_paid = to_go
        if problem.whole_days and to_go:
            days_paid = math.ceil(round(self._duration(table), 9)) - math.floor(as_of)
        indirect, lateness = days_paid * problem.indirect_cost, 0.0
        for project in problem.projects:
            if members := self._members[project.id]:
                is_open = not self._facts.keys().isdisjoint(members)
                opened = as_of if is_open else min(map(table.start.__getitem__, members)) / per_day
                closed = self._last_finish(members, table) / per_day
                indirect += max(0, closed - opened) * project.indirect_cost
                if project.due is not None:
                    late = closed - self.clock.finish_day(project.due)
                    late = math.ceil(round(late, 9)) if problem.whole_days else late
                    lateness += late * (project.late_cost if late > 0 else project.early_bonus)
        indirect += math.fsum(self._hammock_cost(hammock, table) for hammock in problem.hammocks)
        daily_flex = math.fsum(plan.steps.get(r.id, 0) * r.flex.cost for r in problem.resources if r.flex is not None)
        return {"indirect": indirect, "flex": to_go * daily_flex, "lateness": lateness}

    def _hammock_cost(self, hammock: Hammock, table: Timetable) -> float:
        firsts = [task for name in hammock.from_ for task in self.logic.tasks_of(name)]
        lasts = [task for name in hammock.to for task in self.logic.tasks_of(name)]
        has_begun = not self._facts.keys().isdisjoint(firsts)
        opened = self.clock.as_of if has_begun else min(table.start[task] for task in firsts)
        closed = self._last_finish(lasts, table)
        calendar = self.clock.calendar(hammock.calendar)
        unworked = (math.ceil(closed) - closed) * calendar.between(math.floor(closed), math.ceil(closed))
        worked = calendar.between(opened, math.ceil(closed)) - unworked
        return max(0, worked) / self.clock.day_length(hammock.calendar) * hammock.cost


def check(problem: Problem, plan: Plan) -> Plan:
    """The plan as the checker prices it. InfeasibleError, with the reasons, if it is infeasible or priced wrongly."""
    return Checker(problem).verify(plan)


def _direct_costs(table: Timetable) -> dict[str, float]:
    options = table.option.values()
    return {part: math.fsum(map(attrgetter(part), options)) for part in ("labor", "equipment", "material", "fixed")}


def _to_cents(amount: float) -> float:
    return round(amount, 2) + 0.0  # adding 0.0 turns -0.0 into 0.0


def _refusal(verdict: str, faults: list[str]) -> InfeasibleError:
    reasons = list(faults)
    if len(reasons) > _MOST_REASONS:
        reasons[_MOST_REASONS:] = [f"and {len(reasons) - _MOST_REASONS} more"]
    return InfeasibleError(_BULLET.join([f"{verdict}:", *reasons]))


def _first_reason(refusal: InfeasibleError) -> str:
    return str(refusal).split(_BULLET)[1]
