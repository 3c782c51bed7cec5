"""Resource profiles: the free units over time, as a sorted list of steps.

A list costs the same at any grain of time. One profile serves several resources that are used together: a step holds
their free units side by side in one word, each under a guard bit, so that one subtraction tests them all.
"""

from typing import NamedTuple

from decoder.compiling.jit import inline
from decoder.scheduling.instance import NEVER, NONE, Array, Instance, Row, record

# So much is free from `time` until the next step. A profile's first step is at -NEVER, and its last at END_OF_TIME.
STEP = record(time="i8", free="i8")
END_OF_TIME = 4 * NEVER
# Its steps run from `first` to `last`. `reserved` is what the highest limits have more than the present ones.
PROFILE = record(guard="i8", reserved="i8", first="i4", last="i4")
# What a mode takes from one profile. `first_step` and `end_step` are the steps under the gap that was last found.
CLAIM = record(demand="i8", profile="i4", first_step="i4", end_step="i4")

# Where a resource's free units stand. The profile is NONE if its limit cannot bind.
PLACE = record(profile="i4", shift="i4")

_STRIDE = 16


class Profiles(NamedTuple):
    """Profiles count time on the instance's common calendar, so that nights and weekends make no steps in them."""

    rows: Array
    steps: Array
    first_steps: Array  # by direction: the steps of all profiles before any task is placed
    first_step_bounds: Array  # by direction and profile
    places: Array  # by resource
    stint_claim: Array  # one row of CLAIM, for the stint in hand


@inline
def empty(profiles: Profiles, direction: int) -> None:
    """Frees all the units that are not away."""
    for number in range(len(profiles.rows)):
        profile = profiles.rows[number]
        first = profiles.first_step_bounds[direction, number]
        count = profiles.first_step_bounds[direction, number + 1] - first
        for offset in range(count):
            profiles.steps[profile.first + offset] = profiles.first_steps[direction, first + offset]
        profile.last = profile.first + count - 1


@inline
def highest_limit(resource: Row) -> int:
    return resource.capacity + resource.level_units * resource.highest_level


@inline
def reserve_surplus(instance: Instance, profiles: Profiles, stocks: Array) -> None:
    """From now on claims must fit the stocks' limits."""
    for number in range(len(profiles.rows)):
        profiles.rows[number].reserved = 0
    for resource in range(len(stocks) if len(profiles.rows) else 0):
        place = profiles.places[resource]
        if place.profile != NONE:
            surplus = highest_limit(instance.resources[resource]) - stocks[resource].limit
            profiles.rows[place.profile].reserved += surplus << place.shift


@inline
def step_at(steps: Array, profile: Row, time: int) -> int:
    """The step that holds a moment. Work is placed roughly in order of time, so the search begins at the end."""
    index = profile.last - 1
    while index - _STRIDE > profile.first and steps[index - _STRIDE].time > time:
        index -= _STRIDE
    while steps[index].time > time:
        index -= 1
    return index


@inline
def first_fit(steps: Array, profile: Row, claim: Row, begin: int, end: int, length: int) -> tuple[int, int]:
    """The first span in which the claim fits that is at least `length` long, and begins and ends no sooner than given.

    It begins at NEVER if there is none.
    """
    wanted = claim.demand + profile.reserved
    guard = profile.guard
    first_step = index = step_at(steps, profile, begin)
    while steps[index].time < end:
        fits = (steps[index].free - wanted) & guard == guard
        index += 1
        following = steps[index].time
        # Choices of values, not branches: whether a step fits cannot be predicted.
        begin = begin if fits else following
        first_step = first_step if fits else index
        end = max(end, begin + length)
    claim.first_step = first_step
    claim.end_step = index
    return begin, end


@inline
def take_gap(steps: Array, profile: Row, claim: Row, begin: int, end: int) -> None:
    """Takes the claim's units for the span that `first_fit` has just found."""
    _subtract(steps, profile, claim.first_step, claim.end_step, begin, end, claim.demand)


@inline
def give_back(steps: Array, profile: Row, claim: Row, begin: int, end: int) -> None:
    """Frees the units that the claim took for this span."""
    take_span(steps, profile, -claim.demand, begin, end)


@inline
def take_span(steps: Array, profile: Row, demand: int, begin: int, end: int) -> None:
    """Takes units for any span that has them."""
    first_step = step_at(steps, profile, begin)
    end_step = step_at(steps, profile, end - 1) + 1
    _subtract(steps, profile, first_step, end_step, begin, end, demand)


@inline
def least_free(steps: Array, profile: Row, begin: int, end: int) -> int:
    """The fewest units that are free in a span, in a profile of one resource."""
    least = NEVER
    index = step_at(steps, profile, begin)
    while steps[index].time < end:
        least = min(least, steps[index].free - profile.guard)
        index += 1
    return least


@inline
def _subtract(steps: Array, profile: Row, first_step: int, end_step: int, begin: int, end: int, demand: int) -> None:
    """From the steps that lie under a span. One that reaches past either end of the span is split there."""
    new_at_begin = int(steps[first_step].time < begin)
    new_at_end = int(steps[end_step].time > end)
    added = new_at_begin + new_at_end
    if added:
        for index in range(profile.last, end_step - 1, -1):
            steps[index + added] = steps[index]
        profile.last += added
    following = steps[end_step + new_at_begin]
    if new_at_end:
        following.time = end
        following.free = steps[end_step - 1].free
    for index in range(end_step - 1, first_step - 1, -1):
        steps[index + new_at_begin].time = max(begin, steps[index].time)
        steps[index + new_at_begin].free = steps[index].free - demand
    _drop_if_level(steps, profile, end_step + new_at_begin)
    _drop_if_level(steps, profile, first_step + new_at_begin)


@inline
def _drop_if_level(steps: Array, profile: Row, step: int) -> None:
    """Removes a step that changes nothing, so that a machine's busy stretch is one step however many tasks fill it."""
    if steps[step].free == steps[step - 1].free:
        for index in range(step, profile.last):
            steps[index] = steps[index + 1]
        profile.last -= 1
