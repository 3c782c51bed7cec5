"""Which strategies a method and a problem's shape call for."""

import numpy as np

from decoder.errors import InputError
from decoder.scheduling.generation.packer import can_pack, travels
from decoder.scheduling.instance import NEVER, NONE, Instance, has_max_lags, has_site_orders
from islands.search.makespan.strategy import MakespanStrategy, population_size
from islands.search.messages import Kind
from islands.search.parameters import Parameters
from islands.search.published.strategy import PublishedStrategy
from islands.search.strategy import Strategy
from islands.search.time_cost.strategy import GapFillingStrategy, RoutingStrategy


def only_duration_counts(instance: Instance) -> bool:
    """True where no plan is cheaper than the shortest one."""
    costs, firsts, resources = instance.modes["cost"], instance.tasks["first_mode"], instance.resources
    return _moves_are_free(instance) and not (
        (np.maximum.reduceat(costs, firsts) > np.minimum.reduceat(costs, firsts)).any()
        or resources["level_cost"][resources["lowest_level"] < resources["highest_level"]].any()
        or any(instance.projects[rate].any() for rate in ("late_cost", "early_bonus", "indirect_cost"))
        or len(instance.hammocks)
    )


def _moves_are_free(instance: Instance) -> bool:
    resources = instance.resources
    return not (resources["idle_rate"].any() or resources["fare"].any() or instance.travel_rows["fare"].any())


def kinds_for(instance: Instance, method: str) -> list[Kind]:
    """The strategy of the demes at each level; then MAKESPAN, if one more deme seeks the fastest plan."""
    if method != "best":
        _require_published_keys(instance, method)
        return [Kind.PUBLISHED]
    if not can_pack(instance):
        return [Kind.ROUTING]
    if only_duration_counts(instance) and not has_site_orders(instance):
        return [Kind.MAKESPAN]
    fills_gaps = _moves_are_free(instance) and not travels(instance)
    return [Kind.GAP_FILLING if fills_gaps else Kind.ROUTING, Kind.MAKESPAN]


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


def new_strategy(kind: Kind, instance: Instance, method: str, parameters: Parameters) -> Strategy:
    if kind == Kind.PUBLISHED:
        return PublishedStrategy(instance, parameters, adjacent=method == "adjacent")
    if kind == Kind.MAKESPAN:
        return MakespanStrategy(instance, parameters, population_size(instance))
    size = int(np.clip(parameters.population_tasks // len(instance.tasks), *parameters.population))
    if len(instance.tasks) >= parameters.vast_population[0]:
        size = parameters.vast_population[1]
    strategy = GapFillingStrategy if kind == Kind.GAP_FILLING else RoutingStrategy
    return strategy(instance, parameters, size, only_duration_counts(instance))
