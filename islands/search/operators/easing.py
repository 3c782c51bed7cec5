"""Easing: a member gives up the dear modes that gain it no time."""

from decoder.scheduling.instance import Instance
from islands.search.allocator import Terms
from islands.search.deme import Deme
from islands.search.messages import Kind
from islands.search.operators.operator import Operator
from islands.search.strategies import GapFillingStrategy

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
        best = deme.best()
        child = deme.copy_of(best[0] if deme.random.random() < _OF_THE_FASTEST else deme.random.choice(best))
        self.strategy.ease(deme, child)
        self.strategy.add(deme, [child])
