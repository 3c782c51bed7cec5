"""The lower bound on cost, sought before the search in a twentieth of the run's time."""

import math

from decoder.relaxation.bound import CostBound
from decoder.scheduling.travel import with_trip_table
from islands.archipelago.rounds import Archipelago
from islands.runtime.stopping import StopRules
from islands.runtime.tally import Tally

_SHARE = 1 / 20
_LEAST_SECONDS = 0.05  # no run starts up in under a second
_MOST_SECONDS = 60.0  # the islands wait meanwhile
_SECONDS_AN_EVALUATION, _SECONDS_A_TASK = 2e-6, 3e-7


def seek_cost_bound(archipelago: Archipelago, rules: StopRules, tally: Tally) -> None:
    """A resumed run keeps the bound that it has, unless its new limits allow more time for one."""
    reckoned, by_clock = _allowed_seconds(archipelago, rules)
    if not archipelago.has_costs or archipelago.proved_infeasible or min(reckoned, by_clock) <= tally.bound_seconds:
        return
    from decoder.relaxation.refinement import cost_bound
    from decoder.relaxation.solver import Allowance

    allowance, per_day = Allowance(reckoned, by_clock), archipelago.encoding.work.timeline.ticks_per_day
    instance = with_trip_table(archipelago.loosest)
    shortest = archipelago.encoding.work.timeline.finish_tick(archipelago.lower_bound)
    if bound := cost_bound(instance, shortest, per_day, allowance):
        archipelago.cost_bound = tally.cost_bound = bound
    tally.bound_seconds = min(reckoned, by_clock)


def stored_cost_bound(tally: Tally) -> CostBound | None:
    """A checkpoint gives it back as plain lists."""
    if not tally.cost_bound:
        return None
    shortest, steps, tick = tally.cost_bound
    return CostBound(shortest, [(duration, cost) for duration, cost in steps], tick)


def _allowed_seconds(archipelago: Archipelago, rules: StopRules) -> tuple[float, float]:
    """As reckoned from a count of evaluations, so that such a run repeats; and by the clock."""

    def share(seconds: float) -> float:
        return min(max(_SHARE * seconds, _LEAST_SECONDS), _MOST_SECONDS)

    counts = [rules.evaluations, rules.patience, archipelago.shortest_stall if rules.when_stalled else None]
    each = _SECONDS_AN_EVALUATION + _SECONDS_A_TASK * len(archipelago.encoding.instance.tasks)
    reckoned = [share(count * each / archipelago.islands) for count in counts if count is not None]
    return min(reckoned, default=math.inf), math.inf if rules.seconds is None else share(rules.seconds)
