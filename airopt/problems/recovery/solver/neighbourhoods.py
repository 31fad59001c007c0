"""Chooses a part of a plan to decide again: a trouble, and the aircraft that could help with it."""

import math
from collections.abc import Mapping

import numpy as np

from airopt.problems.recovery.check.operation import Operation
from airopt.problems.recovery.rules.day import Leg
from airopt.problems.recovery.solver.ferries import ferries_after
from airopt.problems.recovery.solver.instance import FAR, Instance, Legs, ranges
from airopt.problems.recovery.solver.network import Scope
from airopt.problems.recovery.solver.params import PARAMS
from airopt.solving.arrays import Flags, Floats, Ints, ints


class Neighbourhoods:
    """Of one plan. Its arrays have a row for each leg, and then one for each cancelled flight."""

    def __init__(self, instance: Instance, legs: list[Leg], weights: Mapping[str, float]) -> None:
        self.instance, self.legs = instance, legs
        flown, tails = instance.arrays(legs), instance.tails(legs)
        cancelled = np.setdiff1d(np.arange(len(instance.flights)), flown.flight)
        lost = [instance.flights[each] for each in cancelled]
        self.rows = flown + instance.arrays([each.leg("", each.departure) for each in lost])
        self.tail = np.concatenate([tails, instance.planned[cancelled]])
        self.is_flown = np.arange(len(self.rows)) < len(legs)
        values = instance.values(
            flown, instance.fleet[tails], instance.is_swap(flown.flight, tails)
        )
        prices = sum((w * values[n] for n, w in weights.items() if n in values), 0.0 * tails)
        losses = weights.get("cost", 0) * instance.cancel_cost[cancelled]
        self.trouble = np.concatenate([prices, losses + weights.get("cancellations", 0)])
        self._add_other_troubles(Operation(instance.day, legs), weights)
        window, row = instance.windows_of(self.rows)
        load = np.bincount(window[self.is_flown[row]], minlength=instance.room.size)
        self._full = load >= instance.room
        self._windows = window, row

    def _add_other_troubles(self, operation: Operation, weights: Mapping[str, float]) -> None:
        instance, day, rows = self.instance, self.instance.day, self.rows
        cost = weights.get("cost", 0)

        def blame(guilty: Flags, amount: float) -> None:
            self.trouble[guilty] += amount / max(1, guilty.sum())

        def among(*names: str) -> Flags:
            return np.isin(rows.flight, [instance.flight_number.get(each, -2) for each in names])

        self.strays = []  # aircraft that miss a booking, and when it starts
        for aircraft, booking in operation.missed_bookings():
            self.strays.append((instance.tail_number[aircraft.id], booking.start))
        for link in filter(operation.short_minutes, day.connections):
            amount = cost * link.cost + weights.get("missed_connections", 0)
            blame(among(link.first.id, link.second.id), amount)
        for duty in day.duties:
            if duty.replacement_cost and operation.breach(duty):
                blame(among(*(each.id for each in duty.flights)), cost * duty.replacement_cost)
        places = operation.end_places()
        for airport, fleets, wanted, price in day.end_positions:
            if (missing := wanted - sum(places[airport, each] for each in set(fleets))) > 0:
                at = instance.airport_number.get(airport, -1)
                there = np.flatnonzero((rows.origin == at) | (rows.destination == at))
                last = there[np.argsort(rows.start[there])[-4:]]
                blame(np.isin(np.arange(len(rows)), last), cost * price * missing)

    def draw(
        self,
        rng: np.random.Generator,
        size: float,
        pooled: bool,
        to_bookings: bool,
        guide: Flags | None = None,
    ) -> Scope:
        """A scope of about `size` arcs, in which the plan as it is remains possible.

        With a `guide`, by copy and fleet, it offers those copies and no others.
        """
        instance, rows = self.instance, self.rows
        chance = np.sqrt(self.trouble / max(self.trouble.max(initial=0), 1e-300)) + 1e-3
        first, minute = int(rng.integers(len(instance.aircraft))), instance.day.now
        if self.strays and (to_bookings or rng.random() < PARAMS.stray_share):
            first, minute = self.strays[rng.integers(len(self.strays))]
            minute -= PARAMS.stray_lead_minutes
        elif chance.size and rng.random() < PARAMS.trouble_share:
            seed = rng.choice(chance.size, p=chance / chance.sum())
            first, minute = self.tail[seed] if self.tail[seed] >= 0 else first, rows.start[seed]
        hours = rng.choice(PARAMS.part_hours)
        opens = minute - 60 * hours * rng.uniform(*PARAMS.part_lead)
        opens = max(opens, min(instance.day.now, minute))
        free = (rows.start >= opens) & (rows.start <= opens + 60 * hours)
        offered, row = self._copies(rng, free, guide)
        tails = self._aircraft(
            rng, first, free, np.bincount(row, minlength=free.size), size, pooled
        )
        return self._scope(rng, tails, free, offered, row, pooled, guide)

    def _copies(
        self, rng: np.random.Generator, free: Flags, guide: Flags | None
    ) -> tuple[Ints, Ints]:
        """For each free flight: its first few delays, and those around the one that it has."""
        instance, rows = self.instance, self.rows
        chosen = np.flatnonzero(free & (rows.flight >= 0))
        flight = rows.flight[chosen]
        copy, owner = ranges(instance.first_copy[flight], instance.first_copy[flight + 1])
        step = instance.day.rules.delay_step_minutes
        reach = max(rng.choice(PARAMS.part_delay_minutes), step)
        start, row = instance.copies.start[copy], chosen[owner]
        late = start - instance.copies.start[instance.first_copy[flight[owner]]]
        moved = start - rows.start[row]
        stride = step * math.ceil(reach / step / PARAMS.part_delays)
        wanted = (late <= reach) & (late % stride == 0)
        wanted |= (moved <= reach / 2) & (moved >= -reach) & (moved % stride == 0)
        wanted |= ~self.is_flown[row] & (late % (2 * stride) == 0)
        wanted = wanted if guide is None else guide[copy].any(axis=1)
        wanted &= ~self.is_flown[row] | (moved != 0)
        return copy[wanted], row[wanted]

    def _aircraft(
        self,
        rng: np.random.Generator,
        first: int,
        free: Flags,
        copies: Ints,
        size: float,
        pooled: bool,
    ) -> Ints:
        """Adds one related aircraft after another, until the program is large enough."""
        instance, count = self.instance, len(self.instance.aircraft)
        known = free & (self.tail >= 0)
        arcs_of = np.bincount(self.tail + 1, copies + 1, count + 1)[1:]
        booked = ints(bool(each.bookings) for each in instance.aircraft)
        tails, pull = [first], np.full(count, 1e-3)
        loyalty = rng.choice(PARAMS.pooled_fleet_pulls if pooled else PARAMS.fleet_pulls)
        sharing = rng.choice(PARAMS.window_pulls)
        while len(tails) < count:
            fleets = np.unique(instance.fleet[tails])
            commodities = fleets.size + booked[tails].sum() / 2 if pooled else len(tails)
            if arcs_of[tails].sum() * commodities >= size:
                break
            pull += self._pull(tails[-1], known, sharing)
            chance = pull**2 * np.where(np.isin(instance.fleet, fleets), loyalty**2, 1)
            chance[tails] = 0
            tails.append(int(rng.choice(count, p=chance / chance.sum())))
        return np.sort(tails)

    def _pull(self, tail: int, known: Flags, sharing: float) -> Floats:
        """How much each aircraft has to do with this one: by meetings, swaps and full windows."""
        instance, rows, count = self.instance, self.rows, len(self.instance.aircraft)
        own, others = np.flatnonzero(known & (self.tail == tail)), np.flatnonzero(known)
        planned = instance.planned[rows.flight]
        meets = rows.origin[own, None] == rows.origin[others]
        meets &= np.abs(rows.start[own, None] - rows.start[others]) <= PARAMS.meeting_minutes
        pull = np.sqrt(np.bincount(self.tail[others], meets.sum(axis=0), count))
        idle = np.bincount(self.tail[others], minlength=count) == 0
        pull += idle * (PARAMS.idle_pull + np.isin(instance.place, rows.origin[own]))
        pull *= instance.allows[rows.flight[own]][:, instance.fleet].any(axis=0) | (own.size == 0)
        partners = np.concatenate([planned[own], self.tail[known & (planned == tail)]])
        pull[partners[partners >= 0]] += PARAMS.swap_pull
        window, row = self._windows
        wanted = window[np.isin(row, own) & self._full[window]]
        rivals = row[np.isin(window, wanted) & known[row]]
        result: Floats = pull + sharing * np.sqrt(np.bincount(self.tail[rivals], minlength=count))
        return result

    def _scope(
        self,
        rng: np.random.Generator,
        tails: Ints,
        free: Flags,
        offered: Ints,
        row: Ints,
        pooled: bool,
        guide: Flags | None,
    ) -> Scope:
        instance, rows = self.instance, self.rows
        mine = np.isin(self.tail, tails)
        orphans = np.flatnonzero(~self.is_flown & free & ~mine)
        mine[rng.permutation(orphans)[: PARAMS.part_orphans]] = True
        current = np.flatnonzero(mine & self.is_flown)
        offered = offered[mine[row]]
        legs = rows[current] + instance.copies[offered]
        legs += self._ferries(rng, tails, rows[mine & free])
        allowed = instance.allows[legs.flight]
        if guide is not None:
            allowed[current.size : current.size + offered.size] &= guide[offered]
            flown = np.flatnonzero(legs.flight[: current.size] >= 0)
            copies = np.searchsorted(instance.names(instance.copies), instance.names(legs[flown]))
            allowed[flown] &= guide[copies]
            allowed[np.arange(current.size), instance.fleet[self.tail[current]]] = True
        if rng.random() < 0.5:
            # Outside its hours, a leg keeps its fleet as well as its time.
            pinned = np.flatnonzero(~free[current])
            allowed[pinned] = False
            allowed[pinned, instance.fleet[self.tail[current[pinned]]]] = True
        flights = np.unique(rows.flight[mine & (rows.flight >= 0)])
        kept = [leg for leg, taken in zip(self.legs, mine, strict=False) if not taken]
        scope = Scope(tails, flights, legs, allowed, True, kept)
        return scope if pooled else scope.by_tail(instance)

    def _ferries(self, rng: np.random.Generator, tails: Ints, near: Legs) -> Legs:
        """Those between the airports of these legs, aircraft and bookings."""
        instance = self.instance
        booked = [each.airport for tail in tails for each in instance.aircraft[tail].bookings]
        numbers = [*near.origin, *near.destination, *instance.place[tails]]
        airports = {instance.airports[each] for each in numbers}.union(filter(None, booked))
        ends = airports | {each.airport for each in instance.day.end_positions}
        routes = [(a, b) for a, b in instance.day.ferries if a in airports and b in ends]
        routes = [routes[each] for each in rng.permutation(len(routes))[: PARAMS.part_routes]]
        found = ferries_after(instance, routes, tails, near, rng.choice([1, 1, 2]), FAR)
        return found[rng.permutation(len(found))[: PARAMS.part_ferries]]
