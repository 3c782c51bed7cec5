"""Simulated annealing from one chromosome toward one part of the front."""

import math
from typing import NamedTuple

from decoder.kernels.jit import entry, inline
from decoder.kernels.layout import Array, Instance
from decoder.kernels.routing import decode
from decoder.kernels.schedule import Schedule
from islands.search.chance import below, uniform
from islands.search.moves import MODE, PACE, STEP, TRADE, make_move
from islands.search.population import Population, chromosome_at, copy_chromosome, enrol, offer
from islands.search.reordering import locate
from islands.search.repair import repair
from islands.search.walker import Walker, survey

_SECOND_MOVE = 0.2
_CRITICAL_FOCUS = 0.4
_MOST_IDLE_MOVES = 20


class Aim(NamedTuple):
    """Minimise cost + `time_price` a step of duration + `overrun_price` a step past the deadline."""

    deadline: int
    time_price: float
    overrun_price: float


@entry
def anneal(
    instance: Instance,
    walker: Walker,
    schedule: Schedule,
    population: Population,
    moves: Array,
    aim: Aim,
    heat: tuple[float, float],
    evaluations: int,
    dice: Array,
) -> None:
    """Walks on from `walker.current`, which must be feasible, offering the population all that it finds.

    The first evaluation is of that chromosome itself. The temperature runs from one end of `heat` to the other.
    """
    standing, totals = walker.standing[0], schedule.totals[0]
    copy_chromosome(walker.current, walker.trial)
    standing.value, unchecked, move = math.inf, True, moves[0]
    for evaluation in range(evaluations):
        if evaluation:
            wanted = 2 if uniform(dice) < _SECOND_MOVE else 1
            for _ in range(_MOST_IDLE_MOVES):
                move = _draw_move(moves, dice)
                unchecked |= move.action in (MODE, PACE, TRADE, STEP)
                wanted -= make_move(instance, walker, move, _draw_focus(walker, dice), dice)
                if wanted == 0:
                    break
            move.tries += 1
        value = math.inf
        if not unchecked or repair(instance, walker.trial, schedule, dice) == 0:
            decode(instance, walker.trial, schedule)
            offer(population, walker.trial, totals.duration, totals.cost)
            value = (
                totals.cost + aim.time_price * totals.duration + aim.overrun_price * _overrun(schedule, aim.deadline)
            )
        temperature = heat[0] + (heat[1] - heat[0]) * evaluation / evaluations
        if value <= standing.value - temperature * math.log(1 - uniform(dice)):
            move.gain += max(0.0, standing.value - value) if evaluation else 0.0
            standing.value, unchecked = value, False
            copy_chromosome(walker.trial, walker.current)
            survey(instance, walker, schedule, aim.deadline, dice)
            if value <= standing.best_value:
                standing.best_value, standing.best_duration, standing.best_cost = value, totals.duration, totals.cost
                copy_chromosome(walker.trial, walker.best)
        else:
            unchecked = _steps_differ(walker)
            copy_chromosome(walker.current, walker.trial)
            locate(walker)


@inline
def _steps_differ(walker: Walker) -> bool:
    differ = False
    for resource in range(len(walker.trial.steps)):
        differ |= walker.trial.steps[resource] != walker.current.steps[resource]
    return differ


@inline
def _draw_move(moves: Array, dice: Array) -> Array:
    mark, index = uniform(dice) * moves[-1].odds, 0
    while moves[index].odds < mark:
        index += 1
    return moves[index]


@inline
def _draw_focus(walker: Walker, dice: Array) -> int:
    critical = walker.standing[0].critical
    if critical and uniform(dice) < _CRITICAL_FOCUS:
        return walker.critical[below(dice, critical)]
    return below(dice, len(walker.positions))


@inline
def _overrun(schedule: Schedule, deadline: int) -> float:
    """Counts every late project, so that speeding up one of several shows as progress."""
    steps = max(0, schedule.totals[0].duration - deadline)
    for project in range(len(schedule.spans)):
        steps += max(0, schedule.spans[project].last - deadline)
    return steps / 2


@entry
def appraise(instance: Instance, population: Population, slots: Array, schedule: Schedule, dice: Array) -> None:
    for slot in slots:
        chromosome = chromosome_at(population, slot)
        excess = repair(instance, chromosome, schedule, dice)
        if excess == 0:
            decode(instance, chromosome, schedule)
        enrol(population.members[slot], schedule.totals[0].duration, schedule.totals[0].cost, excess)
