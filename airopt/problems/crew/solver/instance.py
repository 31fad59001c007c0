"""The problem as arrays, for every solving method.

Listed legs are the flights, then the positioning legs. Units are the aircraft, then the crews.
Times are minutes from `epoch`, and -1 stands for no airport, unit or fleet in particular.
"""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import shortest_path

from airopt.documents.rules import in_use
from airopt.documents.times import Span
from airopt.duty.reading import Duty, Person, past_duties
from airopt.duty.table import DAY, NO_LIMIT, DutyTable, limit_of
from airopt.problems.crew.plan import CrewPlan
from airopt.problems.crew.rules import RULES
from airopt.problems.crew.schema import CrewLeg, CrewProblem
from airopt.problems.crew.schema.timetable import period, windows
from airopt.solving.arrays import Flags, Floats, Ints, ints

GONE = -2  # the reference plan names a unit that the problem does not have


@dataclass(frozen=True)
class Unit:
    """An aircraft or a crew."""

    id: str
    location: int
    ground: int  # the least time between two of its legs
    limit: int  # flying minutes: between checks for an aircraft, in all for a crew
    spans: tuple[tuple[int, int, int], ...]  # start, end and airport of each unavailability
    fleet: int = -1
    ready: int = -NO_LIMIT
    since_check: int = 0
    base: int = -1
    zone: str | None = None
    history: tuple[Duty, ...] = ()  # in minutes since 1970


