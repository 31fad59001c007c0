"""Input errors that field types cannot catch."""

from collections.abc import Iterator

from airopt.documents.faults import Fault, Path, duplicate_ids, fault, unknown_ids
from airopt.documents.times import Clock, Span, times_in
from airopt.duty.validation import duty_faults, history_faults
from airopt.problems.crew.schema import CrewFlight, CrewLeg, CrewProblem
from airopt.problems.crew.schema.timetable import window_of

MAX_AIRPORTS = 1000
MAX_DAYS = 3660
_MAX_LEG_MINUTES = 14_400
# Plans may start before the first flight and end after the last, and must still be valid times.
_YEARS = range(1971, 2199)


def problem_faults(problem: CrewProblem) -> Iterator[Fault]:
    if not problem.aircraft and not problem.crews:
        yield fault(("aircraft",), "Give aircraft, crews or both: nothing could fly.")
    yield from duplicate_ids("flights", "flight", (each.id for each in problem.flights))
    yield from duplicate_ids("fleets", "fleet", (each.id for each in problem.fleets))
    yield from duplicate_ids("aircraft", "aircraft", (each.id for each in problem.aircraft))
    yield from duplicate_ids("crews", "crew", (each.id for each in problem.crews))
    yield from _unknown_names(problem)
    yield from _backward_spans(problem)
    clock = problem.clock
    for row, flight in enumerate(problem.flights):
        if found := _timing_fault(flight, problem, clock):
            yield fault(("flights", row, found[0]), f"Flight {flight.id!r} {found[1]}.")
    yield from _positioning_faults(problem)
    yield from _overdue_aircraft(problem)
    yield from _extent_faults(problem)
    yield from duty_faults(problem.rules.duty)
    for row, crew in enumerate(problem.crews):
        yield from history_faults(
            ("crews", row, "history"), f"crew {crew.id!r}", crew.history, clock
        )


def model_size(problem: CrewProblem) -> int:
    legs = len(problem.flights) + len(problem.positioning)
    return legs * (len(problem.aircraft) + len(problem.crews))


def _unknown_names(problem: CrewProblem) -> Iterator[Fault]:
    tails, crews = {each.id for each in problem.aircraft}, {each.id for each in problem.crews}
    fleets = {each.id for each in problem.fleets}

    def in_costs(path: Path, owner: str, leg: CrewLeg) -> Iterator[Fault]:
        # Planning one side alone leaves the other side's costs unused, not wrong.
        if tails and not leg.aircraft_costs.keys() <= tails:
            place = (*path, "aircraft_costs")
            yield from unknown_ids(place, owner, "aircraft", leg.aircraft_costs, tails)
        if crews and not leg.crew_costs.keys() <= crews:
            yield from unknown_ids((*path, "crew_costs"), owner, "crew", leg.crew_costs, crews)

    def in_fleets(path: Path, owner: str, named: str | list[str] | None) -> Iterator[Fault]:
        # Crews alone need no table of fleets: the names only have to match each other.
        return unknown_ids(path, owner, "fleet", named if fleets or tails else None, fleets)

    for row, flight in enumerate(problem.flights):
        path, owner = ("flights", row), f"Flight {flight.id!r}"
        yield from in_costs(path, owner, flight)
        yield from in_fleets((*path, "fleets"), owner, flight.fleets)
        pinned = flight.fixed_aircraft
        yield from unknown_ids((*path, "fixed_aircraft"), owner, "aircraft", pinned, tails)
        yield from unknown_ids((*path, "fixed_crew"), owner, "crew", flight.fixed_crew, crews)
    for row, leg in enumerate(problem.positioning):
        owner = f"Positioning from {leg.origin!r} to {leg.destination!r}"
        yield from in_costs(("positioning", row), owner, leg)
    for row, tail in enumerate(problem.aircraft):
        yield from in_fleets(("aircraft", row, "fleet"), f"Aircraft {tail.id!r}", tail.fleet)
    for row, crew in enumerate(problem.crews):
        yield from in_fleets(("crews", row, "fleets"), f"Crew {crew.id!r}", crew.fleets)


