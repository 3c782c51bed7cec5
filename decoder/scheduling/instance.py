"""The flat arrays that compiled code reads. Times are ticks, rates are per tick, and units of a resource are whole.

A task's start and finish are its two *edges*, at 2 * task and 2 * task + 1 in an array of times.
`first_x` and `end_x` bound a row's share of another array. A *level* is a step of a flexible limit.
"""

from typing import Any, NamedTuple, TypeAlias

import msgpack
import numpy as np

from decoder.compiling.jit import also_inline, inline
from decoder.scheduling.time import CalendarTable

# Compiled code reads records by attribute, which numpy's own types cannot express.
Array: TypeAlias = Any
Row: TypeAlias = Any

NONE = -1
NEVER = 2**60
NO_MAX_LAG = 2**31 - 1
FORWARD, BACKWARD = 0, 1


def record(**fields: str) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


def as_bytes(array: Array) -> Array:
    """A view for copying. numpy copies records field by field, which takes many times as long."""
    return array.view("u1")


@inline
def copy_rows(source: Array, target: Array, count: int) -> None:
    for index in range(count):
        target[index] = source[index]


def joined(arrays: list[Array]) -> Array:
    return np.concatenate([as_bytes(array) for array in arrays]).view(arrays[0].dtype)


TASK = record(
    resource_bits="i8",  # a quick test of whether two tasks may compete for a resource
    first_mode="i4",
    end_mode="i4",
    location="i4",  # 0: none
    project="i4",  # 0: none
    activity="i4",  # a one-off task is an activity of its own
    family="i4",  # tasks whose modes demand the same
    follows="i4",  # the unit before it in a fixed order
    advances_from="i4",
    mode_leader="i4",  # where units share one mode, the first of them
    started="?",
    goes_on="?",  # it has started, and nothing holds it back
)
# Modes are sorted by length, and start from `earliest` to `latest`. Their needs are of three kinds, in this order:
# of pooled resources, of the renewables that are drawn from task to task, and of those that are used up.
MODE = record(
    length="i8",
    cost="f8",
    earliest="i8",
    latest="i8",
    first_pooled="i4",
    first_need="i4",
    end_need="i4",
    end_use="i4",
    calendar="i2",
    position="i2",  # in the file
)
# A *stint* is a need for only `length` ticks of the work, after `offset` of them. Any other need has the length 0.
NEED = record(units="i4", resource="i4", offset="i4", length="i4")
# A loose link lets the later task, or one after it, finish before the earlier one, or one before it, starts.
LINK = record(lag="i4", edge="i4", calendar="i2", to_finish="u1", loose="?")
# A link that can push a task which is listed first: one that is loose or has a maximal lag. Its ends are edges.
BACK_LINK = record(lag="i4", max_lag="i4", earlier="i4", later="i4", calendar="i4", owner="i4")
# Only an activity in free order, or one that was worked out of sequence, has lanes: one a crew.
ACTIVITY = record(first_task="i4", end_task="i4", first_lane="i4", end_lane="i4")
# The last of its finished tasks ended at the tick `done`, and `done_part` of a tick: a fact may lie between two.
PROJECT = record(
    due="f8", late_cost="f8", early_bonus="f8", indirect_cost="f8", done="i8", done_part="f8", under_way="?"
)
# It spans the edges that it has in `hammock_edges`. With no start among them it runs from `as_of`.
HAMMOCK = record(rate="f8", done="i8", done_part="f8", calendar="i4", first_edge="i4", end_edge="i4")
# A task costs so much more unless it starts from `first` on, and before `end`.
STAY = record(first="i8", end="i8", cost="f8", task="i4")
RESOURCE = record(
    capacity="i8",
    level_units="i8",
    lowest_level="i8",
    highest_level="i8",
    levels_per_hire="i8",  # A limit in whole units stands only at every so many levels from the lowest, or the highest.
    stationed="i8",  # the units at all its stations
    level_cost="f8",
    idle_rate="f8",
    pace="f8",  # ticks for a unit of distance; negative where travel does not go by distance
    fare="f8",
    off_hire="f8",  # the fee; negative where there is no off-hire
    ticks_per_day="f8",
    scale="f8",  # whole units here for one of the planner's
    pool="i4",
    calendar="i4",
    first_absence="i4",
    end_absence="i4",
    first_leave="i4",
    end_leave="i4",
    first_station="i4",
    end_station="i4",
    renewable="?",
    pooled="?",  # it has stints, so its units are counted at each moment and never drawn
)
ABSENCE = record(start="i8", end="i8", units="i8")  # in order, and never overlapping
# The same `units` are away for all of a leave: a row of `away`, or the overlap of two. Leaves go by their starts.
# `places` are those of the units that go at its start and come back at its end.
LEAVE = record(start="i8", end="i8", units="i8", places="i8")
STATION = record(units="i8", location="i4")  # units that begin outside the pool
POINT = record(x="f8", y="f8")
TRIP = record(ticks="i8", fare="f8")
TRAVEL_ROW = record(
    key="i8", days="f8", fare="f8"
)  # by ((resource + 1) * locations + origin) * locations + destination


