"""Why each uncovered flight is left out, from where the plan has its aircraft and crews."""

from collections.abc import Iterable
from math import inf
from typing import NamedTuple

import numpy as np

from airopt.documents.phrases import listed
from airopt.problems.crew.check.reading import FlownLeg, Reading
from airopt.problems.crew.schema import CrewFlight
from airopt.problems.crew.schema.timetable import Window
from airopt.problems.crew.validation.warnings import unflyable

_LIMITS = {"aircraft": "checks, bookings", "crew": "duties, absences, return to base"}


class _Wait(NamedTuple):
    """An aircraft or a crew on the ground: when it is ready, and when it next leaves."""

    ready: float
    leaves: float
    id: str
    fleets: list[str] | None


class _Waits:
    """The waits of one side, by airport. None stands for a start that may be anywhere."""

    def __init__(
        self, units: Iterable[tuple[str, str | None, list[str] | None, list[FlownLeg], int]]
    ) -> None:
        """Takes each unit's id, location, fleets, legs and least ground time."""
        self._at: dict[str | None, list[_Wait]] = {}
        for id_, airport, fleets, legs, ground_minutes in units:
            ready = -inf
            for leg in legs:
                self._at.setdefault(airport, []).append(_Wait(ready, leg.start, id_, fleets))
                airport, ready = leg.destination, leg.end + ground_minutes
            self._at.setdefault(airport, []).append(_Wait(ready, inf, id_, fleets))
        self._times = {at: np.array([w[:2] for w in waits]).T for at, waits in self._at.items()}

    def ready_for(self, flight: CrewFlight, window: Window) -> list[_Wait]:
        found: list[_Wait] = []
        for airport in (each for each in (flight.origin, None) if each in self._at):
            (ready, leaves), waits = self._times[airport], self._at[airport]
            rows = np.flatnonzero((ready <= window.latest) & (window.earliest <= leaves))
            found += (waits[row] for row in rows.tolist())
        if flight.fleets is None:
            return found
        allowed = set(flight.fleets)
        return [w for w in found if w.fleets is None or not allowed.isdisjoint(w.fleets)]


def reasons_uncovered(reading: Reading) -> dict[str, str]:
    left = [
        reading.flights[e.flight] for e in reading.plan.uncovered if e.flight in reading.flights
    ]
    if not left:
        return {}
    problem, never, sides = reading.problem, unflyable(reading.problem, reading.windows), {}
    if problem.aircraft:
        sides["aircraft"] = _Waits(
            (
                t.id,
                t.location,
                [t.fleet],
                reading.routes[t.id],
                reading.fleets[t.fleet].turn_minutes,
            )
            for t in problem.aircraft
        )
    if problem.crews:
        minutes = problem.rules.min_connection_minutes
        sides["crew"] = _Waits(
            (c.id, c.location, c.fleets, reading.rosters[c.id], minutes) for c in problem.crews
        )
    return {f.id: never.get(f.id) or _reason(reading, f, sides) for f in left}


def _unavailable(reading: Reading, noun: str, id_: str, window: Window) -> str | None:
    """What keeps this one from the flight, whenever that leaves."""
    minute, label, duty = reading.clock.minute, reading.clock.label, reading.duty
    if noun == "aircraft":
        tail = reading.aircraft[id_]
        if tail.available_from and (ready := minute(tail.available_from)) > window.latest:
            return f"{id_} is not available before {label(ready)}"
    report, release = (
        (duty.report_minutes, duty.release_minutes) if duty and noun == "crew" else (0, 0)
    )
    for span in (reading.crews[id_] if noun == "crew" else reading.aircraft[id_]).unavailable:
        start, end = minute(span.start), minute(span.end)
        if start < window.earliest + window.minutes + release and window.latest - report < end:
            state = "is absent" if noun == "crew" else "has a maintenance booking"
            return f"{id_} {state} from {label(start)} to {label(end)}"
    return None


def _reason(reading: Reading, flight: CrewFlight, sides: dict[str, _Waits]) -> str:
    window, ready = reading.windows[flight.id], {}
    for noun, side in sides.items():
        if not (waits := side.ready_for(flight, window)):
            return f"No {noun} that may fly it is ready at {flight.origin} in time."
        causes = {wait.id: _unavailable(reading, noun, wait.id, window) for wait in waits}
        ready[noun] = [wait for wait in waits if not causes[wait.id]]
        if not ready[noun]:
            return f"No {noun} at {flight.origin} is available: {listed(causes.values())}."
    for noun, waits in ready.items():
        if all(wait.leaves < inf for wait in waits):
            ids = listed(dict.fromkeys(wait.id for wait in waits), 5)
            return f"Every {noun} ready at {flight.origin} is needed for other legs: {ids}."
    limits = ", ".join(_LIMITS[noun] for noun in ready)
    return (
        f"There is a spare {' and '.join(ready)} at {flight.origin}, but no way was found to fly "
        f"it within the limits ({limits}) and the objectives that come first."
    )
