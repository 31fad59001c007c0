"""Judges a timetable by the rules alone."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import accumulate, islice

import numpy as np

from airopt.documents.base import Note
from airopt.documents.kind import Verdict
from airopt.documents.phrases import counted
from airopt.problems.flight_timing.check.kpis import kpis_of, objectives_of
from airopt.problems.flight_timing.check.phrases import VERBS
from airopt.problems.flight_timing.check.timetable import Entry, Timetable
from airopt.problems.flight_timing.plan import FlightTimingKpis, FlightTimingPlan
from airopt.problems.flight_timing.schema import FlightTimingProblem

# A crowd of flights breaks many rolling windows, and each note would list all of it.
MAX_WINDOW_NOTES = 200

Hold = tuple[int, int, str]  # start, end, flight


def check(
    problem: FlightTimingProblem, plan: FlightTimingPlan, reference: FlightTimingPlan | None = None
) -> Verdict[FlightTimingKpis]:
    timetable = Timetable(problem, plan, reference)
    violations = [
        *every_flight_once(timetable),
        *allowed_times(timetable),
        *curfew(timetable),
        *islice(capacity(timetable), MAX_WINDOW_NOTES),
        *route_spacing(timetable),
        *allowed_aircraft(timetable),
        *aircraft_max_flights(timetable),
        *aircraft_away(timetable),
        *airline_quota(timetable),
        *own_gate(timetable),
        *turnaround(timetable),
    ]
    kpis = kpis_of(timetable)
    return Verdict(violations, objectives_of(timetable, kpis, reference is not None), kpis)


def _about(flight: str, code: str, text: str, *others: str) -> Note:
    return Note(code=code, message=f"Flight {flight!r} {text}.", items=[flight, *others])


def every_flight_once(timetable: Timetable) -> Iterator[Note]:
    rows = Counter(row.flight for row in timetable.plan.flights)
    for flight in timetable.problem.flights:
        if (count := rows.pop(flight.id, 0)) == 0:
            yield _about(flight.id, "missing_flight", "has no time")
        elif count > 1:
            yield _about(flight.id, "repeated_flight", f"is in the plan {count} times")
    for unknown in rows:
        yield _about(unknown, "unknown_flight", "is not in the problem")


def allowed_times(timetable: Timetable) -> Iterator[Note]:
    minute, step = timetable.minute, timetable.problem.step_minutes
    for each in timetable.entries:
        flight, broken = each.flight, []
        if not 0 <= each.minute < timetable.length:
            broken.append(("outside_horizon", "outside the horizon"))
        if each.minute % step:
            broken.append(("off_step", f"between steps of {step} minutes"))
        if flight.earliest and each.minute < (first := minute(flight.earliest)):
            broken.append(("too_early", f"before its earliest time, {timetable.words.at(first)}"))
        if flight.latest and each.minute > (last := minute(flight.latest)):
            broken.append(("too_late", f"after its latest time, {timetable.words.at(last)}"))
        for code, text in broken:
            yield _about(flight.id, code, f"is at {timetable.words.at(each.minute)}, {text}")


def curfew(timetable: Timetable) -> Iterator[Note]:
    minute = timetable.minute
    curfews = sorted((minute(each.start), minute(each.end)) for each in timetable.problem.curfews)
    starts = [start for start, _ in curfews]
    closed_until = list(accumulate((end for _, end in curfews), max))
    for each in timetable.entries:
        begun = bisect_right(starts, each.minute)
        if begun and each.minute < closed_until[begun - 1]:
            text = f"is at {timetable.words.at(each.minute)}, in a curfew"
            yield _about(each.flight.id, "curfew", text)


def capacity(timetable: Timetable) -> Iterator[Note]:
    ordered = sorted(timetable.entries, key=lambda each: each.minute)
    minutes = [each.minute for each in ordered]
    for windows in timetable.windows:
        limit = windows.limit
        for start in windows.starts[np.flatnonzero(windows.after > limit.max_flights)].tolist():
            end = start + limit.window_minutes
            inside = ordered[bisect_left(minutes, start) : bisect_left(minutes, end)]
            flights = [e.flight for e in inside if limit.movement in (None, e.flight.movement)]
            movements = {flight.movement for flight in flights}
            verb = VERBS[movements.pop() if len(movements) == 1 else None]
            yield Note(
                code="capacity",
                message=f"{counted(len(flights), 'flight')} would {verb} "
                f"{timetable.words.between(start, end)}, and the limit is {limit.max_flights}.",
                items=[flight.id for flight in flights],
            )


def _overlaps(holds: Iterable[Hold]) -> Iterator[tuple[Hold, Hold]]:
    """Each hold that starts too soon, after the one that it runs into."""
    longest: Hold | None = None
    for hold in sorted(holds):
        if longest and hold[0] < longest[1]:
            yield longest, hold
        if not longest or hold[1] > longest[1]:
            longest = hold


def route_spacing(timetable: Timetable) -> Iterator[Note]:
    served: dict[str | None, list[Entry]] = defaultdict(list)
    for each in timetable.entries:
        served[each.flight.route].append(each)
    for route in timetable.problem.routes:
        spacing = route.min_spacing_minutes
        holds = ((each.minute, each.minute + spacing, each.flight.id) for each in served[route.id])
        for (start, _, first), (later, _, second) in _overlaps(holds):
            yield Note(
                code="route_spacing",
                message=f"Flights {first!r} and {second!r} are {counted(later - start, 'minute')} "
                f"apart, and route {route.id!r} needs {spacing}.",
                items=[first, second, route.id],
            )


def allowed_aircraft(timetable: Timetable) -> Iterator[Note]:
    known = {aircraft.id for aircraft in timetable.problem.aircraft}
    for each in timetable.entries:
        flight, aircraft = each.flight, each.row.aircraft
        if aircraft is not None and aircraft not in known:
            text = f"has aircraft {aircraft!r}, which is not listed"
            yield _about(flight.id, "unknown_aircraft", text, aircraft)
        elif not known or flight.movement == "arrival":
            continue
        elif aircraft is None:
            yield _about(flight.id, "no_aircraft", "has no aircraft")
        elif flight.allowed_aircraft and aircraft not in flight.allowed_aircraft:
            text = f"does not allow aircraft {aircraft!r}"
            yield _about(flight.id, "aircraft_not_allowed", text, aircraft)


def aircraft_max_flights(timetable: Timetable) -> Iterator[Note]:
    flown = timetable.departures_by_aircraft()
    for aircraft in timetable.problem.aircraft:
        entries = flown[aircraft.id]
        if aircraft.max_flights is not None and len(entries) > aircraft.max_flights:
            yield Note(
                code="aircraft_max_flights",
                message=f"Aircraft {aircraft.id!r} has {counted(len(entries), 'flight')}, and its "
                f"limit is {aircraft.max_flights}.",
                items=[aircraft.id, *(each.flight.id for each in entries)],
            )


def aircraft_away(timetable: Timetable) -> Iterator[Note]:
    for aircraft, entries in timetable.departures_by_aircraft().items():
        trips = ((e.minute, e.minute + timetable.away_minutes(e), e.flight.id) for e in entries)
        for (_, ready, first), (start, _, second) in _overlaps(trips):
            text = (
                f"leaves at {timetable.words.at(start)}, but aircraft {aircraft!r} is away on "
                f"{first!r} until {timetable.words.at(ready)}"
            )
            yield _about(second, "aircraft_away", text, first, aircraft)


def airline_quota(timetable: Timetable) -> Iterator[Note]:
    flown = timetable.departures_by_aircraft()
    shares: dict[str | None, Counter[str | None]] = defaultdict(Counter)
    for aircraft in timetable.problem.aircraft:
        for each in flown[aircraft.id]:
            shares[each.flight.route][aircraft.airline] += 1
    for route in timetable.problem.routes if flown else ():
        if (quotas := route.airline_flights) is None:
            continue
        for airline in dict.fromkeys([*quotas, *shares[route.id]]):
            count, quota = shares[route.id][airline], quotas.get(airline or "", 0)
            if count != quota:
                who = f"airline {airline!r}" if airline else "aircraft of no airline"
                yield Note(
                    code="airline_quota",
                    message=f"Route {route.id!r} has {counted(count, 'flight')} by {who}, and "
                    f"the quota is {quota}.",
                    items=[route.id, airline] if airline else [route.id],
                )


def own_gate(timetable: Timetable) -> Iterator[Note]:
    minutes = timetable.problem.rules.gate_minutes
    held: dict[str, list[Hold]] = {gate.id: [] for gate in timetable.problem.gates}
    for each in timetable.entries:
        flight, gate = each.flight, each.row.gate
        if gate in held:
            start = each.minute - minutes if flight.movement == "departure" else each.minute
            held[gate].append((start, start + minutes, flight.id))
        elif gate is not None:
            yield _about(flight.id, "unknown_gate", f"has gate {gate!r}, which is not listed", gate)
        elif held:
            yield _about(flight.id, "no_gate", "has no gate")
    for gate, holds in held.items():
        for (_, end, first), (start, _, second) in _overlaps(holds):
            yield Note(
                code="gate_overlap",
                message=f"Flights {first!r} and {second!r} both hold gate {gate!r} "
                f"{timetable.words.between(start, end)}.",
                items=[first, second, gate],
            )


def turnaround(timetable: Timetable) -> Iterator[Note]:
    minutes = {each.flight.id: each.minute for each in timetable.entries}
    for each in timetable.entries:
        if (after := each.flight.after) is None or after.flight not in minutes:
            continue
        gap = each.minute - minutes[after.flight]
        if gap < after.min_minutes:
            needed = f"at least {after.min_minutes}"
        elif after.max_minutes is not None and gap > after.max_minutes:
            needed = f"at most {after.max_minutes}"
        else:
            continue
        text = (
            f"is {counted(abs(gap), 'minute')} {'before' if gap < 0 else 'after'} "
            f"{after.flight!r}, and must be {needed} after it"
        )
        yield _about(each.flight.id, "turnaround", text, after.flight)