class Instance:
    def __init__(self, problem: CrewProblem, reference: CrewPlan | None = None) -> None:
        self.problem, self.rules, self.clock = problem, problem.rules, problem.clock
        self.rules_in_use = in_use(RULES, problem)
        self.listed: list[CrewLeg] = [*problem.flights, *problem.positioning]
        self.flights, self.tails = len(problem.flights), len(problem.aircraft)
        self.crews = len(problem.crews)
        self.connection = self.change = self.rules.min_connection_minutes
        if self.tails and self.rules.aircraft_change_minutes is not None:
            self.change = self.rules.aircraft_change_minutes
        self.max_away = limit_of(self.rules.max_away_minutes)
        self._read_duty()
        self._read_legs()
        self._read_units()
        self._read_period()
        self._read_prices()
        self.required: Flags = (self.pins.max(axis=1) >= 0) | (not self.rules.allow_uncovered)
        self._read_reference(reference)

    @property
    def sides(self) -> list[range]:
        """The units that are planned. The first side decides which legs are flown."""
        both = range(self.tails), range(self.tails, len(self.units))
        return [side for side in both if side]

    @property
    def has_ferries(self) -> bool:
        return len(self.listed) > self.flights

    @cached_property
    def untimed(self) -> bool:
        """Every flight may leave at almost any time, so that only the order of legs matters."""
        flights = slice(self.flights)
        if not self.flights:
            return False
        return bool(self.earliest[flights].max() + self.minutes.max() < self.latest[flights].min())

    @cached_property
    def ferry_paths(self) -> tuple[Floats, NDArray[np.int32]]:
        """By origin and destination: the least minutes by ferry, and the first stop on the way."""
        ferries, size = slice(self.flights, None), len(self.airports)
        ends = self.destination[ferries], self.origin[ferries]
        backward = sparse.csr_array((self.minutes[ferries], ends), shape=(size, size))
        minutes, stops = shortest_path(backward, return_predecessors=True)
        return minutes.T, stops.T

    def price_of(self, unit: int) -> Floats:
        """What each listed leg costs this unit to operate; infinity where it may not."""
        row: Floats = self.prices[self.price_row[unit]]
        return row

    def _airport(self, name: str | None) -> int:
        return -1 if name is None else self.airports.setdefault(name, len(self.airports))

    def _read_duty(self) -> None:
        self.duty = duty = DutyTable(self.rules.duty) if self.rules.duty and self.crews else None
        self.report, self.release = (duty.report, duty.release) if duty else (0, 0)
        # The gaps between legs that may end a duty, and that are sure to.
        rests = sorted((duty.rest_at_base, duty.rest_away)) if duty else (0, 0)
        self.least_rest_gap, self.rest_gap = (self.release + rest + self.report for rest in rests)
        self.longest_leg = NO_LIMIT
        if duty:
            on_duty = min(duty.longest.max() - duty.release, duty.longest_flight_duty.max())
            longest = min(on_duty - duty.report, duty.flying.max(), duty.max_credit)
            self.longest_leg = int(longest) if duty.max_legs else 0

    def _read_legs(self) -> None:
        self.airports: dict[str, int] = {}
        self.origin = ints(self._airport(leg.origin) for leg in self.listed)
        self.destination = ints(self._airport(leg.destination) for leg in self.listed)
        self.windows = windows(self.problem)
        timed = self.windows.values()
        ferry_minutes = (leg.duration_minutes for leg in self.problem.positioning)
        self.minutes = ints([*(each.minutes for each in timed), *ferry_minutes])
        self.epoch = min((each.earliest for each in timed), default=self._any_time())

    def _any_time(self) -> int:
        problem = self.problem
        spans: list[Span] = [span for tail in problem.aircraft for span in tail.unavailable]
        spans += [span for crew in problem.crews for span in crew.unavailable]
        first = problem.horizon or next(iter(spans), None)
        return self.clock.minute(first.start) if first else 30_000_000

    def _read_units(self) -> None:
        problem, fleets = self.problem, self.problem.fleets
        fleet_number = {fleet.id: k for k, fleet in enumerate(fleets)}

        def minute(moment: Any) -> int:
            return -NO_LIMIT if moment is None else self.clock.minute(moment) - self.epoch

        def spans(unit: Any) -> tuple[tuple[int, int, int], ...]:
            found = (
                (minute(s.start), minute(s.end), self._airport(getattr(s, "airport", None)))
                for s in unit.unavailable
            )
            return tuple(sorted(found))

        self.units: list[Unit] = []
        for tail in problem.aircraft:
            fleet = fleets[number := fleet_number[tail.fleet]]
            limit, where = limit_of(fleet.max_minutes_between_checks), self._airport(tail.location)
            own = number, minute(tail.available_from), tail.minutes_since_check
            self.units.append(Unit(tail.id, where, fleet.turn_minutes, limit, spans(tail), *own))
        for crew in problem.crews:
            where, base = self._airport(crew.location), self._airport(crew.base)
            ground, limit = min(self.connection, self.change), limit_of(crew.max_flight_minutes)
            zone = crew.timezone or problem.timezone
            person = Person(crew.id, "", None, zone, crew.history)
            past = tuple(past_duties(person, self.clock)) if self.duty else ()
            rested = self.least_rest_gap - self.release - self.epoch
            ready = past[-1].release + rested if past else -NO_LIMIT
            unit = Unit(crew.id, where, ground, limit, spans(crew), -1, ready, 0, base, zone, past)
            self.units.append(unit)
        named = [[self._airport(each) for each in fleet.check_airports or ()] for fleet in fleets]
        self._airport(None if self.airports else "")
        self.checkable = np.zeros((len(fleets), len(self.airports)), dtype=bool)
        self.rated = np.ones((len(self.units), len(fleets)), dtype=bool)
        for k, fleet in enumerate(fleets):
            self.checkable[k, slice(None) if fleet.check_airports is None else named[k]] = True
        for k, crew in enumerate(problem.crews, start=self.tails):
            if crew.fleets is not None:
                self.rated[k] = [fleet.id in crew.fleets for fleet in fleets]
        self.unit_number = [
            {unit.id: k for k, unit in enumerate(self.units) if (k >= self.tails) == is_crew}
            for is_crew in (False, True)
        ]

    def _read_period(self) -> None:
        """Without a horizon time has no ends, and searches keep to `first` and `last`."""
        timed = self.windows.values()
        earliest = [each.earliest - self.epoch for each in timed]
        latest = [each.latest - self.epoch for each in timed]
        events = [0, *(t + each.minutes for t, each in zip(latest, timed, strict=True))]
        events += [t for unit in self.units for span in unit.spans for t in span[:2]]
        events += [unit.ready for unit in self.units if unit.ready > -NO_LIMIT]
        busy = min(events), max(events)
        pauses = [self.connection, self.change, self.rest_gap]
        pauses += [max(fleet.turn_minutes, fleet.check_minutes) for fleet in self.problem.fleets]
        # Room for a few ferries before and after, each at any time of day.
        margin = 5 * (max(pauses) + DAY + int(self.minutes.max(initial=0)))
        ends = period(self.problem, self.windows)
        self.bounded = ends is not None
        self.first, self.last = (
            (t - self.epoch for t in ends) if ends else (busy[0] - margin, busy[1] + margin)
        )
        ferry_minutes = self.minutes[self.flights :]
        self.earliest = ints([*earliest, *[self.first] * len(ferry_minutes)])
        self.latest = ints([*latest, *(self.last - ferry_minutes)])

    def _read_prices(self) -> None:
        """Units whose prices are all alike share a row of `prices`."""
        problem = self.problem
        pins = [(flight.fixed_aircraft, flight.fixed_crew) for flight in problem.flights]
        self.pins = self._numbered(pins, len(pins))
        own: list[dict[int, float]] = [{} for _ in self.units]
        for k, leg in enumerate(self.listed):
            maps = leg.aircraft_costs, leg.crew_costs
            for numbers, costs in zip(self.unit_number, maps, strict=True):
                for id_, cost in costs.items() if numbers else ():
                    own[numbers[id_]][k] = cost
        pinned = set(self.pins.ravel().tolist())
        fleet_lists: dict[frozenset[str] | None, int] = {None: 0}
        lists = (None if f.fleets is None else frozenset(f.fleets) for f in problem.flights)
        choice = [fleet_lists.setdefault(each, len(fleet_lists)) for each in lists]
        list_of = ints(choice + [0] * len(problem.positioning))

        rows: dict[Hashable, int] = {}
        prices: list[Floats] = []
        self.price_row = np.zeros(len(self.units), dtype=np.int64)
        for k, unit in enumerate(self.units):
            rate, fleets = self._rate_and_fleets(k)
            alone = k if k in pinned else -1
            key = k < self.tails, rate, fleets, unit.limit, alone, tuple(own[k].items())
            if key not in rows:
                rows[key] = len(prices)
                row = rate * self.minutes / 60
                row[list(own[k])] = list(own[k].values())
                usable = np.array([_share(fleets, each) for each in fleet_lists])
                prices.append(np.where(usable[list_of] & self._may_operate(k), row, np.inf))
            self.price_row[k] = rows[key]
        self.prices = np.array(prices, dtype=float).reshape(len(prices), len(self.listed))

    def _rate_and_fleets(self, unit: int) -> tuple[float, frozenset[str] | None]:
        if unit < self.tails:
            fleet = self.problem.fleets[self.units[unit].fleet]
            return fleet.cost_per_hour, frozenset([fleet.id])
        crew = self.problem.crews[unit - self.tails]
        return crew.cost_per_hour, None if crew.fleets is None else frozenset(crew.fleets)

    def _may_operate(self, unit: int) -> Flags:
        longest, is_crew = self.units[unit].limit, unit >= self.tails
        if is_crew:
            longest = min(longest, self.longest_leg)
        allowed: Flags = (self.minutes <= longest) & (self.earliest <= self.latest)
        pins = self.pins[:, int(is_crew)]
        allowed[: self.flights] &= (pins < 0) | (pins == unit)
        return allowed

    def _numbered(self, pairs: list[tuple[str | None, str | None]], rows: int) -> Ints:
        """Pairs of an aircraft's and a crew's id, as unit numbers."""
        numbers = (
            -1 if id_ is None or not known else known.get(id_, GONE)
            for pair in pairs
            for id_, known in zip(pair, self.unit_number, strict=True)
        )
        return ints(numbers).reshape(rows, 2)

    def _read_reference(self, plan: CrewPlan | None) -> None:
        """`wanted` is when each flight should leave if nothing else matters."""
        entries = {each.flight: each for each in plan.flights} if plan else {}
        former = [entries.get(flight.id) for flight in self.problem.flights]
        pairs = [(each.aircraft, each.crew) if each else (None, None) for each in former]
        self.reference = self._numbered(pairs, self.flights)
        times = (e.departure if e else None for e in former)
        wanted = ints(self.clock.minute(t) - self.epoch if t else -NO_LIMIT for t in times)
        self.wanted = wanted.clip(self.earliest[: self.flights], self.latest[: self.flights])


def _share(one: frozenset[str] | None, other: frozenset[str] | None) -> bool:
    """Two lists of fleets have one in common; None lists them all."""
    if one is None or other is None:
        return one != frozenset() and other != frozenset()
    return not one.isdisjoint(other)
