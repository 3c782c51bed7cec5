"""The relaxation: modes may be mixed, and a limit holds for the work of a whole stretch of time, not at each moment.

Every feasible plan is a solution that costs no more than the plan does. `resources.py` adds the limits and crews.
"""

import math

import numpy as np

from decoder.relaxation.axis import Axis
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

_FAR_OFF = NEVER // 4  # a latest moment beyond this means that there is none


class TimeCostModel:
    """A programme of modes, links and windows, with the costs of work and of time.

    Its columns, whose times are positions on the axis:

    - `modes`: the share of its task that each mode does;
    - `edges`: the tasks' `starts` and `finishes`, in turn;
    - `project_starts` and `project_finishes`;
    - `end`: the last finish;
    - `to_go`: the elapsed time from `as_of` to the last finish, counted in `unit` ticks. Over a distance d on the
      axis, at least d * `unit` - `pause` ticks pass.

    What is known beforehand, as distances on the axis:

    - `lengths` and `longest`, by mode: the least and the most from its start to its finish;
    - `heads`, by edge: the least before it. `tails`, by task: the least after it;
    - `lags`, by link: the least from its `earlier` edge to its `later` one.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.axis = Axis(instance)
        self.program = Program()
        self.mode_tasks = tasks_of_modes(instance)
        self.need_modes = modes_of_needs(instance)
        self._is_usable = _usable_modes(instance)
        self._windows = time_windows(instance, self._is_usable)

        modes = instance.modes
        self.unit, self.pause = self.axis.worked(ELAPSED)
        self.lengths = self.axis.least(modes["calendar"], modes["length"], is_forward=True)
        self.longest = self.axis.longest(modes)
        self.heads = self.axis.positions(self._windows.earliest)
        self.tails = self._windows.tails / self.unit

        links = instance.links[FORWARD]
        self.earlier = links["edge"]
        self.later = 2 * owners_of_links(instance) + links["to_finish"]
        self.lags = self._least_lags(links)

        mode_costs = modes["cost"] + _least_moving_costs(instance)
        self.modes = self.program.add_columns(len(modes), mode_costs, upper=self._is_usable, whole=True)
        self.edges = self.program.add_columns(len(self.heads), lower=self.heads, upper=self._latest_positions())
        self.starts = self.edges[::2]
        self.finishes = self.edges[1::2]
        self.end = self.program.add_columns(1)
        self.to_go = self.program.add_columns(1, self.unit * _least_overhead(instance))
        self._require_elapsed(self.to_go, self.end)

        latest_starts = np.where(instance.projects["under_way"], 0, np.inf)
        self.project_starts = self.program.add_columns(len(instance.projects), upper=latest_starts)
        self.project_finishes = self.program.add_columns(len(instance.projects))

        self._add_modes()
        self._add_shared_modes()
        self._add_links()
        self._add_project_spans()
        self._add_lateness()
        self._add_hammocks()

    def least_by_task(self, by_mode: Array) -> Array:
        """The least value over each task's usable modes, or 0 where it has none."""
        usable_values = np.where(self._is_usable, by_mode, np.inf)
        least = np.minimum.reduceat(usable_values, self.instance.tasks["first_mode"])
        return np.where(np.isfinite(least), least, 0)

    def most_by_task(self, by_mode: Array) -> Array:
        """The greatest value over each task's usable modes, or 0 where it has none."""
        return -self.least_by_task(-by_mode)

    def _latest_positions(self) -> Array:
        """By edge: how late its deadlines and pins let it be."""
        moments = self._windows.latest
        is_limited = moments < _FAR_OFF
        positions = np.full(len(moments), np.inf)
        positions[is_limited] = self.axis.positions(moments[is_limited])
        return positions

    def _least_lags(self, links: Array) -> Array:
        lags = self.axis.least(links["calendar"], links["lag"], is_forward=links["lag"] >= 0)
        # A finish may fall short of what is asked by a time in which its task's calendar does not work.
        modes = self.instance.modes
        longest_breaks = self.axis.most(modes["calendar"], np.zeros(len(modes)))
        shortfalls = self.most_by_task(longest_breaks)[self.later // 2]
        return lags - links["to_finish"] * shortfalls

    def _require_elapsed(self, elapsed: Array, until: Array, since: Array | None = None) -> None:
        """The columns `elapsed` cover the time that passes between two positions; the first is `as_of` by default."""
        rows = self.program.require(-self.pause / self.unit, (1, elapsed), (-1, until))
        if since is not None:
            self.program.put(rows, since)

    def _add_modes(self) -> None:
        """A task's modes add up to one, and it lasts as long as that mixture does."""
        program = self.program
        one_mode = program.add_rows(len(self.starts), lower=1, upper=1)
        program.put(one_mode[self.mode_tasks], self.modes)

        is_exact = np.array_equal(self.longest, self.lengths)
        long_enough = program.require(0, (1, self.finishes), (-1, self.starts), upper=0 if is_exact else np.inf)
        program.put(long_enough[self.mode_tasks], self.modes, -self.lengths)
        if not is_exact:
            short_enough = program.require(0, (-1, self.finishes), (1, self.starts))
            program.put(short_enough[self.mode_tasks], self.modes, self.longest)

    def _add_shared_modes(self) -> None:
        """Units that share one mode take the same mixture as the first of them, their leader."""
        tasks = self.instance.tasks
        leaders = tasks["mode_leader"][self.mode_tasks]
        led_modes = np.flatnonzero((leaders != NONE) & (leaders != self.mode_tasks))
        places_in_task = led_modes - tasks["first_mode"][self.mode_tasks[led_modes]]
        leading_modes = tasks["first_mode"][leaders[led_modes]] + places_in_task
        self.program.require(0, (1, self.modes[led_modes]), (-1, self.modes[leading_modes]), upper=0)

    def _add_links(self) -> None:
        """Least lags, maximal lags, and the last finish."""
        program = self.program
        program.require(self.lags, (1, self.edges[self.later]), (-1, self.edges[self.earlier]))

        back_links = self.instance.back_links
        is_first_copy = back_links["owner"] == back_links["earlier"] // 2
        limited = back_links[(back_links["max_lag"] != NO_MAX_LAG) & is_first_copy]
        max_lags = self.axis.most(limited["calendar"], limited["max_lag"])
        program.require(-max_lags, (1, self.edges[limited["earlier"]]), (-1, self.edges[limited["later"]]))

        # A task whose finish holds up another cannot be the only one to finish last, so it needs no row.
        holds_up = (self.earlier % 2 == 1) & (self.lags >= 0)
        is_followed = np.zeros(len(self.finishes), bool)
        is_followed[self.earlier[holds_up] // 2] = True
        program.require(0, (1, self.end), (-1, self.finishes[~is_followed]))

    def _add_project_spans(self) -> None:
        """A project spans its tasks, and pays its indirect cost meanwhile."""
        program = self.program
        projects = self.instance.projects
        members = np.flatnonzero(self.instance.tasks["project"])
        their_projects = self.instance.tasks["project"][members]
        program.require(0, (1, self.starts[members]), (-1, self.project_starts[their_projects]))
        program.require(0, (1, self.project_finishes[their_projects]), (-1, self.finishes[members]))
        spans = program.add_columns(len(projects), self.unit * projects["indirect_cost"])
        self._require_elapsed(spans, self.project_finishes, since=self.project_starts)

    def _add_lateness(self) -> None:
        """A project's penalty or bonus at its soonest finish is a constant. Any delay from there costs more."""
        program = self.program
        projects = self.instance.projects
        task_projects = self.instance.tasks["project"]
        soonest = projects["done"] + projects["done_part"]
        np.maximum.at(soonest, task_projects, self._windows.earliest[1::2])
        has_work = soonest > -NEVER
        overdue = np.where(has_work, soonest - projects["due"], 0)  # negative where it can be early
        rates = np.where(overdue > 0, projects["late_cost"], projects["early_bonus"])
        program.constant += math.fsum(overdue * rates)

        # A delay first loses the bonus and then pays the penalty, so it costs at least the lower of the two.
        lower_rates = np.minimum(projects["early_bonus"], projects["late_cost"])
        until_due = np.maximum(0, -overdue) / self.unit
        early_delays = program.add_columns(len(projects), self.unit * lower_rates, upper=until_due)
        late_delays = program.add_columns(len(projects), self.unit * projects["late_cost"])
        is_open = np.bincount(task_projects, minlength=len(projects)) > 0
        until_soonest = (soonest[is_open] - self.instance.as_of).clip(0)
        undelayed = (self.pause + until_soonest) / self.unit
        finishes = self.project_finishes[is_open]
        program.require(-undelayed, (1, early_delays[is_open]), (1, late_delays[is_open]), (-1, finishes))

    def _add_hammocks(self) -> None:
        """A hammock is paid for its calendar's work from the first of its starts to the last of its finishes."""
        program = self.program
        for rate, done, _, calendar, first_edge, end_edge in self.instance.hammocks.tolist():
            edges = self.instance.hammock_edges[first_edge:end_edge]
            starts = self.edges[edges[edges % 2 == 0]]
            finishes = self.edges[edges[edges % 2 == 1]]
            # With no start among its edges, it runs from `as_of`.
            opened = program.add_columns(1, upper=np.inf if len(starts) else 0)
            closed = program.add_columns(1, lower=self.axis.position(done))
            program.require(np.zeros(len(starts)), (1, starts), (-1, opened))
            program.require(np.zeros(len(finishes)), (1, closed), (-1, finishes))
            unit, pause = self.axis.worked(calendar)
            paid = program.add_columns(1, unit * rate)
            program.require(-pause / unit, (1, paid), (-1, closed), (1, opened))


def _usable_modes(instance: Instance) -> Array:
    """Marks the modes that have a start within their window, and need no more than the highest limits."""
    is_usable = instance.modes["earliest"] <= instance.modes["latest"]
    needs = instance.needs
    is_too_much = needs["units"] > highest_limits(instance)[needs["resource"]]
    is_usable[modes_of_needs(instance)[is_too_much]] = False
    return is_usable


def _least_overhead(instance: Instance) -> float:
    """What each tick of the plan costs with every flexible limit at its lowest level."""
    resources = instance.resources
    lowest_levels = math.fsum(resources["level_cost"] * resources["lowest_level"])
    return max(0, instance.indirect_cost + lowest_levels)


def _least_moving_costs(instance: Instance) -> Array:
    """By mode: the least that it pays for its units' journeys to it. Nothing where there is no trip table."""
    costs = np.zeros(len(instance.modes))
    if not len(instance.trip_table):
        return costs
    needs = instance.needs
    need_modes = modes_of_needs(instance)
    need_tasks = tasks_of_modes(instance)[need_modes]
    locations = instance.tasks["location"]
    is_travelled_to = ~instance.tasks["started"] & (instance.tasks["advances_from"] == NONE)
    for resource in np.flatnonzero(instance.resources["renewable"]).tolist():
        is_for_resource = needs["resource"] == resource
        users = np.unique(need_tasks[is_for_resource])
        cheapest = _cheapest_arrivals(instance, resource, locations[users])
        is_paying = is_for_resource & is_travelled_to[need_tasks]
        destinations = locations[need_tasks[is_paying]]
        costs[need_modes[is_paying]] += needs["units"][is_paying] * cheapest[destinations]
    return costs


def _cheapest_arrivals(instance: Instance, resource: int, user_locations: Array) -> Array:
    """By location: the least cost of bringing a unit to a task there, from another task, a station or the pool."""
    row = instance.resources[resource]
    trips = instance.trip_table[resource]  # by destination and origin
    stations = instance.stations["location"][row["first_station"] : row["end_station"]]
    origins = np.concatenate([user_locations, stations, [row["pool"]]])
    sources_at = np.bincount(origins, minlength=len(trips))
    itself = np.eye(len(trips), dtype=int)  # A task is no source for itself.
    has_source = sources_at - itself > 0
    trip_costs = trips["fare"] + row["idle_rate"] * trips["ticks"]
    return np.where(has_source, trip_costs, np.inf).min(axis=1)
