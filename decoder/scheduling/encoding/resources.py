"""The instance's resources, with their absences and their stations."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from decoder.errors import InfeasibleError
from decoder.model.levels import level_range, steps_between_hires
from decoder.model.problem import Flex, Resource
from decoder.model.timeline import Timeline
from decoder.scheduling.encoding.fractions import Scale, scales_of
from decoder.scheduling.instance import ABSENCE, LEAVE, NEVER, RESOURCE, STATION, Row
from decoder.scheduling.remaining import RemainingWork

_ALL = 2**40  # units: more than any limit


class ResourceTables:
    """Lays out the resources in the arrays `rows`, `absences`, `leaves` and `stations`.

    A resource with no limit keeps its row, but no mode needs it.
    """

    def __init__(
        self,
        work: RemainingWork,
        locations: dict[str | None, int],
        held_steps: Mapping[str, int],
        crews: Sequence[list[int]] = (),
    ) -> None:
        self._work = work
        self._locations = locations
        self._absences: list[tuple[int, int, int]] = []
        self._leaves: list[tuple[int, int, int, int]] = []
        self._stations: list[tuple[int, int]] = []
        self.station_names: list[tuple[str, str]] = []
        self.scales = scales_of(work.problem)
        self.rows = np.zeros(len(work.problem.resources) + len(crews), RESOURCE)
        self.rows["pace"] = -1
        self.rows["off_hire"] = -1
        self.rows["scale"] = 1
        self.rows["levels_per_hire"] = 1
        self.rows["calendar"][: len(work.problem.resources)] = work.resource_calendars
        for row, resource in zip(self.rows, work.problem.resources, strict=False):
            if resource.capacity is None:
                continue
            self._set_limit(row, resource, held_steps)
            if resource.renewable:
                self._set_movement(row, resource)
                self._add_absences(row, resource)
                self._add_stations(row, resource)
            else:
                self._deduct_consumed(row, resource)
        self.crews_of: dict[str, list[int]] = {}  # by the id of a task
        for number, tasks in enumerate(crews, start=len(work.problem.resources)):
            self._add_crew(number, tasks)
        self.absences = np.array(self._absences, ABSENCE)
        self.leaves = np.array(self._leaves, LEAVE)
        self.stations = np.array(self._stations, STATION)

    def _add_crew(self, number: int, tasks: list[int]) -> None:
        """It is pooled, as it neither travels nor has moves."""
        row = self.rows[number]
        row["level_units"] = row["lowest_level"] = 1
        row["highest_level"] = len(tasks)
        row["renewable"] = row["pooled"] = True
        row["ticks_per_day"] = self._work.timeline.ticks_per_day
        for task in tasks:
            self.crews_of.setdefault(self._work.names[task], []).append(number)

    def has_pool_rules(self) -> bool:
        """Whether any resource has absences, stations, off-hire or stints."""
        return bool(self._absences or self._stations or (self.rows["off_hire"] >= 0).any() or self.rows["pooled"].any())

    def _set_limit(self, row: Row, resource: Resource, held_steps: Mapping[str, int]) -> None:
        scale = self.scales[resource.id]
        flex = resource.flex or Flex()
        row["capacity"] = scale.units(resource.capacity or 0)
        row["level_units"] = scale.units(flex.step)
        row["lowest_level"], row["highest_level"] = level_range(resource, held_steps)
        row["levels_per_hire"] = steps_between_hires(resource)
        row["level_cost"] = flex.cost / self._work.timeline.ticks_per_day
        row["scale"] = scale.factor
        row["renewable"] = resource.renewable
        row["pooled"] = resource.id in self._work.pooled

    def highest_limit(self, resource: Resource) -> int:
        """The limit at the resource's highest step, whatever step is held."""
        scale = self.scales[resource.id]
        flex = resource.flex or Flex()
        return scale.units(resource.capacity or 0) + flex.up * scale.units(flex.step)

    def _deduct_consumed(self, row: Row, resource: Resource) -> None:
        """Takes off a non-renewable what the work so far has used, and rules out the levels that this exceeds."""
        demands = (self._work.nodes[number].work.modes[fact.mode].demand for number, fact in self._work.facts.items())
        consumed = sum(self.scales[resource.id].units(demand.get(resource.id, 0)) for demand in demands)
        row["capacity"] -= min(consumed, self.highest_limit(resource))
        if row["level_units"]:
            least_not_overdrawn = -(row["capacity"] // row["level_units"])
            row["lowest_level"] = max(row["lowest_level"], least_not_overdrawn)
        if row["lowest_level"] > row["highest_level"]:
            raise InfeasibleError(
                f"The work done so far has used more of '{resource.id}' than the held step allows. "
                f"Hold it at step {row['lowest_level']} or higher."
            )

    def _set_movement(self, row: Row, resource: Resource) -> None:
        """Sets what it takes for a whole unit to wait, to travel and to go off hire."""
        factor = self.scales[resource.id].factor
        per_day = self._work.timeline.work_ticks_per_day(resource.calendar)
        idle_rate = resource.rate if resource.idle_rate is None else resource.idle_rate
        row["idle_rate"] = idle_rate / per_day / factor
        row["ticks_per_day"] = per_day
        row["pool"] = self._locations[resource.pool]
        if resource.travel:
            row["pace"] = resource.travel.days * per_day
            row["fare"] = resource.travel.cost / factor
        if resource.off_hire:
            row["off_hire"] = resource.off_hire.cost / factor

    def _add_stations(self, row: Row, resource: Resource) -> None:
        """One station for each location at which some of its units begin."""
        units_at: Counter[str] = Counter()
        for position in resource.at:
            units_at[position.location] += self.scales[resource.id].units(position.units)
        row["first_station"] = len(self._stations)
        for location, units in units_at.items():
            if units > 0:
                self._stations.append((units, self._locations[location]))
                self.station_names.append((resource.id, location))
        row["end_station"] = len(self._stations)
        row["stationed"] = units_at.total()

    def _add_absences(self, row: Row, resource: Resource) -> None:
        """The times in which units are away. The planner's may overlap, so they are cut where one begins or ends."""
        timeline = self._work.timeline
        changes = defaultdict[int, int](int)
        times = list(times_away(resource, timeline, self.scales[resource.id]))
        for start, end, units in times:
            changes[start] += units
            changes[end] -= units
        row["first_absence"] = len(self._absences)
        units = 0
        for start, end in itertools.pairwise(sorted(changes)):
            units += changes[start]
            if units and end > timeline.as_of:
                self._absences.append((start, end, min(units, _ALL)))
        row["end_absence"] = len(self._absences)
        self._add_leaves(row, sorted(time for time in times if time[2] and max(time[0], timeline.as_of) < time[1]))

    def _add_leaves(self, row: Row, times: list[tuple[int, int, int]]) -> None:
        """From the rows of `away`, in order."""
        row["first_leave"] = len(self._leaves)
        under_way: list[tuple[int, int, int]] = []
        for start, starting in itertools.groupby(times, key=lambda time: time[0]):
            new = list(starting)
            under_way = [time for time in under_way if time[1] > start] + new
            for end in sorted({end for _, end, _ in under_way if end <= new[-1][1]}):
                gone = sum(units for _, until, units in under_way if until >= end)
                places = sum(units for _, until, units in new if until == end < NEVER)
                self._leaves.append((start, end, min(gone, _ALL), min(places, _ALL)))
        row["end_leave"] = len(self._leaves)


def times_away(resource: Resource, timeline: Timeline, scale: Scale) -> Iterator[tuple[int, int, int]]:
    """The start, the end and the whole units of each row of `away`. It takes in every tick that it touches."""
    for away in resource.away:
        start = -NEVER if away.from_ is None else -timeline.round_up(-timeline.start_day(away.from_))
        end = NEVER if away.to is None else timeline.round_up(timeline.finish_day(away.to))
        yield start, end, _ALL if away.units is None else scale.units(away.units)
