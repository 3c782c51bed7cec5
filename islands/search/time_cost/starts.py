"""A deme's first members: by random priority rules, then by variations of those that did best."""

import numpy as np

from islands.search.construction import PriorityRules, Rule, random_rule, varied
from islands.search.deme import Deme
from islands.search.dominance import undominated
from islands.search.memory import Start
from islands.search.strategy import Strategy

_FEWEST_SEEDS = 4


def needs_starts(strategy: Strategy, deme: Deme) -> bool:
    """A deme's age counts the starts that other islands have built for it too."""
    experience, parameters = deme.experience, strategy.parameters
    if experience.seeded:
        return deme.living < _FEWEST_SEEDS and experience.built < parameters.rule_built // 2
    wanted = max(parameters.rule_built, parameters.rule_built_per_task * len(strategy.instance.tasks))
    return experience.built < parameters.rule_built // 4 or experience.age < wanted


def add_start(strategy: Strategy, deme: Deme, rules: PriorityRules) -> None:
    experience, parameters, random = deme.experience, strategy.parameters, deme.random
    levels = deme.block[1] if deme.least_violation() or experience.built % 4 == 0 else deme.random_levels()
    rule = random_rule(random)
    if experience.starts and experience.built >= parameters.random_rules and random.random() < parameters.varied_rules:
        earlier = experience.starts[random.integers(len(experience.starts))]
        rule = varied(Rule(*earlier.rule), random)
        levels = np.array(earlier.levels) if random.random() < parameters.varied_rules else levels
    (slot,) = strategy.add(deme, [rules.build(levels, random, rule)])
    member = deme.population.members[slot]
    if not member["violation"]:
        known = [*experience.starts, Start(int(member["duration"]), float(member["cost"]), list(rule), levels.tolist())]
        experience.starts = undominated(known, lambda own: (own.duration, own.cost), parameters.rules_kept)
    experience.built += 1
