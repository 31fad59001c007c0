"""The rules for each crew's legs and duties."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import pairwise

from airopt.documents.base import Note
from airopt.problems.crew.check.aircraft import follow_on
from airopt.problems.crew.check.reading import FlownLeg, Reading, note
from airopt.problems.crew.schema import CrewTeam


def violations(reading: Reading, crew: CrewTeam) -> Iterator[Note]:
    for rule in RULES:
        yield from rule(reading, crew, reading.rosters[crew.id])


def crew_location(_: Reading, crew: CrewTeam, legs: list[FlownLeg]) -> Iterator[Note]:
    return follow_on("Crew", crew.id, crew.location, legs)


def connection(reading: Reading, crew: CrewTeam, legs: list[FlownLeg]) -> Iterator[Note]:
    rules = reading.problem.rules
    for before, after in pairwise(legs):
        code, needed, why = "connection", rules.min_connection_minutes, ""
        if before.aircraft != after.aircraft and rules.aircraft_change_minutes is not None:
            code, needed = "aircraft_change", rules.aircraft_change_minutes
            why = " to change aircraft"
        if (gap := after.start - before.end) < needed:
            message = (
                f"Crew {crew.id} has {gap} minutes between {before.name} and {after.name}, "
                f"and needs {needed}{why}."
            )
            yield note(code, message, crew.id, before, after)


def crew_flight_minutes(_: Reading, crew: CrewTeam, legs: list[FlownLeg]) -> Iterator[Note]:
    flown = sum(leg.minutes for leg in legs if leg.crew == crew.id)
    if crew.max_flight_minutes is not None and flown > crew.max_flight_minutes:
        message = f"Crew {crew.id} flies {flown} minutes; its limit is {crew.max_flight_minutes}."
        yield note("crew_flight_minutes", message, crew.id)


def base(_: Reading, crew: CrewTeam, legs: list[FlownLeg]) -> Iterator[Note]:
    airport = legs[-1].destination if legs else crew.location
    if crew.base is not None and airport not in (None, crew.base):
        yield note("base", f"Crew {crew.id} ends at {airport}, not at {crew.base}.", crew.id)


def time_away(reading: Reading, crew: CrewTeam, legs: list[FlownLeg]) -> Iterator[Note]:
    if (limit := reading.problem.rules.max_away_minutes) is None or crew.base is None:
        return
    left = None
    for leg in legs:
        left = leg.start if left is None else left
        if leg.destination == crew.base:
            if leg.end - left > limit:
                message = (
                    f"Crew {crew.id} is away from {crew.base} for {leg.end - left} minutes from "
                    f"{reading.clock.label(left)}; the limit is {limit}."
                )
                yield note("time_away", message, crew.id)
            left = None


def crew_unavailable(reading: Reading, crew: CrewTeam, legs: list[FlownLeg]) -> Iterator[Note]:
    if not crew.unavailable:
        return
    spans, work = [(leg.start, leg.end) for leg in legs], [[leg] for leg in legs]
    if reading.duty:
        duties, rest = reading.duties(crew), iter(legs)
        spans = [(duty.report, duty.release) for duty in duties]
        work = [[next(rest) for _ in duty.legs] for duty in duties]
    starts = [start for start, _ in spans]
    for absence in crew.unavailable:
        start, end = reading.clock.minute(absence.start), reading.clock.minute(absence.end)
        if (earlier := bisect_left(starts, end)) and spans[earlier - 1][1] > start:
            message = (
                f"Crew {crew.id} is unavailable from {reading.clock.label(start)} to "
                f"{reading.clock.label(end)}, but is then at work on {work[earlier - 1][0].name}."
            )
            yield note("crew_unavailable", message, crew.id, *work[earlier - 1])


def duty_rules(reading: Reading, crew: CrewTeam, legs: list[FlownLeg]) -> Iterator[Note]:
    """`airopt.duty.check` has a function for each."""
    if reading.duty_checker and legs:
        yield from reading.duty_checker.violations(reading.person(crew), reading.duties(crew))


RULES = [
    crew_location,
    connection,
    crew_flight_minutes,
    base,
    time_away,
    crew_unavailable,
    duty_rules,
]
