"""Collects a linear program's columns and rows as arrays, for HiGHS to take in one go."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from airopt.solving.arrays import Ints
from airopt.solving.backends.linear import LinearModel

_MAX_ENTRIES = 3_000_000


class TooLargeError(Exception):
    """The model would take more memory or time than it is worth."""


class Program:
    def __init__(self) -> None:
        self.size = 0
        self._columns: list[tuple[int, ArrayLike, ArrayLike, bool]] = []
        self._sides: list[NDArray[Any]] = []
        self._entries: list[list[NDArray[Any]]] = []
        self._rows = self._filled = 0

    def columns(
        self, count: int, upper: ArrayLike, lower: ArrayLike = 0, whole: bool = False
    ) -> Ints:
        self._reserve(count)
        self._columns.append((count, lower, upper, whole))
        self.size += count
        return np.arange(self.size - count, self.size)

    def rows(self, count: int, lower: ArrayLike = -math.inf, upper: ArrayLike = math.inf) -> Ints:
        self._sides.append(np.array(np.broadcast_arrays(lower, upper, np.empty(count))[:2]))
        self._rows += count
        return np.arange(self._rows - count, self._rows)

    def add(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike = 1) -> None:
        """Entries that share a row and a column add up."""
        entry = np.broadcast_arrays(rows, columns, values)
        self._reserve(entry[0].size)
        self._filled += entry[0].size
        self._entries.append([each.ravel() for each in entry])

    def at_most_one(self, sets: int, columns: Ints, first: Ints, end: Ints) -> None:
        """Keeps each set's sum to 1. A column is in the sets from its `first` to before its `end`.

        A set's sum is written as the one before it, plus what enters, less what leaves. However
        many sets a column is in, it then has two entries.
        """
        self._running_sums(self.columns(sets, 1), 1, columns, first, end)

    def at_most(self, stock: int, sets: int, columns: Ints, first: Ints, end: Ints) -> None:
        """The same, up to the value of the column `stock`: what it has left is never negative."""
        rows = self._running_sums(self.columns(sets, math.inf), -1, columns, first, end)
        self.add(rows[0], stock)

    def _running_sums(self, sums: Ints, sign: int, columns: Ints, first: Ints, end: Ints) -> Ints:
        rows = self.rows(sums.size, 0, 0)
        self.add(rows, sums, -1)
        self.add(rows[1:], sums[:-1])
        member = first < end
        self.add(rows[first[member]], columns[member], sign)
        member &= end < sums.size
        self.add(rows[end[member]], columns[member], -sign)
        return rows

    def _reserve(self, entries: int) -> None:
        if self._filled + entries > _MAX_ENTRIES:
            raise TooLargeError

    def load(self, model: LinearModel) -> None:
        for count, lower, upper, whole in self._columns:
            model.add_columns(np.zeros(count), lower, upper, whole=whole)
        rows, columns, values = (np.concatenate(each) for each in zip(*self._entries, strict=True))
        matrix = sparse.csr_array((values, (rows, columns)), shape=(self._rows, self.size))
        matrix.eliminate_zeros()
        model.add_rows(matrix, *np.hstack(self._sides))
