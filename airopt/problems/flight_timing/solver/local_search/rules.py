"""Each rule as the local search sees it. `own_gate` is one of the `capacity` windows.

`<rule>_broken` counts the breaches that a placed flight is part of; a limit's penalty then goes up
by `rise`. `<rule>_penalties` adds to `steps` what each slot from `first` would cost a flight that
is out, as differences. `allowed_times`, `curfew` and `allowed_aircraft` are never broken, since
only the slots and aircraft that keep them are tried.
"""

import numpy as np

from airopt.problems.flight_timing.solver.instance import NONE, Fleet, Ties
from airopt.problems.flight_timing.solver.local_search.state import Loads
from airopt.problems.flight_timing.solver.windows import Windows
from airopt.solving.arrays import Floats, Ints
from airopt.solving.backends.compiled import inner_kernel


@inner_kernel
def windows_over(
    windows: Windows, group: int, movement: int, first: int, last: int
) -> tuple[int, int]:
    """The range of a group's windows that meet the slots from `first` to `last`."""
    start, end = windows.groups[group], windows.groups[group + 1]
    return (
        start + np.searchsorted(windows.high[movement, start:end], first, "right"),
        start + np.searchsorted(windows.low[movement, start:end], last, "right"),
    )


@inner_kernel
def _add_to_range(steps: Floats, start: int, end: int, penalty: float) -> None:
    start, end = max(start, 0), min(end, steps.size - 1)
    if start < end:
        steps[start] += penalty
        steps[end] -= penalty


@inner_kernel
def capacity_broken(
    windows: Windows, load: Ints, penalty: Floats, movement: int, slot: int, rise: float
) -> int:
    broken = 0
    for group in range(windows.groups.size - 1):
        start, end = windows_over(windows, group, movement, slot, slot)
        for window in range(start, end):
            if load[window] > windows.limit[window]:
                broken += 1
                penalty[window] += rise * windows.share[window]
    return broken


@inner_kernel
def capacity_penalties(
    windows: Windows, load: Ints, penalty: Floats, movement: int, first: int, steps: Floats
) -> None:
    for group in range(windows.groups.size - 1):
        start, end = windows_over(windows, group, movement, first, first + steps.size - 2)
        for window in range(start, end):
            if load[window] >= windows.limit[window]:
                low, high = windows.low[movement, window], windows.high[movement, window]
                _add_to_range(steps, low - first, high - first, penalty[window])


@inner_kernel
def route_spacing_broken(ties: Ties, slot: Ints, flight: int) -> int:
    route, broken = ties.route[flight], 0
    if route != NONE:
        for place in range(ties.route_flights.starts[route], ties.route_flights.starts[route + 1]):
            other = ties.route_flights.items[place]
            if other != flight and slot[other] != NONE:
                broken += abs(slot[other] - slot[flight]) < ties.spacing[route]
    return broken


@inner_kernel
def route_spacing_penalties(
    ties: Ties, slot: Ints, penalty: Floats, flight: int, first: int, steps: Floats
) -> None:
    route = ties.route[flight]
    if route != NONE:
        for place in range(ties.route_flights.starts[route], ties.route_flights.starts[route + 1]):
            other, spacing = ties.route_flights.items[place], ties.spacing[route]
            if slot[other] != NONE:
                at, both = slot[other] - first, penalty[flight] + penalty[other]
                _add_to_range(steps, at - spacing + 1, at + spacing, both)


@inner_kernel
def turnaround_broken(ties: Ties, slot: Ints, flight: int) -> int:
    other, broken = ties.earlier[flight], 0
    if other != NONE and slot[other] != NONE:
        broken += not ties.min_gap[flight] <= slot[flight] - slot[other] <= ties.max_gap[flight]
    for place in range(ties.later.starts[flight], ties.later.starts[flight + 1]):
        other = ties.later.items[place]
        if slot[other] != NONE:
            broken += not ties.min_gap[other] <= slot[other] - slot[flight] <= ties.max_gap[other]
    return broken


@inner_kernel
def turnaround_penalties(
    ties: Ties, slot: Ints, penalty: Floats, flight: int, first: int, steps: Floats
) -> None:
    """A turnaround is kept in one range only, so that range gets a rebate."""
    other = ties.earlier[flight]
    if other != NONE and slot[other] != NONE:
        at, both = slot[other] - first, penalty[flight] + penalty[other]
        _add_to_range(steps, at + ties.min_gap[flight], at + ties.max_gap[flight] + 1, -both)
    for place in range(ties.later.starts[flight], ties.later.starts[flight + 1]):
        other = ties.later.items[place]
        if slot[other] != NONE:
            at, both = slot[other] - first, penalty[flight] + penalty[other]
            _add_to_range(steps, at - ties.max_gap[other], at - ties.min_gap[other] + 1, -both)


@inner_kernel
def aircraft_away_broken(away: Ints, loads: Loads, flight: int, aircraft: int) -> int:
    broken, trip = 0, loads.first_trip[aircraft]
    while trip != NONE:
        broken += (
            trip != flight and -away[flight] < loads.slot[flight] - loads.slot[trip] < away[trip]
        )
        trip = loads.next_trip[trip]
    return broken


@inner_kernel
def aircraft_away_penalties(
    away: Ints, loads: Loads, penalty: Floats, flight: int, aircraft: int, first: int, steps: Floats
) -> None:
    trip = loads.first_trip[aircraft]
    while trip != NONE:
        at, both = loads.slot[trip] - first, penalty[flight] + penalty[trip]
        _add_to_range(steps, at - away[flight] + 1, at + away[trip], both)
        trip = loads.next_trip[trip]


@inner_kernel
def aircraft_max_flights_excess(fleet: Fleet, loads: Loads, aircraft: int) -> int:
    """0 where the aircraft is full, and less where it has room."""
    return int(loads.aircraft[aircraft] - fleet.max_flights[aircraft])


@inner_kernel
def airline_quota_excess(fleet: Fleet, loads: Loads, quota: int) -> int:
    """0 where the quota is full, and less where it has room or there is none."""
    return -1 if quota == NONE else int(loads.quota[quota] - fleet.quota[quota])
