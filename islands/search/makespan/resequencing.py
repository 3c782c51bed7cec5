"""Shortening a plan whose tasks queue for single units, such as machines or named people.

It anneals a simpler network, in the working time of the common calendar. That leaves out absences, maximal lags,
stints, travel and resources of many units. Only a list and modes come back, which the strategy dates and judges.
"""

import itertools
import math
from typing import TYPE_CHECKING

import numpy as np

from decoder.compiling.portable import exp, log
from decoder.scheduling.chromosome import Chromosome, assign, new_chromosome, read_into, to_bytes
from decoder.scheduling.generation.claims import Limit, binding_limits
from decoder.scheduling.instance import BACKWARD, FORWARD, NEVER, NONE, Array, Instance, tasks_of_modes
from decoder.scheduling.ordering import arrange
from decoder.scheduling.time import common_calendar, work_between
from islands.search.deme import Deme
from islands.search.makespan.sweeps import OPTION, Network, anneal, new_sweeper
from islands.search.memory import Walk
from islands.search.population import MISFIT
from islands.search.random_numbers import log_uniform_between

if TYPE_CHECKING:
    from islands.search.makespan.strategy import MakespanStrategy

_MOST_UNITS = 3  # of a resource whose units each get a queue
_MOST_OPTIONS = 27  # of one mode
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


