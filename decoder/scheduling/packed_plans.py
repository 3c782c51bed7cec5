"""Plans packed for travel and storage, and unpacked in the planner's words.

A packed plan names the open tasks, their modes and the resources by their places in the problem's file, so a checkpoint
can hold it whatever becomes of the search.
"""

import math
import zlib
from collections import defaultdict

import msgspec
import numpy as np

from decoder.model.network import mode_id
from decoder.model.plan import Move, Plan, PlannedTask, with_details
from decoder.model.problem import Problem
from decoder.scheduling.encoding import Encoding
from decoder.scheduling.instance import Array, Instance, tasks_of_modes
from decoder.scheduling.pricing import DIRECT_PARTS, OVERHEAD_PARTS
from decoder.scheduling.remaining import RemainingWork, key_of
from decoder.scheduling.schedule import AWAY, DIRECT, FIRST_STATION, FROM_POOL, OFF_HIRE, POOL, FlatPlan

MOVE = np.dtype([("quantity", "<f8"), ("resource", "<i4"), ("source", "<i4"), ("to", "<i4"), ("way", "<i4")])
_VIA = {OFF_HIRE: "off_hire", AWAY: "away"}


class PackedPlan(msgspec.Struct, omit_defaults=True):
    """A plan in numbers. `edges` are 64-bit ticks, `modes` 32-bit positions, and `moves` rows of MOVE.

    `measures` has the places of those that it takes. Its `cost` includes theirs.
    """

    duration: int
    cost: float
    levels: list[int]
    overheads: dict[str, float]
    edges: bytes
    modes: bytes
    moves: bytes
    measures: list[int] = []

    def to_bytes(self) -> bytes:
        return zlib.compress(msgspec.msgpack.encode(self), 1)

    @classmethod
    def from_bytes(cls, data: bytes) -> "PackedPlan":
        return msgspec.msgpack.decode(zlib.decompress(data), type=cls)

    def arrays(self) -> tuple[Array, Array, Array]:
        return np.frombuffer(self.edges, "<i8"), np.frombuffer(self.modes, "<i4"), np.frombuffer(self.moves, MOVE)


def named_steps(problem: Problem, levels: Array) -> dict[str, int]:
    return {resource.id: int(level) for resource, level in zip(problem.resources, levels, strict=True) if resource.flex}


def pack_flat_plan(instance: Instance, plan: FlatPlan) -> PackedPlan:
    """Packs a priced plan, with its moves in the order of their tasks' starts."""
    totals = plan.totals[0]
    draws = plan.draws[: totals["draws"]]
    draws = draws[np.argsort(plan.edges[2 * draws["to"]], kind="stable")]
    moves = np.zeros(len(draws), MOVE)
    for column in ("resource", "source", "to", "way"):
        moves[column] = draws[column]
    moves["quantity"] = draws["units"] / instance.resources["scale"][draws["resource"]]
    return PackedPlan(
        int(totals["duration"]),
        float(totals["cost"]),
        plan.stocks["level"].tolist(),
        {part: float(totals[part]) for part in OVERHEAD_PARTS},
        plan.edges.astype("<i8").tobytes(),
        instance.modes["position"][plan.slots["mode"]].astype("<i4").tobytes(),
        moves.tobytes(),
    )


def pack_plan(encoding: Encoding, plan: Plan) -> PackedPlan:
    """Packs a plan that the checker has passed and priced."""
    work = encoding.work
    per_day = work.timeline.ticks_per_day
    given = {task.id: task for task in plan.tasks}
    tasks = [given[task.node.id] for task in work.tasks]
    return PackedPlan(
        work.timeline.finish_tick(plan.duration),
        plan.cost,
        [plan.steps.get(resource.id, 0) for resource in work.problem.resources],
        {part: plan.costs[part] for part in OVERHEAD_PARTS},
        np.array([round(day * per_day) for task in tasks for day in (task.start, task.finish)], "<i8").tobytes(),
        np.array([own.index(task.mode) for own, task in zip(work.mode_names, tasks, strict=True)], "<i4").tobytes(),
        number_moves(encoding, plan.transfers).tobytes(),
        number_measures(work.problem, plan),
    )


def pack_earlier(encoding: Encoding, plan: Plan) -> PackedPlan:
    """The order, modes, levels and measures of a plan for another state of the problem. It has no figures or moves."""
    work = encoding.work
    planned = {task.id: task for task in plan.tasks}
    edges = np.zeros((len(work.tasks), 2), "<i8")
    positions = np.zeros(len(work.tasks), "<i4")
    for task, (name, modes) in enumerate(zip(work.names, work.mode_names, strict=True)):
        if earlier := planned.get(name):
            edges[task] = round(earlier.start * work.timeline.ticks_per_day)
            positions[task] = modes.index(earlier.mode) if earlier.mode in modes else 0
    levels = [plan.steps.get(resource.id, 0) for resource in work.problem.resources]
    return PackedPlan(0, 0, levels, {}, edges.tobytes(), positions.tobytes(), b"", number_measures(work.problem, plan))


def number_measures(problem: Problem, plan: Plan) -> list[int]:
    """The places of those that it takes. One that the problem no longer has is left out."""
    return [number for number, measure in enumerate(problem.measures) if measure.id in plan.measures]


