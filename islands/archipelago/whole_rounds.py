"""The rounds in which the problem is searched whole, by one deme for each block of levels."""

import itertools

import numpy as np

from decoder.scheduling.instance import Array
from islands.archipelago import effort
from islands.archipelago.agenda import Agenda, Budget, Work
from islands.archipelago.archives import points_of
from islands.archipelago.topology import FASTEST, Topology
from islands.search.dominance import Point, staircase
from islands.search.messages import Assignment
from islands.search.parameters import Parameters


class WholeRounds:
    """Shares a round among the demes by their merits, and the demes among the islands."""

    def __init__(self, topology: Topology, bound: int, parameters: Parameters) -> None:
        self._topology = topology
        self._bound = bound
        self._parameters = parameters

    def plan(self, agenda: Agenda, total: int, budget: Budget, front: list[Point]) -> list[Work]:
        """Each island's work in a round of `total` evaluations."""
        homes = self._topology.homes
        block_demes = [name for name in self._topology.names if name != FASTEST]
        block_fronts = [points_of(agenda.archives.get(name, [])) for name in block_demes]
        merged = staircase(itertools.chain(*block_fronts))
        wanted = effort.merits(block_fronts, self._parameters)
        if self._topology.seeks_fastest:
            wanted = self._with_fastest(wanted, agenda, budget, front)
        sizes = effort.epoch_sizes(homes, wanted, self._parameters)
        island_shares = effort.lend(homes, sizes, wanted, agenda.borrowers, self._parameters)

        work = []
        for island, evaluations in enumerate(effort.divide(total, sizes)):
            shares = island_shares[island]
            agenda.borrowers[island] = next((deme for deme in shares if deme != homes[island]), None)
            counts = effort.divide(evaluations, np.array(list(shares.values())))
            assignments = [self._assignment(deme, count, merged) for deme, count in zip(shares, counts, strict=True)]
            work.append(Work(evaluations, assignments, []))
        return work

    def _with_fastest(self, merits: Array, agenda: Agenda, budget: Budget, front: list[Point]) -> Array:
        """The blocks' shares of a round, and last the share of the deme that seeks the fastest plan."""
        if front and front[0][0] <= self._bound:
            share = 0.0  # No plan can be faster.
        else:
            *blocks_at, fastest_at = (agenda.contributed_at.get(name, 0) for name in self._topology.names)
            share = effort.fastest_share(fastest_at, max(blocks_at), budget.spent, self._parameters)
        return np.append((1 - share) * merits, share)

    def _assignment(self, deme: int, evaluations: int, merged: list[Point]) -> Assignment:
        name = self._topology.names[deme]
        return Assignment(
            deme=name,
            block=self._topology.block_of(deme),
            makespan_only=name == FASTEST,
            evaluations=evaluations,
            merged=merged,
            shortest=self._bound,
        )
