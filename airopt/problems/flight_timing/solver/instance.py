"""The problem as arrays. Time is counted in slots: steps from the horizon's start."""

from typing import NamedTuple

import numpy as np

from airopt.problems.flight_timing.plan import FlightTimingPlan
from airopt.problems.flight_timing.schema import FlightTimingProblem
from airopt.problems.flight_timing.solver.windows import MOVEMENTS, Windows, series_of, windows_of
from airopt.problems.flight_timing.validation import horizon_minutes, minute_reader
from airopt.solving.arrays import Flags, Ints, ints

NONE = -1
NO_SLOT = -2  # a reference time that no plan can keep
UNLIMITED = 10**9


class Lists(NamedTuple):
    """List i is `items[starts[i]:starts[i + 1]]`."""

    starts: Ints
    items: Ints

    def of(self, row: int) -> Ints:
        return self.items[self.starts[row] : self.starts[row + 1]]


class Flights(NamedTuple):
    first: Ints  # allowed slots, both included
    last: Ints
    movement: Ints
    has_request: Flags
    requested_minute: Ints
    reference: Ints  # a slot, NONE or NO_SLOT


class Ties(NamedTuple):
    """What holds between two flights, in slots."""

    route: Ints  # of each flight; NONE where its route needs no spacing
    spacing: Ints  # of each route
    route_flights: Lists
    earlier: Ints  # the flight that each comes after, or NONE
    min_gap: Ints
    max_gap: Ints
    later: Lists


class Fleet(NamedTuple):
    """A choice is a place in `choices.items`: one aircraft that one departure may have."""

    choices: Lists
    quota_of_choice: Ints  # or NONE
    quota: Ints  # upper limits are enough, since a route's quotas add up to its departures
    away: Ints  # slots, of each flight; 0 where it needs no aircraft
    max_flights: Ints


class Grid(NamedTuple):
    step: int
    periods: int
    period: Ints  # of each slot
    open: Flags


class Instance(NamedTuple):
    grid: Grid
    flights: Flights
    windows: Windows
    ties: Ties
    fleet: Fleet


class Schedule(NamedTuple):
    """Each flight's slot and aircraft, or NONE."""

    slot: Ints
    aircraft: Ints


def _grouped(owner: Ints, count: int) -> Lists:
    order = np.argsort(owner, kind="stable")
    return Lists(owner[order].searchsorted(np.arange(count + 1)), order)


