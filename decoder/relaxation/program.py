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
    """A programme that minimises `constant` plus its columns' costs. A column is a variable, and a row a constraint.

    Both are known by their numbers. Every argument but a count may be one value for all, or an array.
    `columns`, `rows` and `entries` count what has been added.
    """

    def __init__(self) -> None:
        self.columns = 0
        self.rows = 0
        self.entries = 0
        self.constant = 0.0
        self._columns: list[Array] = [np.zeros((4, 0))]  # blocks of: is whole, cost, lower, upper
        self._rows: list[Array] = [np.zeros((2, 0))]  # blocks of: lower, upper
        self._entries: list[Array] = [np.zeros((3, 0))]  # blocks of: row, column, value

    def add_columns(
        self, count: int, cost: ArrayLike = 0, lower: ArrayLike = 0, upper: ArrayLike = np.inf, *, whole: bool = False
    ) -> Array:
        """Adds variables, and returns their numbers. `whole` ones are integers after `make_whole`."""
        first = self.columns
        self._columns.append(_block(np.full(count, whole), cost, lower, upper))
        self.columns += count
        return np.arange(first, self.columns)

    def add_rows(self, count: int, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> Array:
        """Adds constraints with no terms yet, and returns their numbers."""
        first = self.rows
        self._rows.append(_block(np.broadcast_to(lower, count), upper))
        self.rows += count
        return np.arange(first, self.rows)

    def put(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike = 1) -> None:
        """Adds the term value * column to each row. Terms in one place add up."""
        block = _block(rows, columns, values)
        self._entries.append(block)
        self.entries += block.shape[1]

    def require(self, lower: ArrayLike, *terms: tuple[ArrayLike, ArrayLike], upper: ArrayLike = np.inf) -> Array:
        """Adds rows in which the sum of the terms, each a factor and a column, is at least `lower`.

        `require(lags, (1, starts), (-1, finishes))` says that each start - its finish >= its lag.
        """
        columns = [column for _, column in terms]
        count = np.broadcast(lower, *columns).size
        rows = self.add_rows(count, lower, upper)
        for factor, column in terms:
            self.put(rows, column, factor)
        return rows

    def whole_columns(self) -> Array:
        """The numbers of the columns that were added as `whole`."""
        is_whole, *_ = np.hstack(self._columns)
        return np.flatnonzero(is_whole).astype("i4")

    def relaxed(self) -> highspy.Highs:
        """A silent solver on one thread that holds the programme, with every column continuous."""
        model = highspy.HighsLp()
        model.num_col_ = self.columns
        model.num_row_ = self.rows
        model.offset_ = self.constant
        _, model.col_cost_, model.col_lower_, model.col_upper_ = np.hstack(self._columns)
        model.row_lower_, model.row_upper_ = np.hstack(self._rows)
        self._fill(model.a_matrix_)
        solver = _Solver()
        solver.silent()
        solver.setOptionValue("threads", 1)  # The islands have the cores.
        if solver.passModel(model) == highspy.HighsStatus.kError:
            raise OverflowError("HiGHS refuses a number of this size.")
        return solver

    def make_whole(self, solver: highspy.Highs) -> None:
        """Tells a solver from `relaxed` that the `whole` columns are integers."""
        whole = self.whole_columns()
        kinds = np.full(len(whole), highspy.HighsVarType.kInteger.value, "u1")
        solver.changeColsIntegrality(len(whole), whole, kinds)

    def _fill(self, matrix: highspy.HighsSparseMatrix) -> None:
        """Writes the entries column by column, with those in one place added up."""
        rows, columns, values = np.hstack(self._entries)
        height = max(1, self.rows)
        entry_places = columns.astype("i8") * height + rows.astype("i8")
        places, place_of_entry = np.unique(entry_places, return_inverse=True)
        column_tops = height * np.arange(self.columns + 1)
        matrix.start_ = np.searchsorted(places, column_tops)
        matrix.index_ = places % height
        matrix.value_ = np.bincount(place_of_entry, values, len(places)).astype(float)


def _block(*fields: ArrayLike) -> Array:
    """A table with one line for each field, in which single values are repeated to the others' length."""
    return np.array([field.ravel() for field in np.broadcast_arrays(*fields)], float)
