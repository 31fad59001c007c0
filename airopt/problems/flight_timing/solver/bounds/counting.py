"""A lower bound on each objective, found by counting. A further rule leaves them true."""

from collections import Counter
from functools import cached_property

import numpy as np

from airopt.problems.flight_timing.solver.bounds.cover import Cover
from airopt.problems.flight_timing.solver.bounds.energetic import busiest_rush
from airopt.problems.flight_timing.solver.instance import NONE, UNLIMITED, Instance
from airopt.problems.flight_timing.solver.params import PARAMS
from airopt.solving.arrays import Ints, ints


class LowerBounds:
    """No plan of the presolved instance has less."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    def of(self, objective: str) -> int:
        return int(getattr(self, objective))

    @cached_property
    def _least_moves(self) -> Ints:
        flights, step = self.instance.flights, self.instance.grid.step
        minute = flights.requested_minute
        sides = (minute // step, -(-minute // step))
        moves = [abs(np.clip(slot, flights.first, flights.last) * step - minute) for slot in sides]
        return np.where(flights.has_request, np.minimum(*moves), 0)

    @property
    def displacement(self) -> int:
        return int(self._least_moves.sum())

    @property
    def max_displacement(self) -> int:
        return int(self._least_moves.max(initial=0))

    @property
    def moved_flights(self) -> int:
        return int(np.count_nonzero(self._least_moves))

    @property
    def changes(self) -> int:
        flights = self.instance.flights
        kept = (flights.first <= flights.reference) & (flights.reference <= flights.last)
        return int(np.count_nonzero((flights.reference != NONE) & ~kept))

    @cached_property
    def aircraft_used(self) -> int:
        """Enough aircraft for the number of departures, their time away, and the busiest span."""
        fleet, flights = self.instance.fleet, self.instance.flights
        flown = fleet.away > 0
        if not flown.any():
            return 0
        by_count = np.cumsum(np.sort(fleet.max_flights)[::-1]).searchsorted(flown.sum()) + 1
        # An aircraft's last trip may end after the last departure; its others may not.
        span = flights.last[flown].max() - flights.first[flown].min()
        trips = np.sort(fleet.away[flown])[::-1]
        by_time = np.cumsum(trips + span).searchsorted(trips.sum()) + 1
        return int(max(by_count, by_time, busiest_rush(self.instance).aircraft))

    @property
    def peak(self) -> int:
        return self.levels.size

    @property
    def imbalance(self) -> int:
        """With every period open to every flight, this is r (K - r) for r = flights mod K."""
        return int((self.levels * (self.instance.grid.periods - self.levels)).sum())

    @cached_property
    def room(self) -> Ints:
        """The most flights that each period can hold."""
        grid, movements = self.instance.grid, np.unique(self.instance.flights.movement).tolist()
        cover = Cover(self.instance, movements or [0])
        edges = grid.period.searchsorted(np.arange(grid.periods + 1)).tolist()
        visits = cover.low.size * (1 + cover.longest * grid.periods / grid.open.size)
        if visits > PARAMS.cover_steps:
            return UNLIMITED * (np.bincount(grid.period, grid.open, grid.periods) > 0)
        return ints(map(cover.most_flights, edges, edges[1:]))

    @cached_property
    def levels(self) -> Ints:
        """How many periods hold at least 1, 2, ... flights in the most level spread that the
        flights' own limits and each period's room allow.

        No plan fits more flights under any ceiling, so every plan's counts majorise this spread.
        One that equals its imbalance therefore has the same counts, in some order.
        """
        flights, period = self.instance.flights, self.instance.grid.period
        ranges = zip(period[flights.last].tolist(), period[flights.first].tolist(), strict=True)
        groups, total = sorted(Counter(ranges).items()), flights.first.size

        def fitting(ceiling: int) -> int:
            return _most_that_fit(groups, np.minimum(self.room, ceiling).tolist())

        def gains(low: int, high: int, at_low: int, at_high: int) -> list[int]:
            # `fitting` is concave, so it is a straight line wherever it touches a chord.
            if high == low + 1:
                return [at_high - at_low] if at_high > at_low else []
            middle, rise = (low + high) // 2, at_high - at_low
            at_middle = fitting(middle)
            if (at_middle - at_low) * (high - low) == rise * (middle - low):
                return [rise // (high - low)] * (high - low) if rise else []
            return gains(low, middle, at_low, at_middle) + gains(middle, high, at_middle, at_high)

        most, ceiling = fitting(total), -(-total // self.room.size)
        while ceiling < total and fitting(ceiling) < most:
            ceiling *= 2
        return ints(gains(0, ceiling, 0, most) if total else ())


def _most_that_fit(groups: list[tuple[tuple[int, int], int]], room: list[int]) -> int:
    """Glover's matching: flights come by their last period, and each takes its first with room.

    `onward` leads from a full period toward the next one with room.
    """
    onward, fitted = list(range(1, len(room) + 2)), 0
    for (last, first), waiting in groups:
        period = first
        while waiting and period <= last:
            taken = min(waiting, room[period])
            room[period], waiting, fitted = room[period] - taken, waiting - taken, fitted + taken
            if (step := onward[period]) < len(room) and not room[step]:
                onward[period] = onward[step]
            period = step
    return fitted
