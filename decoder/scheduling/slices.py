"""A slice of a plan as an instance of its own: some tasks that start one after another, with all else standing.

The work before the slice sets its release dates, and keeps its units until it finishes. The work after it sets a due
date for each of its tasks, and can move up by the least that they all finish before those. A last milestone measures
that, so a shorter slice is a shorter plan, and the gains of several slices add up. On calendars that is only nearly so.
"""

from typing import NamedTuple

import numpy as np

from decoder.scheduling import time
from decoder.scheduling.calendars import as_lists
from decoder.scheduling.chromosome import Chromosome, new_chromosome
from decoder.scheduling.encoding.links import LinkColumns, columns_of, link_tables
from decoder.scheduling.instance import (
    ACTIVITY,
    MODE,
    NEVER,
    NO_MAX_LAG,
    NONE,
    TASK,
    Array,
    Instance,
    count_demands,
    highest_limits,
    is_dated,
    joined,
    modes_of_needs,
    tasks_of_modes,
)
from decoder.scheduling.parts import close_up, new_numbers, take_modes
from decoder.scheduling.schedule import FlatPlan, new_schedule, plan_in


class Slice(NamedTuple):
    """The instance's tasks are its own, those from before that are still under way, and the last milestone."""

    instance: Instance
    tasks: Array  # their numbers in the whole; NONE for the milestone
    is_own: Array
    first_modes: Array  # by task: which of its modes in the whole is its first here
    present: Chromosome  # the slice as the plan has it


def tasks_in_slice(order: Array, edges: Array, first: int, end: int) -> tuple[Array, Array]:
    """Marks the tasks at these places in the list, and the earlier ones that have not finished when those begin."""
    is_own = np.zeros(len(order), bool)
    is_own[order[first:end]] = True
    is_left_over = np.zeros(len(order), bool)
    is_left_over[order[:first]] = edges[2 * order[:first] + 1] > edges[::2][is_own].min()
    return is_own, is_left_over


