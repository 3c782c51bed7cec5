"""What a change of dates adds to the waiting of a crew that does not travel, and so is priced by its units at work."""

import bisect
import math
from collections.abc import Iterable
from itertools import pairwise

from decoder.scheduling import time
from decoder.scheduling.loads import Profile, Use, idlings
from islands.analysis.network import PlanNetwork


class Waiting:
    """Of one resource. It reads the `profile` of its free units as that changes. Tell it when a change is `kept`."""

    def __init__(self, network: PlanNetwork, name: str, profile: Profile) -> None:
        own = network.work.resources[name]
        factor = network.fleet.loads.scales[name].factor
        self._work = network.work
        self._profile = profile
        self._calendar = network.fleet.calendars[name]
        self._rate = network.fleet.idle_rate(name) / factor
        self._fee = own.off_hire.cost / factor if own.off_hire else None
        self._least_free = min(profile.free)

    def kept(self) -> None:
        self._least_free = min(self._profile.free)

    def extra_cost(self, old: list[Use], new: list[Use]) -> float:
        """Where the profile has the `new` uses, in place of the `old`."""
        if old == new:
            return 0
        after = self._around([*old, *new])
        before = Profile(0)
        before.ticks = list(after.ticks)
        before.free = list(after.free)
        for sign, uses in ((-1, new), (1, old)):
            for use in uses:
                before.take(use.begin, use.end, sign * use.units)
        # `_cost` takes every hire for a second one, though as many as the peak are the first.
        first_hires = (self._least_free - min(self._profile.free)) * (self._fee or 0)
        return self._cost(after) - self._cost(before) - first_hires

    def _around(self, uses: Iterable[Use]) -> Profile:
        """The part of the profile that these can affect. Any longer wait costs the fee, however long it is."""
        profile = self._profile
        if self._fee is None:
            return profile
        reach = math.ceil(self._fee / self._rate) + 1
        table = self._work.table
        moments = [moment for use in uses for moment in (use.begin, use.end)]
        first = bisect.bisect_left(profile.ticks, time.before(table, self._calendar, min(moments), reach)) - 1
        end = bisect.bisect_right(profile.ticks, time.after(table, self._calendar, max(moments), reach))
        part = Profile(0)
        part.ticks = profile.ticks[first:end]
        part.free = profile.free[first:end]
        return part

    def _cost(self, part: Profile) -> float:
        """But for a constant."""
        limit = self._profile.free[0]
        steps = [(tick, limit - free) for tick, free in zip(part.ticks, part.free, strict=True)]
        fee = self._fee
        rises = sum(max(0, earlier - later) for earlier, later in pairwise(part.free))
        cost = rises * (fee or 0)
        for begin, end, units in idlings(steps):
            pay = self._rate * self._work.time.work_between(self._calendar, begin, end)
            cost += units * (pay if fee is None else min(0, pay - fee))
        return cost
