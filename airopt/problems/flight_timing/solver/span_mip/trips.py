"""Aircraft in the span model: each departure takes a pool, and a pool has only so many away."""

import numpy as np

from airopt.problems.flight_timing.solver.instance import NONE, Fleet
from airopt.problems.flight_timing.solver.pools import Pools
from airopt.problems.flight_timing.solver.span_mip.program import running_sums
from airopt.problems.flight_timing.solver.spans import Spans
from airopt.solving.arrays import Floats, Ints
from airopt.solving.backends.program import Program


class Trips:
    """`flown` has a column for each span and pool of a departure; `used` one for each pool."""

    def __init__(
        self, program: Program, fleet: Fleet, pools: Pools, spans: Spans, chosen: Ints
    ) -> None:
        self.program, self.fleet, self.pools, self.spans = program, fleet, pools, spans
        counts = np.diff(pools.choices.starts)[spans.flight]
        program.expect(3 * counts.sum())
        self._span = np.repeat(np.arange(counts.size), counts)
        rank = np.arange(self._span.size) - (counts.cumsum() - counts)[self._span]
        self._choice = pools.choices.starts[spans.flight[self._span]] + rank
        self._pool = pools.choices.items[self._choice]
        self.used = program.add_columns(pools.size.size, pools.size)
        self.flown = self._allowed_aircraft(chosen, counts)
        self._aircraft_away()
        self._aircraft_max_flights()
        self._airline_quota()

    def read(self, values: Floats) -> tuple[Ints, Ints]:
        """Each flight's main pool, and how many aircraft of each pool are used."""
        starts, items = self.pools.choices
        shares = np.bincount(self._choice, values[self.flown], items.size)
        chooser = np.repeat(np.arange(starts.size - 1), np.diff(starts))
        pool = np.append(items[np.lexsort((-shares, chooser))], NONE)[starts[:-1]]
        return pool, np.ceil(values[self.used] - 1e-6).astype(np.int64)

    def _allowed_aircraft(self, chosen: Ints, counts: Ints) -> Ints:
        """A column for each span and pool. A span with only one pool reuses its own column."""
        flown, shared = chosen[self._span], counts[self._span] > 1
        flown[shared] = self.program.add_columns(int(shared.sum()), 1)
        rows = self.program.add_rows(int((counts > 1).sum()), lower=0, upper=0)
        self.program.add_entries(rows, chosen[counts > 1], -1)
        self.program.add_entries(np.repeat(rows, counts[counts > 1]), flown[shared])
        return flown

    def _aircraft_away(self) -> None:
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
                idle = self.program.add_columns(marks.size, self.pools.size.max(), whole=False)
                rows = running_sums(self.program, idle, -1, self.flown[mine], first, end)
                self.program.add_entries(rows[0], used)

    def _aircraft_max_flights(self) -> None:
        allowed = np.bincount(self.pools.choices.items, minlength=self.used.size)
        rows = self.program.add_rows(self.used.size, upper=0)
        self.program.add_entries(rows[self._pool], self.flown)
        self.program.add_entries(rows, self.used, -np.minimum(self.pools.max_flights, allowed))

    def _airline_quota(self) -> None:
        quota = self.pools.quota_of_choice[self._choice]
        rows = self.program.add_rows(self.fleet.quota.size, upper=self.fleet.quota)
        self.program.add_entries(rows[quota[quota != NONE]], self.flown[quota != NONE])
