"""Walks of simulated annealing, each from one member toward one part of the front."""

import functools
import math

import numpy as np

from decoder.compiling.jit import address_of
from decoder.scheduling.chromosome import from_bytes, read_into, to_bytes
from decoder.scheduling.generation.decoding import decode_from
from decoder.scheduling.generation.resuming import new_decoded
from decoder.scheduling.instance import has_site_orders, limits_at
from islands.search.allocator import Terms
from islands.search.annealing.moves import moves_for, orders_sites
from islands.search.annealing.walk import Objective, anneal
from islands.search.annealing.walk_choice import FEASIBILITY, WalkChooser
from islands.search.annealing.walker import new_walker
from islands.search.deme import Deme, Walk
from islands.search.kinds import only_duration_counts
from islands.search.messages import Kind
from islands.search.operators.operator import Operator
from islands.search.operators.rules import needs_starts
from islands.search.strategies import Strategy

# A walk cools evenly until this share of its length, to this share of its temperature, and from there to nothing.
_BEND = 0.75
_TEMPERATURE_AT_BEND = 0.35
_LEAST_STRETCH = 8  # evaluations in one call of `anneal`, whose first only finds the current plan again

# The styles of walk
GENERAL = "general"  # all moves
SITE_ORDER = "site order"  # only the moves that keep one order of locations for all of a project's activities
JUSTIFIED = "justified"  # all moves, with each plan packed forward, backward and forward again
_PASSES = {GENERAL: 1, SITE_ORDER: 1, JUSTIFIED: 3}  # the evaluations that one move takes
_STYLE_TERMS = Terms(least=0.02, usual=0.01, steps=30)