class Resequencing:
    """Walks of simulated annealing, each from a member. A walk lasts many steps, and each step adds its best plan."""

    name = "resequencing"

    @staticmethod
    def why_off(instance: Instance) -> str | None:
        """None where it applies, and otherwise the reason."""
        queued, _ = _split_limits(instance)
        return None if queued else f"no tasks compete for a resource of {_MOST_UNITS} units or fewer"

    def __init__(self, strategy: "MakespanStrategy") -> None:
        self._strategy = strategy
        self._instance = strategy.instance
        self._network = simplified(strategy.instance)
        self._sweeper = new_sweeper(self._network)
        self._chromosome = new_chromosome(strategy.instance)
        options = self._network.options
        self._first_options = np.searchsorted(options["mode"], np.arange(len(self._instance.modes)))
        self._dues = _dues(strategy.instance)[options["mode"]]
        lengths = options["length"][options["end_unit"] > options["first_unit"]]
        self._mean_length = max(1.0, lengths.sum() / max(1, len(lengths)))

    def run(self, deme: Deme) -> None:
        """Takes a step of the deme's walk, or of a new one."""
        walk = deme.experience.walk
        if walk is None or walk.done >= walk.length:
            walk = deme.experience.walk = self._new_walk(deme, walk)
        turns = min(walk.length - walk.done, _STEP_TURNS, math.ceil(self._strategy.batch / _TURN_PRICE))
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
        self._strategy.add(deme, [self._strategy.immigrant(child)])

    def _new_walk(self, deme: Deme, last: Walk | None) -> Walk:
        """From a member, or from halfway between two. The first begins with all chains of links advancing evenly."""
        ranked = deme.ranked()
        fitting = ranked[deme.population.members["violation"][ranked] < MISFIT]
        mother, father = fitting[np.sort(deme.random.integers(len(fitting), size=2))]
        assign(self._chromosome, deme.chromosome(mother))
        starts = self._strategy.space.starts[mother].astype(float)
        chosen = self._options_of(self._chromosome)
        if last is None:
            starts = self._shares_of_paths(chosen)
        elif deme.random.random() < _CROSSOVER:
            starts = (starts + self._strategy.space.starts[father]) / 2
            is_fathers = deme.random.random(len(chosen)) < 0.5
            chosen[is_fathers] = self._options_of(deme.chromosome(father))[is_fathers]
        shortest, longest = _WALK_TURNS
        return Walk(
            temperature=log_uniform_between(deme.random, *_FIRST_TEMPERATURES),
            length=min(_WALK_GROWTH * last.length, longest) if last else shortest,
            current=to_bytes(self._listed(starts, chosen)),
            objective=(0, 0, 0, 0, 0),  # This and the rest serve only walks for a trade-off.
            scale=0,
            goal=0,
            style=0,
            best=b"",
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
        horizon = _work_until(self._instance, deme.population.members["duration"][deme.ranked()[:1]])
        self._network.floors[BACKWARD] = np.maximum(0, horizon - self._dues)

    def _listed(self, starts: Array, chosen: Array) -> Chromosome:
        """The chromosome in these options' modes, and in the order of these starts as far as all links allow."""
        chromosome = self._chromosome
        chromosome.genes["mode"] = self._network.options["mode"][chosen] - self._instance.tasks["first_mode"]
        chromosome.genes["hold"] = 0
        chromosome.genes["overtakes"] = False
        scratch = self._strategy.space.scratch
        scratch.keys[:] = starts
        arrange(self._instance, chromosome, FORWARD, scratch)
        return chromosome


def simplified(instance: Instance) -> Network:
    """The instance as a network. A mode has an option for each choice of the units that it needs."""
    queued, others = _split_limits(instance)
    choices: list[list[tuple[int, ...]]] = [[()] for _ in instance.modes]
    unit_count = 0
    for limit in queued:
        own_units = range(unit_count, unit_count + limit.units)
        unit_count += limit.units
        for mode, demand in zip(limit.modes.tolist(), limit.demands.tolist(), strict=True):
            picks = list(itertools.combinations(own_units, demand))
            choices[mode] = [held + pick for held in choices[mode] for pick in picks]
    holdings = list(itertools.chain.from_iterable(choices))
    units = np.array(list(itertools.chain.from_iterable(holdings)), "i4")
    counts = np.array([len(held) for held in holdings], "i4")
    modes = np.repeat(np.arange(len(choices)), [len(own) for own in choices])

    options = np.zeros(len(modes), OPTION)
    options["length"] = _common_work(instance, instance.modes["length"], instance.modes["calendar"])[modes]
    options["mode"] = modes
    options["kind"] = _kinds(instance, others)[modes]
    options["end_unit"] = counts.cumsum()
    options["first_unit"] = options["end_unit"] - counts
    links = instance.links.copy()
    links["lag"] = _common_work(instance, links["lag"], links["calendar"])
    floors = np.zeros((2, len(options)))
    floors[FORWARD] = _work_until(instance, instance.modes["earliest"])[modes]
    option_bounds = np.searchsorted(tasks_of_modes(instance)[modes], np.arange(len(instance.tasks) + 1))
    stack_bounds = np.append(0, np.cumsum(1 + np.bincount(units, minlength=unit_count)))
    return Network(links, instance.link_bounds, options, option_bounds, floors, units, stack_bounds)


def _split_limits(instance: Instance) -> tuple[list[Limit], list[Limit]]:
    """Of the limits that can bind: those whose units get queues, and the others.

    Where all demands are multiples of some number, so many units count as one.
    """
    queued, others = [], []
    options = np.ones(len(instance.modes), "i8")
    for limit in sorted(binding_limits(instance), key=lambda limit: limit.units):
        size = int(np.gcd.reduce(limit.demands))
        if size and limit.units // size <= _MOST_UNITS:
            coarse = limit._replace(units=limit.units // size, demands=limit.demands // size)
            ways = np.array([math.comb(coarse.units, demand) for demand in coarse.demands.tolist()])
            if (options[limit.modes] * ways).max() <= _MOST_OPTIONS:
                options[limit.modes] *= ways
                queued.append(coarse)
                continue
        others.append(limit)
    return queued, others


def _kinds(instance: Instance, others: list[Limit]) -> Array:
    """A number for each mode. Two of a task have the same if nothing that the network leaves out tells them apart."""
    marks: list[list[tuple[int, ...]]] = [[] for _ in instance.modes]
    for limit in others:
        for mode, demand in zip(limit.modes.tolist(), limit.demands.tolist(), strict=True):
            marks[mode].append((limit.resource, demand))
    used_up = instance.needs[["resource", "units"]].tolist()
    for mode, (first, end) in enumerate(instance.modes[["end_need", "end_use"]].tolist()):
        marks[mode] += used_up[first:end]
    for mode in np.flatnonzero(instance.tasks["mode_leader"][tasks_of_modes(instance)] != NONE).tolist():
        marks[mode].append((mode,))  # It shares its mode with other tasks, so cannot change it alone.
    numbers: dict[tuple[tuple[int, ...], ...], int] = {}
    return np.array([numbers.setdefault(tuple(own), len(numbers)) for own in marks])


def _common_work(instance: Instance, ticks: Array, calendars: Array) -> Array:
    """About how much the common calendar works while these calendars work so many ticks, going by a usual week."""
    table = instance.calendars
    if table is None:
        return ticks
    return ticks.astype("i8") * table.week_work[table.common] // np.maximum(1, table.week_work[calendars])


def _work_until(instance: Instance, moments: Array) -> Array:
    """The common calendar's working ticks from the status date to each moment."""
    table = instance.calendars
    distinct, places = np.unique(np.maximum(moments, instance.as_of), return_inverse=True)
    work = [work_between(table, common_calendar(table), instance.as_of, moment) for moment in distinct.tolist()]
    return np.array(work, float)[places]


def _dues(instance: Instance) -> Array:
    """By mode: the working ticks until it must finish. Work under way must go on at once."""
    modes = instance.modes
    goes_on = instance.tasks["goes_on"][tasks_of_modes(instance)]
    latest = np.where(goes_on, modes["earliest"], modes["latest"])
    has_due = latest != NEVER
    dues = np.full(len(modes), math.inf)
    dues[has_due] = _work_until(instance, latest[has_due])
    return dues + _common_work(instance, modes["length"], modes["calendar"])
