"""Limits and crews in the relaxation: stocks, the largest demand, and the work that must fit into a stretch of time."""

import itertools
import math

import highspy
import numpy as np

from decoder.relaxation.model import TimeCostModel
from decoder.scheduling.instance import Array, highest_limits, limits_at, ticks_needed

_CUTS = np.linspace(0, 0.6, 4)  # a stretch leaves out these shares of the earliest tasks, and of the latest


class Limits:
    """The resources' limits, as rows of a model. Each resource has three columns:

    - `raised`: how many levels its limit stands above the lowest;
    - `paid`: raised * `to_go`, which is what those levels are charged for;
    - `gained`: raised * `end`, which is the room for work that they give.

    The two products are held by McCormick's inequalities, which are exact once the range of durations is a single one.
    """

    def __init__(self, model: TimeCostModel) -> None:
        resources = model.instance.resources
        self._model = model
        self._lowest = limits_at(model.instance, resources["lowest_level"])
        self._level_units = resources["level_units"]
        self._scale = np.maximum(1, highest_limits(model.instance))  # divides a row, to keep its numbers near 1

        program = model.program
        levels = resources["highest_level"] - resources["lowest_level"]
        self.flexible = np.flatnonzero(levels)
        self._raised = program.add_columns(len(resources), upper=levels, whole=True)
        paid = program.add_columns(len(resources), model.unit * resources["level_cost"])
        self._gained = program.add_columns(len(resources))
        program.require(0, (1, paid), (model.pause / model.unit, self._raised), (-1, self._gained))
        program.require(0, (levels, model.end), (-1, self._gained))
        # `set_range` completes these.
        self._paid_rows = program.require(0, (1, paid[self.flexible]))
        self._gained_rows = program.require(0, (-1, self._gained[self.flexible]))
        self._add_needs()

    def set_range(self, highs: highspy.Highs, least_to_go: float, last_end: float) -> None:
        """Tells the solver that paid >= raised * `least_to_go`, and that gained <= raised * `last_end`."""
        columns = self._raised[self.flexible].tolist()
        paid_rows = self._paid_rows.tolist()
        gained_rows = self._gained_rows.tolist()
        for raised, paid_row, gained_row in zip(columns, paid_rows, gained_rows, strict=True):
            highs.changeCoeff(paid_row, raised, -least_to_go)
            if last_end < math.inf:
                highs.changeRowBounds(gained_row, 0, math.inf)
                highs.changeCoeff(gained_row, raised, last_end)
            else:
                highs.changeRowBounds(gained_row, -math.inf, math.inf)

    def _add_needs(self) -> None:
        model = self._model
        instance = model.instance
        needs = instance.needs
        calendars = instance.modes["calendar"][model.need_modes]
        need_lengths = model.axis.least(calendars, ticks_needed(instance), is_forward=True)
        for resource in np.unique(needs["resource"]):
            is_for_resource = needs["resource"] == resource
            # A mode may have several stints, all of the same units.
            modes, first_needs = np.unique(model.need_modes[is_for_resource], return_index=True)
            units = needs["units"][is_for_resource][first_needs].astype(float)
            if instance.resources["renewable"][resource]:
                lengths = np.add.reduceat(need_lengths[is_for_resource], first_needs)
                self._add_demands(resource, modes, units)
                self._add_work(resource, modes, units * lengths)
            else:
                self._add_stock(resource, modes, units)

    def _add_stock(self, resource: int, modes: Array, units: Array) -> None:
        """The modes use up no more than the limit."""
        program = self._model.program
        scale = self._scale[resource]
        lowest = self._lowest[resource] / scale
        a_level = self._level_units[resource] / scale
        row = program.require(-lowest, (a_level, self._raised[resource]))
        program.put(row, self._model.modes[modes], -units / scale)

    def _add_demands(self, resource: int, modes: Array, units: Array) -> None:
        """A mode needs the level that covers its demand."""
        model = self._model
        excess = units - self._lowest[resource]
        is_over = excess > 0
        if not is_over.any() or not self._level_units[resource]:
            return
        levels_needed = np.ceil(excess[is_over] / self._level_units[resource])
        tasks, row_of_mode = np.unique(model.mode_tasks[modes[is_over]], return_inverse=True)
        rows = model.program.require(np.zeros(len(tasks)), (1, self._raised[resource]))
        model.program.put(rows[row_of_mode], model.modes[modes[is_over]], -levels_needed)

    def _add_work(self, resource: int, modes: Array, work: Array) -> None:
        """The tasks that cannot start before a head, and leave a tail after them, do their work between the two.

        So their work <= (lowest limit + raised * a level's units) * (end - head - tail).
        """
        model = self._model
        scale = self._scale[resource]
        lowest = self._lowest[resource] / scale
        a_level = self._level_units[resource] / scale
        tasks = model.mode_tasks[modes]
        heads = model.heads[2 * tasks]
        tails = model.tails[tasks]
        for head, tail in itertools.product(_cuts(heads), _cuts(tails)):
            is_inside = (heads >= head) & (tails >= tail)
            if not is_inside.any():
                continue
            outside = head + tail
            row = model.program.require(
                lowest * outside,
                (lowest, model.end),
                (a_level, self._gained[resource]),
                (-a_level * outside, self._raised[resource]),
            )
            model.program.put(row, model.modes[modes[is_inside]], -work[is_inside] / scale)


