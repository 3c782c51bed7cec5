"""Shortening a plan whose tasks queue for single units, such as machines or named people.

It anneals a simpler network. Only a list and modes come back, which the strategy dates and judges.
"""

import math

import numpy as np

from decoder.compiling.portable import exp, log
from decoder.compiling.random_numbers import log_uniform_between
from decoder.relaxation.queues import MOST_UNITS, dues_of, simplified, split_limits, work_until
from decoder.relaxation.sweeps import anneal, new_sweeper
from decoder.scheduling.chromosome import Chromosome, assign, new_chromosome, read_into, to_bytes
from decoder.scheduling.instance import BACKWARD, FORWARD, Array, Instance, tasks_of_modes
from decoder.scheduling.ordering import arrange
from islands.search.allocator import Terms
from islands.search.deme import Cooling, Deme
from islands.search.messages import Kind
from islands.search.operators.operator import Operator
from islands.search.population import MISFIT
from islands.search.strategies import MakespanStrategy

# A walk gains only as it cools. Where the queues hold every limit, it is worth waiting for.
_TERMS_FOR_QUEUES_ALONE = Terms(least=0.6, usual=1.5, steps=100)
# Temperatures and softness are shares of the mean length of a task.
_FIRST_TEMPERATURES = 0.08, 0.3
_LAST_TEMPERATURE = 0.03
_SOFTNESS = 0.08  # above the temperature
# A turn is a sweep backward and one forward. Walks grow, as the search does not know how long it has.
_WALK_TURNS = 100, 3000
_WALK_GROWTH = 2
_STEP_TURNS = 250  # at most
_TURN_PRICE = 2  # evaluations
_CROSSOVER = 0.5  # the chance that a walk begins between two members


