"""Input errors that field types cannot catch, and warnings."""

from collections import Counter
from collections.abc import Callable, Iterator
from datetime import datetime
from functools import cache

from airopt.documents.base import Note
from airopt.documents.doubts import case_warnings
from airopt.documents.faults import Fault, duplicate_ids, fault, unknown_ids
from airopt.documents.phrases import counted, listed
from airopt.problems.flight_timing.schema import FlightTimingProblem, TimingCapacity

MAX_HORIZON_DAYS = 366
MAX_PERIODS = 20_000
MAX_WINDOWS = 2_000_000


def faults(problem: FlightTimingProblem) -> Iterator[Fault]:
    yield from duplicate_ids("flights", "flight", (each.id for each in problem.flights))
    yield from duplicate_ids("routes", "route", (each.id for each in problem.routes))
    yield from duplicate_ids("aircraft", "aircraft", (each.id for each in problem.aircraft))
    yield from duplicate_ids("gates", "gate", (each.id for each in problem.gates))
    yield from _horizon_faults(problem)
    yield from _reversed_spans(problem)
    yield from _route_faults(problem)
    yield from _aircraft_faults(problem)
    yield from _turnaround_faults(problem)
    yield from _turnaround_circles(problem)


def minute_reader(problem: FlightTimingProblem) -> Callable[[datetime], int]:
    """Gives a time's minutes from the horizon's start. Many flights share each time."""
    clock = problem.clock
    start = clock.minute(problem.horizon.start)
    # The two readings of a repeated hour compare as equal, so `fold` is part of the key.
    known = cache(lambda time, _fold: clock.minute(time) - start)
    return lambda time: known(time, time.fold)


def horizon_minutes(problem: FlightTimingProblem) -> int:
    clock = problem.clock
    return clock.minute(problem.horizon.end) - clock.minute(problem.horizon.start)