class SliceCutter:
    """Cuts slices from one feasible plan, whose chromosome is listed by start. Nothing in it may travel."""

    def __init__(self, whole: Instance, chromosome: Chromosome, edges: Array) -> None:
        self._whole = whole
        self._chromosome = chromosome
        self._edges = edges
        self._starts = edges[::2]
        self._finishes = edges[1::2]
        self._mode_numbers = whole.tasks["first_mode"] + chromosome.genes["mode"]
        self._modes = whole.modes[self._mode_numbers]
        self._positions = np.argsort(chromosome.order, kind="stable")
        self._links = columns_of(whole)
        self._table = as_lists(whole.calendars) if whole.calendars and is_dated(whole) else None
        need_modes = modes_of_needs(whole)
        self._need_tasks = tasks_of_modes(whole)[need_modes]
        self._is_present_need = need_modes == self._mode_numbers[self._need_tasks]
        self._is_renewable_need = whole.resources["renewable"][whole.needs["resource"]]
        activities = whole.activities[whole.tasks["activity"]]
        self._has_lanes = activities["first_lane"] < activities["end_lane"]

    def cut(self, first: int, end: int) -> Slice:
        """The slice of the tasks at these places in the list."""
        whole = self._whole
        is_own, is_left_over = tasks_in_slice(self._chromosome.order, self._edges, first, end)
        opening = int(self._starts[is_own].min())
        tasks = np.flatnonzero(is_own | is_left_over)
        numbers = new_numbers(tasks, len(whole.tasks))
        own = is_own[tasks]

        rows = whole.tasks[tasks]
        keeps_mode = ~own | (rows["mode_leader"] != NONE)
        first_modes = np.where(keeps_mode, self._chromosome.genes["mode"][tasks], 0)
        rows["first_mode"] += first_modes
        rows["end_mode"][keeps_mode] = rows["first_mode"][keeps_mode] + 1
        modes, needs = take_modes(whole, rows)
        self._release(rows, modes, numbers, is_own, opening)
        has_windows = bool((modes["latest"] != NEVER).any() or len(whole.absences) or whole.resources["pooled"].any())
        # What is left over from before is placed first, where it is.
        rows["goes_on"] |= ~own
        pinned = rows["first_mode"][~own]
        modes["earliest"][pinned] = modes["latest"][pinned] = self._starts[tasks[~own]]
        rows["follows"] = rows["mode_leader"] = NONE
        rows["project"] = 0

        activities = _activities_of(whole, rows)
        rows, modes, activities = _with_milestone(rows, modes, activities, len(needs))
        links = self._links_of(is_own, numbers, self._dues(is_own, end), int(self._finishes[tasks].max()), opening)
        forward_and_back, link_bounds, back_links, back_link_bounds = link_tables(links, len(rows))
        instance = whole._replace(
            tasks=rows,
            modes=modes,
            needs=needs,
            links=forward_and_back,
            link_bounds=link_bounds,
            back_links=back_links,
            back_link_bounds=back_link_bounds,
            activities=activities,
            projects=whole.projects[:1].copy(),
            hammocks=whole.hammocks[:0].copy(),
            hammock_edges=whole.hammock_edges[:0].copy(),
            stays=whole.stays[:0].copy(),
            resources=self._resources(is_own, is_left_over),
            most_demands=count_demands(rows, modes),
            going_on=int(rows["goes_on"].sum()),
            as_of=opening,
            has_windows=has_windows,
        )
        instance.projects["done"] = -NEVER
        present = new_chromosome(instance)
        present.order[:-1] = np.argsort(self._positions[tasks], kind="stable")
        present.genes["mode"][:-1] = self._chromosome.genes["mode"][tasks] - first_modes
        present.genes["hold"][:-1] = self._starts[tasks]
        return Slice(instance, np.append(tasks, NONE), np.append(own, False), first_modes, present)

    def _crossing(self, chosen: Array) -> list[list[int]]:
        """These links, as rows of `LinkColumns`."""
        return list(np.array([column[chosen] for column in self._links]).T.tolist())

    def _release(self, rows: Array, modes: Array, numbers: Array, is_own: Array, opening: int) -> None:
        """No task starts before the slice opens, or before its links from outside allow."""
        earliest = modes["earliest"].clip(opening).tolist()
        shapes = modes[["calendar", "length"]].tolist()
        inward = is_own[self._links.later] & ~is_own[self._links.earlier]
        for later, earlier, from_finish, to_finish, lag, _, calendar, _ in self._crossing(inward):
            moment = int(self._edges[2 * earlier + from_finish])
            row = rows[numbers[later]]
            for mode in range(row["first_mode"], row["end_mode"]):
                start = time.linked_start(self._table, calendar, moment, lag, to_finish, *shapes[mode])
                earliest[mode] = max(earliest[mode], start)
        modes["earliest"] = earliest

    def _dues(self, is_own: Array, end: int) -> Array:
        """By task: the last finish at which it is surely out of the way of the work after the slice."""
        whole = self._whole
        resources = whole.needs["resource"]
        is_after = self._positions >= end
        taken_again = np.full(len(whole.resources), NEVER)
        later_needs = self._is_present_need & self._is_renewable_need & is_after[self._need_tasks]
        np.minimum.at(taken_again, resources[later_needs], self._starts[self._need_tasks[later_needs]])
        dues = np.full(len(is_own), self._finishes.max())
        own_needs = is_own[self._need_tasks]
        np.minimum.at(dues, self._need_tasks[own_needs], taken_again[resources[own_needs]])
        if is_after.any():
            dues[self._has_lanes] = dues[self._has_lanes].clip(max=self._starts[is_after].min())
        outward = is_own[self._links.earlier] & is_after[self._links.later]
        for later, earlier, from_finish, to_finish, lag, _, calendar, _ in self._crossing(outward):
            moment = int(self._edges[2 * later + to_finish])
            latest = time.linked_latest(self._table, calendar, moment, lag, to_finish, self._modes["calendar"][later])
            if not from_finish:
                own_calendar, length = self._modes[["calendar", "length"]][earlier].tolist()
                start = time.last_start(self._table, own_calendar, latest)
                _, latest = time.span_from(self._table, own_calendar, start, length)
            dues[earlier] = min(dues[earlier], latest)
        return np.maximum(dues, self._finishes)

    def _links_of(self, is_own: Array, numbers: Array, dues: Array, last_finish: int, opening: int) -> LinkColumns:
        """The links within the slice, and those to the milestone, which is as far after each task as its due date."""
        links = self._links
        inside = is_own[links.later] & is_own[links.earlier]
        kept = LinkColumns(*(column[inside] for column in links))
        # A task needs no link of its own where one that follows it is due no later.
        follows = (kept.from_finish == 1) & (kept.to_finish == 0) & (kept.lag >= 0)
        needs_link = is_own.copy()
        needs_link[kept.earlier[follows & (dues[kept.later] <= dues[kept.earlier])]] = False
        tasks = np.flatnonzero(needs_link)
        # So late that it stays the last, however much the slice gains.
        milestone_at = int(dues[tasks].max()) + last_finish - opening
        calendars = self._modes["calendar"][tasks].tolist()
        lags = [
            time.work_between(self._table, calendar, due, milestone_at)
            for calendar, due in zip(calendars, dues[tasks].tolist(), strict=True)
        ]
        milestone = numbers.max() + 1
        to_milestone = np.broadcast_arrays(milestone, numbers[tasks], 1, 0, lags, NO_MAX_LAG, calendars, 0)
        kept = kept._replace(later=numbers[kept.later], earlier=numbers[kept.earlier])
        return LinkColumns(*(np.concatenate(pair) for pair in zip(kept, to_milestone, strict=True)))

    def _resources(self, is_own: Array, is_left_over: Array) -> Array:
        """At their highest limits. Of a non-renewable, the slice has what it uses, and its share of what is spare."""
        resources = self._whole.resources.copy()
        needs = self._whole.needs

        def use_by(is_counted: Array) -> Array:
            counted = self._is_present_need & is_counted[self._need_tasks]
            return np.bincount(needs["resource"][counted], needs["units"][counted], len(resources)).astype("i8")

        limits = highest_limits(self._whole)
        spare = limits - use_by(np.ones(len(is_own), bool))
        stocks = use_by(is_own | is_left_over) + spare * is_own.sum() // len(is_own)
        resources["capacity"] = np.where(resources["renewable"], limits, stocks)
        resources["lowest_level"] = resources["highest_level"] = 0
        return resources


