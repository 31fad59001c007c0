"""Cheaper crews for fixed routes where only the order of legs matters, by annealing.

Its one move is the cross-exchange (Taillard and others, 1997): two crews trade runs of legs from
an airport where they meet. With no times to keep, a step is some fifteen times as quick as the
general search's. A trade is refused if legs would then wait for each other in a ring.
"""

import time
from math import log
from random import Random, random, seed
from typing import NamedTuple

import numpy as np

from airopt.problems.crew.solver.instance import Instance
from airopt.problems.crew.solver.local_search.places import below
from airopt.problems.crew.solver.params import PARAMS
from airopt.problems.crew.solver.schedule import Movement, Schedule
from airopt.solving.arrays import Floats, Ints, ints
from airopt.solving.backends.compiled import address_of, inner_kernel, kernel
from airopt.solving.budget import Budget


class Chains(NamedTuple):
    """Each unit's seats as a linked list. The first seats stand for the units' starts."""

    # By seat. Those of one leg are side by side.
    after: Ints  # the unit's next seat, or -1
    best_after: Ints
    unit: Ints
    leg: Ints
    airport: Ints  # where it leaves its unit
    minutes: Ints  # that count against the unit's flying limit
    prices: Floats  # by unit and seat
    # By unit.
    base: Ints
    room: Ints  # the flying minutes that it has left
    # The crews' seats in order of airport, and the first of each airport.
    by_airport: Ints
    first_at: Ints
    # By leg.
    first_seat: Ints
    waiting: Ints  # for how many earlier legs
    order: Ints  # the legs, each after those that it waits for
    costs: Floats  # now and at best, less that at the start


@inner_kernel
def _can_be_ordered(c: Chains) -> bool:
    """Topological sorting (Kahn, 1962)."""
    legs, count = len(c.order), 0
    for leg in range(legs):
        c.waiting[leg] = 0
    for seat in range(len(c.base), len(c.after)):
        if c.after[seat] >= 0:
            c.waiting[c.leg[c.after[seat]]] += 1
    for leg in range(legs):
        if not c.waiting[leg]:
            c.order[count], count = leg, count + 1
    for position in range(legs):
        if position == count:
            return False
        for seat in range(c.first_seat[c.order[position]], c.first_seat[c.order[position] + 1]):
            if c.after[seat] >= 0:
                later = c.leg[c.after[seat]]
                c.waiting[later] -= 1
                if not c.waiting[later]:
                    c.order[count], count = later, count + 1
    return True


@inner_kernel
def _may_end(c: Chains, crew: int, seat: int) -> bool:
    return bool(c.base[crew] < 0 or c.base[crew] == c.airport[seat])


@inner_kernel
def _choose_ends(c: Chains, x: int, y: int, ceiling: float) -> tuple[int, int, float, int]:
    """Of the runs after these seats, two whose trade costs under the ceiling, or -1.

    Returns their last seats, that cost, and the minutes that pass to the second crew.
    """
    one, other, found, count = c.unit[x], c.unit[y], (-1, -1, 0.0, 0), 0
    p, p_cost, p_minutes = x, 0.0, 0
    while p >= 0:
        q, cost, minutes = y, p_cost, p_minutes
        while q >= 0:
            if cost < ceiling and (p != x or q != y) and -c.room[one] <= minutes <= c.room[other]:
                ends = c.after[p] < 0 and c.after[q] < 0
                ends = ends and _may_end(c, one, q) and _may_end(c, other, p)
                if ends or c.airport[p] == c.airport[q]:
                    count += 1
                    found = (p, q, cost, minutes) if count == 1 or not below(count) else found
            q = c.after[q]
            cost, minutes = cost + c.prices[one, q] - c.prices[other, q], minutes - c.minutes[q]
        p = c.after[p]
        p_cost += c.prices[other, p] - c.prices[one, p]
        p_minutes += c.minutes[p]
    return found


@inner_kernel
def _cross(c: Chains, x: int, y: int) -> None:
    c.after[x], c.after[y] = c.after[y], c.after[x]


@inner_kernel
def _step(c: Chains, temperature: float) -> None:
    x = c.by_airport[below(len(c.by_airport))]
    first, end = c.first_at[c.airport[x]], c.first_at[c.airport[x] + 1]
    y = c.by_airport[first + below(end - first)]
    one, other = c.unit[x], c.unit[y]
    if one == other:
        return
    p, q, cost, minutes = _choose_ends(c, x, y, -temperature * log(1 - random()))
    if p < 0:
        return
    # After the first crossing, an empty run ends at the other crew's seat.
    p, q = y if p == x else p, x if q == y else q
    _cross(c, x, y)
    _cross(c, p, q)
    if not _can_be_ordered(c):
        _cross(c, p, q)
        _cross(c, x, y)
        return
    for crew, seat in ((one, x), (other, y)):
        while seat >= 0:
            c.unit[seat], seat = crew, c.after[seat]
    c.room[one], c.room[other] = c.room[one] + minutes, c.room[other] - minutes
    c.costs[0] += cost
    if c.costs[0] < c.costs[1]:
        c.costs[1] = c.costs[0]
        for seat in range(len(c.after)):
            c.best_after[seat] = c.after[seat]


