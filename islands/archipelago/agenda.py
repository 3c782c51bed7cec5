"""What the coordinator remembers from round to round, beside the merged front. Only the same build can read it."""

from typing import NamedTuple

from msgspec import Struct

from islands.search.dominance import Point
from islands.search.messages import Assembly, Migrant, Order


class Budget(NamedTuple):
    """In evaluations: those planned so far, and those left after them, where that can be told."""

    spent: int
    left: int | None

    def share_left(self) -> float:
        return 1.0 if self.left is None else self.left / max(1, self.spent + self.left)


class Agenda(Struct):
    rounds: list[list[Order]] = []  # planned, and not yet merged
    stage: int = 0
    stage_began: int = 0  # in evaluations
    stage_round: int = 0
    archives: dict[str, list[Migrant]] = {}
    seeds: dict[str, list[Migrant]] = {}  # by part, for demes that have no members yet
    first_tries: list[Assembly] = []  # earlier plans, for the first round
    ages: dict[str, int] = {}  # each deme's evaluations
    contributed: dict[str, int] = {}  # when each deme last added to the merged front
    hosted: list[dict[str, int]] = []  # by island and deme: the last round whose emigrants it has been sent
    guests: list[int | None] = []
    merged_rounds: int = 0
    offer_again: bool = False
    # Assembling plans from parts
    credit: float = 0.0
    markup: float = 0.0
    saving: float = 0.01
    promised: list[Point] = []