def _cuts(distances: Array) -> Array:
    """The few heads, or tails, at which a stretch may begin or end."""
    return np.unique(np.quantile(distances, _CUTS, method="lower"))


def add_crews(model: TimeCostModel) -> None:
    """Makes the units of an activity in free order take turns, where it has fewer crews than units.

    Links between units do not say that. So each activity gets a first start and a last finish, with its work between
    them, and with links of their own.
    """
    program = model.program
    tasks = model.instance.tasks
    activities = model.instance.activities
    crews = activities["end_lane"] - activities["first_lane"]
    units = activities["end_task"] - activities["first_task"]
    takes_turns = (crews > 0) & (crews < units)
    if not takes_turns.any():
        return

    heads = np.minimum.reduceat(model.heads[::2], activities["first_task"])
    tails = np.minimum.reduceat(model.tails, activities["first_task"])
    first_starts = program.add_columns(len(activities), lower=heads)
    last_finishes = program.add_columns(len(activities))
    program.require(0, (1, model.starts), (-1, first_starts[tasks["activity"]]))
    program.require(0, (1, last_finishes[tasks["activity"]]), (-1, model.finishes))
    program.require(tails, (1, model.end), (-1, last_finishes))
    projects = tasks["project"][activities["first_task"]]
    program.require(0, (1, first_starts), (-1, model.project_starts[projects]))
    program.require(0, (1, model.project_finishes[projects]), (-1, last_finishes))

    # crews * (last finish - first start) >= the lengths of all its units
    few_crews = crews[takes_turns]
    rows = program.require(0, (few_crews, last_finishes[takes_turns]), (-few_crews, first_starts[takes_turns]))
    place_of_activity = np.cumsum(takes_turns) - 1
    mode_activities = tasks["activity"][model.mode_tasks]
    modes = np.flatnonzero(takes_turns[mode_activities])
    program.put(rows[place_of_activity[mode_activities[modes]]], model.modes[modes], -model.lengths[modes])
    _link_activities(model, first_starts, last_finishes)


def _link_activities(model: TimeCostModel, first_starts: Array, last_finishes: Array) -> None:
    """Links two activities' first starts and last finishes, where the links between their units imply it."""
    task_activities = model.instance.tasks["activity"].astype("i8")
    units = np.bincount(task_activities)
    earlier, from_finish = np.divmod(model.earlier, 2)
    later, to_finish = np.divmod(model.later, 2)
    pair_keys = task_activities[earlier] * len(first_starts) + task_activities[later]
    pairs, pair_of_link = np.unique(pair_keys, return_inverse=True)
    before, after = np.divmod(pairs, len(first_starts))

    def link(members: Array, needed: Array, gaps: Array, leading: Array, following: Array) -> None:
        """Links each pair whose links have the `needed` number of different `members`, by the least of their gaps."""
        least_gaps = np.full(len(pairs), np.inf)
        np.minimum.at(least_gaps, pair_of_link, gaps)
        pair_of_member, _ = np.unique(np.stack([pair_of_link, members]), axis=1)
        has_all = np.bincount(pair_of_member, minlength=len(pairs)) == needed
        linked = has_all & (before != after)
        model.program.require(least_gaps[linked], (1, following[after[linked]]), (-1, leading[before[linked]]))

    # The least distances between a link's two edges and the starts and finishes of their tasks.
    shortest = model.least_by_task(model.lengths)
    longest = model.most_by_task(model.longest)
    start_to_link = from_finish * shortest[earlier]
    finish_to_link = (from_finish - 1) * longest[earlier]
    link_to_start = -to_finish * longest[later]
    link_to_finish = (1 - to_finish) * shortest[later]

    # Every unit of the later activity waits for some unit of the earlier.
    link(later, units[after], start_to_link + model.lags + link_to_start, first_starts, first_starts)
    # Every unit of the earlier activity holds up some unit of the later.
    link(earlier, units[before], finish_to_link + model.lags + link_to_finish, last_finishes, last_finishes)
    # Every unit of the later activity waits for every unit of the earlier.
    task_pairs = later * len(task_activities) + earlier
    all_pairs = units[before] * units[after]
    link(task_pairs, all_pairs, finish_to_link + model.lags + link_to_start, last_finishes, first_starts)
