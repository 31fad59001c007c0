"""A problem with its defaults filled in. Times are minutes since 1970, and days are ordinals."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache
from operator import attrgetter
from typing import NamedTuple

from airopt.documents.times import Clock
from airopt.duty.pairings import PairingFlight, PairingStep
from airopt.duty.presets import duty_in_force
from airopt.duty.reading import Duty, Leg, Person, split_duties, written_offset
from airopt.problems.crew_roster.schema import (
    CrewRosterProblem,
    RosterMember,
    RosterPairing,
    RosterRequest,
)

Rank = str | None  # None is a seat that anyone may take
_EPOCH_DAY = date(1970, 1, 1).toordinal()


@dataclass(frozen=True, slots=True, eq=False)
class Trip:
    """A pairing."""

    id: str
    base: str
    start: int
    end: int
    credit: int
    seats: Mapping[Rank, int]
    qualifications: frozenset[str]
    legs: Sequence[Leg]
    route: Sequence[str]  # its airports, where the legs are known


class Seated(NamedTuple):
    """An assignment whose rank is that of its seat."""

    pairing: str
    member: str
    rank: Rank


class Timetable:
    """For a problem that has passed validation."""

    def __init__(self, problem: CrewRosterProblem) -> None:
        self.clock = clock = problem.clock
        self.rules, self.duty = problem.rules, duty_in_force(problem.rules.duty)
        self.zone = problem.timezone
        self.members = {each.id: each for each in problem.members}
        self.flights = {each.id: each for each in problem.flights}
        trips = sorted(map(self._trip, problem.pairings), key=lambda each: (each.start, each.end))
        self.trips = {each.id: each for each in trips}  # in time order
        self._longest = max((each.end - each.start for each in trips), default=0)

        self.trips_at, self.members_at = defaultdict[str, list[Trip]](list), defaultdict(list)
        self.operating = defaultdict[str, list[Trip]](list)
        for trip in trips:
            self.trips_at[trip.base].append(trip)
        for pairing in problem.pairings:
            for step in pairing.steps:
                if not step.deadhead:
                    self.operating[step.flight].append(self.trips[pairing.id])
        for member in problem.members:
            self.members_at[member.base].append(member)
        self.absences = {
            member.id: [(clock.minute(a.start), clock.minute(a.end)) for a in member.unavailable]
            for member in problem.members
        }
        self._offset = written_offset(problem.horizon.start)
        self.start, self.end = map(clock.minute, (problem.horizon.start, problem.horizon.end))
        self.days = self.days_of(self.start, self.end, None)
        frozen = self.rules.frozen_until
        self.frozen_until = clock.minute(frozen) if frozen else None
        self._pinned = problem.pinned
        self._duties: dict[tuple[str, str | None], list[Duty]] = {}
        self._days: dict[tuple[str, str | None], range] = {}

    def _trip(self, pairing: RosterPairing) -> Trip:
        minute = self.clock.minute
        flights = [flight_of(step, self.flights) for step in pairing.steps]
        legs, route = [], [pairing.base]
        for step, flight in zip(pairing.steps, flights, strict=True) if all(flights) else ():
            assert flight
            assert flight.origin
            assert flight.destination
            assert flight.departure
            assert flight.arrival
            times = minute(flight.departure), minute(flight.arrival)
            offset = written_offset(flight.departure)
            legs.append(Leg(step.flight, flight.origin, *times, not step.deadhead, offset))
            route.append(flight.destination)
        starts = [minute(pairing.start)] if pairing.start else []
        ends = [minute(pairing.end)] if pairing.end else []
        if legs:
            starts.append(legs[0].start - (self.duty.report_minutes if self.duty else 0))
            ends.append(legs[-1].end + (self.duty.release_minutes if self.duty else 0))
        credit = pairing.credit_minutes
        if credit is None:
            credit = sum((leg.end - leg.start) * (1 + leg.operated) for leg in legs) // 2
        ranked = pairing.seats or self.rules.seats
        seats: dict[Rank, int] = {r: n for r, n in ranked.items() if n} if ranked else {None: 1}
        needs = frozenset(pairing.qualifications)
        return Trip(
            pairing.id, pairing.base, min(starts), max(ends), credit, seats, needs, legs, route
        )

    def day(self, minute: int, zone: str | None) -> int:
        """With no zone at all, dates are read at the offset on which the horizon starts."""
        if zone := zone or self.zone:
            return _clock(zone).day(minute).toordinal()
        return _EPOCH_DAY + (minute + self._offset) // 1440

    def days_of(self, start: int, end: int, zone: str | None) -> range:
        return range(self.day(start, zone), self.day(end - 1, zone) + 1)

    def working_days(self, trip: Trip, member: RosterMember) -> range:
        if (key := (trip.id, member.timezone)) not in self._days:
            self._days[key] = self.days_of(trip.start, trip.end, member.timezone)
        return self._days[key]

    def past_days(self, member: RosterMember) -> set[int]:
        spans = ((self.clock.minute(d.start), self.clock.minute(d.end)) for d in member.history)
        return {day for span in spans for day in self.days_of(*span, member.timezone)}

    def history_end(self, member: RosterMember) -> int | None:
        return max((self.clock.minute(each.end) for each in member.history), default=None)

    def credit_limit(self, member: RosterMember) -> int | None:
        own = member.max_credit_minutes
        return self.rules.max_credit_minutes if own is None else own

    def person(self, member: RosterMember) -> Person:
        zone = member.timezone or self.zone
        return Person(member.id, member.id, member.base, zone, member.history)

    def duties(self, trip: Trip, member: RosterMember) -> list[Duty]:
        """None without duty rules. A pairing's duties never join those of another."""
        if (key := (trip.id, member.timezone)) not in self._duties:
            person = Person("", "", trip.base, member.timezone or self.zone)
            self._duties[key] = split_duties(self.duty, person, trip.legs) if self.duty else []
        return self._duties[key]

    def is_frozen(self, trip: Trip) -> bool:
        return self.frozen_until is not None and trip.start < self.frozen_until

    def seated(self, pairing: str, member: str, rank: Rank) -> Seated:
        """Fills in a rank that was left out. Both ids must be known."""
        seats, ranks = self.trips[pairing].seats, self.members[member].ranks
        if None in seats:
            return Seated(pairing, member, None)
        return Seated(pairing, member, rank or next((r for r in ranks if r in seats), None))

    def known(self, rows: Iterable[tuple[str, str, Rank]]) -> list[Seated]:
        """Without rows that have an unknown id, or repeat a member on a pairing."""
        first: dict[tuple[str, str], Seated] = {}
        for pairing, member, rank in rows:
            if pairing in self.trips and member in self.members:
                first.setdefault((pairing, member), self.seated(pairing, member, rank))
        return list(first.values())

    def pinned(self) -> list[Seated]:
        return [self.seated(each.pairing, each.member, each.rank) for each in self._pinned]

    def concerned(self, member: RosterMember, request: RosterRequest) -> list[Trip]:
        """The pairings that a request is for, or against."""
        if request.start and request.end:
            start, end = self.clock.minute(request.start), self.clock.minute(request.end)
            trips, starts = self.trips_at[member.base], attrgetter("start")
            first = bisect_left(trips, start - self._longest, key=starts)
            return [t for t in trips[first : bisect_left(trips, end, key=starts)] if start < t.end]
        if request.pairing:
            return [self.trips[request.pairing]]
        return self.operating.get(request.flight or "", [])


def flight_of(
    step: PairingStep, flights: Mapping[str, PairingFlight]
) -> PairingFlight | PairingStep | None:
    """The listed flight, or else the step if it says all that a flight does."""
    whole = step.origin and step.destination and step.departure and step.arrival
    return flights.get(step.flight) or (step if whole else None)


def own_rank(member: RosterMember) -> Rank:
    return member.ranks[0] if member.ranks else None


def asks_to_fly(request: RosterRequest) -> bool:
    return request.wanted and request.start is None


@cache
def _clock(zone: str) -> Clock:
    return Clock(zone)
