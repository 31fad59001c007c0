"""The problem's times in whole minutes."""

from typing import NamedTuple

from airopt.documents.times import Clock
from airopt.duty.reading import written_offset
from airopt.problems.crew.schema import CrewFlight, CrewProblem


class Window(NamedTuple):
    """When a flight may leave, both ends included, and how long it flies."""

    earliest: int
    latest: int
    minutes: int


def window_of(flight: CrewFlight, problem: CrewProblem, clock: Clock) -> Window | None:
    """None where the flight lacks what would time it, which validation refuses."""
    if flight.departure:
        start = clock.minute(flight.departure)
        minutes = (
            clock.minute(flight.arrival) - start if flight.arrival else flight.duration_minutes
        )
        return None if minutes is None else Window(start, start, minutes)
    minutes, horizon = flight.duration_minutes, problem.horizon
    first = flight.earliest or (horizon.start if horizon else None)
    last = flight.latest or (horizon.end if horizon else None)
    if minutes is None or first is None or last is None:
        return None
    latest = clock.minute(last) - (0 if flight.latest else minutes)
    return Window(clock.minute(first), latest, minutes)


def windows(problem: CrewProblem) -> dict[str, Window]:
    """By flight id, in the problem's order."""
    clock = problem.clock
    found = ((flight.id, window_of(flight, problem, clock)) for flight in problem.flights)
    return {id_: window for id_, window in found if window}


def written_offsets(problem: CrewProblem) -> list[int]:
    """For each flight, then each positioning leg: the clock of a duty that it opens in no zone.

    A positioning leg takes the offset of a flight that leaves its origin, or else lands there.
    """
    start = problem.horizon.start if problem.horizon else None
    offsets, by_airport = [], dict[str, int]()
    for flight in problem.flights:
        offsets.append(
            written_offset(flight.departure or flight.earliest or flight.latest or start)
        )
        by_airport.setdefault(flight.origin, offsets[-1])
    for flight, offset in zip(problem.flights, offsets, strict=True) if problem.positioning else ():
        by_airport.setdefault(
            flight.destination, written_offset(flight.arrival) if flight.arrival else offset
        )
    return offsets + [
        by_airport.get(leg.origin, written_offset(start)) for leg in problem.positioning
    ]


def period(problem: CrewProblem, flights: dict[str, Window]) -> tuple[int, int] | None:
    """The horizon, widened to hold every flight's window. Ferries and checks stay within it."""
    if problem.horizon is None:
        return None
    clock = problem.clock
    starts = [clock.minute(problem.horizon.start), *(w.earliest for w in flights.values())]
    ends = [clock.minute(problem.horizon.end), *(w.latest + w.minutes for w in flights.values())]
    return min(starts), max(ends)