def routes_in_slice(piece: Slice, whole: FlatPlan) -> FlatPlan:
    """The slice's modes, and who hands crews and units to whom within it. The plan has no dates and no price."""
    plan = plan_in(new_schedule(piece.instance))
    tasks = piece.tasks[:-1]
    numbers = new_numbers(tasks, len(whole.slots))
    plan.slots["mode"] = piece.instance.tasks["first_mode"] + piece.present.genes["mode"]
    plan.slots["crew_before"] = np.append(numbers[whole.slots["crew_before"][tasks]], NONE)
    draws = whole.draws[: whole.totals[0]["draws"]]
    draws = draws[(draws["source"] >= 0) & (numbers[draws["to"]] != NONE)]
    draws["source"] = numbers[draws["source"]]
    draws["to"] = numbers[draws["to"]]
    plan.totals["draws"] = len(draws)
    return plan._replace(draws=draws)


def _activities_of(whole: Instance, rows: Array) -> Array:
    """The activities of these tasks, with only these as their units. The tasks' rows are changed to match."""
    used, rows["activity"], counts = np.unique(rows["activity"], return_inverse=True, return_counts=True)
    activities = whole.activities[used]
    activities["end_task"] = np.cumsum(counts)
    activities["first_task"] = activities["end_task"] - counts
    close_up(activities, "first_lane", "end_lane")
    return activities


def _with_milestone(rows: Array, modes: Array, activities: Array, needs: int) -> tuple[Array, Array, Array]:
    """The tasks, modes and activities, each with one more."""
    task = np.zeros(1, TASK)
    task["first_mode"] = len(modes)
    task["end_mode"] = len(modes) + 1
    task["activity"] = len(activities)
    task["follows"] = task["advances_from"] = task["mode_leader"] = NONE
    mode = np.zeros(1, MODE)
    mode["latest"] = NEVER
    mode["first_pooled"] = mode["first_need"] = mode["end_need"] = mode["end_use"] = needs
    lanes = activities["end_lane"][-1]
    activity = np.array([(len(rows), len(rows) + 1, lanes, lanes)], ACTIVITY)
    return joined([rows, task]), joined([modes, mode]), joined([activities, activity])
