"""Easing: a member gives up the dear modes that gain it no time."""

from decoder.scheduling.instance import Instance
from islands.search.allocator import Terms
from islands.search.deme import Deme
from islands.search.messages import Kind
from islands.search.operators.operator import Operator
from islands.search.strategies import GapFillingStrategy

_MARGINS = (0, 0.2, 0.8)  # in mean lengths of a task
_OF_THE_FASTEST = 0.3  # the share of the steps; that member often comes from a search that heeds no cost


class Easing(Operator):
    name = "easing"
    terms = Terms(least=0.005, usual=0.005, trial=4)
    strategy: GapFillingStrategy

    @staticmethod
    def why_off(instance: Instance, kind: Kind) -> str | None:
        if len(instance.modes) == len(instance.tasks):
            return "no task has a choice of modes"
        return None if kind == Kind.GAP_FILLING else "crews travel or are paid to wait, which it does not weigh"

    def run(self, deme: Deme) -> None:
        """A child that ends later than its parent is tried again with wider margins."""
        strategy = self.strategy
        members = deme.population.members
        best = deme.best()
        parent = best[0] if deme.random.random() < _OF_THE_FASTEST else deme.random.choice(best)
        mean_length = strategy.instance.modes["length"].mean()
        for margin in _MARGINS:
            child = deme.copy_of(parent)
            strategy.ease(deme, child, int(margin * mean_length * deme.random.uniform(1, 2)))
            (slot,) = strategy.add(deme, [child])
            if members["duration"][slot] <= members["duration"][parent]:
                return
