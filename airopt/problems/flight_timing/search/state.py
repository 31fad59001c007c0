"""The arrays that the local search keeps between its slices."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from airopt.problems.flight_timing.windows import Ints

Floats = NDArray[np.float64]


class Loads(NamedTuple):
    """Where each flight is, and what the placed flights add up to."""

    slot: Ints
    choice: Ints
    window: Ints
    period: Ints
    periods_with: Ints  # how many periods hold at least k flights
    quota: Ints
    aircraft: Ints
    first_trip: Ints  # each aircraft's flights are a list, linked through `next_trip`
    next_trip: Ints
    totals: Ints  # by OBJECTIVES


class Prices(NamedTuple):
    """What it costs to break each rule."""

    window: Floats
    flight: Floats  # for its rules with other flights
    aircraft: Floats
    quota: Floats
    cap: Floats
    period: Floats  # for staying fuller than others


class Aim(NamedTuple):
    """The goal, and the best valid plan for it so far."""

    weights: Floats  # by OBJECTIVES
    caps: Floats
    tally: Floats  # by PRESSURE, BEST_SCORE, ...
    best_slot: Ints
    best_choice: Ints
