"""Runs the local search for one goal, in slices short enough to stop at once."""

import math
from collections.abc import Mapping

import numpy as np

from airopt.problems.flight_timing.solver.instance import NONE, Instance, Schedule
from airopt.problems.flight_timing.solver.local_search import reinsertion
from airopt.problems.flight_timing.solver.local_search.reinsertion import (
    BEST_SCORE,
    FACTOR,
    OBJECTIVES,
    VISITS,
)
from airopt.problems.flight_timing.solver.local_search.state import Loads, Penalties, Search
from airopt.problems.flight_timing.solver.params import PARAMS
from airopt.solving.arrays import Ints


class LocalSearch:
    """Starts from as much of `start` as is allowed. Use it from one thread only."""

    def __init__(
        self,
        instance: Instance,
        weights: Mapping[str, float],
        caps: Mapping[str, float],
        start: Schedule,
        seed: int,
    ) -> None:
        self.instance = instance
        self._unit = max(weights.values(), default=1.0)
        self._loads = _empty_loads(instance)
        self._penalties = _first_penalties(instance)
        self._search = Search(
            np.array([weights.get(name, 0) / self._unit for name in OBJECTIVES], dtype=float),
            np.array([caps.get(name, math.inf) for name in OBJECTIVES], dtype=float),
            np.zeros(5),
            *_usable(instance, start),
        )
        self._search.counters[[FACTOR, BEST_SCORE]] = reinsertion.MOST_FACTOR, math.inf
        flights = instance.flights
        # Flights that are placed already go first, then those with the least freedom.
        freedom = (np.diff(instance.fleet.choices.starts), flights.last - flights.first)
        self._order = np.lexsort((*freedom, self._search.best_slot == NONE))
        reinsertion.seed_random(seed)

    @property
    def sweeps(self) -> float:
        return float(self._search.counters[VISITS] / self._order.size)

    @property
    def score(self) -> float:
        """Of the best valid schedule within the caps; infinite until there is one."""
        return float(self._search.counters[BEST_SCORE] * self._unit)

    def advance(self, target: float) -> None:
        """One slice, cut short where the score reaches the target."""
        state = (self.instance, self._loads, self._penalties, self._search, self._order)
        work = min(PARAMS.slice_work, 5000 * self._order.size)
        reinsertion.advance(*state, min(target / self._unit + 1e-9, 1e300), work)

    def best(self) -> Schedule:
        aircraft = np.append(self.instance.fleet.choices.items, NONE)[self._search.best_choice]
        return Schedule(self._search.best_slot.copy(), aircraft)


def _usable(instance: Instance, start: Schedule) -> tuple[Ints, Ints]:
    """The start's slots and choices, for the flights whose own limits allow both."""
    flights, (starts, aircraft) = instance.flights, instance.fleet.choices
    owner = np.repeat(np.arange(start.slot.size), np.diff(starts))
    same = np.flatnonzero(aircraft == start.aircraft[owner])
    choice = np.full(start.slot.size, NONE)
    choice[owner[same]] = same
    slot = np.clip(start.slot, flights.first, flights.last)
    usable = (slot == start.slot) & instance.grid.open[slot]
    return np.where(usable & ((choice != NONE) | (instance.fleet.away == 0)), slot, NONE), choice


def _empty_loads(instance: Instance) -> Loads:
    flights, aircraft = instance.flights.first.size, instance.fleet.max_flights.size
    return Loads(
        slot=np.full(flights, NONE),
        choice=np.full(flights, NONE),
        window=np.zeros_like(instance.windows.limit),
        period=np.full(instance.grid.periods, 0),
        periods_with=np.full(flights + 2, 0),
        quota=np.zeros_like(instance.fleet.quota),
        aircraft=np.full(aircraft, 0),
        first_trip=np.full(aircraft, NONE),
        next_trip=np.full(flights, NONE),
        totals=np.full(len(OBJECTIVES), 0),
    )


def _first_penalties(instance: Instance) -> Penalties:
    return Penalties(
        window=instance.windows.share.copy(),
        flight=np.full(instance.flights.first.size, 0.5),
        aircraft=np.ones(instance.fleet.max_flights.size),
        quota=np.ones(instance.fleet.quota.size),
        period=np.zeros(instance.grid.periods),
        cap=np.full(len(OBJECTIVES), PARAMS.cap_penalty),
    )
