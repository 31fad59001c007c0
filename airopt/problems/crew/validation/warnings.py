"""What a planner should know about a valid schedule before it is solved."""

from collections import Counter
from collections.abc import Iterator

from airopt.documents.base import Note
from airopt.documents.doubts import flight_warnings
from airopt.documents.phrases import listed
from airopt.duty.presets import duty_in_force
from airopt.duty.validation import clock_warnings, duty_warnings
from airopt.problems.crew.schema import CrewFlight, CrewProblem
from airopt.problems.crew.schema.timetable import Window, windows

_MOST_NOTES = 10


def schedule_warnings(problem: CrewProblem) -> list[Note]:
    airports = [code for crew in problem.crews for code in (crew.base, crew.location)]
    airports += [tail.location for tail in problem.aircraft]
    return [
        *_unbalanced_airports(problem),
        *_unflyable_flights(problem),
        *_stranded(problem),
        *_idle_rules(problem),
        *flight_warnings(problem.flights, problem, airports),
        *_duty_rules(problem),
    ]


def unflyable(problem: CrewProblem, timed: dict[str, Window]) -> dict[str, str]:
    """The flights that no plan can cover whatever else is flown, each with the reason."""
    fleet_of = {tail.id: tail.fleet for tail in problem.aircraft}
    ratings = {crew.id: crew.fleets for crew in problem.crews}
    every_rating = [each for each in ratings.values() if each is not None]
    rated = None if len(every_rating) < len(ratings) else set().union(*every_rating)
    owned = set(fleet_of.values())
    reach = {fleet.id: fleet.max_minutes_between_checks for fleet in problem.fleets}
    longest = _longest_crewed_leg(problem)

    def reason(flight: CrewFlight) -> str | None:
        minutes = timed[flight.id].minutes
        usable = None if flight.fleets is None else set(flight.fleets)
        if problem.aircraft:
            tails = {fleet_of[flight.fixed_aircraft]} if flight.fixed_aircraft else owned
            usable = tails if usable is None else tails & usable
            if not usable:
                who = "Its fixed aircraft is not" if flight.fixed_aircraft else "No aircraft is"
                return f"{who} of a fleet that may fly it."
            usable = {f for f in usable if (most := reach[f]) is None or minutes <= most}
            if not usable:
                return "It is longer than its fleets may fly between checks."
        if not problem.crews:
            return None
        able = ratings[flight.fixed_crew] if flight.fixed_crew else rated
        if any(each is not None and not each for each in (able, usable)) or (
            able is not None and usable is not None and usable.isdisjoint(able)
        ):
            who = "Its fixed crew is not" if flight.fixed_crew else "No crew is"
            return f"{who} rated on a fleet that may fly it."
        if minutes > longest:
            return "It is longer than any crew may fly, under the flying and duty limits."
        return None

    return {flight.id: why for flight in problem.flights if (why := reason(flight))}


def _longest_crewed_leg(problem: CrewProblem) -> float:
    own = [crew.max_flight_minutes for crew in problem.crews]
    limits = [max((float("inf") if each is None else each for each in own), default=0)]
    if duty := duty_in_force(problem.rules.duty):
        limits += [m for m in (duty.max_flight_minutes, duty.max_credit_minutes) if m is not None]
        if duty.max_duty_minutes is not None:
            limits.append(duty.max_duty_minutes - duty.report_minutes - duty.release_minutes)
    return min(limits)


def _unbalanced_airports(problem: CrewProblem) -> Iterator[Note]:
    """Each surplus departure needs one that starts there, and each surplus arrival ends a route."""
    surplus = Counter(flight.origin for flight in problem.flights)
    surplus.subtract(flight.destination for flight in problem.flights)
    starts = Counter(each.location for each in problem.aircraft or problem.crews)
    noun = "aircraft" if problem.aircraft else "crews"
    cure = "ferries" if problem.aircraft else "deadheads"
    ferried_in = {leg.destination for leg in problem.positioning}
    ferried_out = {leg.origin for leg in problem.positioning}
    notes = []
    for airport, excess in sorted(surplus.items(), key=lambda pair: -abs(pair[1])):
        if airport in (ferried_in if excess > 0 else ferried_out):
            continue
        if excess > (there := starts[airport] + starts[None]):
            cause = (
                f"{excess} more departures than arrivals, and at most {there} {noun} start there"
            )
        elif -excess > starts.total():
            cause = (
                f"{-excess} more arrivals than departures, and there are {starts.total()} {noun}"
            )
        else:
            continue
        message = f"{airport} has {cause}. Without {cure}, flights must stay uncovered."
        notes.append(Note(code="unbalanced_airport", message=message, items=[airport]))
    yield from notes[:_MOST_NOTES]


def _unflyable_flights(problem: CrewProblem) -> Iterator[Note]:
    by_reason: dict[str, list[str]] = {}
    for flight, reason in unflyable(problem, windows(problem)).items():
        by_reason.setdefault(reason, []).append(flight)
    for reason, flights in by_reason.items():
        message = f"No plan can cover {listed(flights, 5)}. {reason}"
        yield Note(code="unflyable_flight", message=message, items=flights)


def _stranded(problem: CrewProblem) -> Iterator[Note]:
    served = {leg.origin for leg in (*problem.flights, *problem.positioning)} | {None}
    for noun, table in (("aircraft", problem.aircraft), ("crews", problem.crews)):
        if problem.flights and (stuck := [e.id for e in table if e.location not in served]):
            message = f"No leg leaves the airport where these {noun} start: {listed(stuck, 5)}."
            yield Note(code="stranded", message=message, items=stuck)


def _duty_rules(problem: CrewProblem) -> Iterator[Note]:
    duty = problem.rules.duty if problem.crews else None
    yield from duty_warnings(duty)
    bases = [(crew.id, crew.base) for crew in problem.crews if crew.timezone is None]
    moments = [time for each in problem.flights if (time := each.departure or each.earliest)]
    moments += [problem.horizon.start] if problem.horizon else []
    yield from clock_warnings(duty, problem.timezone, bases, moments)
    if not duty and (idle := [crew.id for crew in problem.crews if crew.history or crew.timezone]):
        message = f"Without rules.duty, the history and timezone of {listed(idle, 5)} are not used."
        yield Note(code="no_duty_rules", message=message, items=idle)


def _idle_rules(problem: CrewProblem) -> Iterator[Note]:
    homeless = [crew.id for crew in problem.crews if crew.base is None]
    if problem.rules.max_away_minutes is not None and homeless:
        message = f"max_away_minutes does not limit crews without a base: {listed(homeless, 5)}."
        yield Note(code="no_base", message=message, items=homeless)