def _window_count(problem: FlightTimingProblem, limit: TimingCapacity) -> int:
    clock, horizon = problem.clock, problem.horizon
    span = clock.minute(limit.end or horizon.end) - clock.minute(limit.start or horizon.start)
    span = max(0, min(span, horizon_minutes(problem)))
    return -(-span // (limit.every_minutes or limit.window_minutes))


def _horizon_faults(problem: FlightTimingProblem) -> Iterator[Fault]:
    minutes = horizon_minutes(problem)
    if minutes <= 0:
        yield fault(("horizon", "end"), "The horizon must end after it starts.")
    elif minutes > MAX_HORIZON_DAYS * 1440:
        message = f"The horizon lasts {minutes / 1440:,.1f} days; the limit is {MAX_HORIZON_DAYS}."
        yield fault(("horizon", "end"), message)
    elif (periods := -(-minutes // problem.period_minutes)) > MAX_PERIODS:
        message = f"The horizon holds {periods:,} periods; the limit is {MAX_PERIODS:,}."
        yield fault(("period_minutes",), message)
    elif (windows := sum(_window_count(problem, each) for each in problem.capacity)) > MAX_WINDOWS:
        message = f"The capacity limits make {windows:,} windows; the limit is {MAX_WINDOWS:,}."
        yield fault(("capacity",), message)


def _reversed_spans(problem: FlightTimingProblem) -> Iterator[Fault]:
    minute = problem.clock.minute
    for row, flight in enumerate(problem.flights):
        if flight.earliest and flight.latest and minute(flight.latest) < minute(flight.earliest):
            message = f"Flight {flight.id!r} has its latest time before its earliest."
            yield fault(("flights", row, "latest"), message)
    for row, curfew in enumerate(problem.curfews):
        if minute(curfew.end) <= minute(curfew.start):
            message = f"Curfew number {row + 1} must end after it starts."
            yield fault(("curfews", row, "end"), message)
    for row, limit in enumerate(problem.capacity):
        if limit.start and limit.end and minute(limit.end) <= minute(limit.start):
            message = f"Capacity limit number {row + 1} must end after it starts."
            yield fault(("capacity", row, "end"), message)


def _route_faults(problem: FlightTimingProblem) -> Iterator[Fault]:
    known = {route.id for route in problem.routes}
    for row, flight in enumerate(problem.flights if known else ()):
        owner = f"Flight {flight.id!r}"
        yield from unknown_ids(("flights", row, "route"), owner, "route", flight.route, known)


def unmatched_quotas(problem: FlightTimingProblem) -> Iterator[Note]:
    """Routes whose quotas do not add up to their departures. Each makes the day impossible."""
    departures = Counter(each.route for each in problem.flights if each.movement == "departure")
    for route in problem.routes if problem.aircraft else ():
        shares = route.airline_flights
        if shares is not None and sum(shares.values()) != departures[route.id]:
            message = (
                f"Route {route.id!r} has {counted(departures[route.id], 'departure')}, but its "
                f"airline quotas add up to {sum(shares.values()):,}."
            )
            yield Note(code="airline_quota", message=message, items=[route.id, *shares])


def _aircraft_faults(problem: FlightTimingProblem) -> Iterator[Fault]:
    known = {aircraft.id for aircraft in problem.aircraft}
    for row, flight in enumerate(problem.flights):
        owner, path = f"Flight {flight.id!r}", ("flights", row, "allowed_aircraft")
        yield from unknown_ids(path, owner, "aircraft", flight.allowed_aircraft, known)
        if not known or flight.movement == "arrival":
            continue
        if flight.allowed_aircraft == []:
            yield fault(path, f"{owner} allows no aircraft. Leave the field out to allow any.")
        if flight.block_minutes is None:
            message = f"{owner} needs block_minutes, to tell how long its aircraft is away."
            yield fault(("flights", row, "block_minutes"), message)


def _turnaround_faults(problem: FlightTimingProblem) -> Iterator[Fault]:
    known = {flight.id for flight in problem.flights}
    for row, flight in enumerate(problem.flights):
        if (after := flight.after) is None:
            continue
        owner, path = f"Flight {flight.id!r}", ("flights", row, "after")
        yield from unknown_ids((*path, "flight"), owner, "flight", after.flight, known)
        if after.max_minutes is not None and after.max_minutes < after.min_minutes:
            message = f"{owner} has a turnaround whose max_minutes is under its min_minutes."
            yield fault((*path, "max_minutes"), message)


def _turnaround_circles(problem: FlightTimingProblem) -> Iterator[Fault]:
    earlier = {each.id: each.after.flight for each in problem.flights if each.after}
    rows = {flight.id: row for row, flight in enumerate(problem.flights)}
    reached_from: dict[str, str] = {}
    for first in earlier:
        flight = first
        while flight in earlier and flight not in reached_from:
            reached_from[flight] = first
            flight = earlier[flight]
        if reached_from.get(flight) == first:
            through = "" if earlier[flight] == flight else f", by way of {earlier[flight]!r}"
            message = f"Flight {flight!r} comes after itself{through}."
            yield fault(("flights", rows[flight], "after", "flight"), message)


def warnings(problem: FlightTimingProblem) -> list[Note]:
    minute = problem.clock.minute
    start, end = minute(problem.horizon.start), minute(problem.horizon.end)
    asked = [(each.id, minute(each.requested)) for each in problem.flights if each.requested]
    found = {
        "requested_outside_horizon": (
            "These flights ask for a time outside the horizon, so they must move",
            [flight for flight, time in asked if not start <= time < end],
        ),
        "requested_off_step": (
            f"These flights ask for a time between steps of {problem.step_minutes} minutes, so "
            "they must move",
            [flight for flight, time in asked if (time - start) % problem.step_minutes],
        ),
        "quotas_ignored": (
            "No aircraft are listed, so the airline_flights of these routes have no effect",
            [each.id for each in problem.routes if each.airline_flights and not problem.aircraft],
        ),
        "quotas_unmatched": (
            "No plan exists, since the airline_flights of these routes do not add up to their "
            "departures",
            [note.items[0] for note in unmatched_quotas(problem)],
        ),
        "arrival_aircraft_ignored": (
            "Only departures get aircraft, so the allowed_aircraft of these flights have no effect",
            [f.id for f in problem.flights if f.movement == "arrival" and f.allowed_aircraft],
        ),
        "capacity_unused": (
            "No window of the capacity limits with these numbers starts in the horizon",
            [str(row + 1) for row, each in enumerate(problem.capacity) if _idle(problem, each)],
        ),
    }
    return [
        Note(code=code, message=f"{text}: {listed(map(repr, items), 6)}.", items=items)
        for code, (text, items) in found.items()
        if items
    ] + _similar_codes(problem)


def _similar_codes(problem: FlightTimingProblem) -> list[Note]:
    airlines = [name for route in problem.routes for name in route.airline_flights or ()]
    return [
        *case_warnings("routes", (each.route for each in problem.flights)),
        *case_warnings("airlines", [*airlines, *(each.airline for each in problem.aircraft)]),
    ]


def _idle(problem: FlightTimingProblem, limit: TimingCapacity) -> bool:
    minute, horizon = problem.clock.minute, problem.horizon
    first = max(minute(limit.start or horizon.start) - minute(horizon.start), 0)
    first += -first % (limit.every_minutes or limit.window_minutes)
    end = min(minute(limit.end or horizon.end), minute(horizon.end))
    return minute(horizon.start) + first >= end


def model_size(problem: FlightTimingProblem) -> int:
    """Each step of the horizon for each shape of window, and each aircraft for each departure."""
    shapes = {(each.window_minutes, each.movement) for each in problem.capacity}
    steps = horizon_minutes(problem) // problem.step_minutes
    pairs = sum(
        len(flight.allowed_aircraft or problem.aircraft)
        for flight in problem.flights
        if flight.movement == "departure"
    )
    return steps * (len(shapes) + 2) + pairs
