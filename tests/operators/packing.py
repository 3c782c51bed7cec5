"""Gap filling of a small problem from a list that is written out by hand, with the result read by name."""

from decoder.checker import Checker
from decoder.scheduling.chromosome import new_chromosome
from decoder.scheduling.encoding import encode
from decoder.scheduling.packed_plans import pack_flat_plan, unpack_plan
from decoder.scheduling.schedule import plan_in
from decoder.scheduling.travel import with_trip_table
from islands.search.parameters import Parameters
from islands.search.strategies import MakespanStrategy
from tests.operators.breeding import new_deme
from tests.search.driving import problem_of

# From Monday, 1 March.
FIVE_DAY_WEEK = {"calendar": {"start": "2027-03-01"}, "calendars": [{"id": "site", "hours": ["08:00-16:00"]}]}


class Packing:
    """A problem, the search for its fastest plan with no members yet, and a chromosome of the tasks as given."""

    def __init__(self, *resources, seed=0, **keys):
        self.problem = problem_of(resources=list(resources), **keys)
        self.encoding = encode(self.problem)
        self.strategy = MakespanStrategy(with_trip_table(self.encoding.instance), Parameters(), size=4)
        self.instance = self.strategy.instance
        self.names = [own.node.id for own in self.encoding.work.tasks]
        self.chromosome = self.strategy.immigrant(new_chromosome(self.instance))
        self.deme = new_deme(self.instance, self.strategy.population, seed)

    def listed(self, *names):
        self.chromosome.order[:] = [self.names.index(name) for name in names]
        return self

    def order(self):
        return [self.names[task] for task in self.chromosome.order]

    def missed_by(self):
        return plan_in(self.strategy.decode(self.chromosome)).totals[0]["violation"]

    def plan(self):
        """It has passed the checker."""
        flat = plan_in(self.strategy.decode(self.chromosome))
        return Checker(self.problem).verify(unpack_plan(self.encoding, pack_flat_plan(self.instance, flat)))

    def starts(self):
        return {own.id: own.start for own in self.plan().tasks}

    def dates(self, name):
        """The start and the finish, as a weekday and a time."""
        (own,) = (own for own in self.plan().tasks if own.id == name)
        return f"{own.start_at:%a %H:%M} to {own.finish_at:%a %H:%M}"

    def justified(self):
        """The chromosome becomes a member, after its forward and backward passes."""
        (slot,) = self.strategy.add(self.deme, [self.chromosome])
        self.strategy.select(self.deme)
        self.chromosome = self.deme.chromosome(slot)
        return self
