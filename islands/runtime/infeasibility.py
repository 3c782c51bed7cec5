"""What to tell a planner when a search has found no plan."""

from decoder.checker import Checker
from decoder.model.network import expand
from decoder.model.plan import Plan
from decoder.model.problem import Problem
from decoder.model.validation.hires import HIRE_REMEDY, Hire, ending_hires
from islands.archipelago.rounds import Archipelago

_MOST_MISSES = 10


def why_no_plan(problem: Problem, archipelago: Archipelago) -> str:
    hires = list(ending_hires(problem))
    if too_short := [f"- {hire.facts}." for hire in hires if hire.is_too_short]:
        return "\n".join(["No feasible plan exists; that is proved.", *too_short, f"To get one, {HIRE_REMEDY}."])
    if nearest := archipelago.nearest_plan():
        misses = Checker(problem).faults(nearest)
        if len(misses) > _MOST_MISSES:
            misses[_MOST_MISSES:] = [f"and {len(misses) - _MOST_MISSES:,} more"]
        remedies = _remedies(problem, archipelago, hires, nearest)
        return "\n".join([_verdict(archipelago), *(f"- {miss}" for miss in misses), *remedies])
    stocks = ", ".join(f"'{own.id}'" for own in problem.resources if not own.renewable and own.capacity is not None)
    if not archipelago.evaluations:
        return "The search was stopped before it had made a plan. Allow it more time or evaluations."
    limits = f"the limits of {stocks} at once" if stocks else "the limits with one mode for each whole activity"
    return (
        f"In {archipelago.evaluations:,} evaluations no choice of modes kept within all {limits}. "
        "Raise one of these limits, add a mode that uses less, or search for longer."
    )


def _remedies(problem: Problem, archipelago: Archipelago, hires: list[Hire], nearest: Plan) -> list[str]:
    """Only for what the problem has: resources that leave, or deadlines, pins and maximal lags."""
    has_windows = _has_windows(problem)
    blamed = [hire for hire in hires if _is_overrun(hire, nearest)]
    if not blamed and not has_windows:
        blamed = hires
    lines = [f"{hire.facts}. To get that done in time, {HIRE_REMEDY}." for hire in blamed]
    if has_windows or not blamed:
        lines.append(_remedy(archipelago))
    return lines


def _is_overrun(hire: Hire, plan: Plan) -> bool:
    names = {node.id for node in hire.tasks}
    return any(task.finish > hire.last_day for task in plan.tasks if task.id in names)


def _has_windows(problem: Problem) -> bool:
    """Whether it has any deadline, pin or maximal lag."""
    nodes = expand(problem)
    has_max_lags = any(arc.max_lag is not None for node in nodes for arc in node.arcs)
    return has_max_lags or any(node.deadline is not None or node.pin for node in nodes)


def _verdict(archipelago: Archipelago) -> str:
    if archipelago.proved_infeasible:
        return "No feasible plan exists; that is proved. In the nearest plan found:"
    tried = f"{archipelago.evaluations:,} evaluations"
    return f"No feasible plan was found in {tried}; that none exists is not proved. In the nearest plan found:"


def _remedy(archipelago: Archipelago) -> str:
    last = "." if archipelago.proved_infeasible else "; or search for longer."
    return f"Ease that deadline, pin or maximal lag, or allow more units or a faster mode{last}"
