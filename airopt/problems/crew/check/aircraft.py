"""The rules for each aircraft's route."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import pairwise

from airopt.documents.base import Note
from airopt.problems.crew.check.reading import FlownLeg, Reading, Stay, note
from airopt.problems.crew.schema import CrewAircraft


def violations(reading: Reading, tail: CrewAircraft) -> Iterator[Note]:
    for rule in RULES:
        yield from rule(reading, tail, reading.routes[tail.id])


def aircraft_location(_: Reading, tail: CrewAircraft, route: list[FlownLeg]) -> Iterator[Note]:
    return follow_on("Aircraft", tail.id, tail.location, route)


def follow_on(noun: str, id_: str, location: str | None, legs: list[FlownLeg]) -> Iterator[Note]:
    """Every leg starts where the last one ended."""
    for leg in legs:
        if location not in (None, leg.origin):
            message = f"{noun} {id_} is at {location}, but {leg.name} leaves {leg.origin}."
            yield note(f"{noun.lower()}_location", message, id_, leg)
        location = leg.destination


def aircraft_unavailable(
    reading: Reading, tail: CrewAircraft, route: list[FlownLeg]
) -> Iterator[Note]:
    starts = [each[0].start for each in (route, reading.checks[tail.id]) if each]
    if tail.available_from and starts:
        ready = reading.clock.minute(tail.available_from)
        if min(starts) < ready:
            message = f"Aircraft {tail.id} is not available before {reading.clock.label(ready)}."
            yield note("aircraft_unavailable", message, tail.id)
    yield from _stay_on_the_ground(reading, tail, route, "booking")


def turn(reading: Reading, tail: CrewAircraft, route: list[FlownLeg]) -> Iterator[Note]:
    needed = reading.fleets[tail.fleet].turn_minutes
    for before, after in pairwise(route):
        if (gap := after.start - before.end) < needed:
            message = (
                f"Aircraft {tail.id} has {gap} minutes between {before.name} and {after.name}, "
                f"and needs {needed}."
            )
            yield note("turn", message, tail.id, before, after)


def _stay_on_the_ground(
    reading: Reading, tail: CrewAircraft, route: list[FlownLeg], what: str
) -> Iterator[Note]:
    minute = reading.clock.minute
    booked = [Stay(minute(s.start), minute(s.end), s.airport, "booking") for s in tail.unavailable]
    starts = [leg.start for leg in route]
    first_airport = tail.location or (route[0].origin if route else None)
    for stay in (*booked, *reading.checks[tail.id]):
        code = "aircraft_unavailable" if stay.what == "booking" else "check_place"
        earlier = bisect_left(starts, stay.end)
        last = route[earlier - 1] if earlier else None
        # An aircraft that may start anywhere and never flies is wherever it is first needed.
        first_airport = first_airport or stay.airport
        airport = last.destination if last else first_airport
        if stay.what != what:
            continue
        if last and last.end > stay.start:
            doing = f"flies {last.name}"
        elif stay.airport not in (None, airport):
            doing, last = f"is at {airport}, not {stay.airport},", None
        else:
            continue
        when = reading.clock.label(stay.start)
        message = f"Aircraft {tail.id} {doing} during its {stay.what} of {when}."
        yield note(code, message, tail.id, last)


def _check_properly(reading: Reading, tail: CrewAircraft, checks: list[Stay]) -> Iterator[Note]:
    fleet = reading.fleets[tail.fleet]
    for each in checks:
        if fleet.check_airports is not None and each.airport not in fleet.check_airports:
            code, cause = "check_airport", "is not at a check airport of its fleet"
        elif each.end - each.start < fleet.check_minutes:
            code, cause = "check_length", f"is shorter than {fleet.check_minutes} minutes"
        else:
            continue
        when = reading.clock.label(each.start)
        message = f"The check of aircraft {tail.id} at {each.airport} on {when} {cause}."
        yield note(code, message, tail.id)


def check_due(reading: Reading, tail: CrewAircraft, route: list[FlownLeg]) -> Iterator[Note]:
    if checks := reading.checks[tail.id]:
        yield from _stay_on_the_ground(reading, tail, route, "check")
        yield from _check_properly(reading, tail, checks)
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


RULES = [aircraft_location, turn, aircraft_unavailable, check_due]
