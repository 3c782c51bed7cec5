"""What all operators have in common."""

from abc import ABC, abstractmethod
from typing import ClassVar

from decoder.scheduling.instance import Instance
from islands.search.allocator import Terms
from islands.search.deme import Deme
from islands.search.messages import Kind
from islands.search.strategies import Strategy


class Operator(ABC):
    """One way of making new plans, for the demes of a problem or of a subproblem.

    All that it remembers between steps is in the deme. To add one, write its file and list it in `breeding.py`.
    """

    name: ClassVar[str]
    terms: Terms

    def __init__(self, strategy: Strategy) -> None:
        self.strategy = strategy

    @staticmethod
    def why_off(instance: Instance, kind: Kind) -> str | None:
        """Why it is of no use to this problem, in words for a planner. None where it applies."""
        return None

    def is_ready(self, deme: Deme) -> bool:
        """Whether the deme has what a step needs: as a rule its first members, of which one is feasible."""
        is_founded = deme.experience.seeded or deme.experience.built >= self.strategy.parameters.rule_built // 4
        return is_founded and not deme.least_violation()

    @abstractmethod
    def run(self, deme: Deme) -> None:
        """Takes one short step, and adds its work to `deme.spent`."""
