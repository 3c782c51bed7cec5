"""The relaxation: modes may be mixed, and a limit holds for the work of a whole stretch of time, not at each moment.

Every feasible plan is a solution that costs no more than the plan does.
"""

import math

import numpy as np

from decoder.relaxation.axis import Axis
from decoder.relaxation.moving import least_moving_costs
from decoder.relaxation.program import Program
from decoder.scheduling.instance import (
    FORWARD,
    NEVER,
    NO_MAX_LAG,
    NONE,
    Array,
    Instance,
    highest_limits,
    modes_of_needs,
    owners_of_links,
    tasks_of_modes,
)
from decoder.scheduling.time import ELAPSED
from decoder.scheduling.time_windows import time_windows


class TimeCostModel:
    """Modes, links, windows, and the costs of work and of time. The attributes named for these are its columns.

    `end` is the last finish on the axis. `to_go` is the elapsed time from `as_of` to then, counted in `unit` ticks.
    Over a distance d on the axis, at least d * `unit` - `pause` ticks pass.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance, self.axis, self.program = instance, Axis(instance), Program()
        self.mode_tasks, self.need_modes = tasks_of_modes(instance), modes_of_needs(instance)
        modes, needs, program = instance.modes, instance.needs, self.program
        self.fitting = modes["earliest"] <= modes["latest"]
        self.fitting[self.need_modes[needs["units"] > highest_limits(instance)[needs["resource"]]]] = False
        self.windows = time_windows(instance, self.fitting)
        self.lengths = self.axis.least(modes["calendar"], modes["length"], True)
        self.longest = self.axis.longest(modes)
        self.heads = self.axis.positions(self.windows.earliest)
        self.unit, self.pause = self.axis.worked(ELAPSED)
        self.tails = self.windows.tails / self.unit
        costs = modes["cost"] + least_moving_costs(instance)
        self.modes = program.add_columns(len(modes), costs, upper=self.fitting, whole=True)
        self.edges = program.add_columns(len(self.heads), lower=self.heads, upper=self._latest(self.windows.latest))
        self.starts, self.finishes = self.edges[::2], self.edges[1::2]
        rows = instance.resources
        self.end = program.add_columns(1)
        overhead = instance.indirect_cost + math.fsum(rows["level_cost"] * rows["lowest_level"])
        self.to_go = program.add_columns(1, self.unit * max(0, overhead))
        self._require_elapsed(self.to_go, self.end)
        self._add_modes()
        self._add_links()
        self._add_projects()
        self._add_hammocks()

    def by_task(self, by_mode: Array) -> Array:
        """The least over each task's modes."""
        least = np.minimum.reduceat(np.where(self.fitting, by_mode, np.inf), self.instance.tasks["first_mode"])
        return np.where(np.isfinite(least), least, 0)

    def _latest(self, moments: Array) -> Array:
        latest, is_near = np.full(len(moments), np.inf), moments < NEVER // 4
        latest[is_near] = self.axis.positions(moments[is_near])
        return latest

    def _require_elapsed(self, ticks: Array, later: Array, *earlier: Array) -> None:
        terms = [(1, ticks), (-1, later), *((1, column) for column in earlier)]
        self.program.require(-self.pause / self.unit, *terms)

    def _add_modes(self) -> None:
        program, tasks = self.program, self.instance.tasks
        program.put(program.add_rows(len(tasks), 1, 1)[self.mode_tasks], self.modes)
        is_exact = np.array_equal(self.longest, self.lengths)
        rows = program.require(0, (1, self.finishes), (-1, self.starts), upper=0 if is_exact else np.inf)
        program.put(rows[self.mode_tasks], self.modes, -self.lengths)
        if not is_exact:
            rows = program.require(0, (-1, self.finishes), (1, self.starts))
            program.put(rows[self.mode_tasks], self.modes, self.longest)
        leaders = tasks["mode_leader"][self.mode_tasks]
        led = np.flatnonzero((leaders != NONE) & (leaders != self.mode_tasks))
        leading = led - tasks["first_mode"][self.mode_tasks[led]] + tasks["first_mode"][leaders[led]]
        program.require(0, (1, self.modes[led]), (-1, self.modes[leading]), upper=0)

    def _add_links(self) -> None:
        instance, program = self.instance, self.program
        links = instance.links[FORWARD]
        self.earlier, self.later = links["edge"], 2 * owners_of_links(instance) + links["to_finish"]
        self.lags = self._least_lags(links)
        program.require(self.lags, (1, self.edges[self.later]), (-1, self.edges[self.earlier]))
        back = instance.back_links
        back = back[(back["max_lag"] != NO_MAX_LAG) & (back["owner"] == back["earlier"] >> 1)]
        most = self.axis.most(back["calendar"], back["max_lag"])
        program.require(-most, (1, self.edges[back["earlier"]]), (-1, self.edges[back["later"]]))
        is_followed = np.zeros(len(instance.tasks), bool)
        is_followed[self.earlier[(self.earlier % 2 == 1) & (self.lags >= 0)] // 2] = True
        program.require(0, (1, self.end), (-1, self.finishes[~is_followed]))

    def _least_lags(self, links: Array) -> Array:
        lags = self.axis.least(links["calendar"], links["lag"], links["lag"] >= 0)
        # A finish may fall short of what is asked by a time in which its own calendar does not work.
        modes = self.instance.modes
        shortfall = -self.by_task(-self.axis.most(modes["calendar"], np.zeros(len(modes))))
        return lags - links["to_finish"] * shortfall[self.later // 2]

    def _add_projects(self) -> None:
        instance, program = self.instance, self.program
        projects, of_task, as_of = instance.projects, instance.tasks["project"], instance.as_of
        count, unit = len(projects), self.unit
        first = self.project_starts = program.add_columns(count, upper=np.where(projects["under_way"], 0, np.inf))
        last = self.project_finishes = program.add_columns(count)
        members = np.flatnonzero(of_task)
        program.require(0, (1, self.starts[members]), (-1, first[of_task[members]]))
        program.require(0, (1, last[of_task[members]]), (-1, self.finishes[members]))
        self._require_elapsed(program.add_columns(count, unit * projects["indirect_cost"]), last, first)

        soonest = projects["done"] + projects["done_part"]
        np.maximum.at(soonest, of_task, self.windows.earliest[1::2])
        is_open, has_work = np.bincount(of_task, minlength=count) > 0, soonest > -NEVER
        over = np.where(has_work, soonest - projects["due"], 0)
        program.constant += math.fsum(over * np.where(over > 0, projects["late_cost"], projects["early_bonus"]))
        # From there lateness grows by the bonus and then by the penalty, so at least by the lower of the two.
        bonus = np.minimum(projects["early_bonus"], projects["late_cost"])
        early = program.add_columns(count, unit * bonus, upper=np.maximum(0, -over) / unit)
        late = program.add_columns(count, unit * projects["late_cost"])
        lead = (self.pause + (soonest[is_open] - as_of).clip(0)) / unit
        program.require(-lead, (1, early[is_open]), (1, late[is_open]), (-1, last[is_open]))

    def _add_hammocks(self) -> None:
        program = self.program
        for rate, done, _, calendar, first_edge, end_edge in self.instance.hammocks.tolist():
            edges = self.instance.hammock_edges[first_edge:end_edge]
            starts = self.edges[edges[edges % 2 == 0]]
            finishes = self.edges[edges[edges % 2 == 1]]
            opened = program.add_columns(1, upper=np.inf if len(starts) else 0)
            closed = program.add_columns(1, lower=self.axis.position(done))
            program.require(np.zeros(len(starts)), (1, starts), (-1, opened))
            program.require(np.zeros(len(finishes)), (1, closed), (-1, finishes))
            unit, pause = self.axis.worked(calendar)
            paid = program.add_columns(1, unit * rate)
            program.require(-pause / unit, (1, paid), (-1, closed), (1, opened))
