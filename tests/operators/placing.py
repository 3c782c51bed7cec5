"""Decoding a small problem from a chromosome that is written out by hand, and reading the result by name."""

import numpy as np

from decoder.scheduling.chromosome import ROUTED_CREW, new_chromosome
from decoder.scheduling.encoding import encode
from decoder.scheduling.generation.decoding import decode_published, decode_serial
from decoder.scheduling.generation.pools import new_pools
from decoder.scheduling.packed_plans import pack_flat_plan, unpack_plan
from decoder.scheduling.schedule import POOL, copy_of, new_schedule
from tests.search.driving import problem_of, task

ROAD = [{"id": f"km{x}", "x": x} for x in range(10)]
FARE_ONLY = {"days": 0, "cost": 10}  # for each km
DAY_AND_FARE = {"days": 1, "cost": 10}


def crew(capacity=1, **keys):
    return {"id": "crew", "capacity": capacity, **keys}


def job(name, days, units=1, **keys):
    """A task that holds so many of the crew."""
    return task(name, days, {"crew": units}, **keys)


class Site:
    """A problem along the road, with a chromosome that lists its tasks as given. Its genes count waits in days."""

    def __init__(self, *resources, **keys):
        self.encoding = encode(problem_of(locations=ROAD, resources=list(resources), **keys))
        self.instance = self.encoding.instance._replace(waits=np.arange(20, dtype="i8"))
        self.names = [own.node.id for own in self.encoding.work.tasks]
        self.chromosome = new_chromosome(self.instance)

    def listed(self, *names):
        self.chromosome.order[:] = [self.names.index(name) for name in names]
        return self

    def with_genes(self, name, **genes):
        for gene, value in genes.items():
            self.chromosome.genes[gene][self.names.index(name)] = value
        return self

    def with_route(self, name, units_by_source):
        """Makes one task follow a route of the first resource."""
        for row, (source, units) in enumerate(units_by_source.items()):
            self.chromosome.routes[row] = (units, 0, POOL if source == "pool" else self.names.index(source))
        self.chromosome.route_bounds[self.names.index(name) + 1 :] = len(units_by_source)
        return self.with_genes(name, crew=ROUTED_CREW)

    def routed(self):
        schedule = new_schedule(self.instance)
        decode_serial(self.instance, self.chromosome, schedule, new_pools(self.instance))
        return Result(self, copy_of(schedule))

    def published(self, adjacent=False):
        schedule = new_schedule(self.instance)
        decode_published(self.instance, self.chromosome, schedule, adjacent)
        return Result(self, copy_of(schedule))


class Result:
    def __init__(self, site, flat):
        self.flat = flat
        self.plan = unpack_plan(site.encoding, pack_flat_plan(site.instance, flat))
        self.starts = {own.id: own.start for own in self.plan.tasks}
        self.costs = self.plan.costs
        self.missed_by = flat.totals[0]["violation"]

    def sources(self, name):
        """The units that a task gets from each task, station or pool, with the way if it is a detour."""
        units = {}
        for move in self.plan.transfers:
            if move.to == name:
                source = move.source or move.at or "pool"
                units[f"{source} via {move.via}" if move.via else source] = move.quantity
        return units
