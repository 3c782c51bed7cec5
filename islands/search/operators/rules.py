"""A deme's first members: by least slack and by random priority rules, then by variations of those that did best."""

import numpy as np

from decoder.scheduling.instance import Array
from islands.search.allocator import Terms
from islands.search.construction import LEAST_SLACK, SHORTEST_MODES, Rule, random_rule, varied
from islands.search.deme import Deme, Start
from islands.search.dispatch_rules import DispatchRules
from islands.search.dominance import Point, undominated
from islands.search.messages import WHOLE, Kind
from islands.search.operators.operator import Operator
from islands.search.parameters import Parameters
from islands.search.population import MISFIT
from islands.search.strategies import MakespanStrategy, Strategy

_FIRST_RULES = LEAST_SLACK, SHORTEST_MODES
_FRESH_STARTS = 0.5  # the share of new members while no member's modes fit; the others repair the nearest further
_FEWEST_SEEDS = 4  # A deme that begins from fewer plans of others builds some of its own.
_HIGHEST_LEVELS_EVERY = 4  # One start in so many is at the deme's highest levels.


class Rules(Operator):
    """For a trade-off. With gap filling, every other member is listed by dispatching."""

    name = "rules"
    terms = Terms(least=0.1, usual=0.5)

    def __init__(self, strategy: Strategy) -> None:
        super().__init__(strategy)
        self._dispatch_rules = DispatchRules(strategy) if strategy.kind == Kind.GAP_FILLING else None

    def is_ready(self, deme: Deme) -> bool:
        return needs_starts(self.strategy, deme)

    def run(self, deme: Deme) -> None:
        if deme.least_violation() >= MISFIT:
            self._seek_modes_that_fit(deme)
        else:
            self.add_start(deme)

    def _seek_modes_that_fit(self, deme: Deme) -> None:
        """Adds a new member, or a copy of the one that is nearest to fitting. Adding repairs it."""
        if not deme.living or deme.random.random() < _FRESH_STARTS:
            chromosome = self.strategy.rules.build(deme.block[1], deme.random)
        else:
            chromosome = deme.chromosome(deme.ranked()[0])
        self.strategy.add(deme, [chromosome])

    def add_start(self, deme: Deme) -> None:
        """Builds one member, and remembers its rule if no other has done better."""
        strategy = self.strategy
        experience = deme.experience
        rule, levels = _next_rule(strategy.parameters, deme)
        chromosome = strategy.rules.build(levels, deme.random, rule)
        if self._dispatch_rules:
            self._dispatch_rules.relist(deme, chromosome, counts_costs=True)
        (slot,) = strategy.add(deme, [chromosome])
        member = deme.population.members[slot]
        if not member["violation"]:
            start = Start(int(member["duration"]), float(member["cost"]), list(rule), levels.tolist())
            experience.starts = undominated([*experience.starts, start], _point, strategy.parameters.rules_kept)
        experience.built += 1


class RulesForDuration(Operator):
    """Fills the population once, by random rules."""

    name = Rules.name
    terms = Rules.terms
    strategy: MakespanStrategy

    def __init__(self, strategy: Strategy) -> None:
        super().__init__(strategy)
        self._dispatch_rules = DispatchRules(strategy)

    def is_ready(self, deme: Deme) -> bool:
        return deme.experience.built < self.strategy.size

    def run(self, deme: Deme) -> None:
        strategy = self.strategy
        slots = strategy.slots_for_a_generation(deme)
        for slot in slots:
            chromosome = strategy.rules.build(deme.block[1], deme.random)
            self._dispatch_rules.relist(deme, chromosome, counts_costs=False)
            deme.put(slot, strategy.immigrant(chromosome))
            deme.experience.built += 1
        strategy.evaluate(deme, slots)


def needs_starts(strategy: Strategy, deme: Deme) -> bool:
    """Whether the deme should build another member by a rule before it walks."""
    experience = deme.experience
    parameters = strategy.parameters
    if deme.least_violation() >= MISFIT:
        return True
    if experience.seeded:
        return deme.living < _FEWEST_SEEDS and experience.built < parameters.rule_built // 2
    wanted = max(parameters.rule_built, parameters.rule_built_per_task * len(strategy.instance.tasks))
    # The age counts the starts that other islands have built for this deme, but each island builds some itself.
    return experience.age < wanted or experience.built < parameters.rule_built // 4


def _next_rule(parameters: Parameters, deme: Deme) -> tuple[Rule, Array]:
    """A rule, and the levels to build at."""
    experience = deme.experience
    random = deme.random
    is_whole = deme.assignment.groups == WHOLE  # A part has too small a fleet to give the fastest plan.
    if is_whole and experience.built < len(_FIRST_RULES):
        return _FIRST_RULES[experience.built], deme.block[1]
    if deme.least_violation() or experience.built % _HIGHEST_LEVELS_EVERY == 0:
        levels = deme.block[1]
    else:
        levels = deme.random_levels()
    rule = random_rule(random)
    if experience.starts and experience.built >= parameters.random_rules and random.random() < parameters.varied_rules:
        if is_whole and random.random() < parameters.fastest_rules:
            return varied(Rule(*experience.starts[0].rule), random), deme.block[1]
        earlier = experience.starts[random.integers(len(experience.starts))]
        rule = varied(Rule(*earlier.rule), random)
        if random.random() < parameters.varied_rules:
            levels = np.array(earlier.levels)
    return rule, levels


def _point(start: Start) -> Point:
    return start.duration, start.cost
