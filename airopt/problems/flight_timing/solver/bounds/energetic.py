"""Finds the span in which departures must keep the most aircraft away, wherever they are timed."""

import math
from typing import NamedTuple

import numpy as np

from airopt.problems.flight_timing.solver.instance import Instance
from airopt.solving.arrays import Ints
from airopt.solving.backends.compiled import kernel

_MAX_STEPS = 30_000_000


class Rush(NamedTuple):
    aircraft: int  # no plan uses fewer
    start: int  # slots; the end is excluded
    end: int
    flights: Ints  # those that are away for some of the span


def busiest_rush(instance: Instance) -> Rush:
    """There must be a departure that needs an aircraft."""
    flown = np.flatnonzero(instance.fleet.away)
    first, last = instance.flights.first[flown], instance.flights.last[flown]
    slots = instance.grid.open.size
    back = np.minimum(first + instance.fleet.away[flown], slots)
    starts = np.unique(np.concatenate([first, last]))
    # Latest first, so that of equally busy spans a short one is found.
    starts = starts[:: -math.ceil(starts.size * (slots + flown.size) / _MAX_STEPS)].copy()
    aircraft, start, end = _busiest(back - first, back, last, starts, slots)
    return Rush(aircraft, start, end, flown[(back > start) & (last < end)])


@kernel
def _busiest(away: Ints, back: Ints, last: Ints, starts: Ints, slots: int) -> tuple[int, int, int]:
    """A trip is least in a span if it leaves first, and is `back` soonest, or if it leaves last.

    As the span's end moves on, that least grows by one a slot, and then stands still.
    """
    most, best_start, best_end = 0, 0, 0
    for start in starts:
        bends = np.zeros(slots + 1, dtype=np.int64)
        for trip in range(away.size):
            if back[trip] > start:
                begins = max(start, last[trip])
                bends[begins] += 1
                bends[min(begins + min(away[trip], back[trip] - start), slots)] -= 1
        growth = total = 0
        for end in range(start + 1, slots + 1):
            growth += bends[end - 1]
            total += growth
            if total > most * (end - start):
                most, best_start, best_end = -(-total // (end - start)), start, end
    return most, best_start, best_end
