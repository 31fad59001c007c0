"""The rules for each aircraft's route."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from airopt.documents.base import Note
from airopt.problems.crew.check.reading import FlownLeg, Reading, note
from airopt.problems.crew.schema import CrewAircraft


class _Stay(NamedTuple):
    """A check or a booking: time that the aircraft spends on the ground."""

    start: int
    end: int
    airport: str | None
    what: str


def aircraft_violations(reading: Reading) -> Iterator[Note]:
    minute = reading.clock.minute
    checks: dict[str, list[_Stay]] = {id_: [] for id_ in reading.aircraft}
    for each in reading.plan.checks:
        if each.aircraft in checks:
            stay = _Stay(minute(each.start), minute(each.end), each.airport, "check")
            checks[each.aircraft].append(stay)
        else:
            message = f"Aircraft {each.aircraft} has a check, but is not in the problem."
            yield note("unknown_aircraft", message, each.aircraft)
    for id_, route in reading.routes.items():
        tail, own = reading.aircraft[id_], sorted(checks[id_])
        booked = [
            _Stay(minute(span.start), minute(span.end), span.airport, "booking")
            for span in tail.unavailable
        ]
        yield from follow_on("Aircraft", id_, tail.location, route)
        yield from _start_when_available(reading, tail, route, own)
        yield from _turn_between_legs(reading, tail, route)
        yield from _stay_on_the_ground(reading, tail, route, [*booked, *own])
        yield from _check_properly(reading, tail, own)
        yield from _check_in_time(reading, tail, route, own)


def follow_on(noun: str, id_: str, location: str | None, legs: list[FlownLeg]) -> Iterator[Note]:
    """Every leg starts where the last one ended."""
    for leg in legs:
        if location not in (None, leg.origin):
            message = f"{noun} {id_} is at {location}, but {leg.name} leaves {leg.origin}."
            yield note(f"{noun.lower()}_location", message, id_, leg)
        location = leg.destination


def _start_when_available(
    reading: Reading, tail: CrewAircraft, route: list[FlownLeg], checks: list[_Stay]
) -> Iterator[Note]:
    starts = [each[0].start for each in (route, checks) if each]
    if tail.available_from and starts:
        ready = reading.clock.minute(tail.available_from)
        if min(starts) < ready:
            message = f"Aircraft {tail.id} is not available before {reading.clock.label(ready)}."
            yield note("aircraft_unavailable", message, tail.id)


def _turn_between_legs(
    reading: Reading, tail: CrewAircraft, route: list[FlownLeg]
) -> Iterator[Note]:
    turn = reading.fleets[tail.fleet].turn_minutes
    for before, after in pairwise(route):
        if (gap := after.start - before.end) < turn:
            message = (
                f"Aircraft {tail.id} has {gap} minutes between {before.name} and {after.name}, "
                f"and needs {turn}."
            )
            yield note("turn", message, tail.id, before, after)


def _stay_on_the_ground(
    reading: Reading, tail: CrewAircraft, route: list[FlownLeg], stays: list[_Stay]
) -> Iterator[Note]:
    starts = [leg.start for leg in route]
    first_airport = tail.location or (route[0].origin if route else None)
    for stay in stays:
        code = "aircraft_unavailable" if stay.what == "booking" else "check_place"
        earlier = bisect_left(starts, stay.end)
        last = route[earlier - 1] if earlier else None
        # An aircraft that may start anywhere and never flies is wherever it is first needed.
        first_airport = first_airport or stay.airport
        airport = last.destination if last else first_airport
        if last and last.end > stay.start:
            doing = f"flies {last.name}"
        elif stay.airport not in (None, airport):
            doing, last = f"is at {airport}, not {stay.airport},", None
        else:
            continue
        when = reading.clock.label(stay.start)
        message = f"Aircraft {tail.id} {doing} during its {stay.what} of {when}."
        yield note(code, message, tail.id, last)


def _check_properly(reading: Reading, tail: CrewAircraft, checks: list[_Stay]) -> Iterator[Note]:
    fleet, period = reading.fleets[tail.fleet], reading.period
    for each in checks:
        if fleet.check_airports is not None and each.airport not in fleet.check_airports:
            code, cause = "check_airport", "is not at a check airport of its fleet"
        elif each.end - each.start < fleet.check_minutes:
            code, cause = "check_length", f"is shorter than {fleet.check_minutes} minutes"
        elif period and not period[0] <= each.start <= each.end <= period[1]:
            code, cause = "horizon", "is outside the horizon"
        else:
            continue
        when = reading.clock.label(each.start)
        message = f"The check of aircraft {tail.id} at {each.airport} on {when} {cause}."
        yield note(code, message, tail.id)


def _check_in_time(
    reading: Reading, tail: CrewAircraft, route: list[FlownLeg], checks: list[_Stay]
) -> Iterator[Note]:
    if (limit := reading.fleets[tail.fleet].max_minutes_between_checks) is None:
        return
    flown, ends = tail.minutes_since_check, sorted((each.end for each in checks), reverse=True)
    for leg in route:
        while ends and ends[-1] <= leg.start:
            flown = 0
            ends.pop()
        if flown <= limit < flown + leg.minutes:
            message = (
                f"After {leg.name}, aircraft {tail.id} has flown {flown + leg.minutes} minutes "
                f"since its last check; the limit is {limit}."
            )
            yield note("check_due", message, tail.id, leg)
        flown += leg.minutes
