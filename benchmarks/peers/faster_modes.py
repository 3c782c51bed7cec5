"""HiGHS on a dated schedule's faster modes alone: a binary for each mode, and a row for each link.

Several calendars fit no linear model. So lengths and lags are measured on the commonest calendar, where the file's own
plan has them. Its choice may end some days late on the true ones, and it has no limits; both favour HiGHS.
"""

import math
import time

import highspy
import numpy as np

from decoder.model.problem import Problem
from decoder.relaxation.network import Network, network_of, nodes_of_options, on_axis
from decoder.relaxation.program import Program
from decoder.scheduling.encoding import encode
from decoder.scheduling.instance import FORWARD, NEVER, Array
from decoder.scheduling.schedule import copy_of
from islands.search.measures.bench import bench_for


def cheapest_modes(problem: Problem, days_sooner: int, seconds: float, cores: int = 2) -> float:
    """The least that it finds for them, above the file's own plan. Infinite if it finds no choice."""
    bench = bench_for(encode(problem.model_copy(update={"measures": []})))
    instance = bench.instance
    own = bench.as_it_stands()
    own.chromosome.levels[:] = instance.resources["highest_level"]
    deadline = bench.end_of_date(bench.date(own).finish) - days_sooner * bench.tables.date_ticks
    plan = copy_of(bench.under(own.taken).decode(own.chromosome))
    network = network_of(instance, plan, own.chromosome.order, np.ones(len(instance.modes), bool), keeps_routes=False)
    options = _solve(network, int(on_axis(instance, np.array([deadline]))[0]), seconds, cores)
    if options is None:
        return math.inf
    rows = instance.tasks["first_mode"] + network.options["mode"][options[: len(instance.tasks)]]
    return math.fsum(instance.modes["cost"][rows] - instance.modes["cost"][bench.own_modes])


def _solve(network: Network, deadline: int, seconds: float, cores: int) -> Array | None:
    """Each node's option."""
    stop_at = time.perf_counter() + seconds
    nodes, options, arcs = network.nodes, network.options, network.arcs[FORWARD]
    owners = nodes_of_options(network)
    unit = float(options["length"].mean())
    earliest = np.minimum.reduceat(options["earliest"], nodes["first_option"])
    latest = np.maximum.reduceat(options["latest"], nodes["first_option"])
    latest[-1] = deadline

    program = Program()
    chosen = program.add_columns(len(options), options["cost"], upper=1, whole=True)
    starts = program.add_columns(len(nodes), 0, earliest / unit, np.where(latest < NEVER, latest / unit, np.inf))
    finishes = program.add_columns(len(nodes))
    program.put(program.add_rows(len(nodes), 1, 1)[owners], chosen)
    spans = program.require(0, (1, finishes), (-1, starts), upper=0)
    program.put(spans[owners], chosen, -options["length"] / unit)
    edges = np.column_stack([starts, finishes]).ravel()
    later = 2 * np.repeat(np.arange(len(nodes)), np.diff(network.arc_bounds[FORWARD])) + arcs["to_finish"]
    program.require(arcs["lag"] / unit, (1, edges[later]), (-1, edges[arcs["edge"]]))

    solver = program.relaxed()
    program.make_whole(solver)
    for name, value in {"time_limit": stop_at - time.perf_counter(), "threads": cores, "mip_rel_gap": 0.0}.items():
        solver.setOptionValue(name, value)
    solver.run()
    if solver.getInfo().primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        return None
    values = np.array(solver.getSolution().col_value)
    return np.flatnonzero(values[chosen] > 0.5)
