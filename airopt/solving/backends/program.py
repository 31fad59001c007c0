"""Collects a sparse program's columns, rows and costs as arrays, for a solver to take in one go."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from airopt.solving.arrays import Flags, Floats, Ints
from airopt.solving.backends.highs import filled
from airopt.solving.backends.linear import LinearModel
from airopt.solving.budget import Budget, TooLargeError

# Beyond this the solvers need gigabytes, and would not finish.
MOST_ENTRIES = 4_000_000


class Entries(NamedTuple):
    """Part of a block of rows: `factors` times `columns`, added to `rows`."""

    rows: ArrayLike
    columns: ArrayLike
    factors: ArrayLike = 1


class Program:
    """Raises `TooLargeError` once it outgrows `most_entries` or the budget ends."""

    def __init__(self, budget: Budget, most_entries: int = MOST_ENTRIES) -> None:
        self.columns = self.rows = self.entries = 0
        self._budget, self._most_entries = budget, most_entries
        self._ranges = [np.zeros((3, 0))]
        self._sides = [np.zeros((2, 0))]
        self._blocks: list[list[NDArray[Any]]] = [[np.zeros(0, dtype=np.int64)] * 3]
        self._costs: dict[str, list[tuple[ArrayLike, ArrayLike]]] = {}

    def expect(self, entries: int | np.integer[Any]) -> None:
        """Call before making arrays that are larger than the program so far."""
        if self.entries + entries > self._most_entries or self._budget.expired:
            raise TooLargeError

    def add_columns(
        self, count: int, upper: ArrayLike = 1, lower: ArrayLike = 0, whole: bool = True
    ) -> Ints:
        self.expect(count)
        self._ranges.append(_stacked(count, lower, upper, whole))
        self.columns += count
        return np.arange(self.columns - count, self.columns)

    def add_rows(
        self, count: int, *parts: Entries, lower: ArrayLike = -math.inf, upper: ArrayLike = math.inf
    ) -> Ints:
        """The parts count their rows from the first of the new ones."""
        for rows, columns, factors in parts:
            self.add_entries(np.asarray(rows) + self.rows, columns, factors)
        self._sides.append(_stacked(count, lower, upper))
        self.rows += count
        return np.arange(self.rows - count, self.rows)

    def add_entries(self, rows: ArrayLike, columns: ArrayLike, factors: ArrayLike = 1) -> None:
        """Entries that share a row and a column add up."""
        block = np.broadcast(rows, columns, factors)
        self.expect(block.size)
        if block.size:
            self.entries += block.size
            parts = map(np.asarray, (rows, columns, factors))
            self._blocks.append([_spread(each, block.shape).ravel() for each in parts])

    def charge(self, objective: str, columns: ArrayLike, costs: ArrayLike = 1) -> None:
        self._costs.setdefault(objective, []).append((columns, costs))

    def costs(self, objective: str) -> Floats:
        total = np.zeros(self.columns)
        for columns, costs in self._costs.get(objective, ()):
            np.add.at(total, np.asarray(columns, dtype=np.int64), costs)
        return total

    def matrix(self) -> Any:
        rows, columns, factors = (np.concatenate(each) for each in zip(*self._blocks, strict=True))
        matrix = sparse.csr_array((factors, (rows, columns)), shape=(self.rows, self.columns))
        matrix.eliminate_zeros()
        return matrix

    def column_ranges(self) -> tuple[Floats, Floats, Flags]:
        """Each column's lower and upper limit, and whether it is whole."""
        lower, upper, whole = np.hstack(self._ranges)
        return lower, upper, whole > 0

    def row_sides(self) -> tuple[Floats, Floats]:
        lower, upper = np.hstack(self._sides)
        return lower, upper

    def load(self, model: LinearModel) -> None:
        """Into an empty model, with no costs."""
        lower, upper, whole = self.column_ranges()
        model.add_columns(np.zeros(self.columns), lower, upper, whole=whole)
        model.add_rows(self.matrix(), *self.row_sides())


def _spread(values: NDArray[Any], shape: tuple[int, ...]) -> NDArray[Any]:
    return values if values.shape == shape else filled(values, shape, values.dtype)


def _stacked(count: int, *values: ArrayLike) -> Floats:
    return np.array([filled(each, count) for each in values])
