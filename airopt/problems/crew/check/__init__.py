"""Judges a plan by the rules alone. Nothing here is shared with the solver."""

from collections import Counter
from collections.abc import Iterator

from airopt.documents.base import Note
from airopt.documents.kind import Verdict
from airopt.problems.crew.check.aircraft import aircraft_violations
from airopt.problems.crew.check.crews import crew_violations
from airopt.problems.crew.check.kpis import kpis_of, objectives_of
from airopt.problems.crew.check.reading import FlownLeg, Reading, note
from airopt.problems.crew.plan import CrewKpis, CrewPlan
from airopt.problems.crew.schema import CrewProblem


def check(
    problem: CrewProblem, plan: CrewPlan, reference: CrewPlan | None = None
) -> Verdict[CrewKpis]:
    reading = Reading(problem, plan)
    violations = [*_list_each_flight_once(reading), *reading.unreadable, *_cover_flights(reading)]
    for leg in reading.legs:
        violations += _keep_to_the_timetable(reading, leg)
        violations += _staff_each_leg(reading, leg)
        violations += _match_fleets_and_ratings(reading, leg)
        violations += _keep_pins(leg)
    violations += aircraft_violations(reading)
    violations += crew_violations(reading)
    kpis = kpis_of(reading, reference)
    return Verdict(violations, objectives_of(kpis), kpis)


def _list_each_flight_once(reading: Reading) -> Iterator[Note]:
    plan = reading.plan
    listed = Counter([each.flight for each in plan.flights] + [e.flight for e in plan.uncovered])
    for id_, times in listed.items():
        if id_ not in reading.flights:
            yield note("unknown_flight", f"Flight {id_} is not in the problem.", id_)
        elif times > 1:
            yield note("repeated_flight", f"Flight {id_} is in the plan {times} times.", id_)
    for id_ in reading.flights:
        if id_ not in listed:
            yield note("missing_flight", f"Flight {id_} is neither covered nor uncovered.", id_)


def _cover_flights(reading: Reading) -> Iterator[Note]:
    for entry in reading.plan.uncovered:
        if (flight := reading.flights.get(entry.flight)) is None:
            continue
        if not reading.problem.rules.allow_uncovered:
            yield note("uncovered", f"Flight {flight.id} must be covered.", flight.id)
        elif flight.fixed_aircraft or flight.fixed_crew:
            yield note("pin", f"Flight {flight.id} is pinned, so it must be covered.", flight.id)


def _keep_to_the_timetable(reading: Reading, leg: FlownLeg) -> Iterator[Note]:
    label = reading.clock.label
    if leg.flight:
        first, last, _ = reading.windows[leg.flight.id]
        if not first <= leg.start <= last:
            due = f"at {label(first)}" if first == last else f"from {label(first)} to {label(last)}"
            message = f"Flight {leg.flight.id} leaves at {label(leg.start)}, but is due {due}."
            yield note("departure", message, leg)
    elif reading.period and not reading.period[0] <= leg.start <= leg.end <= reading.period[1]:
        message = f"At {label(leg.start)}, {leg.name} is outside the horizon."
        yield note("horizon", message, leg.aircraft, leg.crew)


def _staff_each_leg(reading: Reading, leg: FlownLeg) -> Iterator[Note]:
    sides = (("aircraft", leg.aircraft, reading.aircraft), ("crew", leg.crew, reading.crews))
    for noun, id_, known in sides:
        if id_ is None and known:
            yield note(f"no_{noun}", f"There is no {noun} on {leg.name}.", leg)
        elif id_ is not None and id_ not in known:
            message = f"The {noun} of {leg.name}, {id_}, is not in the problem."
            yield note(f"unknown_{noun}", message, id_, leg)
    aboard = {leg.crew}
    for rider in leg.planned.deadheads:
        if rider not in reading.crews:
            message = f"Crew {rider} rides {leg.name}, but is not in the problem."
            yield note("unknown_crew", message, rider, leg)
        elif rider in aboard:
            yield note("repeated_crew", f"Crew {rider} is on {leg.name} twice.", rider, leg)
        aboard.add(rider)


def _match_fleets_and_ratings(reading: Reading, leg: FlownLeg) -> Iterator[Note]:
    usable = leg.flight.fleets if leg.flight else None
    if tail := reading.aircraft.get(leg.aircraft or ""):
        if usable is not None and tail.fleet not in usable:
            message = f"Aircraft {tail.id} is of fleet {tail.fleet}, which may not fly {leg.name}."
            yield note("fleet", message, tail.id, leg)
        usable = [tail.fleet]
    if crew := reading.crews.get(leg.crew or ""):
        lists = [set(each) for each in (usable, crew.fleets) if each is not None]
        if lists and not set.intersection(*lists):
            yield note("rating", f"Crew {crew.id} is not rated to fly {leg.name}.", crew.id, leg)


def _keep_pins(leg: FlownLeg) -> Iterator[Note]:
    if flight := leg.flight:
        pins = (
            ("aircraft", flight.fixed_aircraft, leg.aircraft),
            ("crew", flight.fixed_crew, leg.crew),
        )
        for noun, pinned, given in pins:
            if pinned is not None and given != pinned:
                yield note("pin", f"Flight {flight.id} is pinned to {noun} {pinned}.", leg, pinned)