@kernel
def _anneal(chains: Chains, steps: int, temperature: float, random_seed: int) -> None:
    """Leaves the legs in `order`."""
    seed(random_seed)
    c = address_of(chains)
    for _ in range(steps):
        _step(c, temperature)
    _can_be_ordered(c)


def cheaper_crews(
    instance: Instance, schedule: Schedule, steps: float, budget: Budget, rng: Random
) -> Schedule | None:
    """One cooling from a legal plan. None where it finds nothing cheaper."""
    if not schedule or budget.expired:
        return None
    legs = sorted(schedule, key=lambda leg: leg.start)
    chains = _chains_of(instance, legs)
    prices = np.ma.masked_invalid(chains.prices[instance.tails :, chains.minutes > 0])
    if (spread := prices.std(axis=0).mean()) < 1e-9:
        return None
    (hot, cold), seconds = (
        PARAMS.cross_temperatures,
        budget.remaining * PARAMS.covering_time_share + 1e-9,
    )
    size = 1 + int(min(steps / PARAMS.slices_a_round, PARAMS.cross_steps_a_slice))
    done, progress, began = 0, 0.0, time.monotonic()
    while progress < 1 and not budget.expired:
        _anneal(chains, size, spread * hot * (cold / hot) ** progress, rng.getrandbits(32))
        done += size
        progress = max(done / steps, (time.monotonic() - began) / seconds)
    return _best_schedule(instance, legs, chains) if chains.costs[1] < 0 else None


def _chains_of(instance: Instance, legs: Schedule) -> Chains:
    """The legs are those of a legal plan, in order of departure."""
    units = instance.units
    seats = [(unit, -1, False) for unit in range(len(units))]
    for k, leg in enumerate(legs):
        seats += [(u, k, u == leg.crew) for u in (leg.tail, leg.crew, *leg.riders) if u >= 0]
    unit, leg_of, operates = np.array(seats, dtype=np.int64).T.copy()
    after, last = np.full(len(seats), -1), list(range(len(units)))
    for seat in range(len(units), len(seats)):
        after[last[unit[seat]]], last[unit[seat]] = seat, seat
    listed = ints(leg.listed for leg in legs)[leg_of]
    airport, minutes = instance.destination[listed], instance.minutes[listed] * operates
    airport[: len(units)] = [each.location for each in units]
    fleet = ints(units[leg.tail].fleet for leg in legs)[leg_of]
    rated = instance.rated[:, fleet] if instance.tails else True
    prices = np.where(rated, instance.prices[np.ix_(instance.price_row, listed)], np.inf)
    crews = np.flatnonzero((unit >= instance.tails) & (airport >= 0))
    by_airport = crews[np.argsort(airport[crews])]
    return Chains(
        after=after,
        best_after=after.copy(),
        unit=unit,
        leg=leg_of,
        airport=airport,
        minutes=minutes,
        prices=np.ascontiguousarray(np.where(operates, prices, 0.0)),
        base=ints(each.base for each in units),
        room=ints(each.limit for each in units) - np.bincount(unit, minutes).astype(np.int64),
        by_airport=by_airport,
        first_at=np.searchsorted(airport[by_airport], np.arange(len(instance.airports) + 1)),
        first_seat=np.searchsorted(leg_of, np.arange(len(legs) + 1)),
        waiting=np.zeros(len(legs), dtype=np.int64),
        order=np.zeros(len(legs), dtype=np.int64),
        costs=np.zeros(2),
    )


def _best_schedule(instance: Instance, legs: Schedule, chains: Chains) -> Schedule:
    """Each leg leaves after the longest pause that its units may need, perhaps past the horizon."""
    c, units = chains._replace(after=chains.best_after), instance.units
    _anneal(c, 0, 0.0, 0)
    unit_in = {int(c.after[unit]): unit for unit in range(len(units))}
    free, schedule = [max(unit.ready, instance.first) for unit in units], []
    for k in c.order.tolist():
        seats, leg = range(c.first_seat[k], c.first_seat[k + 1]), legs[k]
        aboard = [unit_in[seat] for seat in seats]
        start = max(int(instance.earliest[leg.listed]), *(free[unit] for unit in aboard))
        for seat, unit in zip(seats, aboard, strict=True):
            pause = max(instance.connection, instance.change)
            if unit < instance.tails:
                pause = max(
                    units[unit].ground, instance.problem.fleets[units[unit].fleet].check_minutes
                )
            unit_in[c.after[seat]], free[unit] = (
                unit,
                start + int(instance.minutes[leg.listed]) + pause,
            )
        crew, *riders = aboard[leg.tail >= 0 :]
        schedule.append(Movement(start, leg.listed, leg.tail, crew, riders))
    return schedule
