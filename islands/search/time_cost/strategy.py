"""The search for a trade-off: each child is a parent, perhaps crossed, after a walk of simulated annealing."""

import functools
import math

import numpy as np

from decoder.compiling.jit import address_of
from decoder.scheduling.chromosome import Chromosome, from_bytes, read_into, to_bytes
from decoder.scheduling.generation.decoding import decode_from, decode_serial
from decoder.scheduling.generation.handovers import hand_over
from decoder.scheduling.generation.justification import decode_by_gaps
from decoder.scheduling.generation.packer import new_packer, with_common_calendar
from decoder.scheduling.generation.pools import new_pools
from decoder.scheduling.generation.resuming import new_decoded
from decoder.scheduling.instance import Array, Instance, has_site_orders, limits_at
from decoder.scheduling.schedule import FlatPlan, Schedule
from islands.search.construction import PriorityRules
from islands.search.deme import Deme
from islands.search.dispatch_rules import DispatchRules
from islands.search.memory import Walk
from islands.search.parameters import Parameters
from islands.search.population import MISFIT, enrol, enrol_misfit
from islands.search.repair import repair
from islands.search.strategy import Strategy
from islands.search.time_cost import styles
from islands.search.time_cost.annealing import Objective, Scheme, anneal
from islands.search.time_cost.crossover import cross
from islands.search.time_cost.exact_modes import ExactModes
from islands.search.time_cost.levelling import Levelling
from islands.search.time_cost.move_table import moves_for, orders_sites
from islands.search.time_cost.scalarisation import FEASIBILITY, WalkChooser
from islands.search.time_cost.starts import add_start, needs_starts
from islands.search.time_cost.walk import new_walker

# A walk cools evenly until this share of its length, to this share of its temperature, and from there to nothing.
_BEND = 0.75
_TEMPERATURE_AT_BEND = 0.35
_LEAST_STRETCH = 8  # evaluations in one call of `anneal`, whose first only finds the current plan again
_FRESH_STARTS = 0.5  # the share of new members while no member's modes fit; the others repair the nearest further
_STARTS_BEFORE_LEVELLING = 15