class Instance(NamedTuple):
    """`calendars` is None in a plain problem: undated, with no task under way, and no station, absence, off-hire
    or stint. Kernels are compiled apart for those, without the code that they do not need.
    """

    tasks: Array
    modes: Array
    needs: Array
    links: Array  # by direction; the backward ones are those of the problem mirrored in time
    link_bounds: Array  # by direction and task
    back_links: Array  # each under both its tasks
    back_link_bounds: Array
    activities: Array
    projects: Array
    hammocks: Array
    hammock_edges: Array
    stays: Array
    resources: Array
    absences: Array
    leaves: Array
    stations: Array
    points: Array
    trip_table: Array  # by resource, destination and origin; empty where there are many locations
    travel_rows: Array
    waits: Array
    calendars: CalendarTable | None
    most_demands: int  # of renewables, in any one plan
    going_on: int  # how many tasks do
    as_of: int
    indirect_cost: float
    whole_day: int  # its ticks, if overheads and lateness count each day that is begun; or else 0
    has_windows: bool
    delay_can_pay: bool
    is_schedule: bool  # Its tasks are the activities of P6 or MS Project files.


_ARRAY = 1


def instance_to_bytes(instance: Instance) -> bytes:
    """For a briefing. Only the same build can read it."""

    def pack_array(array: Array) -> msgpack.ExtType:
        description = np.lib.format.dtype_to_descr(array.dtype)
        return msgpack.ExtType(_ARRAY, msgpack.packb([description, array.shape, array.tobytes()]))

    return bytes(msgpack.packb(instance, default=pack_array))


def instance_from_bytes(data: bytes) -> Instance:
    def unpack_array(_: int, packed: bytes) -> Array:
        description, shape, content = msgpack.unpackb(packed)
        kind = description if isinstance(description, str) else record(**{k: v for k, v in description if k})
        return np.frombuffer(content, kind).reshape(shape).copy()

    instance = Instance(*msgpack.unpackb(data, ext_hook=unpack_array))
    return instance._replace(calendars=instance.calendars and CalendarTable(*instance.calendars))


def modes_of_needs(instance: Instance) -> Array:
    """The mode that each row of `needs` belongs to."""
    modes = instance.modes
    return np.repeat(np.arange(len(modes)), modes["end_use"] - modes["first_pooled"])


def ticks_needed(instance: Instance) -> Array:
    """For how long each row of `needs` holds its units, if they are renewable."""
    stints = instance.needs["length"]
    return np.where(stints > 0, stints, instance.modes["length"][modes_of_needs(instance)])


def tasks_of_modes(instance: Instance) -> Array:
    """The task that each row of `modes` belongs to."""
    tasks = instance.tasks
    return np.repeat(np.arange(len(tasks)), tasks["end_mode"] - tasks["first_mode"])


def owners_of_links(instance: Instance) -> Array:
    """The later task of each forward link."""
    return np.repeat(np.arange(len(instance.tasks)), np.diff(instance.link_bounds[FORWARD]))


@also_inline
def level_to_hire(resource: Row, level: Array) -> Array:
    """The lowest level from this one on at which the limit may stand, or else the highest. It takes arrays too."""
    to_next_hire = (resource["lowest_level"] - level) % resource["levels_per_hire"]
    return np.minimum(level + to_next_hire, resource["highest_level"])


def limits_at(instance: Instance, levels: Array) -> Array:
    resources = instance.resources
    return resources["capacity"] + resources["level_units"] * level_to_hire(resources, levels)


def highest_limits(instance: Instance) -> Array:
    return limits_at(instance, instance.resources["highest_level"])


def modes_within(instance: Instance, limits: Array) -> Array:
    """Marks the modes of which no need, on its own, exceeds its limit."""
    exceeds = instance.needs["units"] > limits[instance.needs["resource"]]
    excesses_before = np.cumsum(np.append(0, exceeds))  # by need
    return excesses_before[instance.modes["end_use"]] == excesses_before[instance.modes["first_pooled"]]


def is_dated(instance: Instance) -> bool:
    return instance.calendars is not None and len(instance.calendars.week_work) > 1


def has_max_lags(instance: Instance) -> bool:
    return bool((instance.back_links["max_lag"] != NO_MAX_LAG).any())


def pinned_tasks(instance: Instance) -> Array:
    """Marks the tasks that have one possible start, whichever mode they take."""
    has_one_start = instance.modes["earliest"] == instance.modes["latest"]
    return np.logical_and.reduceat(has_one_start, instance.tasks["first_mode"])


def count_demands(tasks: Array, modes: Array) -> int:
    """The most renewable needs that one plan can have."""
    return int(np.maximum.reduceat(modes["end_need"] - modes["first_need"], tasks["first_mode"]).sum())


def most_draws(instance: Instance) -> int:
    """Each draw that is chosen freely completes a demand, or else uses up a source or what a leave allows."""
    return 2 * instance.most_demands + len(instance.resources) + len(instance.stations) + 2 * len(instance.leaves)


def pays_waiting(instance: Instance) -> bool:
    return bool(instance.resources["idle_rate"].any())


def has_site_orders(instance: Instance) -> bool:
    """Whether several activities of a project, each in free order, work at the same location."""
    activities = instance.activities
    tasks = instance.tasks
    free = tasks[(activities["end_lane"] > activities["first_lane"])[tasks["activity"]]]
    sites = free["project"].astype("i8") * len(instance.points) + free["location"]
    return len(np.unique(sites)) < len(sites)
