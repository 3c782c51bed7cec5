"""The search for a trade-off: each child is a parent, perhaps crossed, after a walk of simulated annealing."""

import math

from decoder.scheduling.chromosome import Chromosome, from_bytes, read_into, to_bytes
from decoder.scheduling.generation.decoding import decode_serial, hand_over
from decoder.scheduling.generation.gap_filling import new_packer
from decoder.scheduling.generation.justification import ROOM, decode_by_gaps
from decoder.scheduling.generation.pools import new_pools
from decoder.scheduling.generation.resuming import new_decoded
from decoder.scheduling.instance import Array, Instance, has_site_orders, limits_at
from decoder.scheduling.schedule import FlatPlan, Schedule
from islands.search.construction import PriorityRules
from islands.search.deme import Deme
from islands.search.memory import Walk
from islands.search.parameters import Parameters
from islands.search.population import MISFIT, enrol, enrol_misfit
from islands.search.repair import repair
from islands.search.strategy import Strategy
from islands.search.time_cost import styles
from islands.search.time_cost.annealing import Aim, Scheme, anneal
from islands.search.time_cost.crossover import cross
from islands.search.time_cost.exact_modes import ExactModes
from islands.search.time_cost.move_table import moves_for, orders_sites
from islands.search.time_cost.scalarisation import MEND, Courses
from islands.search.time_cost.starts import add_start, needs_starts
from islands.search.time_cost.walk import new_walker

_BEND, _HEAT_AT_BEND = 0.75, 0.35  # A walk cools evenly to this share of its heat, and from there to nothing.
_LEAST_STRETCH = 8
_FRESH_STARTS = 0.5  # while no member's modes fit; the others repair the nearest further


