"""The most flights that fit in a span: the least total limit of windows that cover it."""

from collections.abc import Sequence

import numpy as np

from airopt.problems.flight_timing.solver.instance import NONE, UNLIMITED, Instance
from airopt.solving.arrays import Ints
from airopt.solving.backends.compiled import kernel


class Cover:
    """The windows that count all of some movements, by their ends. A curfew is one of limit 0."""

    def __init__(self, instance: Instance, movements: Sequence[int]) -> None:
        windows, is_open = instance.windows, instance.grid.open
        closed = np.flatnonzero(np.diff(is_open, prepend=True, append=True)).reshape(-1, 2)
        low = np.append(windows.low[list(movements)].max(axis=0), closed[:, 0])
        high = np.append(windows.high[list(movements)].min(axis=0), closed[:, 1])
        low, high = np.maximum(low, 0), np.minimum(high, is_open.size)
        order = np.argsort(high, kind="stable")
        order = order[low[order] < high[order]]
        self.low, self.high = low[order], high[order]
        self.limit = np.append(windows.limit, np.zeros(len(closed), dtype=np.int64))[order]
        self.window = np.where(order < windows.limit.size, order, NONE)
        self._longest = int((self.high - self.low).max(initial=0))

    def chains(self, start: int, end: int) -> tuple[int, Ints, Ints]:
        """For the windows that may help to cover the span: the first one's place, and for each the
        least total limit from `start` to its end, and the window before it in that chain."""
        first, last = self.high.searchsorted([start, end + self._longest], "right").tolist()
        part = slice(first, last)
        return first, *_chains(self.low[part], self.high[part], self.limit[part], start)

    def most_flights(self, start: int, end: int) -> int:
        if start >= end:
            return 0
        first, totals, _ = self.chains(start, end)
        return int(totals[self.high[first : first + totals.size] >= end].min(initial=UNLIMITED))


@kernel
def _chains(low: Ints, high: Ints, limit: Ints, start: int) -> tuple[Ints, Ints]:
    """`stack` holds the chains worth extending: the further one reaches, the higher its total."""
    totals, previous = np.full(low.size, UNLIMITED), np.full(low.size, NONE)
    stack, reach, size = np.empty(low.size, np.int64), np.empty(low.size, np.int64), 0
    for window in range(low.size):
        totals[window] = limit[window]
        if low[window] > start:
            place = np.searchsorted(reach[:size], low[window])
            if place == size:
                totals[window] = UNLIMITED
                continue
            previous[window] = stack[place]
            totals[window] += totals[stack[place]]
        while size and totals[stack[size - 1]] >= totals[window]:
            size -= 1
        stack[size], reach[size] = window, high[window]
        size += 1
    return totals, previous
