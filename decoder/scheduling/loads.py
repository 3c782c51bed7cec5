"""What tasks with given dates hold of each crew and machine over time, outside the kernels.

Units are whole, as in the instance, so that fractions add up exactly.
"""

import bisect
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

from decoder.model.problem import Flex
from decoder.scheduling import time
from decoder.scheduling.encoding.fractions import scales_of
from decoder.scheduling.encoding.resources import times_away
from decoder.scheduling.instance import NEVER
from decoder.scheduling.remaining import Option, RemainingWork

Span = tuple[int, int]  # from one tick to another


class Use(NamedTuple):
    """Units that an open task holds. `offset` and `rest` are the ticks of its work before and after that."""

    begin: int
    end: int
    units: int
    task: int
    offset: int = 0
    rest: int = 0


class Need(NamedTuple):
    """Units that a mode holds: throughout, or only for these `stints` among the ticks of its work."""

    resource: str
    units: int
    stints: list[Span] | None


class Profile:
    """The units of one resource that are free, from each of `ticks` to the next."""

    def __init__(self, limit: int) -> None:
        self.ticks = [-NEVER]
        self.free = [limit]

    def take(self, begin: int, end: int, units: int) -> None:
        for position in range(self._cut(begin), self._cut(end)):
            self.free[position] -= units

    def free_at(self, tick: int) -> int:
        return self.free[bisect.bisect_right(self.ticks, tick) - 1]

    def first_room(self, use: Use, work: int = 1) -> int:
        """Its begin if it fits. Otherwise the next moment from which it may, or NEVER. It has `work` ticks to do."""
        for position in reversed(self._under(use)):
            if self.free[position] < use.units:
                return self._next_gap(position + 1, use.units, work)
        return use.begin

    def _next_gap(self, first: int, units: int, least_length: int) -> int:
        opened = NEVER
        for step in range(first, len(self.ticks)):
            if self.ticks[step] - opened >= least_length:
                break
            if self.free[step] < units:
                opened = NEVER
            elif opened == NEVER:
                opened = self.ticks[step]
        return opened

    def last_room(self, use: Use) -> int:
        """Its end if it fits. Otherwise the moment by which it must end, to be clear of the first shortage."""
        short = (self.ticks[position] for position in self._under(use) if self.free[position] < use.units)
        return next(short, use.end)

    def _under(self, use: Use) -> range:
        return range(bisect.bisect_right(self.ticks, use.begin) - 1, bisect.bisect_left(self.ticks, use.end))

    def _cut(self, tick: int) -> int:
        position = bisect.bisect_left(self.ticks, tick)
        if position == len(self.ticks) or self.ticks[position] != tick:
            self.ticks.insert(position, tick)
            self.free.insert(position, self.free[position - 1])
        return position


class Loads:
    """Resources go by their ids. Only the renewable ones are held."""

    def __init__(self, work: RemainingWork) -> None:
        self._work = work
        self.scales = scales_of(work.problem)
        self._needs: dict[tuple[int, int, int], list[Need]] = {}

    @cached_property
    def limited_users(self) -> set[int]:
        """The open tasks that hold a resource with a limit, in some mode."""
        work = self._work
        limited = {name for name, own in work.resources.items() if own.renewable and own.capacity is not None}
        modes = (task.node.work.modes for task in work.tasks)
        return {task for task, own in enumerate(modes) if any(limited & mode.demand.keys() for mode in own)}

    def limit(self, resource: str, step: int | None = None) -> int:
        """With no step, the highest. The resource must have a capacity."""
        own = self._work.resources[resource]
        flex = own.flex or Flex()
        scale = self.scales[resource]
        return scale.units(own.capacity or 0) + (flex.up if step is None else step) * scale.units(flex.step)

    def leaves(self, resource: str) -> list[tuple[int, int, int]]:
        """The start, the end and the units of each row of `away` that reaches past `as_of`."""
        rows = times_away(self._work.resources[resource], self._work.timeline, self.scales[resource])
        return sorted(row for row in rows if row[1] > max(row[0], self._work.timeline.as_of))

    def empty_profile(self, resource: str, step: int | None = None) -> Profile:
        """With all units free but those that are away."""
        profile = Profile(self.limit(resource, step))
        for leave in self.leaves(resource):
            profile.take(*leave)
        return profile

    def of_task(self, task: int, option: Option, span: Span) -> Iterator[tuple[str, Use]]:
        """What a task holds with this start and finish."""
        start, finish = span
        if finish <= start:
            return
        for name, units, stints in self._needs_of(task, option):
            if stints is None:
                yield name, Use(start, finish, units, task)
                continue
            for first, end in stints:
                begin, until = time.span_of_part(self._work.table, option.calendar, start, first, end)
                if begin < finish:  # A file's dates may be those of a calendar that has since been undone.
                    yield name, Use(begin, min(until, finish), units, task, first, option.length - end)

    def _needs_of(self, task: int, option: Option) -> list[Need]:
        """What a task holds in this mode, whatever its dates."""
        key = (task, option.position, option.length)
        if key not in self._needs:
            self._needs[key] = list(self._list_needs(task, option)) if option.length else []
        return self._needs[key]

    def _list_needs(self, task: int, option: Option) -> Iterator[Need]:
        work = self._work
        own = work.tasks[task]
        stints = work.stints(own, option)
        for name, demand in own.node.work.modes[option.position].demand.items():
            resource = work.resources[name]
            units = self.scales[name].units(demand) if resource.renewable else 0
            if resource.capacity is not None and work.goes_on_as_begun(own, option):  # It has what there is.
                units = min(units, self.limit(name))
            if units:
                yield Need(name, units, stints.get(name))

    def of_plan(self, options: Iterable[Option], spans: Iterable[Span]) -> dict[str, list[Use]]:
        """What all the open tasks hold, by resource."""
        uses = defaultdict[str, list[Use]](list)
        for task, (option, span) in enumerate(zip(options, spans, strict=True)):
            for name, use in self.of_task(task, option, span):
                uses[name].append(use)
        return uses


class Idling(NamedTuple):
    """Units that have no work from one tick to another."""

    begin: int
    end: int
    units: int


def idlings(steps: Iterable[tuple[int, int]]) -> Iterator[Idling]:
    """From `load_steps`. The units that were freed last go back to work first, which is the cheapest way."""
    lots: list[list[int]] = []  # each the moment at which they were freed, and their number
    before = 0
    for moment, load in steps:
        if load < before:
            lots.append([moment, before - load])
        wanted = load - before
        while wanted > 0 and lots:
            units = min(wanted, lots[-1][1])
            yield Idling(lots[-1][0], moment, units)
            wanted -= units
            lots[-1][1] -= units
            if not lots[-1][1]:
                lots.pop()
        before = load


def load_steps(uses: Iterable[Use]) -> list[tuple[int, int]]:
    """Each moment at which the units at work change, with their number from then on."""
    changes = defaultdict[int, int](int)
    for use in uses:
        changes[use.begin] += use.units
        changes[use.end] -= use.units
    steps = []
    load = 0
    for moment in sorted(changes):
        load += changes[moment]
        steps.append((moment, load))
    return steps