def _backward_spans(problem: CrewProblem) -> Iterator[Fault]:
    spans: list[tuple[Path, str, Span]] = []
    if problem.horizon:
        spans.append((("horizon",), "The horizon", problem.horizon))
    for row, tail in enumerate(problem.aircraft):
        owner = f"A booking of aircraft {tail.id!r}"
        spans += [
            (("aircraft", row, "unavailable", k), owner, s) for k, s in enumerate(tail.unavailable)
        ]
    for row, crew in enumerate(problem.crews):
        owner = f"An absence of crew {crew.id!r}"
        spans += [
            (("crews", row, "unavailable", k), owner, s) for k, s in enumerate(crew.unavailable)
        ]
    clock = problem.clock
    for path, owner, span in spans:
        if clock.minute(span.end) <= clock.minute(span.start):
            yield fault((*path, "end"), f"{owner} must end after it starts.")


def _timing_fault(flight: CrewFlight, problem: CrewProblem, clock: Clock) -> tuple[str, str] | None:
    """The field at fault, and what is wrong with it."""
    if flight.arrival and not flight.departure:
        return "departure", "has an arrival but no departure"
    if flight.departure and (flight.earliest or flight.latest):
        return "departure", "has both a departure and a window; give one or the other"
    if flight.arrival is None and flight.duration_minutes is None:
        field = "arrival" if flight.departure else "duration_minutes"
        return field, "needs either departure and arrival, or duration_minutes"
    window = window_of(flight, problem, clock)
    if window is None:
        field = "latest" if flight.earliest else "earliest"
        return field, "has no times, so it needs earliest and latest, or the problem a horizon"
    if window.minutes <= 0:
        return "arrival", "must arrive after it departs"
    if window.minutes > _MAX_LEG_MINUTES:
        return "arrival", f"flies {window.minutes:,} minutes; the limit is {_MAX_LEG_MINUTES:,}"
    if flight.duration_minutes not in (None, window.minutes):
        return "duration_minutes", f"has times {window.minutes} minutes apart, but another duration"
    if window.latest < window.earliest:
        if flight.earliest and flight.latest:
            return "latest", "has its latest departure before its earliest"
        return "duration_minutes", "does not fit in the horizon"
    return None


def _positioning_faults(problem: CrewProblem) -> Iterator[Fault]:
    seen = set()
    for row, leg in enumerate(problem.positioning):
        owner = f"Positioning from {leg.origin!r} to {leg.destination!r}"
        if leg.origin == leg.destination:
            yield fault(("positioning", row, "destination"), f"{owner} goes nowhere.")
        elif (leg.origin, leg.destination) in seen:
            yield fault(("positioning", row), f"{owner} is listed twice.")
        seen.add((leg.origin, leg.destination))


def _overdue_aircraft(problem: CrewProblem) -> Iterator[Fault]:
    limits = {fleet.id: fleet.max_minutes_between_checks for fleet in problem.fleets}
    for row, tail in enumerate(problem.aircraft):
        if (limit := limits.get(tail.fleet)) is not None and tail.minutes_since_check > limit:
            yield fault(
                ("aircraft", row, "minutes_since_check"),
                f"Aircraft {tail.id!r} has flown {tail.minutes_since_check:,} minutes since its "
                f"check, over its fleet's limit of {limit:,}.",
            )


def _extent_faults(problem: CrewProblem) -> Iterator[Fault]:
    legs: list[CrewLeg] = [*problem.flights, *problem.positioning]
    airports = {leg.origin for leg in legs} | {leg.destination for leg in legs}
    if len(airports) > MAX_AIRPORTS:
        message = f"The legs name {len(airports):,} airports; the limit is {MAX_AIRPORTS:,}."
        yield fault(("flights",), message)
    if not (times := list(times_in(problem))):
        return
    times.sort(key=lambda each: each[1].toordinal())
    middle = times[len(times) // 2][1]
    for path, moment in times:
        if moment.year not in _YEARS:
            yield fault(path, f"{moment:%Y-%m-%d} must lie in the years 1971 to 2198.")
        elif abs(moment.toordinal() - middle.toordinal()) > MAX_DAYS:
            message = f"{moment:%Y-%m-%d} is over ten years from the problem's other times."
            yield fault(path, message)
