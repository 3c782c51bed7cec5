"""Simulated annealing from one chromosome toward one part of the front."""

import math
from typing import NamedTuple

from decoder.compiling.jit import entry, inline
from decoder.compiling.portable import log
from decoder.scheduling.chromosome import copy_genes
from decoder.scheduling.generation.gap_filling import Packer
from decoder.scheduling.generation.justification import decode_by_gaps
from decoder.scheduling.generation.pools import Pools
from decoder.scheduling.generation.resuming import Decoded, remember, resume
from decoder.scheduling.generation.serial import decode, set_sequence
from decoder.scheduling.instance import Array, Instance, Row
from decoder.scheduling.schedule import Schedule, set_limits
from islands.search.nsga2 import matches, offer
from islands.search.population import Population
from islands.search.random_numbers import below, uniform
from islands.search.repair import repair
from islands.search.time_cost.move_choice import draw_move, set_odds, update_merits
from islands.search.time_cost.moves import FIRST_REORDERING, LAST_LIMITED, PATIENCE, POOL
from islands.search.time_cost.mutation import make_move
from islands.search.time_cost.order_mutation import locate
from islands.search.time_cost.walk import Walker, loosen, survey, tidy

_MOST_IDLE_MOVES = 20


class Aim(NamedTuple):
    """Minimise the cost, less a share of its lateness, plus these prices for each tick."""

    deadline: int
    time_price: float
    overrun_price: float  # past the deadline
    violation_price: float
    lateness_waived: float


class Scheme(NamedTuple):
    """`anneal` takes these apart, as numba leaves out the code of an argument that is None."""

    decoded: Decoded | None  # the walk's current chromosome, for the serial scheme
    pools: Pools | None
    packer: Packer | None


@entry
def anneal(
    instance: Instance,
    walker: Walker,
    schedule: Schedule,
    decoded: Decoded | None,
    pools: Pools | None,
    packer: Packer | None,
    population: Population,
    moves: Array,
    aim: Aim,
    heat: tuple[float, float],
    evaluations: int,
    rng: Array,
) -> None:
    """Walks on from `walker.current`, whose modes must fit, offering the population all that it finds.

    The first evaluation is of that chromosome itself. The temperature runs from one end of `heat` to the other.
    """
    standing, totals = walker.standing[0], schedule.totals[0]
    copy_genes(walker.current, walker.trial)
    locate(walker)
    set_odds(moves, standing.least_odds)
    standing.value, move, witness = math.inf, moves[0], 0
    for evaluation in range(evaluations):
        wanted = 1 + (uniform(rng) < standing.second_move) if evaluation else 0
        reordered, new_modes, value = standing.justifies, False, math.inf
        for _ in range(_MOST_IDLE_MOVES):
            if wanted == 0:
                break
            move = draw_move(moves, rng)
            reordered |= move.action >= FIRST_REORDERING
            new_modes |= move.action <= LAST_LIMITED
            wanted -= make_move(instance, walker, move, _draw_focus(walker, move.action, rng), rng)
        set_limits(instance, walker.trial, schedule.stocks)
        if not (new_modes and standing.modes_may_misfit) or repair(instance, walker.trial, schedule, rng) == 0:
            if decoded is not None:
                set_sequence(instance, walker.trial, schedule)
                placed = resume(instance, walker.trial, schedule, decoded) if evaluation else 0
                decode(instance, walker.trial, placed, schedule, pools)
            if packer is not None:
                decode_by_gaps(instance, walker.trial, schedule, packer, walker.scratch, standing.justifies)
            if not totals.violation and not matches(population.members[witness], totals.duration, totals.cost):
                witness = offer(population, walker.trial, totals.duration, totals.cost)
            value = _value(schedule, aim)
        temperature = heat[0] + (heat[1] - heat[0]) * evaluation / evaluations
        accepted = value <= standing.value or value <= standing.value - temperature * log(1 - uniform(rng))
        _keep_count(standing, move, value, evaluation)
        if accepted:
            tidy(walker, schedule, rng)
            if decoded is not None:
                remember(walker.trial, schedule, decoded)
            _accept(instance, walker, schedule, aim, value, rng)
        else:
            copy_genes(walker.current, walker.trial)
            if reordered:
                locate(walker)
    update_merits(moves, standing.tries_remembered)


@inline
def _keep_count(standing: Row, move: Row, value: float, evaluation: int) -> None:
    if evaluation == 0:
        standing.first_value = value
        return
    move.tries += 1
    move.gain += max(0.0, standing.value - value)


@inline
def _accept(instance: Instance, walker: Walker, schedule: Schedule, aim: Aim, value: float, rng: Array) -> None:
    standing = walker.standing[0]
    loosen(walker, schedule, rng)
    copy_genes(walker.trial, walker.current)
    if standing.justifies:
        locate(walker)
    if value != standing.value or standing.fills_gaps:
        survey(instance, walker, schedule, aim.deadline, rng)
    standing.value = value
    if value < standing.best_value:
        standing.best_value = value
        copy_genes(walker.trial, walker.best)


@inline
def _value(schedule: Schedule, aim: Aim) -> float:
    """The overrun counts every late project, so that speeding up one of several shows as progress."""
    totals = schedule.totals[0]
    overrun = max(0, totals.duration - aim.deadline)
    for project in range(len(schedule.spans)):
        overrun += max(0, schedule.spans[project].last - aim.deadline)
    value = totals.cost - aim.lateness_waived * totals.lateness + aim.violation_price * totals.violation
    return value + aim.time_price * totals.duration + aim.overrun_price * overrun / 2


@inline
def _draw_focus(walker: Walker, action: int, rng: Array) -> int:
    standing, focus = walker.standing[0], 0
    for _ in range(_MOST_IDLE_MOVES):
        if standing.critical and uniform(rng) < standing.critical_focus:
            focus = walker.critical[below(rng, standing.critical)]
        else:
            focus = below(rng, len(walker.positions))
        if walker.searched[focus] or action not in (PATIENCE, POOL):
            break
    return focus
