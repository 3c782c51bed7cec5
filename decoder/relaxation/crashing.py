"""Crashing: the cheapest modes within a deadline, for a plan's routes, as a small integer programme.

A task chooses among the modes that need the same resources as its present one, so the routes stay good. The linear
relaxation is nearly whole, and only the modes that it uses or nearly would are kept (RENS; Berthold, 2014).
"""

import itertools

import numpy as np
from highspy import Highs, HighsModelStatus, kSolutionStatusFeasible

from decoder.relaxation.program import Program
from decoder.scheduling.instance import FORWARD, NONE, Array, Instance, owners_of_links, tasks_of_modes
from decoder.scheduling.schedule import DIRECT, FlatPlan

_KEPT_MODES, _FEWEST_KEPT = 0.12, 50  # of those that the relaxation leaves unused, by reduced cost
_OPTIONS = {"mip_max_nodes": 1, "mip_rel_gap": 5e-4, "mip_heuristic_run_feasibility_jump": False}


def mode_classes(instance: Instance) -> Array | None:
    """Numbers each task's modes by their needs. None where the programme does not fit, or has little to choose."""
    tasks, modes = instance.tasks, instance.modes
    is_plain = instance.calendars is None and not len(instance.back_links) and (tasks["mode_leader"] == NONE).all()
    if not is_plain:
        return None
    needs, numbers = instance.needs.tolist(), dict[object, int]()
    keys = zip(tasks_of_modes(instance).tolist(), modes[["first_need", "end_use"]].tolist(), strict=True)
    classes = np.array([numbers.setdefault((task, *needs[first:end]), len(numbers)) for task, (first, end) in keys])
    return classes if len(modes) - len(numbers) >= len(tasks) / 2 else None


def crash(
    instance: Instance, classes: Array, plan: FlatPlan, deadline: int, seconds: float, time_price: float = 0.0
) -> tuple[Array, Array] | None:
    """Each task's row of `instance.modes`, and its start. None where none was found in time.

    Each tick to the finish of the last-numbered task costs `time_price`.
    """
    candidates = np.flatnonzero(np.isin(classes, classes[plan.slots["mode"]]))
    relaxed = _solved(_program(instance, plan, candidates, deadline, time_price), seconds, whole=False)
    if relaxed.getModelStatus() != HighsModelStatus.kOptimal:
        return None
    solution, count = relaxed.getSolution(), len(candidates)
    used = np.array(solution.col_value[:count]) > 1e-6
    nearest = np.argsort(np.where(used, -np.inf, solution.col_dual[:count]), kind="stable")
    candidates = np.sort(candidates[nearest[: used.sum() + max(_FEWEST_KEPT, int(_KEPT_MODES * (~used).sum()))]])
    whole = _solved(_program(instance, plan, candidates, deadline, time_price), seconds, whole=True)
    if whole.getInfo().primal_solution_status != kSolutionStatusFeasible:
        return None
    values = np.array(whole.getSolution().col_value)
    return candidates[values[: len(candidates)] > 0.5], values[len(candidates) :][: len(plan.edges) : 2].round()


def _solved(program: Program, seconds: float, whole: bool) -> Highs:
    solver = program.relaxed()
    if whole:
        program.make_whole(solver)
    for name, value in itertools.chain(_OPTIONS.items(), [("time_limit", max(0.0, seconds))]):
        solver.setOptionValue(name, value)
    solver.run()
    return solver


def _program(instance: Instance, plan: FlatPlan, candidates: Array, deadline: int, time_price: float) -> Program:
    """Its first columns are the candidate modes, then the tasks' edges."""
    program, count = Program(), len(instance.tasks)
    modes, owners = instance.modes[candidates], tasks_of_modes(instance)[candidates]
    draws = plan.draws[: plan.totals[0]["draws"]]
    handed = draws[draws["source"] >= 0]
    idle = handed["units"] * instance.resources["idle_rate"][handed["resource"]] * (handed["way"] == DIRECT)
    waiting = np.bincount(2 * handed["to"], idle, 2 * count) - np.bincount(2 * handed["source"] + 1, idle, 2 * count)
    floors = np.zeros(2 * count)
    np.maximum.at(floors, 2 * draws["to"], instance.as_of + draws["travel"])
    chosen = program.add_columns(len(modes), modes["cost"], upper=1, whole=True)
    edge_costs = waiting.astype(float)
    edge_costs[-1] += time_price
    edges = program.add_columns(2 * count, edge_costs, floors, deadline)
    starts, finishes = edges[::2], edges[1::2]
    program.put(program.add_rows(count, 1, 1)[owners], chosen)
    program.put(program.require(0, (1, finishes), (-1, starts), upper=0)[owners], chosen, -modes["length"])
    if modes["earliest"].any() or instance.has_windows:
        program.put(program.require(0, (1, starts))[owners], chosen, -modes["earliest"])
        program.put(program.require(0, (-1, starts))[owners], chosen, modes["latest"].clip(max=deadline))
    links, kept = instance.links[FORWARD], np.flatnonzero(plan.slots["crew_before"] != NONE)
    program.require(
        links["lag"], (1, edges[2 * owners_of_links(instance) + links["to_finish"]]), (-1, edges[links["edge"]])
    )
    program.require(handed["travel"], (1, starts[handed["to"]]), (-1, finishes[handed["source"]]))
    program.require(np.zeros(len(kept)), (1, starts[kept]), (-1, finishes[plan.slots["crew_before"][kept]]))
    if len(instance.projects) > 1:
        _add_projects(program, instance, starts, finishes, deadline)
    _add_hammocks(program, instance, edges, deadline)
    return program


def _add_hammocks(program: Program, instance: Instance, edges: Array, deadline: int) -> None:
    for rate, done, _, _, first_edge, end_edge in instance.hammocks.tolist():
        own = instance.hammock_edges[first_edge:end_edge]
        starts = edges[own[own % 2 == 0]]
        finishes = edges[own[own % 2 == 1]]
        opened = program.add_columns(1, -rate, upper=deadline)
        closed = program.add_columns(1, rate, lower=done)
        program.require(np.zeros(len(starts)), (1, starts), (-1, opened))
        program.require(np.zeros(len(finishes)), (1, closed), (-1, finishes))


def _add_projects(program: Program, instance: Instance, starts: Array, finishes: Array, deadline: int) -> None:
    projects, owners = instance.projects, instance.tasks["project"]
    firsts = program.add_columns(len(projects), -projects["indirect_cost"], upper=deadline)
    lasts = program.add_columns(len(projects), projects["indirect_cost"] + projects["early_bonus"], upper=deadline)
    late = program.add_columns(len(projects), (projects["late_cost"] - projects["early_bonus"]).clip(0))
    program.require(0, (1, starts), (-1, firsts[owners]))
    program.require(0, (1, lasts[owners]), (-1, finishes))
    program.require(-projects["due"], (1, late), (-1, lasts))
