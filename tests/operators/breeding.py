"""Small instances, populations, demes and walkers for the tests of breeding."""

import math

import numpy as np

from decoder.scheduling.chromosome import new_chromosome
from decoder.scheduling.encoding import encode
from decoder.scheduling.travel import with_trip_table
from islands.search.annealing.moves import MOVE
from islands.search.annealing.mutation import make_move
from islands.search.annealing.walker import new_walker
from islands.search.deme import Deme
from islands.search.messages import Assignment, Report
from islands.search.migrants import Elites
from islands.search.nsga2 import select
from islands.search.parameters import Parameters
from islands.search.population import enrol, new_population
from islands.search.strategies import RoutingStrategy
from tests.operators.calling import from_python
from tests.search.driving import problem_of, task

CREW = {"id": "crew", "capacity": 1}

_make_move = from_python(make_move)


def rng(seed=0):
    """The state of a kernel's random numbers."""
    return np.random.default_rng(seed).integers(2**63, size=1).astype("u8")


def instance_of(**keys):
    return with_trip_table(encode(problem_of(**keys)).instance)


def unlinked(count):
    """So many tasks of one day, with no links and no resources."""
    return instance_of(tasks=[task(f"t{number}") for number in range(count)])


def with_modes(name, *modes, **keys):
    """A task with a mode for each duration and cost, and perhaps demand."""
    rows = [dict(zip(("duration", "cost", "demand"), mode, strict=False)) for mode in modes]
    return {"id": name, "modes": rows, **keys}


def activity(name, sites, durations=(1,), **keys):
    """An activity with one unit at each site, and a mode for each duration."""
    modes = [{"duration": duration, "cost": 100 - duration} for duration in durations]
    return {"id": name, "modes": modes, "units": [{"location": site} for site in sites], **keys}


def named(names):
    return [{"id": name} for name in names]


def chromosome_of(instance, order=None, **genes):
    chromosome = new_chromosome(instance)
    if order is not None:
        chromosome.order[:] = order
    for name, values in genes.items():
        chromosome.genes[name] = values
    return chromosome


def population_of(points, slots=None, instance=None):
    """A member for each duration and cost, and perhaps violation, in the first slots."""
    population = new_population(instance or unlinked(1), slots or len(points))
    for slot, (duration, cost, *violation) in enumerate(points):
        enrol(population, slot, duration, cost, sum(violation))
    return population


def deme_of(instance, points, seed=0, **assignment):
    """A deme whose members have these figures, whatever their chromosomes."""
    deme = new_deme(instance, population_of(points, instance=instance), seed, **assignment)
    deme.living = select(deme.population, len(points))
    return deme


def routing(instance, chromosomes=(), seed=0, assignment=None, **parameters):
    """A strategy, and its deme with these members."""
    strategy = RoutingStrategy(instance, Parameters(**parameters), 8)
    deme = new_deme(instance, strategy.population, seed, **assignment or {})
    deme.load(None)
    strategy.prepare(deme)
    strategy.add(deme, list(chromosomes))
    strategy.select(deme)
    return strategy, deme


def new_deme(instance, population, seed=0, stop_at=math.inf, **keys):
    assignment = Assignment(**{"deme": "", "evaluations": 10**6} | keys)
    outlet = Elites(instance, Report(island=0, epoch=0), front=[])
    return Deme(instance, population, assignment, np.random.default_rng(seed), stop_at, outlet)


def step(operator, deme):
    operator.run(deme)
    operator.strategy.select(deme)


def walker_at(instance, order=None, starts=0, **genes):
    """A walker whose current and trial chromosomes have this list and these genes, and whose plan has these starts."""
    walker = new_walker(instance)
    start = chromosome_of(instance, order, **genes)
    for chromosome in (walker.current, walker.trial):
        chromosome.order[:] = start.order
        chromosome.genes[:] = start.genes
    walker.positions[:] = np.argsort(start.order)
    walker.edges[::2] = starts
    walker.edges[1::2] = walker.edges[::2] + instance.modes["length"][instance.tasks["first_mode"]]
    return walker


def after_move(instance, walker, action, scope, focus, tries=200):
    """The trial chromosome after each of many tries of one move from the current one. None where it came to nothing."""
    moves = np.zeros(1, MOVE)
    moves["action"] = action
    moves["scope"] = scope
    state = rng()
    trial = walker.trial
    for _ in range(tries):
        trial.order[:] = walker.current.order
        trial.genes[:] = walker.current.genes
        trial.levels[:] = walker.current.levels
        walker.positions[:] = np.argsort(trial.order)
        changed = _make_move(instance, walker, moves[0], focus, state)
        assert trial.order[walker.positions].tolist() == list(range(len(trial.order)))
        yield trial if changed else None
