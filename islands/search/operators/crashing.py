"""Crashing: HiGHS finds where days are cheapest to buy, and its mix of modes fathers the children of a ladder.

The deadline sweeps the island's stretch of the front, to and fro, so that each solve starts near the last.
"""

import numpy as np

from decoder.compiling.random_numbers import log_uniform_between
from decoder.relaxation.crashing import CrashingProgramme
from decoder.scheduling.instance import Array, Instance
from islands.search.allocator import Terms
from islands.search.climb import RUNGS, Climb, mode_classes, worst_place
from islands.search.deme import Deme
from islands.search.messages import Kind
from islands.search.operators.operator import Operator
from islands.search.parameters import OVERHEAD_TASKS
from islands.search.strategies import Strategy

_MOST_MODES = 60_000
_DEPTHS = (2, 12)  # of a dive. The first sweep makes none, so that there is soon a whole front.
_SWEEPS = 0.5  # the share of the steps that sweep on though the front has a gap
_FIRST_RUNGS = 60  # that would span the whole front
_RUNGS_IN_ALL = (100, 600)
_FIRST_STRIDE = 0.8  # ladders
_STRIDES = (0.15, 0.6)
_LONGEST_STRIDES = (0.3, 0.7)  # of a sweep, where the stretch is only a few rungs
_STEPS = 150  # on the ladder
_FIRST_STEPS = 60

# In tasks placed, for each row of the programme. These are measured.
_TO_BUILD = 30
_A_SOLVE = 5
_A_PIVOT = 0.06
_SPARE_ROWS = 300  # stand for what even the smallest programme takes


class Crashing(Operator):
    name = "crashing"
    terms = Terms(least=0.02, usual=0.5, steps=24, trial=6)

    def __init__(self, strategy: Strategy) -> None:
        super().__init__(strategy)
        self._classes = mode_classes(strategy.instance, strategy.kind)

    @staticmethod
    def why_off(instance: Instance, kind: Kind) -> str | None:
        if len(instance.modes) == len(instance.tasks):
            return "no task has a choice of modes"
        if len(np.unique(mode_classes(instance, kind))) == len(instance.modes):
            return "each change of mode is of a whole activity, or changes the routes of crews that travel or wait"
        if len(instance.modes) > _MOST_MODES:
            return f"there are over {_MOST_MODES:,} modes, too many for one linear programme"
        return None

    def is_ready(self, deme: Deme) -> bool:
        """A step is long, so the deme first has about an epoch in which to give a front."""
        tasks_placed = deme.experience.age * (len(self.strategy.instance.tasks) + OVERHEAD_TASKS)
        has_had_an_epoch = tasks_placed >= self.strategy.parameters.first_epoch_tasks
        return super().is_ready(deme) and has_had_an_epoch and deme.assignment.crashes

    def run(self, deme: Deme) -> None:
        is_first_sweep = deme.experience.sweep < 1
        climb = self._first_ladder(deme) if is_first_sweep else self._later_ladder(deme)
        depth = 0 if is_first_sweep else int(log_uniform_between(deme.random, *_DEPTHS))
        climb_with_programme(climb, deme, depth, _FIRST_STEPS if is_first_sweep else _STEPS)

    def _first_ladder(self, deme: Deme) -> Climb:
        return self._sweep_on(deme, _FIRST_RUNGS, _FIRST_STRIDE)

    def _later_ladder(self, deme: Deme) -> Climb:
        """A finer one: the next of the sweep, or one at a gap in the front."""
        random = deme.random
        rungs_in_all = log_uniform_between(random, *_RUNGS_IN_ALL)
        gap = None if random.random() < _SWEEPS else worst_place(self.strategy.instance, deme)
        if gap is None:
            return self._sweep_on(deme, rungs_in_all, random.uniform(*_STRIDES))
        return Climb(self.strategy, self._classes, deme, gap, rungs_in_all)

    def _sweep_on(self, deme: Deme, rungs_in_all: float, stride: float) -> Climb:
        """The ladder where the sweep stands, which then goes `stride` ladders on.

        It runs from the cheap end of the island's stretch at 0 to the fast end at 1, and back by 2.
        """
        first, last = deme.assignment.share
        place = first + (last - first) * abs(deme.experience.sweep % 2 - 1)
        climb = Climb(self.strategy, self._classes, deme, place, rungs_in_all)
        share_of_stretch = stride * RUNGS * climb.rung_share / (last - first)
        deme.experience.sweep += min(share_of_stretch, deme.random.uniform(*_LONGEST_STRIDES))
        return climb


def climb_with_programme(climb: Climb, deme: Deme, depth: int, steps: int = _STEPS) -> None:
    """Takes steps on a ladder with the programme's mix, after a dive so deep, and adds the new plans to the deme."""
    mix = _mix(climb, deme, depth)
    climb.take_steps(np.zeros(0) if mix is None else mix, steps)
    climb.add_plans()


def _mix(climb: Climb, deme: Deme, depth: int) -> Array | None:
    """The programme's, for the ladder's middle deadline, after a dive so deep. None where HiGHS has none."""
    try:
        programme = CrashingProgramme(climb.network, deme.experience.basis, deme.seconds_left())
    except OverflowError:
        return None
    mix = programme.solve(int(climb.deadlines[RUNGS // 2]))
    deme.experience.basis = programme.basis() or deme.experience.basis
    if mix is not None:
        mix = programme.dive(mix, depth, deme.random)
    rows = programme.rows + _SPARE_ROWS
    climb.spend(rows * (_TO_BUILD + _A_SOLVE * programme.solves + _A_PIVOT * programme.pivots))
    return mix