class Annealing(Operator):
    """Each child is a parent after a walk. A step is one stretch of a walk."""

    name = "annealing"
    terms = Terms(least=0.05, usual=0.8)

    def __init__(self, strategy: Strategy) -> None:
        super().__init__(strategy)
        instance = strategy.instance
        parameters = strategy.parameters
        shortest_wins = only_duration_counts(instance)
        self._fills_gaps = strategy.kind == Kind.GAP_FILLING
        self._decoded = None if self._fills_gaps else new_decoded(instance)
        self.walker = new_walker(instance)
        self.walker.state["fills_gaps"] = self._fills_gaps
        for name in ("second_move", "critical_focus", "least_odds", "tries_remembered"):
            self.walker.state[name] = getattr(parameters, name)
        self._moves = moves_for(instance, parameters, self._fills_gaps)
        self._site_moves = orders_sites(self._moves)
        self._chooser = WalkChooser(instance, parameters, shortest_wins, self._fills_gaps)
        self._styles = {GENERAL: _STYLE_TERMS}
        # Where crews are paid to wait, a new order of locations gains only together with other moves.
        if (shortest_wins or self._fills_gaps) and self._site_moves.any() and has_site_orders(instance):
            self._styles[SITE_ORDER] = _STYLE_TERMS
        needs_renewables = (instance.modes["first_pooled"] < instance.modes["end_need"]).any()
        if self._fills_gaps and needs_renewables:
            self._styles[JUSTIFIED] = _STYLE_TERMS

    def is_ready(self, deme: Deme) -> bool:
        return not needs_starts(self.strategy, deme)

    def run(self, deme: Deme) -> None:
        experience = deme.experience
        walk = experience.walk = experience.walk or self._start_walk(deme)
        if not _is_over(walk, deme):
            self._continue_walk(deme, walk)
            self.strategy.select(deme)  # It makes room.
        if _is_over(walk, deme):
            self._finish_walk(deme, walk)

    def _start_walk(self, deme: Deme) -> Walk:
        goal, parent, objective, temperature, length = self._chooser.choose(deme)
        style = deme.experience.styles.choose(self._styles)
        cost = abs(float(deme.population.members["cost"][parent]))
        scale = (cost + objective.time_price * objective.deadline + temperature) or 1.0
        start = to_bytes(deme.chromosome(parent))
        return Walk(objective, temperature, scale, length, goal, style, current=start, best=start)

    def _continue_walk(self, deme: Deme, walk: Walk) -> None:
        """Anneals for one stretch, short enough to look at the clock in time, over which the walk cools evenly."""
        strategy = self.strategy
        self._load_walk(deme, walk)
        bend = int(walk.length * _BEND)
        end = bend if walk.done < bend else walk.length
        work = min(max(strategy.batch, _LEAST_STRETCH), deme.left(), end - walk.done)
        anneal(
            strategy.instance,
            self.walker,
            strategy.schedule,
            self._decoded,
            None if self._fills_gaps else strategy.pools,
            strategy.packer if self._fills_gaps else None,
            self._decoder,
            strategy.population,
            self._moves,
            Objective(*walk.objective),
            (temperature_after(walk, walk.done), temperature_after(walk, walk.done + work)),
            max(1, work // _PASSES[walk.style]),
            deme.rng,
        )
        self._store_walk(deme, walk)
        walk.done += max(1, work)
        deme.spent += max(1, work)

    @functools.cached_property
    def _decoder(self) -> int:
        """The address through which `anneal` routes. Gap filling has no use for one."""
        if self._fills_gaps:
            return 0
        strategy = self.strategy
        return address_of(decode_from, strategy.instance, self.walker.trial, 0, strategy.schedule, strategy.pools)

    def _load_walk(self, deme: Deme, walk: Walk) -> None:
        """Sets the walker and the moves to the deme's levels, and to where the walk left off."""
        instance = self.strategy.instance
        lowest_levels, highest_levels = deme.block
        self.walker.lowest_levels[:] = lowest_levels
        self.walker.highest_levels[:] = highest_levels
        # Any use of a non-renewable may add up to too much, so its limit counts as 0 here.
        safe_units = np.where(instance.resources["renewable"], limits_at(instance, lowest_levels), 0)
        self.walker.state["modes_may_misfit"] = (instance.needs["units"] > safe_units[instance.needs["resource"]]).any()
        read_into(self.walker.current, walk.current)
        read_into(self.walker.best, walk.best)  # Last, as it may still follow routes that the walk has given up.
        self.walker.state["best_value"] = math.inf if walk.best_value is None else walk.best_value
        self.walker.state["justifies"] = walk.style == JUSTIFIED
        merits = deme.experience.merits
        self._moves["weight"] = merits if len(merits) == len(self._moves) else 1.0
        self._moves["allowed"] = self._site_moves if walk.style == SITE_ORDER else True

    def _store_walk(self, deme: Deme, walk: Walk) -> None:
        """The reverse, as another deme may use the walker next."""
        state = self.walker.state[0]
        walk.current = to_bytes(self.walker.current)
        walk.best = to_bytes(self.walker.best)
        walk.best_value = float(state["best_value"])
        if walk.done == 0:
            walk.first_value = float(state["first_value"])
        if walk.style != SITE_ORDER:  # That compares too few moves to weigh them.
            deme.experience.merits = self._moves["weight"].tolist()

    def _finish_walk(self, deme: Deme, walk: Walk) -> None:
        """The walk's best chromosome joins the population."""
        self.strategy.add(deme, [from_bytes(self.strategy.instance, walk.best)])
        gain = ((walk.first_value or 0) - (walk.best_value or 0)) / walk.scale
        deme.experience.styles.record(self._styles, walk.style, walk.length, gain)
        deme.experience.walk = None


def _is_over(walk: Walk, deme: Deme) -> bool:
    """Whether the walk has gone its length, or sought a feasible plan and there is one."""
    return walk.done >= walk.length or (walk.goal == FEASIBILITY and deme.best().size > 0)


def temperature_after(walk: Walk, evaluations: int) -> float:
    """The cooling schedule: two straight lines, of which the second is the steeper."""
    share = evaluations / walk.length
    if share < _BEND:
        return walk.temperature * (1 - (1 - _TEMPERATURE_AT_BEND) * share / _BEND)
    return walk.temperature * _TEMPERATURE_AT_BEND * max(0.0, 1 - share) / (1 - _BEND)
