"""An integer program as arrays, for whichever solver suits it."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from airopt.documents.base import Note
from airopt.problems.gate.solver.mip.matrix import Matrix
from airopt.problems.gate.solver.ragged import Ints, ints
from airopt.solving.budget import Budget

# Beyond this the solvers need gigabytes, and would not finish.
MOST_ENTRIES = 4_000_000


class TooLargeError(Exception):
    """The exact model would not fit in memory, or in the time left."""


class Entries(NamedTuple):
    """Part of a block of rows: `factors` times `columns`, added to `rows`."""

    rows: ArrayLike
    columns: ArrayLike
    factors: ArrayLike = 1


class Program:
    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.columns = self.rows = self._entries = 0
        self.rules: list[tuple[Ints, Note]] = []  # the rows that state each rule
        self._most = [ints(())]
        self._decisive = [np.zeros(0, dtype=bool)]
        self._blocks = [np.zeros((3, 0), dtype=np.int64)]
        self._sides = [np.zeros((2, 0))]
        self._costs: list[tuple[str, ArrayLike, ArrayLike]] = []

    def expect(self, entries: int | np.integer[Any]) -> None:
        """Call before making arrays that are larger than the model so far."""
        if self._entries + entries > MOST_ENTRIES or self.budget.expired:
            raise TooLargeError

    def add_columns(self, count: int, most: ArrayLike = 1, decisive: bool = True) -> Ints:
        self._most.append(np.broadcast_to(np.asarray(most, dtype=np.int64), count))
        self._decisive.append(np.full(count, decisive))
        self.columns += count
        return np.arange(self.columns - count, self.columns)

    def add_rows(
        self, count: int, *parts: Entries, least: ArrayLike = -math.inf, most: ArrayLike = math.inf
    ) -> Ints:
        for part in parts:
            block = np.array(np.broadcast_arrays(*part), dtype=np.int64).reshape(3, -1)
            self.expect(block.shape[1])
            self._entries += block.shape[1]
            block[0] += self.rows
            self._blocks.append(block)
        self._sides.append(np.array([np.broadcast_to(s, count) for s in (least, most)], float))
        self.rows += count
        return np.arange(self.rows - count, self.rows)

    def name_rule(self, rows: Ints, code: str, message: str, *items: str) -> None:
        if len(rows):
            self.rules.append((rows, Note(code=code, message=message, items=list(items))))

    def charge(self, objective: str, columns: ArrayLike, costs: ArrayLike = 1) -> None:
        self._costs.append((objective, columns, costs))

    def finish(self, objectives: list[str]) -> Matrix:
        rows, columns, factors = np.concatenate(self._blocks, axis=1)
        matrix = sparse.csr_array((factors, (rows, columns)), shape=(self.rows, self.columns))
        matrix.eliminate_zeros()
        costs = {name: np.zeros(self.columns) for name in objectives}
        for name, charged, amounts in self._costs:
            np.add.at(costs[name], np.asarray(charged), amounts)
        lower, upper = np.concatenate(self._sides, axis=1)
        most, decisive = np.concatenate(self._most), np.concatenate(self._decisive)
        return Matrix(matrix, lower, upper, np.zeros_like(most), most, decisive, costs)
