"""The steps that a flexible limit may take."""

from collections.abc import Mapping

from decoder.errors import InputError
from decoder.messages import Message, Option, at
from decoder.model.problem import Flex, Problem, Resource


def level_range(resource: Resource, held_steps: Mapping[str, int]) -> tuple[int, int]:
    """The lowest and the highest step worth searching."""
    if resource.id in held_steps:
        return held_steps[resource.id], held_steps[resource.id]
    flex = resource.flex or Flex()
    return -flex.down, flex.up if flex.step else -flex.down


def limit_at(resource: Resource, step: int) -> float | None:
    """None where the resource has no limit."""
    if resource.capacity is None:
        return None
    limit = round(resource.capacity + step * (resource.flex or Flex()).step, 9)
    return limit if limit % 1 else int(limit)


def flexible_limits(problem: Problem, steps: Mapping[str, int]) -> dict[str, float | None]:
    """At these steps, each limit that can move."""
    flexible = [r for r in problem.resources if r.flex and r.flex.step and (r.flex.down or r.flex.up)]
    return {resource.id: limit_at(resource, steps.get(resource.id, 0)) for resource in flexible}


def check_held_steps(problem: Problem, held_steps: Mapping[str, int]) -> None:
    flexible = {resource.id: resource.flex for resource in problem.resources if resource.flex}
    for name, step in held_steps.items():
        place = Option("step", f"{name}={step}")
        if name not in flexible:
            remedy = "Name one of: {names}." if flexible else "This problem has none: drop the option."
            says = "'{name}' is not a resource with a flexible limit."
            names = ", ".join(flexible)
            raise InputError(Message("not-flexible", says, place=place, remedy=remedy, name=name, names=names))
        flex = flexible[name]
        if not -flex.down <= step <= flex.up:
            raise InputError(at(place, f"out of range. Choose a step from {-flex.down} to {flex.up}."))
