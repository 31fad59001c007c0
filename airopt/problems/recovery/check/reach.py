"""Whether an aircraft can reach its booking at all: Dijkstra's algorithm on landing times."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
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
        queue, soonest = [(aircraft.landed, aircraft.place)], {aircraft.place: aircraft.landed}
        while queue:
            landed, airport = heappop(queue)
            if airport == booking.airport:
                return landed
            if landed > soonest[airport]:
                continue
            for leg, last in self._onward(aircraft, airport, landed):
                known = soonest.get(leg.destination, math.inf)
                if free := self._first_free(leg, others, min(last, known - 1)):
                    soonest[leg.destination] = free.end
                    heappush(queue, (free.end, leg.destination))
        return math.inf

    def _onward(self, aircraft: Aircraft, airport: str, landed: int) -> Iterator[tuple[Leg, int]]:
        """Each leg as soon as the aircraft is ready for it, and the last time that it may land."""
        day = self._day
        for flight in filter(aircraft.may_fly, self._flights.get(airport, ())):
            ready = max(landed + aircraft.turn_before(flight), aircraft.available_from)
            if starts := flight.starts[bisect_left(flight.starts, ready) :]:
                yield flight.leg(aircraft.id, starts[0]), starts[-1] + flight.minutes
        ready = max(landed + aircraft.turn_before(None), aircraft.available_from, day.now)
        for destination, minutes in self._ferries.get(airport, ()):
            ferry = Leg(ready, ready + minutes, airport, destination, aircraft.id)
            yield ferry, day.last_ferry + minutes

    def _first_free(self, leg: Leg, bookings: list[Booking], last_landing: float) -> Leg | None:
        """Skips each booking or full window whole: by the minute, a long closure takes seconds."""
        day = self._day
        step = day.rules.delay_step_minutes if leg.flight else 1
        while leg.end <= last_landing:
            waits = [
                end - leg.start for start, end, _ in bookings if leg.start < end and start < leg.end
            ]
            for window in (day.windows[at] for at in day.windows_of(leg) if not day.room[at]):
                lands = window.airport == leg.destination and leg.end < window.end
                waits.append(window.end - (leg.end if lands else leg.start))
            if not waits:
                return leg
            wait = max(waits) + -max(waits) % step
            leg = leg._replace(start=leg.start + wait, end=leg.end + wait)
        return None
