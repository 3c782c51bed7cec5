"""Breeding for duration alone: crossover, then forward-backward improvement (Valls and others, 2005)."""

from typing import NamedTuple

import numpy as np

from decoder.compiling.jit import entry, inline, kernel
from decoder.compiling.random_numbers import below, uniform
from decoder.scheduling.chromosome import Chromosome, copy_genes, new_chromosome
from decoder.scheduling.generation.gap_filling import last_finish, pack, set_floors, ticks_missed
from decoder.scheduling.generation.justification import hold_to_genes, turn_round
from decoder.scheduling.generation.packer import Packer
from decoder.scheduling.instance import BACKWARD, FORWARD, NEVER, Array, Instance
from decoder.scheduling.ordering import Scratch
from decoder.scheduling.schedule import Schedule, set_limits
from decoder.scheduling.time import common_calendar, work_between
from islands.search.makespan.list_operators import cross_lists, shift_tasks
from islands.search.makespan.modes import aim_all_at, aim_to_beat, mutate_modes, pack_switching
from islands.search.nsga2 import tournament
from islands.search.population import MISFIT, Population, chromosome_at, enrol, enrol_misfit
from islands.search.repair import repair

PASSES = 3
# The chances that, in a child's first pass, a few tasks seek a better mode, or that all do.
_FEW_SWITCH = 0.15
_ALL_SWITCH = 0.3

Outcome = tuple[int, int]  # of a forward pass: the ticks by which it misses windows, and its duration


class Workspace(NamedTuple):
    trial: Chromosome
    starts: Array  # by slot and task
    late_starts: Array  # by task, in the last backward pass
    scratch: Scratch
    reduced_costs: Array
    has_modes: bool
    all_switch: float  # the chance that every task of a child seeks a better mode
    last_actual_finish: int  # no plan is shorter


def new_workspace(instance: Instance, reduced_costs: Array, slots: int, scratch: Scratch) -> Workspace:
    has_stocks = not instance.resources["renewable"].all()  # The first tasks would use them up.
    return Workspace(
        trial=new_chromosome(instance),
        starts=np.zeros((slots, len(instance.tasks)), "i4"),
        late_starts=np.zeros(len(instance.tasks), "i8"),
        scratch=scratch,
        reduced_costs=reduced_costs,
        has_modes=len(instance.modes) > len(instance.tasks),
        all_switch=0.0 if has_stocks else _ALL_SWITCH,
        last_actual_finish=max(0, int(instance.projects["done"].max())),
    )


@entry
def breed(
    instance: Instance,
    population: Population,
    schedule: Schedule,
    packer: Packer,
    space: Workspace,
    living: int,
    slots: Array,
    hopeless: int,
    rng: Array,
) -> int:
    """Fills `slots` with children of the living. With none living, improves what the slots hold.

    A child that ends after `hopeless` in its first pass gets no other. Returns how many passes that has spared.
    """
    spared = 0
    for slot in slots:
        child = chromosome_at(population, slot)
        if living:
            _conceive(instance, population, schedule, space, living, child, rng)
        excess = repair(instance, child, schedule, rng) if space.has_modes or not living else 0.0
        if excess:
            enrol_misfit(population, slot, excess)
            continue
        missed, duration = _first_pass(instance, child, schedule, packer, space, living > 0, rng)
        _note_starts(schedule.edges, space.starts[slot])
        if duration > hopeless:
            spared += PASSES - 1
        else:
            first = missed, duration
            missed, duration = _justify(instance, child, schedule, packer, space, space.starts[slot], first, rng)
        enrol(population, slot, duration, 0.0, float(missed))
        # Of two plans as long, the one with fewer critical tasks is nearer to a gain. Equals drift.
        population.members[slot].lot = _count_critical(child) + uniform(rng)
    return spared


@inline
def _count_critical(chromosome: Chromosome) -> int:
    count = 0
    for task in range(len(chromosome.order)):
        count += chromosome.genes[task].is_critical
    return count


