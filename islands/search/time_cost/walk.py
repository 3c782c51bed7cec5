"""The chromosome that local search stands on, and what moves need to know about its plan."""

from typing import NamedTuple

import numpy as np

from decoder.compiling.jit import inline, kernel
from decoder.scheduling.chromosome import ANY_CREW, KEEP_CREW, ROUTED_CREW, Chromosome, new_chromosome
from decoder.scheduling.instance import FORWARD, NONE, Array, Instance, record
from decoder.scheduling.ordering import Scratch, new_scratch
from decoder.scheduling.schedule import Schedule, start_by_link
from decoder.scheduling.time import next_start
from decoder.scheduling.timing import start_by_draw
from decoder.scheduling.windows import missed_by
from islands.search.random_numbers import below, uniform

_TIDIED_SHARE = 0.1

STANDING = record(
    value="f8",
    first_value="f8",
    best_value="f8",
    second_move="f8",
    critical_focus="f8",
    least_odds="f8",
    tries_remembered="f8",
    critical="i8",
    modes_may_misfit="?",
    fills_gaps="?",
    justifies="?",
)


class Walker(NamedTuple):
    """Its three chromosomes share their routes."""

    current: Chromosome
    trial: Chromosome
    best: Chromosome
    standing: Array  # one row
    positions: Array
    edges: Array
    delays: Array
    searched: Array
    critical: Array  # a chain of tasks that makes the plan miss a window or its deadline
    chosen: Array  # the tasks that a move acts on
    lowest_levels: Array
    highest_levels: Array
    scratch: Scratch


def new_walker(instance: Instance) -> Walker:
    tasks, current, standing = len(instance.tasks), new_chromosome(instance), np.zeros(1, STANDING)
    routes = {"route_bounds": current.route_bounds, "routes": current.routes}
    return Walker(
        current,
        new_chromosome(instance)._replace(**routes),
        new_chromosome(instance)._replace(**routes),
        standing,
        np.zeros(tasks, "i4"),
        np.zeros(2 * tasks, "i8"),
        np.zeros(tasks, "i8"),
        np.zeros(tasks, bool),
        np.zeros(tasks, "i4"),
        np.zeros(tasks, "i4"),
        instance.resources["lowest_level"].copy(),
        instance.resources["highest_level"].copy(),
        new_scratch(instance),
    )


@kernel
def survey(instance: Instance, walker: Walker, schedule: Schedule, deadline: int, rng: Array) -> None:
    """Notes the plan in `schedule`, which is the current chromosome's."""
    project, early = below(rng, len(schedule.spans)), schedule.early_edges
    latest, task = deadline, NONE
    if walker.standing[0].fills_gaps and instance.projects[project].late_cost:
        latest = min(latest, int(instance.projects[project].due))
    anywhere = schedule.spans[project].last <= latest
    latest = deadline if anywhere else latest
    for other in range(len(walker.positions)):
        walker.edges[2 * other], walker.edges[2 * other + 1] = schedule.edges[2 * other], schedule.edges[2 * other + 1]
        walker.delays[other] = schedule.edges[2 * other] - early[2 * other]
        walker.searched[other] = schedule.slots[other].searched
        if early[2 * other + 1] > latest and (anywhere or instance.tasks[other].project == project):
            latest, task = early[2 * other + 1], other
    if schedule.totals[0].misses:
        task = _missing_task(instance, schedule, below(rng, schedule.totals[0].misses))
    count = 0
    while task != NONE and count < len(walker.critical):
        walker.critical[count] = task
        count += 1
        task = _blocker(instance, walker, schedule, task)
    walker.standing[0].critical = count


@inline
def _missing_task(instance: Instance, schedule: Schedule, skipped: int) -> int:
    for task in range(len(instance.tasks)):
        slot = schedule.slots[task]
        skipped -= missed_by(instance, schedule.edges, task, instance.modes[slot.mode], slot.latest) > 0
        if skipped < 0:
            return task
    return NONE


@inline
def _blocker(instance: Instance, walker: Walker, schedule: Schedule, task: int) -> int:
    """The task that kept this one from starting sooner, if any."""
    slot, early, table = schedule.slots[task], schedule.early_edges, instance.calendars
    mode, start = instance.modes[slot.mode], early[2 * task]
    blocker, moment = slot.crew_before, 0 if slot.crew_before == NONE else early[2 * slot.crew_before + 1]
    for index in range(slot.first_draw, slot.end_draw):
        draw = schedule.draws[index]
        if draw.source >= 0 and start_by_draw(instance, early, draw) >= moment:
            blocker, moment = draw.source, start_by_draw(instance, early, draw)
    for index in range(instance.link_bounds[FORWARD, task], instance.link_bounds[FORWARD, task + 1]):
        link = instance.links[FORWARD, index]
        if start_by_link(instance, early, link, mode) >= moment:
            blocker, moment = link.edge >> 1, start_by_link(instance, early, link, mode)
    if next_start(table, mode.calendar, moment) >= start:
        return blocker
    for position in range(walker.positions[task] - 1, -1, -1) if walker.standing[0].fills_gaps else range(0):
        rival = walker.trial.order[position]
        if early[2 * rival + 1] == start and instance.tasks[rival].resource_bits & instance.tasks[task].resource_bits:
            return rival
    return NONE


@inline
def tidy(walker: Walker, schedule: Schedule, rng: Array) -> None:
    """Resets some trial genes that made no difference to its plan, which later moves would otherwise trip over."""
    for _ in range(int(_TIDIED_SHARE * len(walker.positions) + uniform(rng))):
        task = below(rng, len(walker.positions))
        gene = walker.trial.genes[task]
        if not schedule.slots[task].searched:
            gene.patience = gene.pool_price = 0
        if gene.crew == ANY_CREW and _has_kept_crew(schedule, task):
            gene.crew = KEEP_CREW


@inline
def loosen(walker: Walker, schedule: Schedule, rng: Array) -> None:
    """As `tidy`, for holds and routes. Without them, a plan is nearly always the same, but need not be."""
    for _ in range(int(_TIDIED_SHARE * len(walker.positions) + uniform(rng))):
        task = below(rng, len(walker.positions))
        gene = walker.trial.genes[task]
        if gene.hold < schedule.early_edges[2 * task] and not walker.standing[0].fills_gaps:
            gene.hold = 0
        if gene.crew == ROUTED_CREW and _has_kept_crew(schedule, task):
            gene.crew = KEEP_CREW


@inline
def _has_kept_crew(schedule: Schedule, task: int) -> bool:
    slot = schedule.slots[task]
    kept = slot.crew_before != NONE
    for index in range(slot.first_draw, slot.end_draw):
        kept &= schedule.draws[index].source == slot.crew_before
    return bool(kept)
