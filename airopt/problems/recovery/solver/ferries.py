"""The times at which a ferry on a `positioning` leg is worth offering.

Moving a ferry a minute earlier changes no objective. So some best plan has each ferry leave as soon
as its aircraft is ready, or as soon as a booking or a window has ended.
"""

from collections.abc import Iterable

import numpy as np

from airopt.problems.recovery.solver.instance import Instance, Legs, keys, ranges
from airopt.solving.arrays import Ints, ints
from airopt.solving.budget import TooLargeError


def ferries_after(
    instance: Instance,
    among: Iterable[tuple[str, str]],
    tails: Ints,
    legs: Legs,
    depth: int,
    most: int,
) -> Legs:
    """Ferries for these aircraft, up to `depth` in a row. Raises `TooLargeError` beyond `most`."""
    day, number = instance.day, instance.airport_number
    routes = sorted((number[a], number[b], day.ferries[a, b]) for a, b in among)
    origin, destination, minutes = np.array(routes, dtype=np.int64).reshape(-1, 3).T
    turns = np.unique(instance.fleet_turn[instance.fleet[tails]])

    def after_landing(airport: Ints, minute: Ints) -> tuple[Ints, Ints]:
        _, once = np.unique(keys(airport, minute), return_index=True)
        leaving = (np.searchsorted(origin, airport[once], side) for side in ("left", "right"))
        route, landing = ranges(*leaving)
        if route.size * turns.size > 50 * most:
            raise TooLargeError
        starts = minute[once][landing, None] + turns
        return np.repeat(route, turns.size), np.maximum(starts.ravel(), day.now)

    found = instance.arrays([])
    if not routes:
        return found
    waiting = [
        after_landing(instance.place[tails], instance.landed[tails]),
        after_landing(legs.destination, legs.end),
    ]
    for aircraft in (instance.aircraft[each] for each in tails):
        for minute in {aircraft.available_from, *(each.end for each in aircraft.bookings)}:
            waiting.append((np.arange(origin.size), np.full(origin.size, minute)))
    group, end = instance.window_ends
    for leg in range(origin.size):
        landings = end[group == 2 * destination[leg] + 1]
        starts = np.union1d(end[group == 2 * origin[leg]], landings - minutes[leg])
        waiting.append((np.full(starts.size, leg), starts))
    route, start = map(np.concatenate, zip(*waiting, strict=True))
    seen = ints([])
    for _ in range(depth):
        names, at = np.unique(keys(route, start), return_index=True)
        at = at[~np.isin(names, seen) & (start[at] >= day.now) & (start[at] <= day.last_ferry)]
        route, start, seen = route[at], start[at], np.union1d(seen, names)
        ends = start + minutes[route]
        new = Legs(np.full(at.size, -1), origin[route], destination[route], start, ends)
        found += (new := new[instance.fits(new, instance.room)])
        if len(found) > most:
            raise TooLargeError
        if not len(new):
            break
        route, start = after_landing(new.destination, new.end)
    return found


def longest_chain(instance: Instance) -> int:
    """The most ferries in a row that a best plan needs: no airport twice between bookings."""
    airports = {code for route in instance.day.ferries for code in route}
    booked = (sum(bool(b.airport) for b in each.bookings) for each in instance.aircraft)
    return (len(airports) - 1) * (1 + max(booked, default=0))
