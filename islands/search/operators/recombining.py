"""Children for duration alone: two lists crossed, a few critical tasks shifted, and the plan justified."""

from decoder.scheduling.instance import NEVER
from islands.search.allocator import Terms
from islands.search.deme import Deme
from islands.search.operators.operator import Operator
from islands.search.strategies import MakespanStrategy

_LIKELY_GAIN = 0.03  # the share of a child's duration that justification may take off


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
        deme.spent += strategy.fill(slots, deme.living, deme.rng, self._hopeless(deme))
        deme.experience.born += len(slots)

    def _hopeless(self, deme: Deme) -> int:
        """The duration from which justification would hardly earn a child a place. New modes can mend any child."""
        strategy = self.strategy
        last = deme.population.members[deme.ranked()[-1]]
        if strategy.space.has_modes or deme.living < strategy.size or last["violation"]:
            return NEVER
        duration = int(last["duration"])
        return duration + int(_LIKELY_GAIN * (duration - strategy.instance.as_of))
