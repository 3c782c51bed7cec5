"""Dating a chromosome under any set of measures, and turning that into a packed plan and back."""

import functools
import math
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from decoder.scheduling.chromosome import Chromosome, new_chromosome
from decoder.scheduling.encoding import Encoding
from decoder.scheduling.encoding.measures import MeasureTables, encode_measures
from decoder.scheduling.instance import FORWARD, NONE, Array, as_bytes, tasks_of_modes
from decoder.scheduling.ordering import arrange
from decoder.scheduling.packed_plans import PackedPlan, modes_at, pack_flat_plan
from decoder.scheduling.schedule import FlatPlan, plan_in
from decoder.scheduling.seeding import chromosome_of_packed
from decoder.scheduling.switching import Switchboard
from decoder.scheduling.travel import with_trip_table
from islands.search.kinds import kind_for_a_trade_off
from islands.search.measures.paths import HITCH, find_chain, find_room
from islands.search.messages import Kind
from islands.search.parameters import OVERHEAD_TASKS, Parameters
from islands.search.population import MISFIT
from islands.search.repair import repair
from islands.search.strategies import Strategy, new_strategy

_MOST_SETS_KEPT = 8  # of measures, each with its links
_TASKS_A_CALL = 1500  # Python takes as long to prepare a call of a kernel as that does to place so many tasks.


class Proposal(NamedTuple):
    """A chromosome, and the measures that go with it. Neither is changed once it is made."""

    chromosome: Chromosome
    taken: frozenset[int]


class Outcome(NamedTuple):
    """A proposal's figures, the better the lower. `finish` is the milestone's, or else the last."""

    violation: float
    finish: int
    cost: float


class Room(NamedTuple):
    """By links alone: the early and the late dates, and the modes to which a task could change and end no later."""

    early: Array
    late: Array
    modes: Array


