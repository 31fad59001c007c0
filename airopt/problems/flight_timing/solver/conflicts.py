"""Shrinks an impossible problem to a few flights and rules that still cannot hold together."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator
from functools import partial
from typing import Literal, NamedTuple

from airopt.documents.base import Note
from airopt.documents.phrases import counted
from airopt.problems.flight_timing.check.phrases import WallClock, limit_words, quoted
from airopt.problems.flight_timing.schema import FlightTimingProblem, TimingFlight
from airopt.problems.flight_timing.solver.params import PARAMS
from airopt.solving.budget import Budget
from airopt.solving.infeasibility import shrink_conflict

Name = Literal[
    "aircraft", "gates", "capacity", "curfew", "spacing", "quota", "max_flights", "after", "flight"
]


class Part(NamedTuple):
    """Something that a problem can do without. `row` is its place in its table."""

    name: Name
    row: int = 0


def shrunk_conflict(
    problem: FlightTimingProblem,
    impossible: Callable[[FlightTimingProblem, Budget], bool],
    budget: Budget,
) -> list[Note]:
    """The deletion filter: drops rules and flights while the rest is still proved impossible."""
    kept = set(order := list(_parts(problem)))
    wholesale: list[Name] = ["aircraft", "gates", "capacity", "spacing", "quota", "after", "curfew"]

    def without(parts: list[Part], rest: list[Part], part: Budget) -> bool:
        return impossible(_with_only(problem, kept.difference(parts).union(rest)), part)

    for name in wholesale:
        parts = [part for part in order if part.name == name]
        if parts and not budget.expired and without(parts, [], budget.part(PARAMS.wholesale_share)):
            kept.difference_update(parts)
    for are_flights in (True, False):
        parts = [part for part in order if part in kept and (part.name == "flight") == are_flights]
        kept -= set(parts).difference(shrink_conflict(parts, partial(without, parts), budget))
    return list(_notes(_with_only(problem, kept)))


def _parts(problem: FlightTimingProblem) -> Iterator[Part]:
    def start(row: int) -> int:
        flight = problem.flights[row]
        return minute(flight.earliest or flight.latest or problem.horizon.start)

    minute = problem.clock.minute
    # In order of time, a conflict's flights tend to be neighbours.
    yield from (Part("flight", row) for row in sorted(range(len(problem.flights)), key=start))
    yield from [Part("aircraft")] * bool(problem.aircraft) + [Part("gates")] * bool(problem.gates)
    present: dict[Name, list[object]] = {
        "capacity": [*problem.capacity],
        "curfew": [*problem.curfews],
        "spacing": [each.min_spacing_minutes for each in problem.routes],
        "quota": [each.airline_flights for each in problem.routes],
        "max_flights": [each.max_flights is not None for each in problem.aircraft],
        "after": [each.after for each in problem.flights],
    }
    for name, rows in present.items():
        yield from (Part(name, row) for row, each in enumerate(rows) if each)


def _with_only(problem: FlightTimingProblem, parts: Collection[Part]) -> FlightTimingProblem:
    """A rule that names a missing flight goes with it, so that the problem stays valid."""

    def unless(name: Name, row: int, **blank: object) -> dict[str, object]:
        return {} if (name, row) in parts else blank

    rows = {each.id: row for row, each in enumerate(problem.flights) if ("flight", row) in parts}
    flights = []
    for row in rows.values():
        flight = problem.flights[row]
        tied = flight.after and flight.after.flight in rows and ("after", row) in parts
        flights.append(flight if tied else flight.model_copy(update={"after": None}))
    departures = Counter(each.route for each in flights if each.movement == "departure")
    flown = ("aircraft", 0) in parts
    routes = []
    for row, route in enumerate(problem.routes):
        whole = flown and sum((route.airline_flights or {}).values()) == departures[route.id]
        update = {} if whole and ("quota", row) in parts else {"airline_flights": None}
        routes.append(
            route.model_copy(update=update | unless("spacing", row, min_spacing_minutes=0))
        )
    aircraft = [
        each.model_copy(update=unless("max_flights", row, max_flights=None))
        for row, each in enumerate(problem.aircraft if flown else ())
    ]
    tables = {
        "flights": flights,
        "routes": routes,
        "aircraft": aircraft,
        "capacity": [c for row, c in enumerate(problem.capacity) if ("capacity", row) in parts],
        "curfews": [c for row, c in enumerate(problem.curfews) if ("curfew", row) in parts],
    }
    return problem.model_copy(update=tables | unless("gates", 0, gates=[]))


def _notes(problem: FlightTimingProblem) -> Iterator[Note]:
    words = WallClock(problem)
    yield from _flight_notes(problem, words)
    yield from _airport_notes(problem, words)
    yield from _route_notes(problem)
    yield from _aircraft_notes(problem)


def _flight_notes(problem: FlightTimingProblem, words: WallClock) -> Iterator[Note]:
    on_step = f", on steps of {problem.step_minutes} minutes" * (problem.step_minutes > 1)
    for duty, ids in _alike(problem.flights, words.duty).items():
        yield Note(code="flight_times", message=f"{_flights(ids)} must {duty}{on_step}.", items=ids)
    for flight in problem.flights:
        if after := flight.after:
            most = "or more" if after.max_minutes is None else f"to {after.max_minutes}"
            gap = f"{after.min_minutes} {most} minutes"
            message = f"Flight {flight.id!r} must be {gap} after {after.flight!r}."
            yield Note(code="turnaround", message=message, items=[flight.id, after.flight])


def _airport_notes(problem: FlightTimingProblem, words: WallClock) -> Iterator[Note]:
    for position, limit in enumerate(problem.capacity):
        sides = (("from", limit.start), ("before", limit.end))
        span = " and ".join(f"{word} {words.of(time)}" for word, time in sides if time)
        starting = f", in windows that start {span}" if span else ""
        message = f"The limit is {limit_words(problem, position)}{starting}."
        yield Note(code="capacity", message=message)
    if problem.gates:
        message = f"The airport has {limit_words(problem, None)}."
        yield Note(code="gates", message=message, items=[each.id for each in problem.gates])
    for curfew in problem.curfews:
        message = f"A curfew lasts from {words.of(curfew.start)} until {words.of(curfew.end)}."
        yield Note(code="curfew", message=message)


def _route_notes(problem: FlightTimingProblem) -> Iterator[Note]:
    served = _alike(problem.flights, lambda flight: flight.route or "")
    for route in problem.routes:
        if route.min_spacing_minutes and len(ids := served[route.id]) > 1:
            apart = counted(route.min_spacing_minutes, "minute")
            message = f"{_flights(ids)} of route {route.id!r} must be {apart} apart."
            yield Note(code="route_spacing", message=message, items=[route.id, *ids])
        if shares := {
            name: count for name, count in (route.airline_flights or {}).items() if count
        }:
            split = ", ".join(
                f"{counted(count, 'flight')} to airline {name!r}" for name, count in shares.items()
            )
            message = f"Route {route.id!r} must give {split}."
            yield Note(code="airline_quota", message=message, items=[route.id, *shares])


def _aircraft_notes(problem: FlightTimingProblem) -> Iterator[Note]:
    departures = [f for f in problem.flights if f.movement == "departure" and problem.aircraft]
    fleet = [each.id for each in problem.aircraft]

    def need(flight: TimingFlight) -> str:
        allowed = flight.allowed_aircraft or fleet
        away = 2 * (flight.block_minutes or 0) + 2 * problem.rules.turn_minutes
        which = "aircraft" if len(allowed) == 1 else "one of aircraft"
        return f"{which} {quoted(allowed)} for {away} minutes"

    for needed, ids in _alike(departures, need).items():
        verb = "needs" if len(ids) == 1 else "each need"
        yield Note(code="aircraft", message=f"{_flights(ids)} {verb} {needed}.", items=ids)
    for most in sorted({a.max_flights for a in problem.aircraft if a.max_flights is not None}):
        ids = [each.id for each in problem.aircraft if each.max_flights == most]
        each_one = " each" * (len(ids) > 1)
        message = f"Aircraft {quoted(ids)} may fly {counted(most, 'flight')} at most{each_one}."
        yield Note(code="aircraft_max_flights", message=message, items=ids)


def _alike(flights: list[TimingFlight], key: Callable[[TimingFlight], str]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = defaultdict(list)
    for flight in flights:
        groups[key(flight)].append(flight.id)
    return groups


def _flights(ids: list[str]) -> str:
    return f"Flight{'s' * (len(ids) > 1)} {quoted(ids)}"
