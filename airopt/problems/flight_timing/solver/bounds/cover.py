"""The most flights that fit in a span: the least total limit of windows that cover it."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from airopt.problems.flight_timing.solver.instance import NONE, UNLIMITED, Instance

Chain = tuple[int, int, "Chain | None"]  # its total limit, its last window's place, and the rest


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
        self.longest = int((self.high - self.low).max(initial=0))

        self._rows = np.column_stack([self.low, self.high, self.limit])

    def chains(self, start: int, end: int, worth: Callable[[int, int], bool]) -> Iterator[Chain]:
        """The cheapest chain of windows from `start` to each window's end, by dynamic programming.

        A chain is extended only if `worth` holds for its end and total. `stack` holds the chains
        that no other beats: the further one reaches, the higher its total.
        """
        stack: list[Chain] = []
        reach: list[int] = []
        first, last = self.high.searchsorted([start, end + self.longest], "right").tolist()
        for place in range(first, last):
            low, high, total = self._rows[place].tolist()
            if high > (reach[-1] if reach else start) + self.longest:
                return
            before = None
            if low > start:
                if (depth := bisect_left(reach, low)) == len(stack):
                    continue
                before = stack[depth]
                total += before[0]
            yield (chain := (total, place, before))
            if worth(high, total):
                while stack and stack[-1][0] >= total:
                    del stack[-1], reach[-1]
                stack.append(chain)
                reach.append(high)

    def most_flights(self, start: int, end: int) -> int:
        chains = self.chains(start, end, lambda high, _: high < end)
        totals = (total for total, place, _ in chains if self.high[place] >= end)
        return min(totals, default=UNLIMITED) if start < end else 0
