"""What is flown under some plan, and what follows from it: places, connections and duties."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise

from airopt.duty import reading
from airopt.duty.check import DutyChecker
from airopt.problems.recovery.plan import RecoveryPlan
from airopt.problems.recovery.rules.day import (
    Aircraft,
    Booking,
    Connection,
    Day,
    Duty,
    Leg,
    by_time,
)


class Operation:
    """`routes` holds each aircraft's legs after its facts. `flown` has the facts too."""

    def __init__(self, day: Day, legs: Iterable[Leg] = ()) -> None:
        self.day = day
        self.routes: dict[str, list[Leg]] = {each: [] for each in day.aircraft}
        self.flown = dict(day.facts)
        for leg in sorted(legs, key=by_time):
            self.routes[leg.aircraft].append(leg)
            if leg.flight:
                self.flown[leg.flight.id] = leg
        self._crews = DutyChecker(day.duty_rules, day.clock)

    @property
    def legs(self) -> list[Leg]:
        return [leg for route in self.routes.values() for leg in route]

    def loads(self) -> dict[int, list[Leg]]:
        """The legs in each window, without the facts."""
        loads = defaultdict(list)
        for leg in self.legs:
            for window in self.day.windows_of(leg):
                loads[window].append(leg)
        return loads

    def place_before(self, aircraft: Aircraft, minute: float) -> str:
        """Where the last leg that leaves before this minute takes it."""
        legs = [leg for leg in (*aircraft.facts, *self.routes[aircraft.id]) if leg.start < minute]
        return legs[-1].destination if legs else aircraft.location

    def missed_bookings(self) -> Iterator[tuple[Aircraft, Booking]]:
        for aircraft in self.day.aircraft.values():
            for booking in aircraft.bookings:
                if booking.airport and booking.airport != self.place_before(aircraft, booking.end):
                    yield aircraft, booking

    def end_places(self) -> Counter[tuple[str, str]]:
        """Aircraft by airport and fleet."""
        return Counter(
            (route[-1].destination if (route := self.routes[id_]) else each.place, each.fleet.id)
            for id_, each in self.day.aircraft.items()
        )

    def short_minutes(self, link: Connection) -> int:
        """How much more time its passengers need; 0 where they do not miss it."""
        first, second = self.flown.get(link.first.id), self.flown.get(link.second.id)
        return max(0, first.end + link.minutes - second.start) if first and second else 0

    def breach(self, duty: Duty, instead: Mapping[str, Leg] | None = None) -> str | None:
        """Why a duty does not hold, if it does not. `instead` has legs to try in it."""
        found = ((instead or {}).get(f.id) or self.flown.get(f.id) for f in duty.flights)
        legs, facts = [leg for leg in found if leg], self.day.facts
        if all(leg.name in facts for leg in legs):
            return None
        needed = self.day.rules.min_connection_minutes
        for first, second in pairwise(legs):
            if first.name in facts and second.name in facts:
                continue
            if first.destination != second.origin:
                return (
                    f"The crew of duty {duty.id} lands at {first.destination} on {first.name}, "
                    f"but {second.name} leaves from {second.origin}."
                )
            if second.start < first.end + needed:
                ready = self.day.clock.label(first.end + needed)
                return (
                    f"The crew of duty {duty.id} arrives on {first.name}, and is not ready for "
                    f"{second.name} until {ready}."
                )
        crew = reading.Person(duty.id, f"crew {duty.id}")
        worked = [reading.Leg(x.name, x.origin, x.start, x.end, offset=duty.offset) for x in legs]
        whole = reading.duty_of(self.day.duty_rules, crew, worked, report=duty.report)
        return next((each.message for each in self._crews.daily_violations(crew, whole)), None)


def legs_of(day: Day, plan: RecoveryPlan) -> Iterator[Leg]:
    """Its open flights and ferries, less the rows that name nothing known or repeat a flight."""
    minute, undecided = day.clock.minute, {each.id: each for each in day.open}
    for row in plan.flights:
        if row.aircraft in day.aircraft and (flight := undecided.pop(row.flight, None)):
            delayed = flight.departure + (row.delay_minutes or 0)
            yield flight.leg(row.aircraft, minute(row.departure) if row.departure else delayed)
    for ferry in plan.ferries:
        route, start = (ferry.origin, ferry.destination), minute(ferry.departure)
        if ferry.aircraft in day.aircraft and route in day.ferries:
            yield Leg(start, start + day.ferries[route], *route, ferry.aircraft)