class Encoder:
    """Turns a problem's documents into arrays."""

    def __init__(self, problem: FlightTimingProblem) -> None:
        self.problem = problem
        self.clock = problem.clock
        self.step = problem.step_minutes
        self.origin = self.clock.minute(problem.horizon.start)
        self.minute = minute_reader(problem)
        self.length = horizon_minutes(problem)
        self.slots = self.steps(self.length)
        self.flight_index = {flight.id: row for row, flight in enumerate(problem.flights)}
        self.aircraft_index = {each.id: row for row, each in enumerate(problem.aircraft)}

    def steps(self, minutes: int) -> int:
        return -(-minutes // self.step)

    def instance(self, reference: FlightTimingPlan | None) -> Instance:
        windows = windows_of(series_of(self.problem, self.origin, self.length), self.step)
        return Instance(
            self._grid(), self._flights(reference), windows, self._ties(), self._fleet()
        )

    def schedule(self, plan: FlightTimingPlan | None) -> Schedule:
        """As much of any plan as names known flights and aircraft."""
        slot, aircraft = np.full((2, len(self.flight_index)), NONE)
        for row in plan.flights if plan else ():
            if (flight := self.flight_index.get(row.flight)) is not None:
                slot[flight] = max(self.minute(row.time) // self.step, 0)
                aircraft[flight] = self.aircraft_index.get(row.aircraft or "", NONE)
        return Schedule(slot, aircraft)

    def _grid(self) -> Grid:
        is_open = np.ones(self.slots, dtype=bool)
        for curfew in self.problem.curfews:
            start, end = (max(self.steps(self.minute(t)), 0) for t in (curfew.start, curfew.end))
            is_open[start:end] = False
        minutes = self.problem.period_minutes
        period = np.arange(self.slots) * self.step // minutes
        return Grid(self.step, -(-self.length // minutes), period, is_open)

    def _flights(self, reference: FlightTimingPlan | None) -> Flights:
        flights, end = self.problem.flights, self.slots - 1
        first = ints(self.steps(self.minute(f.earliest)) if f.earliest else 0 for f in flights)
        last = ints(self.minute(f.latest) // self.step if f.latest else end for f in flights)
        kept = np.full(len(flights), NONE)
        for row in reference.flights if reference else ():
            if row.flight in self.flight_index:
                slot, rest = divmod(self.minute(row.time), self.step)
                kept[self.flight_index[row.flight]] = NO_SLOT if rest or slot < 0 else slot
        return Flights(
            np.maximum(first, 0),
            np.minimum(last, end),
            ints(MOVEMENTS.index(flight.movement) for flight in flights),
            np.array([flight.requested is not None for flight in flights], dtype=bool),
            ints(self.minute(f.requested) if f.requested else 0 for f in flights),
            kept,
        )

    def _ties(self) -> Ties:
        flights, routes = self.problem.flights, self.problem.routes
        spaced = {each.id: row for row, each in enumerate(routes) if each.min_spacing_minutes}
        route = ints(spaced.get(flight.route or "", NONE) for flight in flights)
        earlier, min_gap, max_gap = (np.full(len(flights), v) for v in (NONE, 0, self.slots))
        for row, flight in enumerate(flights):
            if after := flight.after:
                earlier[row] = self.flight_index[after.flight]
                min_gap[row] = self.steps(after.min_minutes)
                if after.max_minutes is not None:
                    max_gap[row] = after.max_minutes // self.step
        spacing = ints(self.steps(each.min_spacing_minutes) for each in routes)
        members, later = _grouped(route, len(routes)), _grouped(earlier, len(flights))
        return Ties(route, spacing, members, earlier, min_gap, max_gap, later)

    def _fleet(self) -> Fleet:
        problem = self.problem
        most = ints(UNLIMITED if a.max_flights is None else a.max_flights for a in problem.aircraft)
        quota, quota_by_route = self._quotas()
        everyone, nobody = np.arange(most.size), ints(())
        if not problem.aircraft:
            zeros = np.zeros(len(problem.flights) + 1, dtype=np.int64)
            return Fleet(Lists(zeros, nobody), nobody, quota, zeros[1:], most)
        choices, quotas, away = [], [], []
        for flight in problem.flights:
            allowed = everyone if flight.movement == "departure" else nobody
            trip = 2 * (flight.block_minutes or 0) + 2 * problem.rules.turn_minutes
            away.append(self.steps(trip) if allowed.size else 0)
            if allowed.size and flight.allowed_aircraft:
                allowed = ints(sorted({self.aircraft_index[a] for a in flight.allowed_aircraft}))
            allowed = allowed[most[allowed] > 0]
            if (of_aircraft := quota_by_route.get(flight.route or "")) is not None:
                allowed = allowed[of_aircraft[allowed] != NONE]
            choices.append(allowed)
            quotas.append(
                np.full(allowed.size, NONE) if of_aircraft is None else of_aircraft[allowed]
            )
        starts = np.cumsum([0, *map(len, choices)])
        items, of_choice = (np.concatenate([nobody, *each]) for each in (choices, quotas))
        return Fleet(Lists(starts, items), of_choice, quota, ints(away), most)

    def _quotas(self) -> tuple[Ints, dict[str, Ints]]:
        """Every quota above 0, and for each route the quota that each aircraft counts toward."""
        airlines = {
            name: row for row, name in enumerate({a.airline for a in self.problem.aircraft})
        }
        airline_of = ints(airlines[each.airline] for each in self.problem.aircraft)
        quota: list[int] = []
        by_route = {}
        for route in self.problem.routes:
            if route.airline_flights:
                of_airline = np.full(len(airlines), NONE)
                for name, count in route.airline_flights.items():
                    if count and name in airlines:
                        of_airline[airlines[name]] = len(quota)
                        quota.append(count)
                by_route[route.id] = of_airline[airline_of]
        return ints(quota), by_route
