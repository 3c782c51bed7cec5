"""Simulated annealing from one chromosome toward one part of the front."""

import math
from typing import NamedTuple

from decoder.compiling.jit import by_address, entry, inline
from decoder.compiling.portable import log
from decoder.compiling.random_numbers import below, uniform
from decoder.scheduling.chromosome import copy_genes
from decoder.scheduling.generation.decoding import decode_from
from decoder.scheduling.generation.justification import decode_by_gaps
from decoder.scheduling.generation.packer import Packer
from decoder.scheduling.generation.pools import Pools
from decoder.scheduling.generation.resuming import Decoded, remember, resume
from decoder.scheduling.generation.serial import set_sequence
from decoder.scheduling.instance import Array, Instance
from decoder.scheduling.schedule import Schedule, set_limits
from islands.search.annealing.critical_chain import find_critical_chain
from islands.search.annealing.moves import (
    FIRST_REORDERING,
    LAST_LIMITED,
    PATIENCE,
    POOL,
    draw_move,
    set_odds,
    update_weights,
)
from islands.search.annealing.mutation import make_move
from islands.search.annealing.walker import Walker, locate, note_times, release_holds_and_routes, reset_unused_genes
from islands.search.nsga2 import matches, offer
from islands.search.population import Population
from islands.search.repair import repair

_MOST_DRAWS = 20  # of a move that changes something, or of a focus that suits the move


class Objective(NamedTuple):
    """What a walk minimises: the cost, less a share of the cost of lateness, plus these prices for each tick."""

    deadline: int
    time_price: float  # of the duration
    overrun_price: float  # past the deadline
    violation_price: float  # by which windows and maximal lags are missed
    lateness_waived: float


_decode_at = by_address(decode_from)


@entry
def anneal(
    instance: Instance,
    walker: Walker,
    schedule: Schedule,
    decoded: Decoded | None,
    pools: Pools | None,
    packer: Packer | None,
    decoder: int,
    population: Population,
    moves: Array,
    objective: Objective,
    temperatures: tuple[float, float],
    evaluations: int,
    rng: Array,
) -> None:
    """Walks on from `walker.current`, whose modes must fit, and offers the population every feasible plan on the way.

    The first evaluation is of that chromosome itself. The temperature runs evenly from the first to the second.
    Routing has `pools`, the address of `decode_from` as `decoder`, and in `decoded` the plan from which it resumes.
    Gap filling has `packer`. The others are None, and numba leaves out their code.
    """
    state = walker.state[0]
    totals = schedule.totals[0]
    copy_genes(walker.current, walker.trial)
    locate(walker)
    set_odds(moves, state.least_odds)
    state.value = math.inf
    move = moves[0]
    last_match = 0  # The member that was as good as the last plan is likely to be as good as the next.
    for evaluation in range(evaluations):
        # Change the trial chromosome.
        moves_left = 0
        if evaluation > 0:
            moves_left = 2 if uniform(rng) < state.second_move else 1
        reordered = state.justifies
        needs_repair = False
        for _ in range(_MOST_DRAWS):
            if moves_left == 0:
                break
            move = draw_move(moves, rng)
            if move.action >= FIRST_REORDERING:
                reordered = True
            if move.action <= LAST_LIMITED and state.modes_may_misfit:
                needs_repair = True
            focus = draw_focus(walker, move.action, rng)
            if make_move(instance, walker, move, focus, rng):
                moves_left -= 1

        # Evaluate it.
        value = math.inf
        set_limits(instance, walker.trial, schedule.stocks)
        if not needs_repair or repair(instance, walker.trial, schedule, rng) == 0:
            if decoded is not None:
                set_sequence(instance, walker.trial, schedule)
                placed = resume(instance, walker.trial, schedule, decoded) if evaluation else 0
                _decode_at(decoder, instance, walker.trial, placed, schedule, pools)
            if packer is not None:
                decode_by_gaps(instance, walker.trial, schedule, packer, walker.scratch, state.justifies)
            if not totals.violation and not matches(population.members[last_match], totals.duration, totals.cost):
                last_match = offer(population, walker.trial, totals.duration, totals.cost)
            value = value_of(schedule, objective)
        if evaluation == 0:
            state.first_value = value
        else:
            move.tries += 1
            move.gain += max(0.0, state.value - value)

        # Step to it, or take the change back.
        temperature = temperatures[0] + (temperatures[1] - temperatures[0]) * evaluation / evaluations
        if is_accepted(value, state.value, temperature, rng):
            reset_unused_genes(walker, schedule, rng)
            if decoded is not None:
                remember(walker.trial, schedule, decoded)
            _step_to_trial(instance, walker, schedule, objective.deadline, value, rng)
        else:
            copy_genes(walker.current, walker.trial)
            if reordered:
                locate(walker)
    update_weights(moves, state.tries_remembered)


@inline
def is_accepted(value: float, current_value: float, temperature: float, rng: Array) -> bool:
    """The Metropolis rule: a plan that is worse by `d` is accepted with the chance exp(-d / temperature)."""
    if value <= current_value:
        return True
    return value <= current_value - temperature * log(1 - uniform(rng))


@inline
def value_of(schedule: Schedule, objective: Objective) -> float:
    """The objective's value for the plan in `schedule`. Lower is better.

    Half the overrun is the plan's and half is summed over the projects, so that speeding up one of several
    late projects shows as progress.
    """
    totals = schedule.totals[0]
    overrun = max(0, totals.duration - objective.deadline)
    for project in range(len(schedule.spans)):
        overrun += max(0, schedule.spans[project].last - objective.deadline)
    value = totals.cost - objective.lateness_waived * totals.lateness
    value += objective.violation_price * totals.violation
    value += objective.time_price * totals.duration
    return value + objective.overrun_price * overrun / 2


@inline
def draw_focus(walker: Walker, action: int, rng: Array) -> int:
    """The task that a move centres on: one of the critical chain, or any."""
    state = walker.state[0]
    focus = 0
    for _ in range(_MOST_DRAWS):
        if state.critical_count and uniform(rng) < state.critical_focus:
            focus = walker.critical[below(rng, state.critical_count)]
        else:
            focus = below(rng, len(walker.positions))
        # Patience and the pool's price matter only to a task that looks beyond its crew.
        if walker.searched[focus] or action not in (PATIENCE, POOL):
            break
    return focus


@inline
def _step_to_trial(
    instance: Instance, walker: Walker, schedule: Schedule, deadline: int, value: float, rng: Array
) -> None:
    """Makes the trial chromosome, whose plan is in `schedule`, the current one, and the best if it is that."""
    state = walker.state[0]
    release_holds_and_routes(walker, schedule, rng)
    copy_genes(walker.trial, walker.current)
    if state.justifies:  # Justification reorders the list.
        locate(walker)
    if value != state.value or state.fills_gaps:  # With routes, the same value nearly always means the same plan.
        note_times(walker, schedule)
        find_critical_chain(instance, walker, schedule, deadline, rng)
    state.value = value
    if value < state.best_value:
        state.best_value = value
        copy_genes(walker.trial, walker.best)