class TimeCostStrategy(Strategy):
    """Breeds by walks of simulated annealing. A subclass supplies the generation scheme.

    `shortest_wins` says that no plan is cheaper than the shortest, so that every walk aims at the duration.
    """

    def __init__(
        self, instance: Instance, parameters: Parameters, size: int, shortest_wins: bool, scheme: Scheme
    ) -> None:
        super().__init__(instance, parameters, size)
        fills_gaps = scheme.packer is not None
        self.scheme = scheme
        self.rules = PriorityRules(instance)
        self.walker = new_walker(instance)
        self.walker.state["fills_gaps"] = fills_gaps
        for name in ("second_move", "critical_focus", "least_odds", "tries_remembered"):
            self.walker.state[name] = getattr(parameters, name)
        self._moves = moves_for(instance, parameters, fills_gaps)
        self._site_moves = orders_sites(self._moves)
        self._chooser = WalkChooser(instance, parameters, shortest_wins, fills_gaps)
        self._exact = ExactModes(instance) if parameters.exact_modes and not shortest_wins else None
        self._styles = [styles.GENERAL]
        # Where crews are paid to wait, a new order of locations gains only together with other moves.
        if (shortest_wins or fills_gaps) and self._site_moves.any() and has_site_orders(instance):
            self._styles.append(styles.SITE_ORDER)
        needs_renewables = (instance.modes["first_pooled"] < instance.modes["end_need"]).any()
        if fills_gaps and needs_renewables:
            self._styles.append(styles.JUSTIFIED)

    def prepare(self, deme: Deme) -> None:
        lowest_levels, highest_levels = deme.block
        self.walker.lowest_levels[:] = lowest_levels
        self.walker.highest_levels[:] = highest_levels
        # Any use of a non-renewable may add up to too much, so its limit counts as 0 here.
        safe_units = np.where(self.instance.resources["renewable"], limits_at(self.instance, lowest_levels), 0)
        needs = self.instance.needs
        self.walker.state["modes_may_misfit"] = (needs["units"] > safe_units[needs["resource"]]).any()
        deme.experience.age = max(deme.experience.age, deme.assignment.age)
        if len(deme.experience.merits) != len(self._moves):
            deme.experience.merits = [1.0] * len(self._moves)

    def evaluate(self, deme: Deme, slots: Array) -> None:
        for slot in slots:
            if excess := repair(self.instance, deme.chromosome(slot), self.schedule, deme.rng):
                enrol_misfit(self.population, slot, excess)
            else:
                totals = self.decode(deme.chromosome(slot)).totals[0]
                enrol(self.population, slot, totals["duration"], totals["cost"], totals["violation"])
        deme.spent += len(slots)

    def breed(self, deme: Deme) -> None:
        experience = deme.experience
        spent_before = deme.spent
        if deme.least_violation() >= MISFIT:
            self._seek_modes_that_fit(deme)
        elif needs_starts(self, deme):
            add_start(self, deme, self.rules)
        elif self._exact and self._exact.is_due(deme):
            self._exact.breed(self, deme)  # It keeps its own accounts.
            return
        elif not experience.walk:
            experience.walk = self._start_walk(deme)
        elif _is_over(experience.walk, deme):
            self._finish_walk(deme, experience.walk)
        else:
            self._continue_walk(deme, experience.walk)
        work = deme.spent - spent_before
        experience.age += work
        if self._exact:
            self._exact.note_other_work(deme, work)

    def _seek_modes_that_fit(self, deme: Deme) -> None:
        """Adds a new member, or a copy of the one that is nearest to fitting. Adding repairs it."""
        if not deme.living or deme.random.random() < _FRESH_STARTS:
            chromosome = self.rules.build(deme.block[1], deme.random)
        else:
            chromosome = deme.chromosome(deme.ranked()[0])
        self.add(deme, [chromosome])

    def _start_walk(self, deme: Deme) -> Walk:
        """A new walk, from a member or from its child with a random mate."""
        members = self.population.members
        goal, parent, objective, temperature, length = self._chooser.choose(deme)
        style = styles.choose_style(deme.experience, self._styles, deme.random)
        if deme.random.random() < self.parameters.crossover:
            mate = deme.chromosome(deme.random.choice(deme.ranked()))
            child = cross(self.instance, deme.chromosome(parent), mate, self.walker.scratch, deme.random)
            (slot,) = self.add(deme, [child])
            if members["violation"][slot] < MISFIT:
                parent = slot
            scale = 0.0
        else:
            cost = abs(float(members["cost"][parent]))
            scale = (cost + objective.time_price * objective.deadline + temperature) or 1.0
        start = to_bytes(deme.chromosome(parent))
        return Walk(objective, temperature, scale, length, goal, style, current=start, best=start)

    def _continue_walk(self, deme: Deme, walk: Walk) -> None:
        """Anneals for one stretch, short enough to look at the clock in time, over which the walk cools evenly."""
        self._load_walk(deme, walk)
        bend = int(walk.length * _BEND)
        end = bend if walk.done < bend else walk.length
        work = min(max(self.batch, _LEAST_STRETCH), deme.left(), end - walk.done)
        anneal(
            self.instance,
            self.walker,
            self.schedule,
            self.scheme.decoded,
            self.scheme.pools,
            self.scheme.packer,
            self._decoder,
            self.population,
            self._moves,
            Objective(*walk.objective),
            (temperature_after(walk, walk.done), temperature_after(walk, walk.done + work)),
            max(1, work // styles.PASSES[walk.style]),
            deme.rng,
        )
        self._store_walk(deme, walk)
        walk.done += max(1, work)
        deme.spent += max(1, work)

    @functools.cached_property
    def _decoder(self) -> int:
        """The address through which `anneal` routes. Gap filling has no use for one."""
        if self.scheme.decoded is None:
            return 0
        return address_of(decode_from, self.instance, self.walker.trial, 0, self.schedule, self.scheme.pools)

    def _load_walk(self, deme: Deme, walk: Walk) -> None:
        """Sets the walker and the moves to where the walk left off."""
        read_into(self.walker.current, walk.current)
        read_into(self.walker.best, walk.best)  # Last, as it may still follow routes that the walk has given up.
        self.walker.state["best_value"] = math.inf if walk.best_value is None else walk.best_value
        self.walker.state["justifies"] = walk.style == styles.JUSTIFIED
        self._moves["weight"] = deme.experience.merits
        self._moves["allowed"] = self._site_moves if walk.style == styles.SITE_ORDER else True

    def _store_walk(self, deme: Deme, walk: Walk) -> None:
        """The reverse, as another deme may use the walker next."""
        state = self.walker.state[0]
        walk.current = to_bytes(self.walker.current)
        walk.best = to_bytes(self.walker.best)
        walk.best_value = float(state["best_value"])
        if walk.done == 0:
            walk.first_value = float(state["first_value"])
        if walk.style != styles.SITE_ORDER:  # That compares too few moves to weigh them.
            deme.experience.merits = self._moves["weight"].tolist()

    def _finish_walk(self, deme: Deme, walk: Walk) -> None:
        """The walk's best chromosome joins the population."""
        self.add(deme, [from_bytes(self.instance, walk.best)])
        styles.note_gain(deme.experience, walk)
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


class RoutingStrategy(TimeCostStrategy):
    """Decodes by the serial scheme, in which each task draws its resources from the cheapest sources."""

    def __init__(self, instance: Instance, parameters: Parameters, size: int, shortest_wins: bool) -> None:
        scheme = Scheme(new_decoded(instance), new_pools(instance), packer=None)
        super().__init__(instance, parameters, size, shortest_wins, scheme)
        self.polishes = parameters.polishing and not shortest_wins

    def decode(self, chromosome: Chromosome) -> Schedule:
        decode_serial(self.instance, chromosome, self.schedule, self.scheme.pools)
        return self.schedule


class GapFillingStrategy(TimeCostStrategy):
    """Decodes by putting each task into the first gap that fits it."""

    def __init__(self, instance: Instance, parameters: Parameters, size: int, shortest_wins: bool) -> None:
        instance = with_common_calendar(instance)
        self._packer = new_packer(instance)
        super().__init__(instance, parameters, size, shortest_wins, Scheme(None, None, self._packer))
        self.polishes = self.adopts_polished = parameters.polishing and instance.delay_can_pay
        self._pools = new_pools(instance)
        self._dispatch_rules = DispatchRules(instance, self._packer, self.schedule, self.walker.scratch)
        self._levelling = Levelling(instance, self._packer, self.walker.scratch, parameters)

    def breed(self, deme: Deme) -> None:
        has_members = deme.experience.built >= _STARTS_BEFORE_LEVELLING or not needs_starts(self, deme)
        if has_members and self._levelling.is_due(deme):
            self._levelling.breed(self, deme)
            return
        spent_before = deme.spent
        super().breed(deme)
        self._levelling.note_other_work(deme, deme.spent - spent_before)

    def relist(self, deme: Deme, chromosome: Chromosome) -> None:
        self._dispatch_rules.relist(deme, chromosome, counts_costs=True)

    def decode(self, chromosome: Chromosome) -> Schedule:
        self.schedule.stocks["limit"] = limits_at(self.instance, chromosome.levels)
        decode_by_gaps(self.instance, chromosome, self.schedule, self._packer, self.walker.scratch, False)
        hand_over(self.instance, chromosome, self.schedule, self._packer, self._pools, self.walker.scratch)
        return self.schedule

    def chromosome_for(self, plan: FlatPlan) -> Chromosome:
        chromosome = super().chromosome_for(plan)
        chromosome.genes["hold"] = plan.edges[::2]
        return chromosome

    def immigrant(self, chromosome: Chromosome) -> Chromosome:
        chromosome.route_bounds[:] = 0
        return chromosome
