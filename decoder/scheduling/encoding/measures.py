"""A problem's measures as one instance that has all their links and crews, and the tables that switch those."""

from dataclasses import replace

from msgspec import Struct

from decoder.model.network import Arc
from decoder.scheduling.encoding import Encoding, encode_work
from decoder.scheduling.instance import NONE, Instance, instance_to_bytes
from decoder.scheduling.remaining import OpenTask, RemainingWork


class Switch(Struct, array_like=True):
    """When a link holds: if the measure that adds it is taken, if there is one, and none of those that drop it."""

    added_by: int
    dropped_by: list[int]


class Window(Struct, array_like=True):
    """When a mode may start, for as long as a link from an actual date holds."""

    switch: Switch
    mode: int
    earliest: int
    latest: int


class MeasureTables(Struct):
    """The `instance` has every link that may hold, and after the problem's resources one for each *crew*.

    A crew is the tasks of an `at_most`. Its level is how many may be under way, and its highest limits nothing.
    """

    instance: bytes
    resources: int  # how many are the problem's own
    costs: list[float]  # by measure
    crews: list[int]  # by measure: the resource of its crew, or NONE
    at_once: list[int]  # by measure
    crew_tasks: list[list[int]]  # by crew
    links: dict[int, Switch]  # by row of the forward links, for those that need not hold
    max_lags: list[int]  # the rows of those that have one
    windows: list[Window]
    own_modes: list[int]  # by task: the position of its first mode, or of the one that it began in
    milestone: int  # the task whose finish counts, or NONE for the last
    date_ticks: int  # of a calendar day, in a dated problem; else 1


def encode_measures(encoding: Encoding, held_steps: dict[str, int]) -> MeasureTables:
    work = encoding.work
    problem = work.problem
    with_all, links, narrowed = _with_all_links(work)

    crew_numbers: dict[tuple[int, ...], int] = {}
    crews = []
    at_once = []
    for number, measure in enumerate(problem.measures):
        tasks = tuple(work.sharing(number))
        most = measure.at_most.at_once if measure.at_most else len(tasks)
        binds = most < len(tasks)
        crews.append(len(problem.resources) + crew_numbers.setdefault(tasks, len(crew_numbers)) if binds else NONE)
        at_once.append(most)
    crew_tasks = [list(tasks) for tasks in crew_numbers]

    instance = encode_work(with_all, held_steps, crew_tasks).instance
    waits = (wait for task in with_all.tasks for wait in task.waits)
    return MeasureTables(
        instance=instance_to_bytes(instance),
        resources=len(problem.resources),
        costs=[measure.cost for measure in problem.measures],
        crews=crews,
        at_once=at_once,
        crew_tasks=crew_tasks,
        links=links,
        max_lags=[row for row, wait in enumerate(waits) if wait.max_lag is not None],
        windows=[window for task, switch, own in narrowed for window in _windows(instance, task, switch, own)],
        own_modes=[work.facts[task.number].mode if task.started else 0 for task in work.tasks],
        milestone=NONE if work.milestone is None else work.milestone,
        date_ticks=work.timeline.ticks_per_day if work.timeline.dated else 1,
    )


def _with_all_links(work: RemainingWork) -> tuple[RemainingWork, dict[int, Switch], list[tuple[int, Switch, OpenTask]]]:
    """The work with every link between open tasks that may hold, and the switches of those that need not.

    A link from an actual date is a window. Last come those: each with its task, and that task as it has just this link.
    """
    dropped_by: dict[tuple[int, int], list[int]] = {}
    for measure, relinking in enumerate(work.relinkings):
        for pair in relinking.dropped:
            dropped_by.setdefault(pair, []).append(measure)
    switched: dict[int, list[tuple[Arc, Switch]]] = {}  # by later task
    for later in sorted({later for _, later in dropped_by}):
        arcs = (arc for arc in work.nodes[later].arcs if (arc.earlier, later) in dropped_by)
        switched[later] = [(arc, Switch(NONE, dropped_by[arc.earlier, later])) for arc in arcs]
    for measure, relinking in enumerate(work.relinkings):
        for later, arc in relinking.added:
            switched.setdefault(later, []).append((arc, Switch(measure, [])))

    lasting = {
        later: [arc for arc in work.nodes[later].arcs if (arc.earlier, later) not in dropped_by] for later in switched
    }
    with_all = work.with_arcs(lasting)
    links = {}
    narrowed = []
    rows = 0
    for position, task in enumerate(with_all.tasks):
        waits = list(task.waits)
        for arc, switch in switched.get(task.number, ()):
            alone = work.task_with(task.number, [arc])
            if alone.waits:
                links[rows + len(waits)] = switch
                waits += alone.waits
            elif alone.after_facts:
                narrowed.append((position, switch, alone))
        with_all.tasks[position] = replace(task, waits=waits)
        rows += len(waits)
    return with_all, links, narrowed


def _windows(instance: Instance, task: int, switch: Switch, narrowed: OpenTask) -> list[Window]:
    options = {option.position: option for option in narrowed.options}
    windows = []
    for row in range(instance.tasks[task]["first_mode"], instance.tasks[task]["end_mode"]):
        option = options[instance.modes[row]["position"]]
        windows.append(Window(switch, row, option.earliest, option.latest))
    return windows
