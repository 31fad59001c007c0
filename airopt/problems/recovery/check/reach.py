"""Whether an aircraft can reach its booking at all: Dijkstra's algorithm on landing times."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from heapq import heappop, heappush

from airopt.problems.recovery.rules.day import Aircraft, Booking, Day, Flight, Leg


class Reach:
    """The aircraft has every flight and ferry to itself, so no plan gets it anywhere sooner."""

    def __init__(self, day: Day) -> None:
        self._day = day
        self._flights: dict[str, list[Flight]] = defaultdict(list)
        for flight in day.open:
            self._flights[flight.origin].append(flight)
        self._ferries: dict[str, list[tuple[str, int]]] = defaultdict(list)
        for (origin, destination), minutes in day.ferries.items():
            self._ferries[origin].append((destination, minutes))
        self._known: dict[tuple[str, Booking], str | None] = {}

    def why_not(self, aircraft: Aircraft, booking: Booking) -> str | None:
        """For a booking that some plan misses: why every plan does, if that can be shown."""
        if (key := (aircraft.id, booking)) not in self._known:
            self._known[key] = self._why_not(aircraft, booking)
        return self._known[key]

    def _why_not(self, aircraft: Aircraft, booking: Booking) -> str | None:
        if aircraft.facts and aircraft.facts[-1].start >= booking.end:
            return "its flights until then are facts"
        if aircraft.place == booking.airport:
            return None
        landing = self._first_landing(aircraft, booking)
        if landing == math.inf:
            return "no flight or ferry that it may fly leads there"
        if landing > booking.start:
            return f"it cannot land there before {self._day.clock.label(int(landing))}"
        return None

    def _first_landing(self, aircraft: Aircraft, booking: Booking) -> float:
        others = [each for each in aircraft.bookings if each != booking]
        queue, reached = [(aircraft.landed, aircraft.place)], set[str]()
        while queue:
            landed, airport = heappop(queue)
            if airport == booking.airport:
                return landed
            if airport not in reached:
                reached.add(airport)
                for leg in self._onward(aircraft, others, airport, landed):
                    heappush(queue, (leg.end, leg.destination))
        return math.inf

    def _onward(
        self, aircraft: Aircraft, bookings: list[Booking], airport: str, landed: int
    ) -> Iterator[Leg]:
        day = self._day

        def first(legs: Iterable[Leg]) -> list[Leg]:
            for leg in legs:
                booked = any(leg.start < end and start < leg.end for start, end, _ in bookings)
                if not booked and all(day.room[each] for each in day.windows_of(leg)):
                    return [leg]
            return []

        for flight in filter(aircraft.may_fly, self._flights.get(airport, ())):
            ready = max(landed + aircraft.turn_before(flight), aircraft.available_from)
            yield from first(flight.leg(aircraft.id, at) for at in flight.starts if at >= ready)
        ready = max(landed + aircraft.turn_before(None), aircraft.available_from, day.now)
        for destination, minutes in self._ferries.get(airport, ()):
            starts = range(ready, day.last_ferry + 1)
            yield from first(Leg(t, t + minutes, airport, destination, aircraft.id) for t in starts)
