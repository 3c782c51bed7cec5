"""Exact improvement of a plan: the best routes for its starts, then the best starts for its routes, in turn."""

from collections.abc import Callable

from decoder.scheduling.instance import Instance
from decoder.scheduling.polishing.rerouting import reroute
from decoder.scheduling.polishing.retiming import retime
from decoder.scheduling.schedule import FlatPlan

_MOST_ROUNDS = 4
_WORTHWHILE_SAVING = 5e-4


def polish(instance: Instance, plan: FlatPlan, in_time: Callable[[], bool]) -> FlatPlan:
    """Feasible, and no longer and no dearer than the feasible plan given."""
    for _ in range(_MOST_ROUNDS):
        before = plan.totals[0]["cost"]
        for improve in (reroute, retime):
            new = improve(instance, plan, in_time)
            was, now = plan.totals[0], new.totals[0]
            if not now["violation"] and now["duration"] <= was["duration"] and now["cost"] <= was["cost"] + 1e-6:
                plan = new
        cost = plan.totals[0]["cost"]
        if before - cost <= _WORTHWHILE_SAVING * abs(cost):
            break
    return plan