class Resequencing(Operator):
    """Walks of simulated annealing, each from a member. A walk lasts many steps, and each step adds its best plan."""

    name = "resequencing"
    terms = Terms(least=0.02, usual=0.1, steps=30, trial=3)
    strategy: MakespanStrategy

    @staticmethod
    def why_off(instance: Instance, kind: Kind) -> str | None:
        queued, _ = split_limits(instance)
        return None if queued else f"no tasks compete for a resource of {MOST_UNITS} units or fewer"

    def __init__(self, strategy: MakespanStrategy) -> None:
        super().__init__(strategy)
        _, other_limits = split_limits(strategy.instance)
        if not other_limits and not _modes_choose_calendars(strategy.instance):
            self.terms = _TERMS_FOR_QUEUES_ALONE
        self._instance = strategy.instance
        self._network = simplified(strategy.instance)
        self._sweeper = new_sweeper(self._network)
        self._chromosome = new_chromosome(strategy.instance)
        options = self._network.options
        self._first_options = np.searchsorted(options["mode"], np.arange(len(self._instance.modes)))
        self._dues = dues_of(strategy.instance)[options["mode"]]
        lengths = options["length"][options["end_unit"] > options["first_unit"]]
        self._mean_length = max(1.0, lengths.sum() / max(1, len(lengths)))

    def is_ready(self, deme: Deme) -> bool:
        return self.strategy.has_parents(deme)

    def run(self, deme: Deme) -> None:
        """Takes a step of the deme's walk, or of a new one."""
        walk = deme.experience.cooling
        if walk is None or walk.done >= walk.length:
            walk = deme.experience.cooling = self._new_walk(deme, walk)
        turns = min(walk.length - walk.done, _STEP_TURNS, math.ceil(self.strategy.batch / _TURN_PRICE))
        shares_done = (walk.done + np.arange(turns)) / walk.length
        temperatures = walk.temperature * exp(shares_done * log(_LAST_TEMPERATURE / walk.temperature))
        softnesses = temperatures + _SOFTNESS

        sweeper = self._sweeper
        read_into(self._chromosome, walk.current)
        self._load(deme)
        anneal(self._network, sweeper, temperatures * self._mean_length, softnesses * self._mean_length, deme.rng)
        walk.current = to_bytes(self._listed(sweeper.edges[::2], sweeper.chosen))
        walk.done += turns
        deme.spent += _TURN_PRICE * turns

        child = self._listed(sweeper.best_edges[::2], sweeper.best_chosen)
        self.strategy.add(deme, [self.strategy.immigrant(child)])

    def _new_walk(self, deme: Deme, last: Cooling | None) -> Cooling:
        """From a member, or from halfway between two. The first begins with all chains of links advancing evenly."""
        ranked = deme.ranked()
        fitting = ranked[deme.population.members["violation"][ranked] < MISFIT]
        mother, father = fitting[np.sort(deme.random.integers(len(fitting), size=2))]
        assign(self._chromosome, deme.chromosome(mother))
        starts = self.strategy.space.starts[mother].astype(float)
        chosen = self._options_of(self._chromosome)
        if last is None:
            starts = self._shares_of_paths(chosen)
        elif deme.random.random() < _CROSSOVER:
            starts = (starts + self.strategy.space.starts[father]) / 2
            is_fathers = deme.random.random(len(chosen)) < 0.5
            chosen[is_fathers] = self._options_of(deme.chromosome(father))[is_fathers]
        shortest, longest = _WALK_TURNS
        return Cooling(
            temperature=log_uniform_between(deme.random, *_FIRST_TEMPERATURES),
            length=min(_WALK_GROWTH * last.length, longest) if last else shortest,
            current=to_bytes(self._listed(starts, chosen)),
        )

    def _shares_of_paths(self, chosen: Array) -> Array:
        """How far the middle of each task lies along the longest chain of links through it, from 0 to 1."""
        options = self._network.options[chosen]
        options["end_unit"] = options["first_unit"]
        floors = np.zeros((2, len(chosen)))
        bounds = np.arange(len(chosen) + 1)
        links_alone = self._network._replace(options=options, option_bounds=bounds, floors=floors)
        sweeper = new_sweeper(links_alone)
        anneal(links_alone, sweeper, np.zeros(1), np.ones(1), np.zeros(1, "u8"))  # Nothing can move.
        heads = sweeper.heads[FORWARD, :-2:2]
        tails = sweeper.heads[BACKWARD, :-2:2]
        return (heads + options["length"] / 2) / np.maximum(1, heads + options["length"] + tails)

    def _options_of(self, chromosome: Chromosome) -> Array:
        return self._first_options[self._instance.tasks["first_mode"] + chromosome.genes["mode"]]

    def _load(self, deme: Deme) -> None:
        """Gives the sweeper the chromosome. A deadline becomes a tail that reaches to the end of the best member."""
        self._sweeper.order[:] = self._chromosome.order
        self._sweeper.chosen[:] = self._options_of(self._chromosome)
        horizon = work_until(self._instance, deme.population.members["duration"][deme.ranked()[:1]])
        self._network.floors[BACKWARD] = np.maximum(0, horizon - self._dues)

    def _listed(self, starts: Array, chosen: Array) -> Chromosome:
        """The chromosome in these options' modes, and in the order of these starts as far as all links allow."""
        chromosome = self._chromosome
        chromosome.genes["mode"] = self._network.options["mode"][chosen] - self._instance.tasks["first_mode"]
        chromosome.genes["hold"] = 0
        chromosome.genes["overtakes"] = False
        scratch = self.strategy.scratch
        scratch.keys[:] = starts
        arrange(self._instance, chromosome, FORWARD, scratch)
        return chromosome


def _modes_choose_calendars(instance: Instance) -> bool:
    """Whether a task's modes differ in their days off, which the simpler network does not see."""
    calendars = instance.modes["calendar"]
    return bool((calendars != calendars[instance.tasks["first_mode"]][tasks_of_modes(instance)]).any())
