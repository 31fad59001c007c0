"""Energetic reasoning: the span in which trips keep the most aircraft away, however timed."""

import math
from typing import NamedTuple

import numpy as np

from airopt.problems.flight_timing.solver.instance import Instance
from airopt.problems.flight_timing.solver.params import PARAMS
from airopt.solving.arrays import Ints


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
    stride = math.ceil(starts.size * (slots + flown.size) / PARAMS.energetic_steps)
    most, best_start, best_end = 0, 0, 0
    for start in starts[::-stride].tolist():
        # A trip is least in a span if it leaves first or last. As the span's end moves on, that
        # least grows by one a slot from `begins` to `ends`, and then stands still.
        begins = np.maximum(last, start)
        ends = np.clip(begins + back - np.maximum(first, start), begins, slots)
        bends = np.bincount(begins, minlength=slots + 1) - np.bincount(ends, minlength=slots + 1)
        needed = -(-bends[start:slots].cumsum().cumsum() // np.arange(1, slots - start + 1))
        if needed.max() > most:
            most, best_start, best_end = int(needed.max()), start, start + 1 + int(needed.argmax())
    return Rush(most, best_start, best_end, flown[(back > best_start) & (last < best_end)])