class TimeCostStrategy(Strategy):
    def __init__(
        self, instance: Instance, parameters: Parameters, size: int, shortest_wins: bool, scheme: Scheme
    ) -> None:
        super().__init__(instance, parameters, size)
        self.scheme, self.walker, self.rules = scheme, new_walker(instance), PriorityRules(instance)
        standing = self.walker.standing
        for name in ("second_move", "critical_focus", "least_odds", "tries_remembered"):
            standing[name] = getattr(parameters, name)
        standing["fills_gaps"] = fills_gaps = scheme.packer is not None
        self._moves, self._courses = (
            moves_for(instance, parameters, fills_gaps),
            Courses(instance, parameters, shortest_wins),
        )
        self._exact = ExactModes(instance) if parameters.exact_modes and not shortest_wins else None
        self._site_moves, self._styles = orders_sites(self._moves), [styles.GENERAL]
        # Where crews are paid to wait, a new order of locations gains only together with other moves.
        if (shortest_wins or fills_gaps) and self._site_moves.any() and has_site_orders(instance):
            self._styles.append(styles.SITE_ORDER)
        if fills_gaps and (instance.modes["first_need"] < instance.modes["end_need"]).any():
            self._styles.append(styles.JUSTIFIED)

    def prepare(self, deme: Deme) -> None:
        self.walker.lowest_levels[:], self.walker.highest_levels[:] = deme.block
        resources, needs = self.instance.resources, self.instance.needs
        limits = limits_at(self.instance, deme.block[0]) * resources["renewable"]
        self.walker.standing["modes_may_misfit"] = (needs["units"] > limits[needs["resource"]]).any()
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
        before, experience = deme.spent, deme.experience
        if deme.least_violation() >= MISFIT:
            fresh = not deme.living or deme.random.random() < _FRESH_STARTS
            self.add(
                deme, [self.rules.build(deme.block[1], deme.random) if fresh else deme.chromosome(deme.ranked()[0])]
            )
        elif needs_starts(self, deme):
            add_start(self, deme, self.rules)
        elif self._exact and self._exact.is_due(deme):
            self._exact.breed(self, deme)
            return
        elif not experience.walk:
            experience.walk = self._set_out(deme)
        elif experience.walk.done < experience.walk.length and not (experience.walk.kind == MEND and deme.best().size):
            self._walk_on(deme, experience.walk)
        else:
            self.add(deme, [from_bytes(self.instance, experience.walk.best)])
            styles.note_gain(experience, experience.walk)
            experience.walk = None
        experience.age += deme.spent - before
        if self._exact:
            self._exact.note_other_work(deme, deme.spent - before)

    def _set_out(self, deme: Deme) -> Walk:
        kind, parent, aim, heat, length = self._courses.next(deme)
        style = styles.choose_style(deme.experience, self._styles, deme.random)
        if crossed := deme.random.random() < self.parameters.crossover:
            mate = deme.chromosome(deme.random.choice(deme.ranked()))
            (child,) = self.add(
                deme, [cross(self.instance, deme.chromosome(parent), mate, self.walker.scratch, deme.random)]
            )
            parent = child if self.population.members["violation"][child] < MISFIT else parent
        start = to_bytes(deme.chromosome(parent))
        scale = abs(float(self.population.members["cost"][parent])) + aim.time_price * aim.deadline + heat or 1.0
        return Walk(aim, heat, 0.0 if crossed else scale, length, kind, style, start, start)

    def _walk_on(self, deme: Deme, walk: Walk) -> None:
        """One stretch of the walk. Its best chromosome is the child."""
        walker, moves, standing = self.walker, self._moves, self.walker.standing[0]
        read_into(walker.current, walk.current)
        read_into(walker.best, walk.best)  # Last, as it may still follow routes that the walk has given up.
        standing["best_value"] = math.inf if walk.best_value is None else walk.best_value
        standing["justifies"], passes = walk.style == styles.JUSTIFIED, styles.PASSES[walk.style]
        moves["merit"], moves["allowed"] = deme.experience.merits, walk.style != styles.SITE_ORDER or self._site_moves
        bend = int(walk.length * _BEND)
        work = min(
            max(self.batch, _LEAST_STRETCH), deme.left(), (bend if walk.done < bend else walk.length) - walk.done
        )
        heat = _heat_after(walk, walk.done), _heat_after(walk, walk.done + work)
        course = moves, Aim(*walk.aim), heat, max(1, work // passes)
        anneal(self.instance, walker, self.schedule, *self.scheme, self.population, *course, deme.rng)  # type: ignore[arg-type]
        if walk.style != styles.SITE_ORDER:
            deme.experience.merits = moves["merit"].tolist()
        walk.first_value = walk.first_value if walk.done else float(standing["first_value"])
        walk.current, walk.best_value = to_bytes(walker.current), float(standing["best_value"])
        walk.best = to_bytes(walker.best)
        deme.spent, walk.done = deme.spent + max(1, work), walk.done + max(1, work)


def _heat_after(walk: Walk, evaluations: int) -> float:
    share = evaluations / walk.length
    if share < _BEND:
        return walk.heat * (1 - (1 - _HEAT_AT_BEND) * share / _BEND)
    return walk.heat * _HEAT_AT_BEND * max(0.0, 1 - share) / (1 - _BEND)


class RoutingStrategy(TimeCostStrategy):
    def __init__(self, instance: Instance, parameters: Parameters, size: int, shortest_wins: bool) -> None:
        super().__init__(
            instance, parameters, size, shortest_wins, Scheme(new_decoded(instance), new_pools(instance), None)
        )
        self.polishes = parameters.polishing and not shortest_wins

    def decode(self, chromosome: Chromosome) -> Schedule:
        decode_serial(self.instance, chromosome, self.schedule, self.scheme.pools)
        return self.schedule


class GapFillingStrategy(TimeCostStrategy):
    def __init__(self, instance: Instance, parameters: Parameters, size: int, shortest_wins: bool) -> None:
        super().__init__(instance, parameters, size, shortest_wins, Scheme(None, None, new_packer(instance, ROOM)))
        self.polishes = self.adopts_polished = parameters.polishing and instance.delay_can_pay

    def decode(self, chromosome: Chromosome) -> Schedule:
        assert self.scheme.packer
        arrays = self.schedule, self.scheme.packer, self.walker.scratch
        self.schedule.stocks["limit"] = limits_at(self.instance, chromosome.levels)
        decode_by_gaps(self.instance, chromosome, *arrays, False)
        hand_over(self.instance, chromosome, *arrays)
        return self.schedule

    def chromosome_for(self, plan: FlatPlan) -> Chromosome:
        chromosome = super().chromosome_for(plan)
        chromosome.genes["hold"] = plan.edges[::2]
        return chromosome

    def immigrant(self, chromosome: Chromosome) -> Chromosome:
        chromosome.route_bounds[:] = 0
        return chromosome
