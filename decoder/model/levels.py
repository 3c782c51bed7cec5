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
    if not flex.step:
        return -flex.down, -flex.down
    return step_to_hire(resource, -flex.down), flex.up


def steps_between_hires(resource: Resource) -> int:
    """How many steps lie between two limits that the search may choose."""
    lowest = step_to_hire(resource, -(resource.flex or Flex()).down)
    return max(1, step_to_hire(resource, lowest + 1) - lowest)


def step_to_hire(resource: Resource, step: int) -> int:
    """The lowest step from this one on that the search may choose. With `whole_units`, few may be."""
    flex = resource.flex or Flex()
    if not flex.whole_units:
        return step
    whole = (own for own in range(step, flex.up) if not (limit_at(resource, own) or 0) % 1)
    return next(whole, flex.up)


def may_choose(problem: Problem, steps: Mapping[str, int], held_steps: Mapping[str, int]) -> bool:
    """Whether a search that holds some steps may choose these."""
    for resource in problem.resources:
        step = steps.get(resource.id, 0)
        if step != held_steps.get(resource.id, step_to_hire(resource, step)):
            return False
    return True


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
