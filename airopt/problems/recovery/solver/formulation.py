"""The time-space MIP of a scope: its network, its other rules and its objectives."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from airopt.problems.recovery.check.operation import Operation
from airopt.problems.recovery.rules.day import Duty, Flight, Leg
from airopt.problems.recovery.solver.instance import Instance
from airopt.problems.recovery.solver.network import Network, Scope
from airopt.solving.archive import noise
from airopt.solving.arrays import Floats, Ints, ints
from airopt.solving.backends.linear import LinearModel
from airopt.solving.backends.program import Entries, Program
from airopt.solving.budget import Budget


class Timing(NamedTuple):
    """The times at which a flight may fly, and a column for each."""

    starts: Ints
    ends: Ints
    columns: Ints


class TimeSpaceProgram:
    def __init__(self, instance: Instance, scope: Scope, budget: Budget) -> None:
        self.instance, self.scope, self.day = instance, scope, instance.day
        self.program = Program(budget)
        self.network = Network(instance, scope, self.program)
        self.constants = defaultdict[str, float](float)  # what the scope cannot change
        self._rest = Operation(self.day, scope.kept)
        self._free = {instance.flights[each].id for each in scope.flights}
        self._one = self.program.add_columns(1, 1, 1, whole=False)
        self._leg_prices()
        self.every_flight_once()
        self.bookings()
        self.airport_limits()
        self._end_positions()
        self._timings = self._time_columns()
        self._connections()
        self.duties()

    def _leg_prices(self) -> None:
        instance, network, kept = self.instance, self.network, self.scope.kept
        values = instance.values(network.legs, network.fleet, network.sure_swaps())
        for name, each in values.items():
            self.program.charge(name, network.columns, each)
        legs, tail = instance.arrays(kept), instance.tails(kept)
        values = instance.values(legs, instance.fleet[tail], instance.is_swap(legs.flight, tail))
        for name, each in values.items():
            self.constants[name] += math.fsum(each)
        decided = np.concatenate([legs.flight, self.scope.flights])
        others = np.setdiff1d(np.arange(len(instance.flights)), decided)
        self.constants["cost"] += math.fsum(instance.cancel_cost[others])
        self.constants["cancellations"] += others.size

    def every_flight_once(self) -> None:
        flights, flight = self.scope.flights, self.network.legs.flight
        cancelled = self.program.add_columns(flights.size)
        self.program.charge("cancellations", cancelled)
        self.program.charge("cost", cancelled, self.instance.cancel_cost[flights])
        flown = Entries(np.searchsorted(flights, flight[flight >= 0]), np.flatnonzero(flight >= 0))
        gone = Entries(np.arange(flights.size), cancelled)
        self.program.add_rows(flights.size, flown, gone, lower=1, upper=1)

    def bookings(self) -> None:
        """An aircraft is at an airport if it has flown in as often as out, or once more."""
        instance, network, legs = self.instance, self.network, self.network.legs
        missed_by_rest = set(self._rest.missed_bookings())
        self.constants["missed_bookings"] += len(list(self._rest.missed_bookings()))
        for tail in self.scope.tails:
            aircraft = instance.aircraft[tail]
            for booking in (each for each in aircraft.bookings if each.airport):
                airport = instance.airport_number.get(booking.airport or "", -1)
                arcs = np.flatnonzero((network.commodity == tail) & (legs.start < booking.end))
                if arcs.size:
                    away = (aircraft, booking) in missed_by_rest
                    self.constants["missed_bookings"] -= away
                    missed = self.program.add_columns(1)
                    self.program.charge("missed_bookings", missed)
                    into = 1 * (legs.destination[arcs] == airport) - (legs.origin[arcs] == airport)
                    parts = Entries(0, arcs, into), Entries(0, missed)
                    self.program.add_rows(1, *parts, lower=away, upper=away)

    def airport_limits(self) -> None:
        instance, legs = self.instance, self.network.legs
        taken, _ = instance.windows_of(instance.arrays(self.scope.kept))
        room = instance.room - np.bincount(taken, minlength=instance.room.size)
        window, arc = instance.windows_of(legs)
        # A window that has room for every flight that could use it needs no row.
        users = np.unique(window * (len(instance.flights) + 1) + legs.flight[arc] + 1)
        at, flight = np.divmod(users, len(instance.flights) + 1)
        loops = ints([0, *(each.origin == each.destination for each in instance.flights)])
        demand = np.bincount(at, np.where(flight, 1 + loops[flight], math.inf), room.size)
        binding = (demand > room)[window]
        rows, row = np.unique(window[binding], return_inverse=True)
        self.program.add_rows(rows.size, Entries(row, arc[binding]), upper=room[rows])

    def _end_positions(self) -> None:
        instance, network = self.instance, self.network
        settled = self._rest.end_places()
        settled -= Counter(
            (instance.aircraft[t].place, instance.aircraft[t].fleet.id) for t in self.scope.tails
        )
        ends = defaultdict(list)
        for column, airport, fleet in zip(
            network.end_columns.tolist(), network.end_airport, network.end_fleet, strict=True
        ):
            ends[instance.airports[airport], int(fleet)].append(column)
        rows, columns, wanted, costs = list[int](), list[int](), list[int](), list[float]()
        for airport, fleets, aircraft, cost in self.day.end_positions:
            present = set(fleets) & instance.fleet_number.keys()
            missing = aircraft - sum(settled[airport, each] for each in present)
            own = [
                c for each in sorted(present) for c in ends[airport, instance.fleet_number[each]]
            ]
            if missing > 0 and own and cost:
                rows += [len(wanted)] * len(own)
                columns += own
                wanted.append(missing)
                costs.append(cost)
            elif missing > 0:
                self.constants["cost"] += missing * cost
        short = self.program.add_columns(len(wanted), wanted)
        self.program.charge("cost", short, costs)
        parts = Entries(ints(rows), ints(columns)), Entries(np.arange(short.size), short)
        self.program.add_rows(short.size, *parts, lower=wanted)

    def _time_columns(self) -> dict[int, Timing]:
        """A column for each copy that a connection or a duty reads, whoever flies it."""
        instance, network, day = self.instance, self.network, self.day
        named = [each for link in day.connections for each in (link.first, link.second)]
        named += (each for duty in day.duties for each in duty.flights)
        flights = ints({instance.flight_number[each.id] for each in named if each.id in self._free})
        arcs = np.flatnonzero(np.isin(network.legs.flight, flights))
        copies, row = np.unique(network.leg[arcs], return_inverse=True)
        columns = self.program.add_columns(copies.size, whole=False)
        parts = Entries(row, arcs), Entries(np.arange(copies.size), columns, -1)
        self.program.add_rows(copies.size, *parts, lower=0, upper=0)
        legs = self.scope.legs[copies]
        own = {each: np.flatnonzero(legs.flight == each) for each in flights.tolist()}
        return {f: Timing(legs.start[at], legs.end[at], columns[at]) for f, at in own.items()}

    def _timing(self, flight: Flight) -> Timing:
        if flight.id in self._free:
            return self._timings[self.instance.flight_number[flight.id]]
        if leg := self._rest.flown.get(flight.id):
            return Timing(ints([leg.start]), ints([leg.end]), self._one)
        return Timing(ints([]), ints([]), ints([]))

    def _keep_apart(self, first: Timing, second: Timing, minutes: float, unless: Ints) -> None:
        """For each time: the first does not land then or later while the second leaves too soon."""
        too_soon = second.starts < first.ends[:, None] + minutes
        # Of two times that rule out the same departures, the earlier has the stronger row.
        counts, at = np.unique(too_soon.sum(axis=1)[order := first.ends.argsort()], True)
        at = order[at[counts > 0]]
        late_row, late = np.nonzero(first.ends >= first.ends[at, None])
        soon_row, soon = np.nonzero(too_soon[at])
        self.program.add_rows(
            at.size,
            Entries(late_row, first.columns[late]),
            Entries(soon_row, second.columns[soon]),
            Entries(np.arange(at.size)[:, None], unless, -1),
            upper=1,
        )

    def _connections(self) -> None:
        for link in self.day.connections:
            if link.first.id not in self._free and link.second.id not in self._free:
                if self._rest.short_minutes(link):
                    self.constants["cost"] += link.cost
                    self.constants["missed_connections"] += 1
                continue
            first, second = self._timing(link.first), self._timing(link.second)
            if _can_clash(first, second, link.minutes):
                missed = self.program.add_columns(1)
                self.program.charge("cost", missed, link.cost)
                self.program.charge("missed_connections", missed)
                self._keep_apart(first, second, link.minutes, missed)

    def duties(self) -> None:
        for duty in self.day.duties:
            if self._free.isdisjoint(each.id for each in duty.flights):
                if duty.replacement_cost and self._rest.breach(duty):
                    self.constants["cost"] += duty.replacement_cost
                continue
            replaced = self.program.add_columns(1, upper=duty.replacement_cost is not None)
            self.program.charge("cost", replaced, duty.replacement_cost or 0)
            timings = [self._timing(each) for each in duty.flights]
            self._crew_connects(duty, timings, replaced)
            self._crew_flying(duty, timings, replaced)
            self._crew_ends_in_time(duty, timings, replaced)

    def _crew_connects(self, duty: Duty, timings: list[Timing], replaced: Ints) -> None:
        for (at, one), (later, other) in combinations(enumerate(duty.flights), 2):
            meets = one.destination == other.origin
            minutes = self.day.rules.min_connection_minutes if meets else math.inf
            first, second = timings[at], timings[later]
            if not (one.is_fact and other.is_fact) and _can_clash(first, second, minutes):
                unless = np.concatenate([replaced, _flown(timings[at + 1 : later])])
                if self._one[0] not in unless:
                    self._keep_apart(first, second, minutes, unless)

    def _crew_flying(self, duty: Duty, timings: list[Timing], replaced: Ints) -> None:
        if (most := self.day.most_flying(duty)) is None:
            return
        facts = [self.day.facts[each.id] for each in duty.flights if each.is_fact]
        room = max(0, most - sum(leg.end - leg.start for leg in facts))
        rest = [(f.minutes, t) for f, t in zip(duty.flights, timings, strict=True) if not f.is_fact]
        if (excess := sum(minutes for minutes, _ in rest) - room) > 0:
            flying = [Entries(0, timing.columns, minutes) for minutes, timing in rest]
            self.program.add_rows(1, *flying, Entries(0, replaced, -excess), upper=room)

    def _crew_ends_in_time(self, duty: Duty, timings: list[Timing], replaced: Ints) -> None:
        """The limit depends on the number of legs that are left, so each number has a column."""
        limits = [self.day.last_landing(duty, legs) for legs in range(1, len(timings) + 1)]
        if all((each.ends <= min(limits)).all() for each in timings):
            return
        applies = {limits[0]: self._one}
        if len(set(limits)) > 1:
            counts = self.program.add_columns(len(limits))
            self.program.add_rows(1, Entries(0, counts), upper=1)
            legs = Entries(0, counts, -np.arange(1, counts.size + 1))
            self.program.add_rows(1, Entries(0, _flown(timings)), legs, lower=0, upper=0)
            applies = {limit: counts[np.array(limits) == limit] for limit in limits}
        open_ones = [t for f, t in zip(duty.flights, timings, strict=True) if not f.is_fact]
        for at, (flight, last) in enumerate(zip(duty.flights, timings, strict=True)):
            unless = Entries(0, np.concatenate([replaced, _flown(timings[at + 1 :])]), -1)
            for limit, counted in applies.items():
                if (late := last.columns[last.ends > limit]).size:
                    # A fact that lands too late counts only if an open flight flies too.
                    for each in [t.columns for t in open_ones] if flight.is_fact else [late]:
                        parts = Entries(0, each), Entries(0, counted), unless
                        self.program.add_rows(1, *parts, upper=1)

    def costs(self, weights: Mapping[str, float]) -> Floats:
        weighted = (weight * self.program.costs(name) for name, weight in weights.items())
        return sum(weighted, np.zeros(self.program.columns))

    def offset(self, weights: Mapping[str, float]) -> float:
        return math.fsum(weight * self.constants[name] for name, weight in weights.items())

    def model(
        self, weights: Mapping[str, float], caps: Mapping[str, float], seed: int, **options: Any
    ) -> LinearModel:
        """Its objective lacks `offset(weights)`."""
        model = LinearModel(seed, **options)
        self.program.load(model)
        model.set_costs(np.arange(self.program.columns), self.costs(weights))
        for name, cap in caps.items():
            if math.isfinite(cap):
                model.add_cap(self.program.costs(name), cap + noise(cap) - self.constants[name])
        return model

    def legs_of(self, values: Floats) -> list[Leg]:
        """Those of the scope's aircraft."""
        return self.network.legs_of(np.round(values[self.network.columns]).astype(np.int64))


def _flown(timings: Sequence[Timing]) -> Ints:
    return np.concatenate([ints([]), *(each.columns for each in timings)])


def _can_clash(first: Timing, second: Timing, minutes: float) -> bool:
    if not first.ends.size or not second.starts.size:
        return False
    return bool(second.starts.min() < first.ends.max() + minutes)
