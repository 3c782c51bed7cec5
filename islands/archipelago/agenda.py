"""What the coordinator remembers from round to round, beside the merged front. Only the same build can read it.

A deme's *archive* is the undominated emigrants of all the islands that run it, by rising duration.
"""

import math
from typing import NamedTuple

from msgspec import Struct, field

from islands.search.allocator import Allocator
from islands.search.dominance import Point, undominated
from islands.search.messages import Assembly, Assignment, Migrant, Order, SlicePlan, Slicing

Archive = list[Migrant]

# A round is planned while the one before it still runs, so what it finds is first used two rounds later.
ROUNDS_IN_FLIGHT = 2


def points_of(archive: Archive) -> list[Point]:
    """The duration and cost of each member."""
    return [_point(migrant) for migrant in archive]


def with_emigrants(archive: Archive, emigrants: list[Migrant], most: int) -> Archive:
    """The archive once emigrants have replaced the members that they dominate. Beyond `most`, the least useful go."""
    return undominated(archive + emigrants, _point, most)


def without_point(archive: Archive, point: Point) -> Archive:
    """The archive with no member of this duration and cost."""
    return [migrant for migrant in archive if _point(migrant) != point]


def _point(migrant: Migrant) -> Point:
    return migrant.duration, migrant.cost


class Budget(NamedTuple):
    """In evaluations: those planned so far, and those left after them, where that can be told."""

    spent: int
    left: int | None

    def total(self) -> float:
        """Infinite where it is not known."""
        return math.inf if self.left is None else self.spent + self.left

    def share_left(self) -> float:
        """From 1 down to 0. It stays 1 where the total is not known."""
        return 1.0 if self.left is None else self.left / max(1, self.spent + self.left)


class Work(NamedTuple):
    """One island's share of a round. Its `evaluations` are of the whole problem."""

    evaluations: int
    assignments: list[Assignment]
    assemblies: list[Assembly]


class Sliced(Struct):
    """A plan that is being improved in slices, and how that goes. Durations are of the whole."""

    slicing: Slicing
    names: list[str]  # of the slices' demes
    duration: int
    share: float  # the slices', of the search for the fastest plan
    began_at: int  # in evaluations
    first_round: int
    plans: dict[int, SlicePlan] = {}  # the best of each slice
    stitched: Migrant | None = None  # the best that those have given together


class Agenda(Struct):
    """All the state from which the next round is planned. Demes go by their names."""

    rounds: list[list[Order]] = []  # planned, and not yet merged
    merged_rounds: int = 0
    offer_again: bool = False  # the merged front has lost a plan, or has another horizon
    earlier_plans: list[Assembly] = []  # of another run, to be tried in the first round

    # Demes
    archives: dict[str, list[Migrant]] = {}
    seeds: dict[str, list[Migrant]] = {}  # by the name of the part, for demes that have no members yet
    ages: dict[str, int] = {}  # the evaluations that each has been given
    aims: Allocator = field(default_factory=Allocator)  # between the fastest plan and the trade-off

    # Islands
    hosted: list[dict[str, int]] = []  # the demes that each runs, with the first round whose emigrants it still lacks
    borrowers: list[int | None] = []  # the deme to which each last lent a share of its epoch

    # The present stage. The last is the search of the whole.
    stage: int = 0
    stage_began_at: int = 0  # in evaluations
    stage_first_round: int = 0

    # Improving the fastest plan in slices
    sliced: Sliced | None = None
    scopes: Allocator = field(default_factory=Allocator)  # between the slices and the whole
    next_slicing_at: int = 0  # in evaluations, where the last plan tried was too wide to cut

    # Choosing measures
    choosers: Allocator = field(default_factory=Allocator)  # between the deme that does, and all that take none
    untaken_debt: float = 0.0  # the evaluations that those have overspent, for which they sit out some rounds
    earlier_packed: list[bytes] = []  # another run's plans, for its first round
    sent: dict[int, list[str]] = {}  # by island: the keys of the merged front's plans that it has had
    # Assembling plans from parts
    polishing_credit: float = 0.0  # the evaluations that are saved up for polishing assembled plans
    markup: float = 0.0  # the share by which they have lately cost more than their parts had reckoned
    saving: float = 0.01  # the share of their cost that polishing has lately taken off
    expected: list[Point] = []  # what those of the last round planned should add to the merged front

    def evaluations_in_flight(self) -> int:
        """Those of the rounds that are planned, and not yet merged."""
        return sum(order.evaluations for orders in self.rounds for order in orders)

    def stage_has_reported(self) -> bool:
        """Whether a round has been merged that was planned with results of this stage in hand."""
        return self.merged_rounds > self.stage_first_round + ROUNDS_IN_FLIGHT

    def forget_hosts(self) -> None:
        """From now on every deme is new to every island, and so is sent seeds."""
        self.hosted = [{} for _ in self.hosted]
        self.sent = {}
