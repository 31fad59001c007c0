"""The rules about which legs are flown, when, and by whom."""

from collections import Counter
from collections.abc import Iterator

from airopt.documents.base import Note
from airopt.problems.crew.check.reading import Reading, note


def cover(reading: Reading) -> Iterator[Note]:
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
    for entry in () if reading.problem.rules.allow_uncovered else plan.uncovered:
        if entry.flight in reading.flights:
            yield note("uncovered", f"Flight {entry.flight} must be covered.", entry.flight)


def departure(reading: Reading) -> Iterator[Note]:
    label = reading.clock.label
    for leg in reading.legs:
        if leg.flight is None:
            continue
        first, last, _ = reading.windows[id_ := leg.flight.id]
        if leg.planned.departure is None and first < last:
            message = f"Flight {id_} has no time of its own, and the plan gives none."
            yield note("no_departure", message, id_)
        elif not first <= leg.start <= last:
            due = f"at {label(first)}" if first == last else f"from {label(first)} to {label(last)}"
            message = f"Flight {id_} leaves at {label(leg.start)}, but is due {due}."
            yield note("departure", message, id_)


def positioning(reading: Reading) -> Iterator[Note]:
    for ferry in reading.plan.ferries:
        if (ends := (ferry.origin, ferry.destination)) not in reading.positioning:
            message = f"No positioning leg goes from {ferry.origin} to {ferry.destination}."
            yield note("ferry_not_allowed", message, *ends)


def horizon(reading: Reading) -> Iterator[Note]:
    if reading.period is None:
        return
    (first, last), label = reading.period, reading.clock.label
    for leg in reading.legs:
        if leg.flight is None and not first <= leg.start <= leg.end <= last:
            message = f"At {label(leg.start)}, {leg.name} is outside the horizon."
            yield note("horizon", message, leg.aircraft, leg.crew)
    for id_, checks in reading.checks.items():
        for start, end, airport, _ in checks:
            if start < first or end > last:
                where = f"at {airport} on {label(start)}"
                message = f"The check of aircraft {id_} {where} is outside the horizon."
                yield note("horizon", message, id_)


def staffing(reading: Reading) -> Iterator[Note]:
    for leg in reading.legs:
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
    for each in reading.plan.checks:
        if each.aircraft not in reading.aircraft:
            message = f"Aircraft {each.aircraft} has a check, but is not in the problem."
            yield note("unknown_aircraft", message, each.aircraft)


def fleet(reading: Reading) -> Iterator[Note]:
    for leg in reading.legs:
        usable, tail = leg.flight and leg.flight.fleets, reading.aircraft.get(leg.aircraft or "")
        if tail and usable is not None and tail.fleet not in usable:
            message = f"Aircraft {tail.id} is of fleet {tail.fleet}, which may not fly {leg.name}."
            yield note("fleet", message, tail.id, leg)


def rating(reading: Reading) -> Iterator[Note]:
    for leg in reading.legs:
        if crew := reading.crews.get(leg.crew or ""):
            tail = reading.aircraft.get(leg.aircraft or "")
            usable = [tail.fleet] if tail else leg.flight and leg.flight.fleets
            lists = [set(each) for each in (usable, crew.fleets) if each is not None]
            if lists and not set.intersection(*lists):
                yield note(
                    "rating", f"Crew {crew.id} is not rated to fly {leg.name}.", crew.id, leg
                )


def pin(reading: Reading) -> Iterator[Note]:
    for entry in reading.plan.uncovered if reading.problem.rules.allow_uncovered else ():
        flight = reading.flights.get(entry.flight)
        if flight and (flight.fixed_aircraft or flight.fixed_crew):
            yield note("pin", f"Flight {flight.id} is pinned, so it must be covered.", flight.id)
    for leg in reading.legs:
        if flight := leg.flight:
            for noun, pinned, given in (
                ("aircraft", flight.fixed_aircraft, leg.aircraft),
                ("crew", flight.fixed_crew, leg.crew),
            ):
                if pinned not in (None, given):
                    yield note(
                        "pin", f"Flight {flight.id} is pinned to {noun} {pinned}.", leg, pinned
                    )


RULES = [cover, departure, positioning, horizon, staffing, fleet, rating, pin]
