"""Times, counts and lists as a planner would say them."""

from datetime import datetime

from airopt.documents.phrases import counted, listed
from airopt.problems.flight_timing.schema import FlightTimingProblem, TimingFlight

VERBS = {"departure": "leave", "arrival": "land", None: "leave or land"}


def quoted(ids: list[str]) -> str:
    return listed(map(repr, ids), most=6)


def limit_words(problem: FlightTimingProblem, position: int | None) -> str:
    """One of the capacity limits, or for None the gates."""
    if position is None:
        held = counted(problem.rules.gate_minutes, "minute")
        return f"{counted(len(problem.gates), 'gate')}, held for {held} a flight"
    limit = problem.capacity[position]
    flights = counted(limit.max_flights, limit.movement or "flight")
    every = limit.every_minutes or limit.window_minutes
    rolling = f", counted every {counted(every, 'minute')}" * (every != limit.window_minutes)
    return f"{flights} in {counted(limit.window_minutes, 'minute')}{rolling}"


class WallClock:
    """Words for minutes from the horizon's start. A date or an offset is added only if needed."""

    def __init__(self, problem: FlightTimingProblem) -> None:
        self._clock = clock = problem.clock
        self._start = clock.minute(problem.horizon.start)
        first, last = clock.day(self._start), clock.day(clock.minute(problem.horizon.end) - 1)
        self._only_day = first if first == last else None

    def at(self, minute: int) -> str:
        return self._hour(minute) + self._date(minute)

    def between(self, start: int, end: int) -> str:
        day = self._clock.day(self._start + start)
        if day == self._clock.day(self._start + end):
            return f"between {self._hour(start)} and {self.at(end)}"
        if day == self._clock.day(self._start + end - 1):
            return f"between {self._hour(start)} and 24:00{self._date(start)}"
        return f"between {self.at(start)} and {self.at(end)}"

    def of(self, time: datetime) -> str:
        return self.at(self._clock.minute(time) - self._start)

    def duty(self, flight: TimingFlight) -> str:
        """What a flight's own limits ask: "leave from 07:00 to 07:30"."""
        first, last = (time and self.of(time) for time in (flight.earliest, flight.latest))
        if first and last:
            when = f"at {first}" if first == last else f"from {first} to {last}"
        else:
            when = f"at {first} or later" if first else f"by {last}" if last else "in the horizon"
        return f"{VERBS[flight.movement]} {when}"

    def _hour(self, minute: int) -> str:
        time = self._clock.time(self._start + minute)
        repeated = self._clock.doubt(time.replace(tzinfo=None))
        return f"{time:%H:%M}" + (f" (UTC{time.isoformat()[-6:]})" if repeated else "")

    def _date(self, minute: int) -> str:
        day = self._clock.day(self._start + minute)
        return "" if day == self._only_day else f" on {day}"
