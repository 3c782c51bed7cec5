"""Exact improvement of a plan: the best routes for its starts, then the best starts for its routes, in turn."""

from collections.abc import Callable

from decoder.scheduling.instance import Instance
from decoder.scheduling.polishing.rerouting import reroute
from decoder.scheduling.polishing.retiming import retime
from decoder.scheduling.schedule import FlatPlan

_MOST_ROUNDS = 4
_WORTHWHILE_SAVING = 5e-4  # A round that saves no more than this share of the cost is the last.
_COST_ROUNDING = 1e-6


def polish(instance: Instance, plan: FlatPlan, in_time: Callable[[], bool]) -> FlatPlan:
    """Improves a feasible plan. The result is feasible, no longer and no dearer."""
    for _ in range(_MOST_ROUNDS):
        before = plan.totals[0]["cost"]
        for improve in (reroute, retime):
            new = improve(instance, plan, in_time)
            if _is_no_worse(new, plan):
                plan = new
        cost = plan.totals[0]["cost"]
        if before - cost <= _WORTHWHILE_SAVING * abs(cost):
            break
    return plan


def _is_no_worse(new: FlatPlan, old: FlatPlan) -> bool:
    now = new.totals[0]
    was = old.totals[0]
    return not now["violation"] and now["duration"] <= was["duration"] and now["cost"] <= was["cost"] + _COST_ROUNDING
