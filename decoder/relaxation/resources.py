"""Limits in the relaxation: stocks, the largest demand, and the work that must fit into a stretch of time."""

import itertools
import math

import highspy
import numpy as np

from decoder.relaxation.model import TimeCostModel
from decoder.scheduling.instance import Array, highest_limits, limits_at, ticks_needed

_CUTS = np.linspace(0, 0.6, 4)  # a stretch leaves out these shares of the earliest tasks, and of the latest


class Limits:
    """Each resource has a column for its levels above the lowest, and two for the products of those with time.

    The products are held by McCormick's inequalities, which are exact once the range of durations is a single one.
    """

    def __init__(self, model: TimeCostModel) -> None:
        self._model, program, instance = model, model.program, model.instance
        rows, needs = instance.resources, instance.needs
        levels = rows["highest_level"] - rows["lowest_level"]
        self._lowest, self._step = limits_at(instance, rows["lowest_level"]), rows["level_units"]
        self._scale = np.maximum(1, highest_limits(instance))
        self._raised = program.add_columns(len(rows), upper=levels, whole=True)
        paid = program.add_columns(len(rows), model.unit * rows["level_cost"])  # raised * to_go
        self._gained = program.add_columns(len(rows))  # raised * end
        program.require(0, (1, paid), (model.pause / model.unit, self._raised), (-1, self._gained))
        program.require(0, (levels, np.repeat(model.end, len(rows))), (-1, self._gained))
        self.flexible = np.flatnonzero(levels)
        self._paid_rows = program.require(0, (1, paid[self.flexible]))
        self._gained_rows = program.require(0, (-1, self._gained[self.flexible]))
        lengths = model.axis.least(instance.modes["calendar"][model.need_modes], ticks_needed(instance), True)
        for resource in np.unique(needs["resource"]):
            mine = needs["resource"] == resource
            # A mode may have several stints, all of the same units.
            modes, firsts = np.unique(model.need_modes[mine], return_index=True)
            units = needs["units"][mine][firsts].astype(float)
            if rows["renewable"][resource]:
                self._add_demands(resource, modes, units)
                self._add_work(resource, modes, units * np.add.reduceat(lengths[mine], firsts))
            else:
                self._add_stock(resource, modes, units)

    def set_range(self, highs: highspy.Highs, least_to_go: float, last_end: float) -> None:
        columns = self._raised[self.flexible].tolist()
        for paid, gained, raised in zip(self._paid_rows.tolist(), self._gained_rows.tolist(), columns, strict=True):
            highs.changeCoeff(paid, raised, -least_to_go)
            highs.changeRowBounds(gained, 0 if last_end < math.inf else -math.inf, math.inf)
            if last_end < math.inf:
                highs.changeCoeff(gained, raised, last_end)

    def _add_stock(self, resource: int, modes: Array, units: Array) -> None:
        program, scale = self._model.program, self._scale[resource]
        row = program.require(-self._lowest[resource] / scale, (self._step[resource] / scale, self._raised[resource]))
        program.put(row, self._model.modes[modes], -units / scale)

    def _add_demands(self, resource: int, modes: Array, units: Array) -> None:
        """A mode needs the level that covers its demand."""
        model, over = self._model, units > self._lowest[resource]
        if over.any() and self._step[resource]:
            tasks, row_of = np.unique(model.mode_tasks[modes[over]], return_inverse=True)
            rows = model.program.require(np.zeros(len(tasks)), (1, self._raised[resource]))
            needed = np.ceil((units[over] - self._lowest[resource]) / self._step[resource])
            model.program.put(rows[row_of], model.modes[modes[over]], -needed)

    def _add_work(self, resource: int, modes: Array, work: Array) -> None:
        """The tasks that cannot start before a head, and leave a tail after them, do their work between the two."""
        model, scale = self._model, self._scale[resource]
        lowest, step = self._lowest[resource] / scale, self._step[resource] / scale
        heads, tails = model.heads[2 * model.mode_tasks[modes]], model.tails[model.mode_tasks[modes]]
        cuts = (np.unique(np.quantile(own, _CUTS, method="lower")) for own in (heads, tails))
        room = (lowest, model.end), (step, self._gained[resource])
        for head, tail in itertools.product(*cuts):
            if (inside := (heads >= head) & (tails >= tail)).any():
                outside = head + tail
                row = model.program.require(lowest * outside, *room, (-step * outside, self._raised[resource]))
                model.program.put(row, model.modes[modes[inside]], -work[inside] / scale)