def assumed_for_changes(work: RemainingWork, packed: PackedPlan) -> float:
    """What the prices that we assumed for its modes and measures come to."""
    _, positions, _ = packed.arrays()
    modes = [(work.names[task], work.mode_names[task][positions[task]]) for task in np.flatnonzero(positions).tolist()]
    return work.assumed.of_choices(modes, (work.problem.measures[number].id for number in packed.measures))


def assumed_for_dates(work: RemainingWork, packed: PackedPlan) -> float:
    """The same for the tasks that it moves, and for the projects that it delays."""
    days = (packed.arrays()[0] / work.timeline.ticks_per_day).tolist()
    tasks = [PlannedTask(name, "", *span) for name, *span in zip(work.names, days[::2], days[1::2], strict=True)]
    return work.assumed.of_moves(tasks) + work.assumed.of_delays(tasks)


def number_moves(encoding: Encoding, moves: list[Move]) -> Array:
    """Moves as rows of MOVE. One whose resource, source or task the problem no longer has open is left out."""
    resources = {resource.id: number for number, resource in enumerate(encoding.problem.resources)}
    tasks = {task.node.id: number for number, task in enumerate(encoding.work.tasks)}
    stations = {station: FIRST_STATION - number for number, station in enumerate(encoding.stations)}
    ways = {name: way for way, name in _VIA.items()}
    rows = []
    for move in moves:
        if move.source is None:
            source = stations.get((move.resource, move.at)) if move.at else POOL
            way = FROM_POOL
        else:
            source = tasks.get(move.source)
            way = DIRECT
        way = ways.get(move.via or "", way)
        if source is not None and move.resource in resources and move.to in tasks:
            rows.append((move.quantity, resources[move.resource], source, tasks[move.to], way))
    return np.array(rows, MOVE)


def modes_at(instance: Instance, positions: Array) -> Array:
    """Each task's row of `instance.modes` for a position in the file; its first where it may not take that one."""
    owners = tasks_of_modes(instance)
    modes = instance.tasks["first_mode"].copy()
    wanted = np.flatnonzero(instance.modes["position"] == positions[owners])
    modes[owners[wanted]] = wanted
    return modes


def unpack_plan(encoding: Encoding, packed: PackedPlan) -> Plan:
    """A plan in the planner's words. It states the search's own figures, so that the checker vouches for those."""
    edges, positions, moves = packed.arrays()
    direct = encoding.direct_costs[modes_at(encoding.instance, positions)]
    # The search counts whole ticks, but an actual finish between two of them may be the last of all.
    last_finish = max(packed.duration, encoding.work.last_actual_finish)
    costs = dict(zip(DIRECT_PARTS, map(math.fsum, direct.T.tolist()), strict=True)) | packed.overheads
    measures = [encoding.problem.measures[number] for number in packed.measures]
    costs["fixed"] += math.fsum(measure.cost for measure in measures)
    costs["fixed"] += math.fsum(stay.cost_at(edges[2 * task]) for task, stay in encoding.work.stays.items())
    plan = Plan(
        duration=last_finish / encoding.work.timeline.ticks_per_day,
        cost=packed.cost,
        steps=named_steps(encoding.problem, packed.levels),
        costs=costs,
        tasks=_planned_tasks(encoding, edges, positions),
        transfers=_named_moves(encoding, moves),
        measures=[measure.id for measure in measures],
    )
    return encoding.work.timeline.with_dates(plan)


def _planned_tasks(encoding: Encoding, edges: Array, positions: Array) -> list[PlannedTask]:
    """All tasks of the problem: the open ones as planned, and the finished ones as the facts give them."""
    work = encoding.work
    days = (edges / work.timeline.ticks_per_day).tolist()
    modes = [names[position] for names, position in zip(work.mode_names, positions.tolist(), strict=True)]
    values = zip(work.names, modes, days[::2], days[1::2], strict=True)
    details = ({"key": key} if key else {} for key in work.keys)
    rows = dict(zip(work.open_positions, with_details(PlannedTask, values, details), strict=True))
    for number, fact in work.facts.items():
        if fact.finish_day is None:
            rows[number] = PlannedTask(*rows[number]).detailed(actual_start=fact.start_day, key=rows[number].key)
        else:
            node = work.nodes[number]
            mode = mode_id(node.work.modes[fact.mode], fact.mode)
            rows[number] = PlannedTask(node.id, mode, fact.start_day, fact.finish_day).detailed(key=key_of(node))
    return [rows[number] for number in range(len(work.nodes))]


def _named_moves(encoding: Encoding, moves: Array) -> list[Move]:
    """Moves by name. Those between the same two places and by the same way become one."""
    names = encoding.work.names
    resources = encoding.problem.resources
    quantities = defaultdict[tuple[int, ...], float](float)
    for quantity, resource, source, to, way in moves.tolist():
        quantities[resource, source, to, way] += quantity
    named = []
    for (resource, source, to, way), quantity in quantities.items():
        units = quantity if quantity % 1 else int(quantity)
        move = Move(resources[resource].id, names[source] if source >= 0 else None, names[to], units)
        if source < POOL:
            move = move.detailed(at=encoding.stations[FIRST_STATION - source][1])
        named.append(move.detailed(via=_VIA[way]) if way in _VIA else move)
    return named
