"""Aircraft in the span model: each departure takes a pool, and a pool has only so many away."""

import numpy as np

from airopt.problems.flight_timing.solver.instance import NONE, Fleet
from airopt.problems.flight_timing.solver.pools import Pools
from airopt.problems.flight_timing.solver.span_mip.program import Program
from airopt.problems.flight_timing.solver.span_mip.spans import Spans
from airopt.solving.arrays import Floats, Ints


class Trips:
    """`flown` has a column for each span and pool of a departure; `used` one for each pool."""

    def __init__(
        self, program: Program, fleet: Fleet, pools: Pools, spans: Spans, chosen: Ints
    ) -> None:
        self.program, self.fleet, self.pools, self.spans = program, fleet, pools, spans
        counts = np.diff(pools.choices.starts)[spans.flight]
        self._span = np.repeat(np.arange(counts.size), counts)
        rank = np.arange(self._span.size) - (counts.cumsum() - counts)[self._span]
        self._choice = pools.choices.starts[spans.flight[self._span]] + rank
        self._pool = pools.choices.items[self._choice]
        self.used = program.columns(pools.size.size, pools.size, whole=True)
        self.flown = self._share_among_pools(chosen, counts)
        self._keep_trips_apart()
        self._keep_max_flights()
        self._keep_airline_quotas()

    def read(self, values: Floats) -> tuple[Ints, Ints]:
        """Each flight's main pool, and how many aircraft of each pool are used."""
        starts, items = self.pools.choices
        shares = np.bincount(self._choice, values[self.flown], items.size)
        chooser = np.repeat(np.arange(starts.size - 1), np.diff(starts))
        pool = np.append(items[np.lexsort((-shares, chooser))], NONE)[starts[:-1]]
        return pool, np.ceil(values[self.used] - 1e-6).astype(np.int64)

    def _share_among_pools(self, chosen: Ints, counts: Ints) -> Ints:
        """A span with one pool needs no column but its own."""
        flown, shared = chosen[self._span], counts[self._span] > 1
        flown[shared] = self.program.columns(int(shared.sum()), 1, whole=True)
        rows = self.program.rows(int((counts > 1).sum()), 0, 0)
        self.program.add(rows, chosen[counts > 1], -1)
        self.program.add(np.repeat(rows, counts[counts > 1]), flown[shared])
        return flown

    def _keep_trips_apart(self) -> None:
        """Wherever in its span a trip starts, it is away from the span's last slot to `back`."""
        gone = self.spans.last[self._span]
        back = (self.spans.first + self.fleet.away[self.spans.flight])[self._span]
        order = np.argsort(self._pool, kind="stable")
        order = order[gone[order] < back[order]]
        edges = self._pool[order].searchsorted(np.arange(1, self.used.size))
        for used, mine in zip(self.used.tolist(), np.split(order, edges), strict=True):
            if mine.size:
                # The most are away just before one comes back.
                starts = np.unique(gone[mine])
                marks = np.unique(starts[starts.searchsorted(back[mine]) - 1])
                first, end = marks.searchsorted(gone[mine]), marks.searchsorted(back[mine])
                self.program.at_most(used, marks.size, self.flown[mine], first, end)

    def _keep_max_flights(self) -> None:
        allowed = np.bincount(self.pools.choices.items, minlength=self.used.size)
        rows = self.program.rows(self.used.size, upper=0)
        self.program.add(rows[self._pool], self.flown)
        self.program.add(rows, self.used, -np.minimum(self.pools.max_flights, allowed))

    def _keep_airline_quotas(self) -> None:
        quota = self.pools.quota_of_choice[self._choice]
        rows = self.program.rows(self.fleet.quota.size, upper=self.fleet.quota)
        self.program.add(rows[quota[quota != NONE]], self.flown[quota != NONE])
