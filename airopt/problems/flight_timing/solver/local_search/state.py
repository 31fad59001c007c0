"""The arrays that the local search keeps between its slices."""

from typing import NamedTuple

from airopt.solving.arrays import Floats, Ints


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


class Penalties(NamedTuple):
    """What it costs to break each rule."""

    window: Floats
    flight: Floats  # for its rules with other flights
    aircraft: Floats
    quota: Floats
    cap: Floats
    period: Floats  # for staying fuller than others


class Search(NamedTuple):
    """The goal, and the best valid plan for it so far."""

    weights: Floats  # by OBJECTIVES
    caps: Floats
    counters: Floats  # by FACTOR, BEST_SCORE, ...
    best_slot: Ints
    best_choice: Ints
