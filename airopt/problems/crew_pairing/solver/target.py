"""A goal as costs and side rows: `base_credit`, `base_duties`, and the caps on objectives."""

from collections.abc import Mapping

import numpy as np
from scipy import sparse

from airopt.problems.crew_pairing.solver.columns import (
    CHANGES,
    NO_BASE,
    OBJECTIVES,
    UNCOVERED,
    Columns,
)
from airopt.problems.crew_pairing.solver.network import Network
from airopt.problems.crew_pairing.solver.pricing import Prices
from airopt.solving.archive import noise
from airopt.solving.arrays import Flags, Floats


class Target:
    """Side rows are numbered among those that have a limit: credit, dates, then objectives.

    `must_cover`: no other objective may trade against covering a flight. The search then has a
    penalty in place of a row for the cap on uncovered flights.
    """

    def __init__(
        self,
        network: Network,
        weights: Mapping[str, float],
        caps: Mapping[str, float],
        must_cover: bool,
        reference_pairings: int = 0,
    ) -> None:
        self.network, self.must_cover = network, must_cover
        self.weights = np.array([weights.get(name, 0.0) for name in OBJECTIVES], float)
        constants = np.zeros(len(OBJECTIVES))
        constants[CHANGES] = reference_pairings
        self.constant = float(self.weights @ constants)
        most = np.array([cap + noise(cap) for cap in (caps.get(n, np.inf) for n in OBJECTIVES)])
        if must_cover:
            most[UNCOVERED] = np.inf
        self.date_count = int(network.dates.max(initial=0)) + 1
        credit, duties = (
            np.array([np.inf if limit is None else limit for limit in each], float)
            for each in (network.base_credit, network.base_duties)
        )
        every = np.concatenate([credit, np.repeat(duties, self.date_count), most - constants])
        self._limited, self._all_rows = np.flatnonzero(np.isfinite(every)), every.size
        self.limits = every[self._limited]
        self.hard: Flags = self._limited < every.size - len(OBJECTIVES)  # a rule, not a cap

    def usage(self, columns: Columns) -> sparse.csc_array:
        """By side row and column."""
        count, bases = len(columns), len(self.network.bases)
        if not self.limits.size:
            return sparse.csc_array((0, count))
        paired, at = np.flatnonzero(columns.bases != NO_BASE), np.flatnonzero(columns.opens_duty)
        home = columns.bases[columns.owners[at]]
        dates = self.network.dates[home, columns.steps[at] >> 1]
        valued, objectives = np.nonzero(columns.values)
        rows = np.concatenate(
            [
                columns.bases[paired],
                bases + home * self.date_count + dates,
                bases * (1 + self.date_count) + objectives,
            ]
        )
        owners = np.concatenate([paired, columns.owners[at], valued])
        amounts = [columns.credit[paired], np.ones(at.size), columns.values[valued, objectives]]
        renumbered = np.full(self._all_rows, -1)
        renumbered[self._limited] = np.arange(self.limits.size)
        kept = renumbered[rows] >= 0
        entries = np.concatenate(amounts)[kept], (renumbered[rows[kept]], owners[kept])
        return sparse.csc_array(entries, shape=(self.limits.size, count))

    def load(self, columns: Columns) -> Floats:
        if not self.limits.size:
            return np.zeros(0)
        return np.asarray(self.usage(columns).sum(axis=1), float)

    def prices(self, duals: Floats, row_prices: Floats) -> Prices:
        """`row_prices` are at least 0, for each side row."""
        every, bases = np.zeros(self._all_rows), len(self.network.bases)
        every[self._limited] = row_prices
        credit, dates, objectives = np.split(every, [bases, every.size - len(OBJECTIVES)])
        return Prices(self.weights + objectives, duals, credit, dates.reshape(bases, -1))

    def disjoint(self, columns: Columns, order: np.ndarray, room: Floats) -> Flags:
        """Takes each column in turn, unless it shares a flight or passes a base's `room`."""
        taken, covered = np.zeros(len(columns), bool), set[int]()
        owners, flights = columns.operated
        ends, operated = np.searchsorted(owners, np.arange(len(columns) + 1)), flights.tolist()
        usage = self.usage(columns) if self.hard.any() else None
        room = np.where(self.hard, room, np.inf)
        for column in order.tolist():
            own = operated[ends[column] : ends[column + 1]]
            if not covered.isdisjoint(own):
                continue
            if usage is not None:
                entries = slice(usage.indptr[column], usage.indptr[column + 1])
                if (usage.data[entries] > room[usage.indices[entries]]).any():
                    continue
                room[usage.indices[entries]] -= usage.data[entries]
            taken[column] = True
            covered.update(own)
        return taken
