"""A linear programme, put together from arrays and handed to HiGHS."""

import highspy
import numpy as np
from numpy.typing import ArrayLike

from decoder.scheduling.instance import Array


class _Solver(highspy.Highs):
    """HiGHS, safe beside other users of it in this process.

    HiGHS keeps a scheduler for each thread that calls it, and refuses a solve that asks for another number of threads
    than the one before. So this neither takes over a scheduler nor leaves one.
    """

    def run(self) -> highspy.HighsStatus:
        highspy.Highs.resetGlobalScheduler(True)
        try:
            return super().run()
        finally:
            highspy.Highs.resetGlobalScheduler(True)


class Program:
    """It minimises. Every argument but a count may be one value for all, or an array."""

    def __init__(self) -> None:
        self.columns = self.rows = self.entries = 0
        self.constant = 0.0
        self._columns: list[Array] = [np.zeros((4, 0))]
        self._rows: list[Array] = [np.zeros((2, 0))]
        self._entries: list[Array] = [np.zeros((3, 0))]

    def add_columns(
        self, count: int, cost: ArrayLike = 0, lower: ArrayLike = 0, upper: ArrayLike = np.inf, *, whole: bool = False
    ) -> Array:
        self._columns.append(_stacked(np.zeros(count) + whole, cost, lower, upper))
        self.columns += count
        return np.arange(self.columns - count, self.columns)

    def add_rows(self, count: int, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> Array:
        self._rows.append(_stacked(np.broadcast_to(lower, count), upper))
        self.rows += count
        return np.arange(self.rows - count, self.rows)

    def put(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike = 1) -> None:
        """Adds to the matrix. Entries in one place add up."""
        self._entries.append(_stacked(rows, columns, values))
        self.entries += self._entries[-1].shape[1]

    def require(self, lower: ArrayLike, *terms: tuple[ArrayLike, ArrayLike], upper: ArrayLike = np.inf) -> Array:
        """Rows in which the sum of the terms, each a factor and a column, is at least `lower`."""
        rows = self.add_rows(np.broadcast(lower, *(column for _, column in terms)).size, lower, upper)
        for factor, column in terms:
            self.put(rows, column, factor)
        return rows

    def whole_columns(self) -> Array:
        return np.flatnonzero(np.hstack(self._columns)[0]).astype("i4")

    def relaxed(self) -> highspy.Highs:
        """A silent solver on one thread that holds the programme, with every column continuous."""
        model = highspy.HighsLp()
        model.num_col_, model.num_row_, model.offset_ = self.columns, self.rows, self.constant
        _, model.col_cost_, model.col_lower_, model.col_upper_ = np.hstack(self._columns)
        model.row_lower_, model.row_upper_ = np.hstack(self._rows)
        rows, columns, values = np.hstack(self._entries)
        height = max(1, self.rows)
        places, place_of = np.unique(columns.astype("i8") * height + rows.astype("i8"), return_inverse=True)
        model.a_matrix_.start_ = np.searchsorted(places, height * np.arange(self.columns + 1))
        model.a_matrix_.index_ = places % height
        model.a_matrix_.value_ = np.bincount(place_of, values, len(places)).astype(float)
        solver = _Solver()
        solver.silent()
        solver.setOptionValue("threads", 1)  # The islands have the cores.
        if solver.passModel(model) == highspy.HighsStatus.kError:
            raise OverflowError("HiGHS refuses a number of this size.")
        return solver

    def make_whole(self, solver: highspy.Highs) -> None:
        whole = self.whole_columns()
        solver.changeColsIntegrality(len(whole), whole, np.full(len(whole), highspy.HighsVarType.kInteger.value, "u1"))


def _stacked(*arrays: ArrayLike) -> Array:
    return np.array([array.ravel() for array in np.broadcast_arrays(*arrays)], float)
