"""Proofs by counting that a day is impossible, in a planner's words."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from airopt.documents.base import Note
from airopt.documents.faults import suggestion
from airopt.documents.phrases import counted
from airopt.problems.flight_timing.check.phrases import VERBS, WallClock, limit_words, quoted
from airopt.problems.flight_timing.solver.bounds.energetic import busiest_rush
from airopt.problems.flight_timing.solver.bounds.matching import stranded
from airopt.problems.flight_timing.solver.bounds.overload import Overload
from airopt.problems.flight_timing.solver.instance import NONE, Encoder, Instance
from airopt.problems.flight_timing.solver.params import PARAMS
from airopt.problems.flight_timing.solver.presolve import outside_curfews, with_slots
from airopt.problems.flight_timing.solver.windows import GATES
from airopt.problems.flight_timing.validation import unmatched_quotas
from airopt.solving.arrays import Ints

_MAX_SHORTFALLS = 10


class Shortfalls:
    def __init__(self, encoder: Encoder, instance: Instance) -> None:
        self.encoder, self.problem, self.instance = encoder, encoder.problem, instance
        self.words = WallClock(encoder.problem)
        self._shared = {route.id for route in self.problem.routes if route.airline_flights}

    def found(self) -> list[Note]:
        """A few conflicts of one sort, each a proof. The fast methods assume there are none."""
        for sort in (
            self._flights_without_a_time,
            lambda: chain(self._quotas_beyond_airlines(), unmatched_quotas(self.problem)),
            self._departures_without_an_aircraft,
            self._departures_beyond_their_aircraft,
            self._more_trips_than_aircraft,
            self._routes_without_room,
        ):
            if found := list(islice(sort(), _MAX_SHORTFALLS)):
                return found
        return []

    def _flights_without_a_time(self) -> Iterator[Note]:
        flights = self.instance.flights
        first, last = outside_curfews(self.instance, flights.first, flights.last)
        for row in np.flatnonzero(first > last).tolist():
            flight, minute = self.problem.flights[row], self.encoder.minute
            if flight.latest and minute(flight.latest) < 0:
                cause = "the horizon starts after that"
            elif flight.earliest and minute(flight.earliest) >= self.encoder.length:
                cause = "the horizon has ended by then"
            elif flights.first[row] > flights.last[row]:
                cause = f"no step of {self.encoder.step} minutes in the horizon falls there"
            else:
                cause = "a curfew covers all of that time"
            message = f"Flight {flight.id!r} must {self.words.duty(flight)}, but {cause}."
            yield Note(code="no_allowed_time", message=message, items=[flight.id])

    def _most_trips(self) -> Ints:
        """For each aircraft: its own limit, or the shortest trips that fit in the horizon."""
        fleet = self.instance.fleet
        shortest = np.full(fleet.max_flights.size, self.encoder.slots)
        np.minimum.at(
            shortest, fleet.choices.items, np.repeat(fleet.away, np.diff(fleet.choices.starts))
        )
        fitting = (self.encoder.slots - 1) // shortest + 1
        allowed = np.bincount(fleet.choices.items, minlength=shortest.size)
        most: Ints = np.minimum.reduce([fleet.max_flights, fitting, allowed])
        return most

    def _quotas_beyond_airlines(self) -> Iterator[Note]:
        problem = self.problem
        quotas: Counter[str] = Counter()
        for route in problem.routes if problem.aircraft else ():
            quotas.update(route.airline_flights or {})
        fleets: dict[str, dict[str, int]] = defaultdict(dict)
        for aircraft, most in zip(problem.aircraft, self._most_trips().tolist(), strict=True):
            fleets[aircraft.airline or ""][aircraft.id] = most
        for airline, quota in quotas.items():
            fleet = fleets.get(airline, {})
            if quota > (most := sum(fleet.values())):
                cause = (
                    f"which exceeds the {most:,} that its aircraft ({quoted([*fleet])}) can fly."
                    if fleet
                    else "but it has no aircraft." + suggestion(airline, fleets)
                )
                message = f"Airline {airline!r} has a quota of {counted(quota, 'flight')}, {cause}"
                yield Note(code="airline_quota", message=message, items=[airline, *fleet])

    def _departures_without_an_aircraft(self) -> Iterator[Note]:
        fleet = self.instance.fleet
        for row in np.flatnonzero((fleet.away > 0) & (np.diff(fleet.choices.starts) == 0)).tolist():
            flight = self.problem.flights[row]
            shared = flight.route in self._shared
            quota = f"belongs to no airline with a quota on route {flight.route!r}, or " * shared
            yield Note(
                code="no_aircraft",
                message=f"No aircraft can fly flight {flight.id!r}: each one that it allows "
                f"{quota}has a limit of 0 flights.",
                items=[flight.id],
            )

    def _departures_beyond_their_aircraft(self) -> Iterator[Note]:
        if not 0 < self.instance.fleet.choices.items.size <= PARAMS.matching_choices:
            return
        most = self._most_trips()
        rows, fleet = stranded(self.instance.fleet, most)
        if rows.size:
            flights = [self.problem.flights[row].id for row in rows]
            aircraft = [self.problem.aircraft[row].id for row in fleet]
            by_quota = any(self.problem.flights[row].route in self._shared for row in rows)
            message = (
                f"{'Given the quotas, ' * by_quota}{counted(len(flights), 'flight')} "
                f"({quoted(flights)}) must be flown by aircraft {quoted(aircraft)}, which can fly "
                f"{most[fleet].sum():,} at most."
            )
            yield Note(code="fleet", message=message, items=[*flights, *aircraft])

    def _more_trips_than_aircraft(self) -> Iterator[Note]:
        if not self.instance.fleet.away.any():
            return
        flights = self.instance.flights
        slots = outside_curfews(self.instance, flights.first, flights.last)
        rush = busiest_rush(with_slots(self.instance, *slots))
        if rush.aircraft > (available := np.count_nonzero(self.instance.fleet.max_flights)):
            when = self._between(rush.start, rush.end)
            if rush.end == rush.start + 1:
                when = f"at {self.words.at(rush.start * self.encoder.step)}"
            yield Note(
                code="fleet",
                message=f"However they are timed, {counted(rush.flights.size, 'flight')} need "
                f"at least {rush.aircraft:,} aircraft {when}, and the fleet has {available:,}.",
                items=[self.problem.flights[row].id for row in rush.flights],
            )

    def _routes_without_room(self) -> Iterator[Note]:
        flights, ties = self.instance.flights, self.instance.ties
        open_slots = np.flatnonzero(self.instance.grid.open)
        for row, route in enumerate(self.problem.routes):
            if (served := ties.route_flights.of(row).tolist()) == []:
                continue
            first, last = int(flights.first[served].min()), int(flights.last[served].max())
            place, room = open_slots.searchsorted(first), 0
            while room < len(served) and place < open_slots.size and open_slots[place] <= last:
                place = open_slots.searchsorted(open_slots[place] + ties.spacing[row])
                room += 1
            if room < len(served):
                verb = self._verb(served)
                curfews = " outside curfews" * (not self.instance.grid.open[first : last + 1].all())
                yield Note(
                    code="route_spacing",
                    message=f"{counted(len(served), 'flight')} of route {route.id!r} must {verb} "
                    f"{self._between(first, last + 1)}, and {route.min_spacing_minutes} minutes "
                    f"apart there is room for {room}{curfews}.",
                    items=[route.id, *(self.problem.flights[each].id for each in served)],
                )

    def crowding(self, overload: Overload) -> Note:
        flights, windows = overload.flights.tolist(), overload.windows
        rules = dict.fromkeys(int(self.instance.windows.rule[w]) for w in windows if w != NONE)
        reasons = [limit_words(self.problem, None if rule == GATES else rule) for rule in rules]
        reasons += ["none in a curfew"] * (NONE in windows)
        why = f" ({'; '.join(reasons[:4])})" if len(windows) > 1 or GATES in rules else ""
        own = self.instance.flights
        first, last = outside_curfews(self.instance, own.first[flights], own.last[flights])
        tied = ", given the turnarounds" * bool(
            first.min() < overload.start or last.max() >= overload.end
        )
        return Note(
            code="gates" if [*rules] == [GATES] else "capacity",
            message=f"{counted(len(flights), 'flight')} must {self._verb(flights)} "
            f"{self._between(overload.start, overload.end)}{tied}, and the limit is "
            f"{overload.limit:,}{why}.",
            items=[self.problem.flights[each].id for each in flights],
        )

    def _verb(self, flights: list[int]) -> str:
        movements = {self.problem.flights[each].movement for each in flights}
        return VERBS[movements.pop() if len(movements) == 1 else None]

    def _between(self, start: int, end: int) -> str:
        step = self.encoder.step
        return self.words.between(start * step, min(end * step, self.encoder.length))
