"""A deme's first members: by least slack and by random priority rules, then by variations of those that did best."""

import numpy as np

from decoder.scheduling.instance import Array
from islands.search.construction import LEAST_SLACK, PriorityRules, Rule, random_rule, varied
from islands.search.deme import Deme
from islands.search.dominance import Point, undominated
from islands.search.memory import Start
from islands.search.messages import WHOLE
from islands.search.parameters import Parameters
from islands.search.strategy import Strategy

_FEWEST_SEEDS = 4  # A deme that begins from fewer plans of others builds some of its own.
_HIGHEST_LEVELS_EVERY = 4  # One start in so many is at the deme's highest levels.


def needs_starts(strategy: Strategy, deme: Deme) -> bool:
    """Whether the deme should build another member by a rule before it walks."""
    experience = deme.experience
    parameters = strategy.parameters
    if experience.seeded:
        return deme.living < _FEWEST_SEEDS and experience.built < parameters.rule_built // 2
    wanted = max(parameters.rule_built, parameters.rule_built_per_task * len(strategy.instance.tasks))
    # The age counts the starts that other islands have built for this deme, but each island builds some itself.
    return experience.age < wanted or experience.built < parameters.rule_built // 4


def add_start(strategy: Strategy, deme: Deme, rules: PriorityRules) -> None:
    """Builds one member, and remembers its rule if no other has done better."""
    experience = deme.experience
    rule, levels = _next_rule(strategy.parameters, deme)
    chromosome = rules.build(levels, deme.random, rule)
    strategy.relist(deme, chromosome)
    (slot,) = strategy.add(deme, [chromosome])
    member = deme.population.members[slot]
    if not member["violation"]:
        start = Start(int(member["duration"]), float(member["cost"]), list(rule), levels.tolist())
        experience.starts = undominated([*experience.starts, start], _point, strategy.parameters.rules_kept)
    experience.built += 1


def _next_rule(parameters: Parameters, deme: Deme) -> tuple[Rule, Array]:
    """A rule, and the levels to build at."""
    experience = deme.experience
    random = deme.random
    is_whole = deme.assignment.groups == WHOLE  # A part has too small a fleet to give the fastest plan.
    if is_whole and experience.built == 0:
        return LEAST_SLACK, deme.block[1]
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
