"""Bounds propagation: narrows each flight's slots by curfews, turnarounds and a largest move."""

import numpy as np

from airopt.problems.flight_timing.solver.instance import NONE, Instance, Ties
from airopt.problems.flight_timing.solver.params import PARAMS
from airopt.solving.arrays import Ints


def with_slots(instance: Instance, first: Ints, last: Ints) -> Instance:
    return instance._replace(flights=instance.flights._replace(first=first, last=last))


def outside_curfews(instance: Instance, first: Ints, last: Ints) -> tuple[Ints, Ints]:
    """The nearest open slots inside each range. An empty range has `first` above `last`."""
    slots = instance.grid.open.size
    marks = np.concatenate([[-1], np.flatnonzero(instance.grid.open), [slots]])
    return (
        marks[marks.searchsorted(np.clip(first, 0, slots))],
        marks[marks.searchsorted(np.clip(last, -1, slots - 1), "right") - 1],
    )


def narrowed(instance: Instance, max_move_minutes: int | None = None) -> Instance | None:
    """None where some flight is left with no slot."""
    flights, ties, step = instance.flights, instance.ties, instance.grid.step
    first, last = flights.first, flights.last
    if max_move_minutes is not None:
        asked, minute = flights.has_request, flights.requested_minute
        first = np.where(asked, np.maximum(first, -((max_move_minutes - minute) // step)), first)
        last = np.where(asked, np.minimum(last, (minute + max_move_minutes) // step), last)
    first, last = outside_curfews(instance, first, last)
    order = _earlier_flights_first(ties)
    for _ in range(PARAMS.presolve_passes if order else 0):
        tied = _through_turnarounds(ties, order, first, last)
        first, last = outside_curfews(instance, *tied)
        if np.array_equal(tied, (first, last)):
            break
    if (first > last).any() or (ties.min_gap > ties.max_gap).any():
        return None
    return with_slots(instance, first, last)


def _earlier_flights_first(ties: Ties) -> list[int]:
    tied = np.flatnonzero(ties.earlier != NONE)
    order: list[int] = tied[ties.earlier[ties.earlier[tied]] == NONE].tolist()
    for flight in order:  # it grows as it is read
        order.extend(ties.later.of(flight).tolist())
    return order


def _through_turnarounds(
    ties: Ties, order: list[int], first: Ints, last: Ints
) -> tuple[Ints, Ints]:
    low, high = first.tolist(), last.tolist()
    columns = (each[order].tolist() for each in (ties.earlier, ties.min_gap, ties.max_gap))
    links = list(zip(order, *columns, strict=True))
    for flight, earlier, least, most in reversed(links):
        low[earlier] = max(low[earlier], low[flight] - most)
        high[earlier] = min(high[earlier], high[flight] - least)
    for flight, earlier, least, most in links:
        low[flight] = max(low[flight], low[earlier] + least)
        high[flight] = min(high[flight], high[earlier] + most)
    return np.array(low), np.array(high)
