"""What stops a leg from leaving at some time, with everything else as it is.

It gives the causes in a plan, and it is how delays are propagated and taken out again.
"""

from bisect import insort
from collections import Counter, defaultdict
from collections.abc import Iterable

from airopt.documents.phrases import counted
from airopt.problems.recovery.check.operation import Operation
from airopt.problems.recovery.rules.day import Aircraft, Connection, Day, Duty, Leg, by_time


class EditableOperation(Operation):
    """An operation that legs are put on and taken off. Each obstacle is a sentence, or None."""

    def __init__(self, day: Day, legs: Iterable[Leg] = ()) -> None:
        super().__init__(day, legs)
        self._load = Counter(window for leg in self.legs for window in day.windows_of(leg))
        self.duties_of: dict[str, list[Duty]] = defaultdict(list)
        for duty in day.duties:
            for flight in duty.flights:
                self.duties_of[flight.id].append(duty)
        self._feeders: dict[str, list[Connection]] = defaultdict(list)
        for link in day.connections:
            self._feeders[link.second.id].append(link)

    def add(self, leg: Leg) -> None:
        insort(self.routes[leg.aircraft], leg, key=by_time)
        self._load.update(self.day.windows_of(leg))
        if leg.flight:
            self.flown[leg.flight.id] = leg

    def remove(self, leg: Leg) -> None:
        self.routes[leg.aircraft].remove(leg)
        self._load.subtract(self.day.windows_of(leg))
        if leg.flight:
            del self.flown[leg.flight.id]

    def time(self, minute: int) -> str:
        """With its date only if that is not today's."""
        clock = self.day.clock
        label = clock.label(minute)
        return label[11:] if clock.day(minute) == clock.day(self.day.now) else label

    def previous(self, aircraft: Aircraft, minute: int) -> Leg | None:
        """Its last fact, or else its last leg that leaves before this minute."""
        earlier = [leg for leg in self.routes[aircraft.id] if leg.start < minute]
        return earlier[-1] if earlier else aircraft.facts[-1] if aircraft.facts else None

    def aircraft_obstacle(self, leg: Leg, previous: Leg | None) -> str | None:
        aircraft = self.day.aircraft[leg.aircraft]
        if leg.start < aircraft.available_from:
            return f"{aircraft.id} is not available until {self.time(aircraft.available_from)}."
        for start, end, _ in aircraft.bookings:
            if leg.start < end and start < leg.end:
                return f"{aircraft.id} is unavailable from {self.time(start)} to {self.time(end)}."
        if previous and leg.start < previous.end + (turn := aircraft.turn_before(leg.flight)):
            turning = f", and needs {counted(turn, 'minute')} to turn" if turn else ""
            return (
                f"{aircraft.id} lands from {previous.name} at {self.time(previous.end)}{turning}."
            )
        return None

    def airport_obstacle(self, leg: Leg) -> str | None:
        """For a leg that is not in the operation."""
        windows = self.day.windows_of(leg)
        for at in windows:
            if self._load[at] + windows.count(at) > self.day.room[at]:
                window = self.day.windows[at]
                span = f"from {self.time(window.start)} to {self.time(window.end)}"
                if window.max_flights:
                    limit = counted(window.max_flights, window.movement or "movement")
                    return f"{window.airport} is at its limit of {limit} {span}."
                closed = f"closed to {window.movement}s" if window.movement else "closed"
                return f"{window.airport} is {closed} {span}."
        return None

    def crew_obstacle(self, leg: Leg, duties: Iterable[Duty]) -> str | None:
        return next(filter(None, (self.breach(duty, {leg.name: leg}) for duty in duties)), None)

    def obstacle_to_moving(self, leg: Leg, start: int) -> str | None:
        """Why a leg in the operation cannot leave this much sooner without some loss."""
        sooner = leg._replace(start=start, end=start + leg.end - leg.start)
        aircraft = self.day.aircraft[leg.aircraft]
        holding = [duty for duty in self.duties_of.get(leg.name, ()) if not self.breach(duty)]
        if found := self.aircraft_obstacle(sooner, self.previous(aircraft, leg.start)):
            return found
        for booking in aircraft.bookings:
            if booking.airport == leg.origin and start < booking.end <= leg.start:
                return f"{aircraft.id} is booked at {leg.origin} until {self.time(booking.end)}."
        self.remove(leg)
        found = self.airport_obstacle(sooner) or self.crew_obstacle(sooner, holding)
        self.add(leg)
        for link in () if found else self._feeders.get(leg.name, ()):
            inbound = self.flown.get(link.first.id)
            if inbound and start < inbound.end + link.minutes <= leg.start:
                return f"It waits for {counted(link.passengers, 'passenger')} from {inbound.name}."
        return found
