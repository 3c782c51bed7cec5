"""Solves the relaxation for ranges of durations, within an allowance of time."""

import math
import time
from typing import NamedTuple

from highspy import HighsModelStatus

from decoder.relaxation.model import TimeCostModel
from decoder.relaxation.resources import Limits, add_crews
from decoder.scheduling.instance import Instance

# What work is reckoned to take, in seconds on a core of about 2.4 GHz: a fixed part, and a part that grows with size.
_BUILD_SECONDS = 0.003
_BUILD_SECONDS_A_MODE_OR_LINK = 1e-5
_SOLVE_SECONDS = 4e-4
_SOLVE_SECONDS_AN_ENTRY = 1.2e-7
_ITERATION_SECONDS = 2e-5
_ITERATION_SECONDS_A_ROW = 5e-10
_INTEGER_SOLVE_SECONDS = 0.003
_INTEGER_SOLVE_SECONDS_A_COLUMN = 5e-4
_FIRST_ANSWER_IN_BUILDS = 6

_MOST_WHOLE_COLUMNS = 200
_MOST_NODES = 100
_MOST_ITERATIONS = 2**31 - 1  # that HiGHS can be told
_COST_ERROR = 1e-11  # the share of a cost by which HiGHS may be out
_TICK_ERROR = 1e-4


class Allowance:
    """Seconds to spend. They are measured `by_clock`, or `reckoned` from the work done, which repeats anywhere."""

    def __init__(self, reckoned: float = math.inf, by_clock: float = math.inf) -> None:
        self.reckoned = reckoned
        self._deadline = time.monotonic() + by_clock

    @property
    def by_clock(self) -> float:
        return self._deadline - time.monotonic()

    def covers(self, seconds: float) -> bool:
        return seconds < min(self.reckoned, self.by_clock)


class Solution(NamedTuple):
    """The least cost in a range of durations, and where in it that is reached. It is infinite where no plan fits."""

    cost: float
    duration: int  # in ticks


def is_worth_starting(instance: Instance, allowance: Allowance) -> bool:
    """Whether the allowance is likely to last until a first answer."""
    return allowance.covers(_FIRST_ANSWER_IN_BUILDS * _seconds_to_build(instance))


def _seconds_to_build(instance: Instance) -> float:
    modes_and_links = len(instance.modes) + instance.links.shape[1]
    return _BUILD_SECONDS + _BUILD_SECONDS_A_MODE_OR_LINK * modes_and_links


class Solver:
    """The relaxation, held by HiGHS, so that each solve begins from the basis of the one before."""

    def __init__(self, instance: Instance, allowance: Allowance) -> None:
        self._allowance = allowance
        self._as_of = instance.as_of
        self._model = TimeCostModel(instance)
        self._limits = Limits(self._model)
        add_crews(self._model)
        self._program = self._model.program
        self._highs = self._program.relaxed()
        self._is_integer = False
        self._seconds_a_solve = _SOLVE_SECONDS + _SOLVE_SECONDS_AN_ENTRY * self._program.entries
        self._seconds_an_iteration = _ITERATION_SECONDS + _ITERATION_SECONDS_A_ROW * self._program.rows
        allowance.reckoned -= _seconds_to_build(instance)

    @property
    def depends_on_shortest(self) -> bool:
        """Whether a solution may cost more once the range's shorter durations are ruled out."""
        return len(self._limits.flexible) > 0

    def make_integer(self) -> bool:
        """From now on modes and levels are whole. False, with no change, where there are too many, or no choices."""
        whole_columns = len(self._program.whole_columns())
        has_choice = len(self._model.modes) > len(self._model.starts) or self.depends_on_shortest
        if not has_choice or whole_columns > _MOST_WHOLE_COLUMNS:
            return False
        self._program.make_whole(self._highs)
        self._highs.setOptionValue("mip_rel_gap", 0.0)
        self._highs.setOptionValue("mip_max_nodes", _MOST_NODES)
        self._highs.setOptionValue("mip_heuristic_run_feasibility_jump", False)
        self._is_integer = True
        self._seconds_a_solve = _INTEGER_SOLVE_SECONDS + _INTEGER_SOLVE_SECONDS_A_COLUMN * whole_columns
        return True

    def solve(self, shortest: int, longest: float) -> Solution | None:
        """The least cost of a plan of so many ticks. None where the allowance is spent, or HiGHS has no answer."""
        if not self._allowance.covers(self._seconds_a_solve):
            return None
        self._set_range(shortest, longest)
        self._run()
        status = self._highs.getModelStatus()
        if status == HighsModelStatus.kInfeasible:
            return Solution(math.inf, shortest)
        if status != HighsModelStatus.kOptimal:
            return None
        duration = max(shortest, min(longest, self._solved_duration()))
        return Solution(self._solved_cost(), int(duration))

    def _set_range(self, shortest: int, longest: float) -> None:
        model = self._model
        least_to_go = (shortest - self._as_of) / model.unit
        most_to_go = (longest - self._as_of) / model.unit
        last_end = model.axis.position(int(longest)) if longest < math.inf else math.inf
        self._highs.changeColBounds(int(model.to_go[0]), least_to_go, most_to_go)
        self._highs.changeColBounds(int(model.end[0]), 0, last_end)
        self._limits.set_range(self._highs, least_to_go, last_end)

    def _run(self) -> None:
        """Runs HiGHS within what is left of the allowance, and charges that for the work."""
        highs = self._highs
        seconds = max(0.0, self._allowance.by_clock)
        if not self._is_integer:
            seconds += highs.getRunTime()  # A linear solve counts the time of all before it.
            affordable = self._allowance.reckoned / self._seconds_an_iteration
            highs.setOptionValue("simplex_iteration_limit", int(min(affordable, _MOST_ITERATIONS)))
        highs.setOptionValue("time_limit", seconds)
        highs.run()
        iterations = max(0, highs.getInfo().simplex_iteration_count)
        self._allowance.reckoned -= self._seconds_a_solve + self._seconds_an_iteration * iterations

    def _solved_cost(self) -> float:
        info = self._highs.getInfo()
        cost = info.mip_dual_bound if self._is_integer else info.objective_function_value
        return cost - _COST_ERROR * abs(cost)

    def _solved_duration(self) -> int:
        values = self._highs.getSolution().col_value
        ticks_to_go = values[self._model.to_go[0]] * self._model.unit
        return self._as_of + math.ceil(ticks_to_go - _TICK_ERROR)
