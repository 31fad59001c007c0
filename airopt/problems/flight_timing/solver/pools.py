"""Pools of aircraft. Trips fit a pool of alike aircraft if no more overlap than it has members."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from airopt.problems.flight_timing.solver.instance import NONE, Fleet, Lists
from airopt.solving.arrays import Flags, Ints


class Pools(NamedTuple):
    of_aircraft: Ints
    size: Ints
    max_flights: Ints  # the most that any one member may fly
    choices: Lists  # each flight's pools
    quota_of_choice: Ints  # or NONE


def alike_pools(fleet: Fleet) -> Pools:
    """Aircraft that may fly the same departures, as many of them, toward the same quotas."""
    order = np.argsort(fleet.choices.items, kind="stable")
    edges = fleet.choices.items[order].searchsorted(np.arange(fleet.max_flights.size + 1))
    duties = np.column_stack([_choosers(fleet), fleet.quota_of_choice])[order]
    most = np.minimum(fleet.max_flights, np.diff(edges))
    keys = [(most[a], duties[edges[a] : edges[a + 1]].tobytes()) for a in range(most.size)]
    numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
    return _pools(fleet, np.array([numbers[key] for key in keys]), alike=True)


def linked_pools(fleet: Fleet) -> Pools:
    """Aircraft that share departures, however indirectly, so that each departure has one pool."""
    starts, aircraft = fleet.choices
    links = (np.ones(aircraft.size), (aircraft[starts[_choosers(fleet)]], aircraft))
    graph = sparse.csr_array(links, shape=(fleet.max_flights.size,) * 2)
    of_aircraft = csgraph.connected_components(graph, directed=False)[1]
    return _pools(fleet, of_aircraft.astype(np.int64), alike=False)


def _choosers(fleet: Fleet) -> Ints:
    return np.repeat(np.arange(fleet.away.size), np.diff(fleet.choices.starts))


def _pools(fleet: Fleet, of_aircraft: Ints, alike: bool) -> Pools:
    size = np.bincount(of_aircraft)
    most = np.zeros_like(size)
    np.maximum.at(most, of_aircraft, np.minimum(fleet.max_flights, fleet.away.size))
    pairs = _choosers(fleet) * size.size + of_aircraft[fleet.choices.items]
    pairs, place = np.unique(pairs, return_index=True)
    starts = pairs.searchsorted(np.arange(fleet.away.size + 1) * size.size)
    choices = Lists(starts, pairs % size.size)
    quota = fleet.quota_of_choice[place] if alike else np.full(place.size, NONE)
    return Pools(of_aircraft, size, most, choices, quota)


def crowded_trips(fleet: Fleet, slot: Ints, pool: Ints, room: Ints) -> Flags:
    """The flights that are away while more of their pool's are than its `room`."""
    flown = np.flatnonzero(fleet.away)
    # Each pool gets a stretch of the time axis to itself.
    start = slot[flown] + pool[flown] * (slot + fleet.away).max()
    end = start + fleet.away[flown]
    away = np.sort(start).searchsorted(start, "right") - np.sort(end).searchsorted(start, "right")
    marks = np.sort(start[away > room[pool[flown]]])
    crowded = np.zeros(slot.size, dtype=bool)
    crowded[flown] = marks.searchsorted(end) > marks.searchsorted(start)
    return crowded


def hand_out(fleet: Fleet, pools: Pools, slot: Ints, pool: Ints, room: Ints) -> Ints:
    """In order of time, gives each departure an aircraft of its pool, or NONE if none is free.

    Up to `room` of a pool's aircraft share its trips evenly, which spares their `max_flights`.
    """
    aircraft, flown = np.full(slot.size, NONE), np.zeros_like(fleet.max_flights)
    back, unopened = np.zeros_like(flown), room.copy()
    departures = np.flatnonzero(fleet.away)
    for flight in departures[np.argsort(slot[departures], kind="stable")].tolist():
        free = fleet.choices.of(flight)
        free = free[(pools.of_aircraft[free] == pool[flight]) & (back[free] <= slot[flight])]
        free = free[flown[free] < fleet.max_flights[free]]
        if unopened[pool[flight]] <= 0 and flown[free].any():
            free = free[flown[free] > 0]
        if free.size:
            aircraft[flight] = chosen = free[flown[free].argmin()]
            unopened[pool[flight]] -= flown[chosen] == 0
            flown[chosen] += 1
            back[chosen] = slot[flight] + fleet.away[flight]
    return aircraft


def fewest_for(fleet: Fleet, pools: Pools, slot: Ints) -> Ints:
    """Aircraft for these times, another only when all in use are away. Takes linked pools."""
    pool = np.append(pools.choices.items, NONE)[pools.choices.starts[:-1]]
    return hand_out(fleet, pools, slot, pool, np.zeros_like(pools.size))
