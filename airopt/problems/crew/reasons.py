"""Why each uncovered flight is left out, from where the plan has its aircraft and crews."""

from collections.abc import Iterable
from math import inf
from typing import NamedTuple

from airopt.problems.crew.flaws import named, unflyable
from airopt.problems.crew.legs import FlownLeg, Reading
from airopt.problems.crew.schema import CrewFlight
from airopt.problems.crew.timetable import Window


class _Wait(NamedTuple):
    """An aircraft or a crew on the ground: when it is ready, and when it next leaves."""

    ready: float
    leaves: float
    id: str
    fleets: list[str] | None


Waits = dict[str | None, list[_Wait]]


def reasons_uncovered(reading: Reading) -> dict[str, str]:
    left = [
        reading.flights[e.flight] for e in reading.plan.uncovered if e.flight in reading.flights
    ]
    if not left:
        return {}
    problem, never = reading.problem, unflyable(reading.problem)
    aircraft: Waits = {}
    crews: Waits = {}
    for tail in problem.aircraft:
        turn = reading.fleets[tail.fleet].turn_minutes
        _add_waits(aircraft, tail.id, tail.location, [tail.fleet], reading.routes[tail.id], turn)
    for crew in problem.crews:
        connection = problem.rules.min_connection_minutes
        _add_waits(crews, crew.id, crew.location, crew.fleets, reading.rosters[crew.id], connection)
    return {f.id: never.get(f.id) or _reason(reading, f, aircraft, crews) for f in left}


def _add_waits(
    waits: Waits,
    id_: str,
    airport: str | None,
    fleets: list[str] | None,
    legs: list[FlownLeg],
    ground_minutes: int,
) -> None:
    ready = -inf
    for leg in legs:
        waits.setdefault(airport, []).append(_Wait(ready, leg.start, id_, fleets))
        airport, ready = leg.destination, leg.end + ground_minutes
    waits.setdefault(airport, []).append(_Wait(ready, inf, id_, fleets))


def _waiting(waits: Waits, flight: CrewFlight, window: Window) -> list[_Wait]:
    there: Iterable[_Wait] = (*waits.get(flight.origin, ()), *waits.get(None, ()))
    in_time = [w for w in there if w.ready <= window.latest and window.earliest < w.leaves]
    if flight.fleets is None:
        return in_time
    return [w for w in in_time if w.fleets is None or not set(w.fleets).isdisjoint(flight.fleets)]


def _reason(reading: Reading, flight: CrewFlight, aircraft: Waits, crews: Waits) -> str:
    sides = [
        (noun, _waiting(waits, flight, reading.windows[flight.id]), limits)
        for noun, waits, limits in (
            ("aircraft", aircraft, "checks or bookings"),
            ("crew", crews, "duty limits, absences or return to base"),
        )
        if waits
    ]
    for noun, ready, _ in sides:
        if not ready:
            return f"No {noun} that may fly it is ready at {flight.origin} in time."
    for noun, ready, _ in sides:
        if all(wait.leaves < inf for wait in ready):
            ids = named(list(dict.fromkeys(wait.id for wait in ready)))
            return f"Every {noun} ready at {flight.origin} is needed for other legs: {ids}."
    who = " and ".join(noun for noun, _, _ in sides)
    limits = "; ".join(limits for _, _, limits in sides)
    return (
        f"There is a spare {who} at {flight.origin}, but flying it would break a limit "
        f"({limits}) or worsen an objective that comes first."
    )
