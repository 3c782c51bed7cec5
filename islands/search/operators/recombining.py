"""Children for duration alone: two lists crossed, a few critical tasks shifted, and the plan justified."""

from islands.search.allocator import Terms
from islands.search.deme import Deme
from islands.search.operators.operator import Operator
from islands.search.strategies import MakespanStrategy


class Recombining(Operator):
    name = "recombining"
    terms = Terms(least=0.1, usual=0.9)
    strategy: MakespanStrategy

    def is_ready(self, deme: Deme) -> bool:
        return deme.experience.built >= self.strategy.size

    def run(self, deme: Deme) -> None:
        """One generation."""
        strategy = self.strategy
        slots = strategy.slots_for_a_generation(deme)
        strategy.fill(slots, deme.living, deme.rng)
        deme.spent += strategy.child_price * len(slots)
        deme.experience.born += len(slots)
