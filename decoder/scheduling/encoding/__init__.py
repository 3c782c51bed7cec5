"""A problem as the flat arrays that compiled code reads."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from decoder.compiling.portable import exp, log
from decoder.model.problem import Problem
from decoder.scheduling.encoding.links import link_arrays
from decoder.scheduling.encoding.resources import ResourceTables
from decoder.scheduling.encoding.tasks import TaskTables
from decoder.scheduling.instance import (
    HAMMOCK,
    NEVER,
    POINT,
    PROJECT,
    STAY,
    TRAVEL_ROW,
    TRIP,
    Array,
    Instance,
    count_demands,
)
from decoder.scheduling.remaining import RemainingWork

# The ladder of waits: its rungs, and its ends as multiples of a task's mean length.
_WAIT_LEVELS = 20
_SHORTEST_WAIT = 1 / 32
_LONGEST_WAIT = 128


class Encoding(NamedTuple):
    """An instance, with what is needed to speak of its plans in the planner's words again."""

    instance: Instance
    work: RemainingWork
    direct_costs: Array  # by mode and `DIRECT_PARTS`
    stations: list[tuple[str, str]]  # the resource and the location of each

    @property
    def problem(self) -> Problem:
        return self.work.problem


def encode(problem: Problem, held_steps: Mapping[str, int] | None = None) -> Encoding:
    """Lays out a problem's open work in arrays. `held_steps` fixes the steps of some flexible resources."""
    return encode_work(RemainingWork(problem), held_steps)


def encode_work(
    work: RemainingWork, held_steps: Mapping[str, int] | None = None, crews: Sequence[list[int]] = ()
) -> Encoding:
    """Each of `crews` is some open tasks. It becomes a further resource, whose level is how many may be under way."""
    problem = work.problem
    work.keep_one_open()
    locations = _number_locations(work)
    resources = ResourceTables(work, locations, held_steps or {}, crews)
    tasks = TaskTables(work, locations, resources)
    projects = _projects(work)
    hammocks, hammock_edges = _hammocks(work)
    links, link_bounds, back_links, back_link_bounds = link_arrays(work)
    is_plain = not (work.timeline.dated or tasks.tasks["started"].any() or resources.has_pool_rules())
    may_open_later = any(hammock.firsts for hammock in work.hammocks)
    instance = Instance(
        tasks=tasks.tasks,
        modes=tasks.modes,
        needs=tasks.needs,
        links=links,
        link_bounds=link_bounds,
        back_links=back_links,
        back_link_bounds=back_link_bounds,
        activities=tasks.activities,
        projects=projects,
        hammocks=hammocks,
        hammock_edges=hammock_edges,
        stays=np.array([(*stay, task) for task, stay in work.stays.items()], STAY),
        resources=resources.rows,
        absences=resources.absences,
        leaves=resources.leaves,
        stations=resources.stations,
        points=_points(problem, locations),
        trip_table=np.zeros((0, 0, 0), TRIP),
        travel_rows=_travel_rows(problem, locations),
        waits=_waits(float(tasks.modes["length"].mean())),
        calendars=None if is_plain else work.arrays,
        most_demands=count_demands(tasks.tasks, tasks.modes),
        going_on=int(tasks.tasks["goes_on"].sum()),
        as_of=work.timeline.as_of,
        indirect_cost=problem.indirect_cost / work.timeline.ticks_per_day,
        whole_day=work.timeline.ticks_per_day * problem.whole_days,
        has_windows=bool(
            (tasks.modes["latest"] != NEVER).any() or len(resources.absences) or resources.rows["pooled"].any()
        ),
        delay_can_pay=bool(resources.rows["idle_rate"].any() or projects["indirect_cost"].any() or may_open_later),
        is_schedule=work.is_schedule,
    )
    return Encoding(instance, work, tasks.direct_costs, resources.station_names)


def _number_locations(work: RemainingWork) -> dict[str | None, int]:
    """The locations of the open tasks, the pools and the stations. Number 0 is no location."""
    resources = work.problem.resources
    named = [task.node.location for task in work.tasks]
    named += [resource.pool for resource in resources]
    named += [position.location for resource in resources for position in resource.at]
    return {name: number for number, name in enumerate(dict.fromkeys([None, *named]))}


def _projects(work: RemainingWork) -> Array:
    """Rows of PROJECT. Row 0 is for the tasks of no project."""
    per_day = work.timeline.ticks_per_day
    projects = work.problem.projects
    rows = np.zeros(len(projects) + 1, PROJECT)
    for row, project in zip(rows[1:], projects, strict=True):
        row["indirect_cost"] = project.indirect_cost / per_day
        if project.due is not None:
            row["due"] = work.timeline.finish_day(project.due) * per_day
            row["late_cost"] = project.late_cost / per_day
            row["early_bonus"] = project.early_bonus / per_day
    rows["done"] = -NEVER
    numbers = {name: number for number, name in enumerate([None, *(project.id for project in projects)])}
    for number, fact in work.facts.items():
        row = rows[numbers[work.nodes[number].work.project]]
        row["under_way"] = True
        if fact.ended is not None and fact.ended > row["done"] + row["done_part"]:
            row["done"], row["done_part"] = divmod(fact.ended, 1)
    return rows


def _hammocks(work: RemainingWork) -> tuple[Array, Array]:
    """Rows of HAMMOCK, and the edges that they span."""
    rows = []
    edges: list[int] = []
    for hammock in work.hammocks:
        first_edge = len(edges)
        edges += [2 * task for task in hammock.firsts] + [2 * task + 1 for task in hammock.lasts]
        rows.append((hammock.rate, hammock.done, hammock.done_part, hammock.calendar, first_edge, len(edges)))
    return np.array(rows, HAMMOCK), np.array(edges, "i4")


def _points(problem: Problem, locations: dict[str | None, int]) -> Array:
    """The coordinates of each location; NaN where it has none."""
    known = {place.id: (place.x, place.y) for place in problem.locations if place.x is not None}
    return np.array([known.get(name or "", (math.nan, math.nan)) for name in locations], POINT)


def _travel_rows(problem: Problem, locations: dict[str | None, int]) -> Array:
    """The listed trips, sorted by key. A trip serves for the way back too, unless that is listed."""
    owners = {name: number for number, name in enumerate([None, *(resource.id for resource in problem.resources)])}
    count = len(locations)
    trips: dict[int, tuple[float, float]] = {}
    for row in problem.transfers:
        if row.from_ in locations and row.to in locations:
            base = owners[row.resource] * count
            origin = locations[row.from_]
            destination = locations[row.to]
            trip = (row.days, row.cost)
            trips[(base + origin) * count + destination] = trip
            trips.setdefault((base + destination) * count + origin, trip)
    return np.array([(key, *trips[key]) for key in sorted(trips)], TRAVEL_ROW)


def _waits(mean_length: float) -> Array:
    """A ladder of waits for genes to choose from: none, then rising by a constant factor, and by a tick at least."""
    shortest = max(1.0, _SHORTEST_WAIT * mean_length)
    longest = _LONGEST_WAIT * max(shortest, mean_length)
    rungs = _WAIT_LEVELS - 1
    ladder = shortest * exp(log(longest / shortest) * np.arange(rungs) / (rungs - 1))
    return np.maximum(np.arange(_WAIT_LEVELS), np.round([0, *ladder])).astype("i8")