class Bench:
    """`instance` has all the links and crews of the measures. `spent` counts the work done, in evaluations."""

    def __init__(self, tables: MeasureTables, kind: Kind, parameters: Parameters) -> None:
        self.tables = tables
        self.board = Switchboard(tables)
        self._strategy = new_strategy(kind, with_trip_table(self.board.instance), "best", parameters)
        self.instance = instance = self._strategy.instance
        self.schedule = self._strategy.schedule
        self.owners = tasks_of_modes(instance)
        self.own_modes = modes_at(instance, np.array(tables.own_modes))
        self.changes_alone = (instance.tasks["mode_leader"] == NONE)[self.owners]  # by row of the modes
        self.rivals = _rivals(self.board.drops)
        self.spent = 0.0
        self.call_price = 1 + _TASKS_A_CALL / (len(instance.tasks) + OVERHEAD_TASKS)
        self._chain = np.zeros(len(instance.tasks), HITCH)
        self.under = functools.lru_cache(_MOST_SETS_KEPT)(self._under)

    def _under(self, taken: frozenset[int]) -> Strategy:
        return self._strategy.relinked(self.board.under(taken, self.instance))

    def as_it_stands(self) -> Proposal:
        """Each task in its own mode, with no measure and no limit raised."""
        chromosome = new_chromosome(self.instance)
        chromosome.genes["mode"] = self.own_modes - self.instance.tasks["first_mode"]
        chromosome.levels[:] = self.own_levels()
        return self.taking(Proposal(chromosome, frozenset()), frozenset())

    def own_levels(self) -> Array:
        resources = self.instance.resources
        return np.clip(0, resources["lowest_level"], resources["highest_level"])

    def modes_of(self, proposal: Proposal) -> Array:
        """Each task's row of the modes."""
        return self.instance.tasks["first_mode"] + proposal.chromosome.genes["mode"]

    def copy_of(self, proposal: Proposal) -> Proposal:
        """One that may be changed. It shares the routes, which no change touches."""
        old = proposal.chromosome
        genes = as_bytes(old.genes).copy().view(old.genes.dtype)
        return Proposal(old._replace(order=old.order.copy(), genes=genes, levels=old.levels.copy()), proposal.taken)

    def taking(self, proposal: Proposal, taken: frozenset[int], keys: Array | None = None) -> Proposal:
        """A copy with these measures. Its list is sorted by `keys`, if given, as far as their links allow."""
        chromosome, _ = self.copy_of(proposal)
        chromosome.levels[self.tables.resources :] = self.board.crew_levels(taken)
        strategy = self.under(taken)
        strategy.scratch.keys[:] = 0 if keys is None else keys
        arrange(strategy.instance, chromosome, FORWARD, strategy.scratch)
        self.spent += self.call_price
        return Proposal(chromosome, taken)

    def date(self, proposal: Proposal) -> Outcome:
        """Leaves its plan in `schedule`. A mode that passes a limit is changed for the nearest that does not."""
        strategy = self.under(proposal.taken)
        self.spent += self.call_price
        fixed_random_state = np.zeros(1, "u8")
        if excess := repair(strategy.instance, proposal.chromosome, self.schedule, fixed_random_state):
            return Outcome(MISFIT + excess, 0, 0)
        strategy.date(proposal.chromosome)
        totals = self.schedule.totals[0]
        finish = self.finish_of(self.schedule.edges, int(totals["duration"]))
        return Outcome(float(totals["violation"]), finish, float(totals["cost"]) + self.price_of(proposal.taken))

    def finish_of(self, edges: Array, duration: int) -> int:
        milestone = self.tables.milestone
        return duration if milestone == NONE else int(edges[2 * milestone + 1])

    def price_of(self, taken: frozenset[int]) -> float:
        return math.fsum(self.tables.costs[measure] for measure in taken)

    def end_of_date(self, finish: int) -> int:
        """The last tick at which a plan finishes on the same date."""
        return -(-finish // self.tables.date_ticks) * self.tables.date_ticks

    def room(self, proposal: Proposal, deadline: int) -> Room:
        instance = self.under(proposal.taken).instance
        dates = np.zeros((2, 2 * len(instance.tasks)), "i8")
        has_room = np.zeros(len(instance.modes), bool)
        modes = self.modes_of(proposal).astype("i4")
        find_room(instance, proposal.chromosome.order, modes, self.tables.milestone, deadline, dates, has_room)
        self.spent += self.call_price
        return Room(dates[0], dates[1], has_room)

    def chain(self, proposal: Proposal, last: int) -> Array:
        """Of the proposal that was dated last: rows of HITCH, from this task back. Links are rows of `instance`."""
        binds = proposal.chromosome.levels < self.instance.resources["highest_level"]  # A crew at that is no limit.
        binds[: self.tables.resources] = True
        count = find_chain(self.under(proposal.taken).instance, self.schedule, last, binds, self._chain)
        chain = self._chain[:count].copy()
        rows = np.append(np.flatnonzero(self.board.links_under(proposal.taken)), NONE)
        chain["link"] = rows[chain["link"]]
        self.spent += self.call_price
        return chain

    def packed(self, proposal: Proposal) -> PackedPlan:
        """Of one that `date` has passed: with its moves, and at the lowest levels that cover it."""
        self.spent += self.call_price
        return self.packed_under(proposal.taken, plan_in(self.under(proposal.taken).decode(proposal.chromosome)))

    def packed_if_feasible(self, proposal: Proposal) -> PackedPlan | None:
        """None if it breaks a rule once its moves are made."""
        packed = self.packed(proposal)
        return None if self.schedule.totals[0]["violation"] else packed

    def packed_under(self, taken: frozenset[int], plan: FlatPlan) -> PackedPlan:
        """A plan of the instance that these measures make, with their price and without their crews."""
        packed = pack_flat_plan(self.under(taken).instance, plan)
        levels = packed.levels[: self.tables.resources]
        return replace(packed, cost=packed.cost + self.price_of(taken), levels=levels, measures=sorted(taken))

    def proposal_for(self, packed: PackedPlan) -> Proposal:
        """With a plan's order, modes, levels and measures."""
        taken = frozenset(packed.measures)
        strategy = self.under(taken)
        levels = [*packed.levels, *self.board.crew_levels(taken).tolist()]
        chromosome = strategy.immigrant(chromosome_of_packed(strategy.instance, replace(packed, levels=levels)))
        self.spent += 4 * self.call_price
        return self.taking(Proposal(chromosome, taken), taken)


def _rivals(drops: list[list[int]]) -> list[list[int]]:
    """By measure: the others that drop the very same links, such as one gang or two for the same work."""
    by_drops: dict[tuple[int, ...], list[int]] = {}
    for measure, rows in enumerate(drops):
        if rows:
            by_drops.setdefault(tuple(rows), []).append(measure)
    return [
        [other for other in by_drops.get(tuple(rows), ()) if other != measure] for measure, rows in enumerate(drops)
    ]


def bench_for(encoding: Encoding, tables: MeasureTables | None = None) -> Bench:
    """One for use outside a search. `tables` are its encoded measures, where those are at hand."""
    return Bench(tables or encode_measures(encoding, {}), kind_for_a_trade_off(encoding.instance), Parameters())
