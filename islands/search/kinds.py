"""Which kinds of deme a problem gets, and why it does without one."""

import numpy as np

from decoder.errors import InputError
from decoder.scheduling.generation.packer import counts_by_site, travels, why_not_packed
from decoder.scheduling.instance import NEVER, NONE, Instance, has_max_lags, has_site_orders
from islands.search.messages import Kind


def only_duration_counts(instance: Instance) -> bool:
    """True where no plan is cheaper than the shortest one."""
    costs, firsts, resources = instance.modes["cost"], instance.tasks["first_mode"], instance.resources
    return _moves_are_free(instance) and not (
        (np.maximum.reduceat(costs, firsts) > np.minimum.reduceat(costs, firsts)).any()
        or resources["level_cost"][resources["lowest_level"] < resources["highest_level"]].any()
        or any(instance.projects[rate].any() for rate in ("late_cost", "early_bonus", "indirect_cost"))
        or len(instance.hammocks)
        or len(instance.stays)
    )


def _moves_are_free(instance: Instance) -> bool:
    resources = instance.resources
    return not (resources["idle_rate"].any() or resources["fare"].any() or instance.travel_rows["fare"].any())


def kinds_for(instance: Instance, method: str, has_measures: bool = False) -> list[Kind]:
    """The strategy of the demes at each level; then MAKESPAN, if one more deme seeks the fastest plan."""
    if has_measures and method != "best":
        raise InputError(f"--method {method} is as published, and has no measures and no milestone. Drop the option.")
    if method != "best":
        _require_published_keys(instance, method)
        return [Kind.PUBLISHED]
    left_out = kinds_left_out(instance, method, has_measures)
    return [kind for kind in (kind_for_a_trade_off(instance), Kind.MAKESPAN) if kind not in left_out]


def kinds_left_out(instance: Instance, method: str, has_measures: bool = False) -> dict[Kind, str]:
    """The one of the two kinds of deme that the problem does without, if any, with the reason for a planner."""
    if method != "best":
        return {}
    if reason := why_not_packed(instance):
        return {Kind.MAKESPAN: reason}
    if only_duration_counts(instance) and not has_site_orders(instance) and not has_measures:
        return {kind_for_a_trade_off(instance): "no plan is cheaper than the shortest"}
    if not (only_duration_counts(instance) or len(instance.needs) or instance.activities["end_lane"].any()):
        return {Kind.MAKESPAN: "no task waits for a crew"}
    return {}


def kind_for_a_trade_off(instance: Instance) -> Kind:
    """A schedule file is a large network with few crews. Gap filling levels that far better than routing does."""
    if travels(instance):
        return Kind.GAP_FILLING if counts_by_site(instance) else Kind.ROUTING
    return Kind.GAP_FILLING if _moves_are_free(instance) or instance.is_schedule else Kind.ROUTING


def _require_published_keys(instance: Instance, method: str) -> None:
    unknown = {
        "calendars, progress, `during`, or units that are away, off hire or outside their pool": instance.calendars,
        "deadlines or pinned starts": (instance.modes["latest"] != NEVER).any(),
        "maximal lags": has_max_lags(instance),
        "one mode for a whole activity": (instance.tasks["mode_leader"] != NONE).any(),
    }
    if used := [name for name, present in unknown.items() if present]:
        raise InputError(
            f"--method {method} is as published, and cannot plan with {'; nor '.join(used)}. Drop the option."
        )
