"""A decoded schedule in the planner's words."""

import numpy as np

from decoder.instance import DIRECT_PARTS, Encoding
from decoder.kernels.layout import NEVER, NONE, Array, Instance
from decoder.kernels.schedule import Schedule
from decoder.plan import Move, Plan, PlannedTask
from decoder.problem import Problem


def covering_steps(instance: Instance, schedule: Schedule) -> Array:
    """By resource, the lowest step whose limit covers what the plan draws."""
    resources = instance.resources
    needed = -((resources["capacity"] - schedule.stocks["used"]) // np.maximum(resources["step"], 1))
    return np.where(resources["step"] > 0, np.maximum(needed, resources["lowest_step"]), resources["lowest_step"])


def named_steps(problem: Problem, steps: Array) -> dict[str, int]:
    return {resource.id: int(step) for resource, step in zip(problem.resources, steps, strict=True) if resource.flex}


def transcribe(encoding: Encoding, schedule: Schedule) -> Plan:
    """The plan states the total that the search went by, so that the checker vouches for that very figure."""
    per_day, names, totals = encoding.problem.steps_per_day, encoding.task_ids, schedule.totals[0]
    resources = [resource.id for resource in encoding.problem.resources]
    days = (schedule.edges / per_day).tolist()
    modes = [encoding.mode_ids[mode] for mode in schedule.slots["mode"].tolist()]
    draws = schedule.draws[: totals["draws"]]
    receivers = _receivers(schedule)
    moves = zip(
        draws["resource"].tolist(), draws["source"].tolist(), receivers.tolist(), draws["units"].tolist(), strict=True
    )
    steps = covering_steps(encoding.instance, schedule)
    return Plan(
        duration=int(totals["duration"]) / per_day,
        cost=float(totals["cost"]),
        steps=named_steps(encoding.problem, steps),
        costs=_cost_parts(encoding, schedule, receivers, steps),
        tasks=list(map(PlannedTask, names, modes, days[::2], days[1::2])),
        transfers=[
            Move(resources[resource], None if source == NONE else names[source], names[to], units)
            for resource, source, to, units in moves
        ],
    )


def _receivers(schedule: Schedule) -> Array:
    by_draw = np.argsort(schedule.slots["first_draw"], kind="stable")
    return np.repeat(by_draw, (schedule.slots["end_draw"] - schedule.slots["first_draw"])[by_draw])


def _cost_parts(encoding: Encoding, schedule: Schedule, receivers: Array, steps: Array) -> dict[str, float]:
    instance, duration = encoding.instance, int(schedule.totals[0]["duration"])
    draws, edges = schedule.draws[: len(receivers)], schedule.edges
    waited = np.where(draws["source"] == NONE, draws["travel"], edges[2 * receivers] - edges[2 * draws["source"] + 1])
    active = schedule.spans["first"] != NEVER
    projects, spans = instance.projects[active], schedule.spans[active]
    late = spans["last"] - projects["due"]
    parts = dict(zip(DIRECT_PARTS, encoding.direct_costs[schedule.slots["mode"]].sum(axis=0), strict=True))
    parts["transfer"] = (draws["units"] * draws["fare"]).sum()
    parts["idle"] = (instance.resources["idle_rate"][draws["resource"]] * draws["units"] * waited).sum()
    parts["indirect"] = (
        instance.indirect_cost * duration + (projects["indirect_cost"] * (spans["last"] - spans["first"])).sum()
    )
    parts["flex"] = (instance.resources["step_cost"] * steps).sum() * duration
    parts["lateness"] = (late * np.where(late > 0, projects["late_cost"], projects["early_bonus"])).sum()
    return {part: float(cost) for part, cost in parts.items()}
