"""OR-Tools CP-SAT on duration, and on the whole cost within a deadline, for problems with any of the keys."""

import math
import time

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import IntVar, LinearExpr

from benchmarks.comparison import Point, undominated
from benchmarks.peers.route_model import RouteModel
from benchmarks.peers.schedule_model import ScheduleModel
from benchmarks.peers.tables import Route, Tables, direct_cost
from decoder.checker.limits import flex_of
from decoder.errors import InfeasibleError
from decoder.model.plan import Plan
from decoder.model.problem import Problem, Project, Resource

# Of two plans at one cost the shorter wins, for a price of this much over the whole horizon.
_TIE_BREAK = 1e-3


def shortest_plan(problem: Problem, seconds: float | None = None, *, cores: int = 1, seed: int = 1) -> Plan:
    """The shortest plan found, at any cost. InfeasibleError if there is none; TimeoutError if none was found."""
    stop_at = _moment_after(seconds)
    tables = Tables(problem)
    schedule = ScheduleModel(tables, tables.horizon())
    routed = {r.id: RouteModel(schedule, r) for r in tables.renewable if tables.needs_routes(r)}
    schedule.model.minimize(schedule.duration)
    return _solve(schedule, routed, stop_at, cores, seed)


def cheapest_plan(
    problem: Problem, deadline: float, seconds: float | None = None, *, cores: int = 1, seed: int = 1
) -> Plan:
    """The cheapest plan found within `deadline` days, and with no limit on `seconds` the proved optimum.

    InfeasibleError if there is none; TimeoutError if none was found.
    """
    stop_at = _moment_after(seconds)
    tables = Tables(problem)
    horizon = math.floor(min(tables.horizon(), deadline * tables.clock.per_day + 1e-6))
    if horizon < 0:
        raise InfeasibleError("No plan ends before day 0.")
    schedule = ScheduleModel(tables, horizon)
    costly = (r for r in tables.renewable if tables.needs_routes(r) or tables.journeys[r.id].idle_rate)
    routed = {resource.id: RouteModel(schedule, resource) for resource in costly}
    cost = LinearExpr.sum([_cost_of_work(schedule), *(routes.cost() for routes in routed.values())])
    schedule.model.minimize(cost + _TIE_BREAK / (horizon + 1) * schedule.duration)
    return _solve(schedule, routed, stop_at, cores, seed)


def true_front(problem: Problem, spacing: float = 0) -> list[Point]:
    """Every undominated (duration, cost), proved, by rising duration. The work grows steeply past eight tasks.

    On calendars the cost may fall with every minute. With `spacing`, only points so many days apart are sought.
    """
    points: list[Point] = []
    deadline, tick = math.inf, 1 / Tables(problem).clock.per_day
    while True:
        try:
            plan = cheapest_plan(problem, deadline)
        except InfeasibleError:
            return undominated(points)
        points.append((plan.duration, plan.cost))
        deadline = plan.duration - max(tick, spacing)


def _moment_after(seconds: float | None) -> float:
    """On the clock, which runs while the model is built."""
    return math.inf if seconds is None else time.perf_counter() + seconds


def _solve(schedule: ScheduleModel, routed: dict[str, RouteModel], stop_at: float, cores: int, seed: int) -> Plan:
    solver, tables = cp_model.CpSolver(), schedule.tables
    solver.parameters.num_workers = cores
    solver.parameters.random_seed = seed
    solver.parameters.absolute_gap_limit = 0
    solver.parameters.max_time_in_seconds = max(0, stop_at - time.perf_counter())
    status = solver.solve(schedule.model)
    if status == cp_model.MODEL_INVALID:
        raise ValueError(f"CP-SAT refuses the model: {schedule.model.validate()}")
    if status == cp_model.INFEASIBLE:
        raise InfeasibleError("CP-SAT proves that no plan exists.")
    if status == cp_model.UNKNOWN:
        raise TimeoutError("CP-SAT found no plan.")
    modes = [[solver.value(on) for on in chosen].index(1) for chosen in schedule.chosen]
    starts = [solver.value(start) for start in schedule.starts]
    routes: list[Route] = []
    for own in tables.renewable:
        routes += routed[own.id].routes(solver) if own.id in routed else tables.hand_over(own, modes, starts)
    return tables.plan({key: solver.value(step) for key, step in schedule.steps.items()}, modes, starts, routes)


def _cost_of_work(schedule: ScheduleModel) -> LinearExpr:
    """All but transfer and idle cost."""
    tables, problem = schedule.tables, schedule.tables.problem
    to_go = schedule.time.new_time()
    schedule.model.add_max_equality(to_go, [0, schedule.duration - tables.clock.as_of])
    direct = [schedule.by_mode(task, [direct_cost(option) for option in tables.options[task]]) for task in tables.tasks]
    flex = [_flex_cost(schedule, resource, to_go) for resource in problem.resources if resource.flex]
    projects = [_project_cost(schedule, project, members) for project, members in tables.projects]
    return LinearExpr.sum([*direct, *flex, *projects, problem.indirect_cost / tables.clock.per_day * to_go])


def _flex_cost(schedule: ScheduleModel, resource: Resource, to_go: IntVar) -> LinearExpr:
    flex = flex_of(resource)
    step_time = schedule.model.new_int_var(-flex.down * schedule.horizon, flex.up * schedule.horizon, "")
    schedule.model.add_multiplication_equality(step_time, [schedule.steps[resource.id], to_go])
    return flex.cost / schedule.tables.clock.per_day * step_time


def _project_cost(schedule: ScheduleModel, project: Project, members: list[int]) -> LinearExpr:
    model, clock = schedule.model, schedule.tables.clock
    facts = [fact for task in members if (fact := schedule.tables.jobs[task].fact)]
    last = model.new_int_var(min([0, *(fact.start for fact in facts)]), schedule.horizon, "")
    model.add_max_equality(last, [schedule.finishes[task] for task in members])
    span = schedule.time.new_time()
    if facts:
        model.add_max_equality(span, [0, last - clock.as_of])
    else:
        first = schedule.time.new_time()
        model.add_min_equality(first, [schedule.starts[task] for task in members])
        model.add(span == last - first)
    indirect = project.indirect_cost / clock.per_day * span
    if project.due is None:
        return indirect
    # The bonus may exceed the penalty, and the due date may fall within a tick, so lateness is modelled exactly.
    due = clock.finish_day(project.due) * clock.per_day
    last_in_time = math.floor(due)
    ticks_over, is_late = model.new_int_var(0, schedule.horizon + abs(last_in_time), ""), model.new_bool_var("")
    model.add_max_equality(ticks_over, [0, last - last_in_time])
    model.add_min_equality(is_late, [1, ticks_over])
    late = ticks_over - (due - last_in_time) * is_late
    early = late - (last - due)
    return indirect + project.late_cost / clock.per_day * late - project.early_bonus / clock.per_day * early
