"""The request as the rules read it: defaults filled in, and times in minutes since 1970."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from airopt.documents.times import Clock
from airopt.duty.limits import DAY, DailyLimits, least
from airopt.duty.presets import duty_in_force
from airopt.duty.reading import written_offset
from airopt.duty.schema import CrewDutyRules
from airopt.problems.recovery.plan import RecoveryPlan
from airopt.problems.recovery.rules import defaults
from airopt.problems.recovery.schema import (
    Movement,
    RecoveryAircraft,
    RecoveryAirportLimit,
    RecoveryDuty,
    RecoveryFleet,
    RecoveryFlight,
    RecoveryProblem,
)

LONG_AGO = -(10**6)


@dataclass(frozen=True, slots=True, eq=False)
class Flight:
    id: str
    origin: str
    destination: str
    departure: int
    minutes: int
    passengers: int
    planned: str | None
    starts: range  # the departures that its limits, the step and `now` allow
    max_delay: int
    delay_cost: float
    cancel_cost: float
    given: RecoveryFlight

    @property
    def is_fact(self) -> bool:
        return self.given.actual_departure is not None

    def leg(self, aircraft: str, start: int) -> "Leg":
        return Leg(start, start + self.minutes, self.origin, self.destination, aircraft, self)


class Leg(NamedTuple):
    start: int
    end: int
    origin: str
    destination: str
    aircraft: str
    flight: Flight | None = None  # None for a ferry

    @property
    def name(self) -> str:
        return self.flight.id if self.flight else f"the ferry {self.origin}-{self.destination}"


def by_time(leg: Leg) -> tuple[int, int]:
    return leg.start, leg.end


class Booking(NamedTuple):
    start: int
    end: int
    airport: str | None  # None where its place is not judged


@dataclass(frozen=True, slots=True, eq=False)
class Aircraft:
    id: str
    fleet: RecoveryFleet
    location: str  # before its facts; empty where nothing tells
    available_from: int
    bookings: list[Booking]
    facts: list[Leg]

    @property
    def place(self) -> str:
        """After its facts."""
        return self.facts[-1].destination if self.facts else self.location

    @property
    def landed(self) -> int:
        return self.facts[-1].end if self.facts else LONG_AGO

    def turn_before(self, flight: Flight | None) -> int:
        own = flight.given.turn_minutes if flight else None
        return self.fleet.turn_minutes if own is None else own

    def may_fly(self, flight: Flight) -> bool:
        fleets, fixed = flight.given.fleets, flight.given.fixed_aircraft
        return fixed in (None, self.id) and (fleets is None or self.fleet.id in fleets)


class Window(NamedTuple):
    limit: int  # its row in `airport_limits`
    airport: str
    movement: Movement | None
    start: int
    end: int
    max_flights: int


class EndPosition(NamedTuple):
    airport: str
    fleets: list[str]
    aircraft: int
    cost: float


class Connection(NamedTuple):
    first: Flight
    second: Flight
    passengers: int
    minutes: int
    cost: float


@dataclass(frozen=True, slots=True, eq=False)
class Duty:
    id: str
    flights: list[Flight]
    report: int
    offset: int  # of the crew's clock from UTC
    replacement_cost: float | None


def planned_aircraft(problem: RecoveryProblem, reference: RecoveryPlan | None) -> dict[str, str]:
    """The plan in force, by flight."""
    planned = {f.id: tail for f in problem.flights if (tail := f.aircraft or f.fixed_aircraft)}
    known = {each.id for each in problem.aircraft}
    rows = reference.flights if reference else []
    return planned | {row.flight: row.aircraft for row in rows if row.aircraft in known}


class Day:
    """`open` holds the flights that a plan decides: neither facts nor already cancelled."""

    def __init__(self, problem: RecoveryProblem, planned: Mapping[str, str]) -> None:
        self.clock = clock = problem.clock
        self.rules, self.prices = problem.rules, defaults.prices_of(problem)
        first = min((clock.minute(each.departure) for each in problem.flights), default=0)
        self.now = clock.minute(problem.now) if problem.now else clock.midnight(first)
        self.flights = {f.id: self._flight(f, planned.get(f.id)) for f in problem.flights}
        self.open = [f for f in self.flights.values() if not f.is_fact and not f.given.cancelled]
        self.facts = {f.id: self._fact(f) for f in self.flights.values() if f.is_fact}
        self.aircraft = {each.id: each for each in self._aircraft(problem)}
        self.ferries = {(p.origin, p.destination): p.duration_minutes for p in problem.positioning}
        landings = [f.departure + f.max_delay + f.minutes for f in self.open]
        landings += [self.now, *(leg.end for leg in self.facts.values())]
        self.last_ferry = max(landings) + defaults.FERRY_MINUTES_AFTER_THE_DAY
        self._read_limits(problem.airport_limits)
        self.end_positions = [
            EndPosition(
                row.airport,
                [each.id for each in problem.fleets] if row.fleets is None else row.fleets,
                row.aircraft,
                _given_or(row.shortfall_cost, self.prices.shortfall),
            )
            for row in problem.end_positions
        ]
        self.connections = list(self._connections(problem))
        self.duty_rules = duty_in_force(problem.rules.duty) or CrewDutyRules()
        self._duty_limits = DailyLimits(self.duty_rules)
        self.duties = [self._duty(each, problem.timezone) for each in problem.duties]

    def _flight(self, given: RecoveryFlight, planned: str | None) -> Flight:
        departure, step = self.clock.minute(given.departure), self.rules.delay_step_minutes
        shortest = max(given.min_delay_minutes, self.now - departure)
        longest = defaults.max_delay(given, self.rules)
        heads = _given_or(given.passengers, self.prices.passengers)
        return Flight(
            id=given.id,
            origin=given.origin,
            destination=given.destination,
            departure=departure,
            minutes=self.clock.minute(given.arrival) - departure,
            passengers=given.passengers or 0,
            planned=planned,
            starts=range(departure + shortest + -shortest % step, departure + longest + 1, step),
            max_delay=longest,
            delay_cost=_given_or(given.delay_cost_per_minute, heads * self.prices.passenger_delay),
            cancel_cost=_given_or(given.cancel_cost, heads * self.prices.passenger_cancel),
            given=given,
        )

    def _fact(self, flight: Flight) -> Leg:
        given = flight.given
        assert given.actual_departure
        tail = given.fixed_aircraft or flight.planned or ""
        leg = flight.leg(tail, self.clock.minute(given.actual_departure))
        if given.actual_arrival:
            return leg._replace(end=self.clock.minute(given.actual_arrival))
        return leg

    def _aircraft(self, problem: RecoveryProblem) -> Iterator[Aircraft]:
        fleets = {each.id: each for each in problem.fleets}
        facts, first_origins = defaultdict(list), dict[str | None, str]()
        for leg in sorted(self.facts.values(), key=by_time):
            facts[leg.aircraft].append(leg)
            first_origins.setdefault(leg.aircraft, leg.origin)
        for flight in sorted(self.flights.values(), key=lambda each: each.departure):
            first_origins.setdefault(flight.planned, flight.origin)
        for given in problem.aircraft:
            ready = self.clock.minute(given.available_from) if given.available_from else LONG_AGO
            location = given.location or first_origins.get(given.id, "")
            bookings = sorted(self._bookings(given), key=lambda each: each.start)
            yield Aircraft(
                given.id, fleets[given.fleet], location, ready, bookings, facts[given.id]
            )

    def _bookings(self, aircraft: RecoveryAircraft) -> Iterator[Booking]:
        for each in aircraft.unavailable:
            start, end = self.clock.minute(each.start), self.clock.minute(each.end)
            yield Booking(start, end, each.airport if start >= self.now else None)

    def _read_limits(self, limits: list[RecoveryAirportLimit]) -> None:
        self.windows: list[Window] = []
        self._series: dict[tuple[str, Movement], list[tuple[int, ...]]] = defaultdict(list)
        self._found: dict[tuple[str, Movement, int], list[int]] = {}
        for row, limit in enumerate(limits):
            start, end = self.clock.minute(limit.start), self.clock.minute(limit.end)
            length = limit.window_minutes or end - start
            every, first = limit.every_minutes or length, len(self.windows)
            self.windows += (
                Window(
                    row, limit.airport, limit.movement, at, min(at + length, end), limit.max_flights
                )
                for at in range(start, end, every)
            )
            for movement in ("departure", "arrival"):
                if limit.movement in (None, movement):
                    self._series[limit.airport, movement].append((start, end, length, every, first))
        taken = Counter(each for leg in self.facts.values() for each in self.windows_of(leg))
        # What the facts leave of each window.
        self.room = [max(0, w.max_flights - taken[at]) for at, w in enumerate(self.windows)]

    def windows_of(self, leg: Leg) -> list[int]:
        """The positions in `windows` of those that count its departure or its landing."""
        leaving = self._windows_at(leg.origin, "departure", leg.start)
        return leaving + self._windows_at(leg.destination, "arrival", leg.end)

    def _windows_at(self, airport: str, movement: Movement, minute: int) -> list[int]:
        if (key := (airport, movement, minute)) not in self._found:
            self._found[key] = [
                first + number
                for start, end, length, every, first in self._series.get((airport, movement), ())
                if start <= minute < end
                for number in range(
                    max(0, (minute - start - length) // every + 1), (minute - start) // every + 1
                )
            ]
        return self._found[key]

    def _connections(self, problem: RecoveryProblem) -> Iterator[Connection]:
        """Without those that no plan can change."""
        for row in problem.connections:
            first, second = self.flights[row.from_flight], self.flights[row.to_flight]
            gone = first.given.cancelled or second.given.cancelled
            if not gone and not (first.is_fact and second.is_fact):
                cost = _given_or(row.missed_cost, row.passengers * self.prices.missed_passenger)
                yield Connection(first, second, row.passengers, row.min_minutes, cost)

    def _duty(self, given: RecoveryDuty, zone: str | None) -> Duty:
        flights = [self.flights[each] for each in given.flights]
        report = flights[0].departure - self.duty_rules.report_minutes
        report = self.clock.minute(given.reported_at) if given.reported_at else report
        zone = given.timezone or zone
        offset = written_offset(Clock(zone).time(report) if zone else flights[0].given.departure)
        remaining = [each for each in flights if not each.given.cancelled]
        return Duty(given.id, remaining, report, offset, given.replacement_cost)

    def last_landing(self, duty: Duty, legs: int) -> float:
        """The latest that a duty of so many legs may land. For models: the checker has its own."""
        rules, cell = self.duty_rules, ((duty.report + duty.offset) % DAY, legs)
        if rules.max_legs is not None and legs > rules.max_legs:
            return -math.inf
        whole = self._duty_limits.duty(*cell)
        on_duty = None if whole is None else whole - rules.release_minutes
        limit = least([on_duty, self._duty_limits.flight_duty(*cell)])
        return math.inf if limit is None else duty.report + limit

    def most_flying(self, duty: Duty) -> int | None:
        """With no deadheads, a duty's credit is its flying. For models, as `last_landing` is."""
        flying = self._duty_limits.flying((duty.report + duty.offset) % DAY)
        return least([flying, self.duty_rules.max_credit_minutes])


def _given_or(value: float | None, default: float) -> float:
    return default if value is None else value