@inline
def _conceive(
    instance: Instance,
    population: Population,
    schedule: Schedule,
    space: Workspace,
    living: int,
    child: Chromosome,
    rng: Array,
) -> None:
    mother = chromosome_at(population, tournament(population, living, rng))
    father = chromosome_at(population, population.ranking[below(rng, living)])
    one_cut = below(rng, len(child.order) + 1)
    other_cut = below(rng, len(child.order) + 1)
    cross_lists(mother, father, child, min(one_cut, other_cut), max(one_cut, other_cut), space.scratch.tasks)
    shift_tasks(instance, child, space.scratch, rng)
    if space.has_modes:
        set_limits(instance, child, schedule.stocks)
        mutate_modes(instance, child, schedule.stocks, space.reduced_costs, rng)


@entry
def recall(
    instance: Instance, population: Population, schedule: Schedule, packer: Packer, space: Workspace, slots: Array
) -> None:
    """Works out the starts of these members. The schedule is left with the dates of the last."""
    for slot in slots:
        if population.members[slot].violation < MISFIT:
            pack_member(instance, chromosome_at(population, slot), schedule, packer)
            _note_starts(schedule.edges, space.starts[slot])


@entry
def pack_member(instance: Instance, chromosome: Chromosome, schedule: Schedule, packer: Packer) -> None:
    hold_to_genes(instance, packer, chromosome.genes)
    pack(instance, packer, chromosome, schedule.edges, FORWARD)


@inline
def _note_starts(edges: Array, starts: Array) -> None:
    for task in range(len(starts)):
        starts[task] = edges[2 * task]


@inline
def _first_pass(
    instance: Instance,
    child: Chromosome,
    schedule: Schedule,
    packer: Packer,
    space: Workspace,
    is_bred: bool,
    rng: Array,
) -> Outcome:
    """Packs forward. A task that misses its aim seeks a better mode, so an aim of 0 has every task do that."""
    hold_to_genes(instance, packer, child.genes)
    lot = uniform(rng) if space.has_modes and is_bred else 1.0
    all_switch = lot < space.all_switch
    switches = lot < space.all_switch + _FEW_SWITCH
    if switches:
        aim_all_at(schedule, 0 if all_switch else NEVER)
    _pass(instance, packer, child, schedule, space, FORWARD, switches, rng)
    return _outcome(instance, packer, space, schedule.edges)


@inline
def _outcome(instance: Instance, packer: Packer, space: Workspace, edges: Array) -> Outcome:
    return ticks_missed(instance, packer, edges), max(space.last_actual_finish, last_finish(edges))


@kernel
def _justify(
    instance: Instance,
    child: Chromosome,
    schedule: Schedule,
    packer: Packer,
    space: Workspace,
    starts: Array,
    first: Outcome,
    rng: Array,
) -> Outcome:
    """After the first pass, packs backward and forward again, and leaves the better forward pass in the child."""
    trial = space.trial
    edges = schedule.edges
    copy_genes(child, trial)
    turn_round(instance, packer, trial, edges, BACKWARD, space.scratch)
    set_floors(packer, -first[1])
    if space.has_modes:
        aim_to_beat(schedule, -first[1])
    _pass(packer.mirror, packer, trial, schedule, space, BACKWARD, space.has_modes, rng)
    for task in range(len(starts)):
        space.late_starts[task] = -edges[2 * task + 1]

    turn_round(instance, packer, trial, edges, FORWARD, space.scratch)
    set_floors(packer, 0)
    if space.has_modes:
        aim_to_beat(schedule, instance.as_of)
    _pass(instance, packer, trial, schedule, space, FORWARD, space.has_modes, rng)
    second = _outcome(instance, packer, space, edges)
    if second > first:
        return first
    copy_genes(trial, child)
    common = common_calendar(instance.calendars)
    gain = work_between(instance.calendars, common, second[1], first[1])
    for task in range(len(starts)):
        child.genes[task].hold = 0
        slack = work_between(instance.calendars, common, edges[2 * task], space.late_starts[task])
        child.genes[task].is_critical = slack <= gain
    _note_starts(edges, starts)
    return second


@inline
def _pass(
    instance: Instance,
    packer: Packer,
    chromosome: Chromosome,
    schedule: Schedule,
    space: Workspace,
    direction: int,
    switches_modes: bool,
    rng: Array,
) -> None:
    if switches_modes:
        pack_switching(instance, packer, chromosome, schedule, space.reduced_costs, direction, rng)
    else:
        pack(instance, packer, chromosome, schedule.edges, direction)
