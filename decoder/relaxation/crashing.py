"""Crashing: the cheapest modes that meet a deadline, as a linear programme in which a task may mix its modes.

Few tasks come out mixed, so the solution shows where the days are cheapest to buy.
"""

import math
import time
from typing import NamedTuple

import numpy as np
from highspy import HighsBasis, HighsBasisStatus, HighsModelStatus

from decoder.relaxation.network import Network, nodes_of_options
from decoder.relaxation.program import Program
from decoder.scheduling.instance import FORWARD, NEVER, Array

_NEARLY_NONE = 1e-6  # of a mode
_DEVEX = 1  # The usual weights for choosing pivots take longer to set up than a solve from a good basis does.
_STATUSES = [HighsBasisStatus(value) for value in range(len(HighsBasisStatus.__members__))]


class Basis(NamedTuple):
    """Where the simplex method ended, as HiGHS's statuses. A like network is soon solved from there."""

    columns: bytes
    rows: bytes  # but for those of the arcs
    tight_arcs: bytes  # each as the two edges that it joins, in one number


class CrashingProgramme:
    def __init__(self, network: Network, basis: Basis | None = None, seconds: float = math.inf) -> None:
        """All its solves together take no more than `seconds`."""
        self.solves = 0
        self.pivots = 0
        self._stop_at = time.monotonic() + seconds
        self._network = network
        options = network.options
        nodes = network.nodes
        self._unit = max(1.0, float(options["length"].mean()))  # of time, which keeps the programme well scaled
        self._owners = nodes_of_options(network)
        # Each node has its last option, the longest, unless the columns of others replace some of that.
        self._usual = nodes["end_option"] - 1
        self._others = np.setdiff1d(np.arange(len(options)), self._usual)

        program = Program()
        self._columns = program.add_columns(len(self._others), self._differences("cost"), upper=1)
        earliest = np.minimum.reduceat(options["earliest"], nodes["first_option"])
        latest = np.maximum.reduceat(options["latest"], nodes["first_option"])
        latest = np.where(latest < NEVER, latest, np.inf)
        self._starts = program.add_columns(
            len(nodes), nodes["rate"] * self._unit, earliest / self._unit, latest / self._unit
        )
        self._earliest_end = earliest[-1] / self._unit
        self._add_lateness(program)
        self._add_arcs(program)
        self.rows = program.rows
        self._highs = program.relaxed()
        self._highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)
        if basis and (len(basis.columns), len(basis.rows)) == (program.columns, program.rows - len(self._arcs)):
            self._start_from(basis)

    def solve(self, deadline: int) -> Array | None:
        """The *mix*: each option's share of its node. None where there is none, or the time has run out."""
        self._highs.changeColBounds(int(self._starts[-1]), self._earliest_end, deadline / self._unit)
        return self._mix() if self._cost() < math.inf else None

    def dive(self, mix: Array, depth: int, random: np.random.Generator) -> Array | None:
        """The last mix, once so many of its mixed modes have each been taken whole or ruled out, as is cheaper.

        Those with most money at stake go first, give or take, since a part of a long saving is not to be had.
        """
        for _ in range(depth):
            shares = mix[self._others]
            stakes = np.abs(self._differences("cost")) * np.minimum(shares, 1 - shares).clip(_NEARLY_NONE)
            is_mixed = (shares > _NEARLY_NONE) & (shares < 1 - _NEARLY_NONE)
            if not is_mixed.any():
                break
            column = int(self._columns[np.argmax(is_mixed * stakes * random.random(len(stakes)))])
            if_taken = self._cost_with(column, 1)
            if_ruled_out = self._cost_with(column, 0)
            if min(if_taken, if_ruled_out) == math.inf:
                return None
            if if_taken < if_ruled_out and self._cost_with(column, 1) == math.inf:
                return None
            mix = self._mix()
        return mix

    def basis(self) -> Basis | None:
        basis = self._highs.getBasis()
        if not basis.valid:
            return None
        rows = bytes(map(int, basis.row_status))
        first_arc = len(rows) - len(self._arcs)
        is_tight = np.frombuffer(rows[first_arc:], "u1") != int(HighsBasisStatus.kBasic)
        return Basis(bytes(map(int, basis.col_status)), rows[:first_arc], self._arcs[is_tight].tobytes())

    def _start_from(self, stored: Basis) -> None:
        is_tight = np.isin(self._arcs, np.frombuffer(stored.tight_arcs, "i8"))
        of_arcs = np.where(is_tight, int(HighsBasisStatus.kLower), int(HighsBasisStatus.kBasic))
        basis = HighsBasis()
        basis.col_status = [_STATUSES[status] for status in stored.columns]
        basis.row_status = [_STATUSES[status] for status in [*stored.rows, *of_arcs.tolist()]]
        basis.alien = True  # The arcs may have changed, and HiGHS is to mend what that has spoilt.
        self._highs.setBasis(basis)

    def _cost_with(self, column: int, share: int) -> float:
        self._highs.changeColBounds(column, share, share)
        return self._cost()

    def _cost(self) -> float:
        """Solves the programme as it stands. Infinite where that fails."""
        highs = self._highs
        seconds_left = max(0.0, self._stop_at - time.monotonic())
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds_left)  # It counts all solves together.
        highs.run()
        self.solves += 1
        self.pivots += max(0, highs.getInfo().simplex_iteration_count)
        is_solved = highs.getModelStatus() == HighsModelStatus.kOptimal
        return highs.getInfo().objective_function_value if is_solved else math.inf

    def _mix(self) -> Array:
        shares = np.zeros(len(self._owners))
        shares[self._others] = self._highs.getSolution().col_value[: len(self._columns)]
        shares[self._usual] = 1 - np.bincount(self._owners, shares)
        return shares

    def _differences(self, field: str) -> Array:
        """Of each other option from its node's usual one."""
        values = self._network.options[field]
        return values[self._others] - values[self._usual[self._owners[self._others]]]

    def _add_arcs(self, program: Program) -> None:
        """A node that has a choice gets a column for its finish. Any other finishes a known time after its start."""
        network = self._network
        count = len(network.nodes)
        usual_lengths = network.options["length"][self._usual] / self._unit
        choosers, chooser_of_column = np.unique(self._owners[self._others], return_inverse=True)
        finishes = program.add_columns(len(choosers))
        lengths = usual_lengths[choosers]
        rows = program.require(lengths, (1, finishes), (-1, self._starts[choosers]), upper=lengths)
        program.put(rows[chooser_of_column], self._columns, -self._differences("length") / self._unit)
        program.put(program.add_rows(len(choosers), upper=1)[chooser_of_column], self._columns)

        columns = np.repeat(self._starts, 2)  # by edge
        columns[2 * choosers + 1] = finishes
        offsets = np.zeros(2 * count)
        offsets[1::2] = usual_lengths
        offsets[2 * choosers + 1] = 0
        arcs = network.arcs[FORWARD]
        earlier = arcs["edge"]
        later = 2 * np.repeat(np.arange(count), np.diff(network.arc_bounds[FORWARD])) + arcs["to_finish"]
        lags = arcs["lag"] / self._unit + offsets[earlier] - offsets[later]
        program.require(lags, (1, columns[later]), (-1, columns[earlier]))
        self._arcs = later * 2 * count + earlier

    def _add_lateness(self, program: Program) -> None:
        nodes = self._network.nodes
        due = np.flatnonzero(nodes["late_rate"])
        lateness = program.add_columns(len(due), nodes["late_rate"][due] * self._unit)
        program.require(-nodes["due"][due] / self._unit, (1, lateness), (-1, self._starts[due]))
