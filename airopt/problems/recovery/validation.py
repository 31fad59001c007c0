"""Input errors that field types cannot catch, and warnings. Facts that break rules are neither."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from airopt.documents.base import MOST_ITEMS, Note
from airopt.documents.doubts import flight_warnings
from airopt.documents.faults import Fault, Path, duplicate_ids, fault, unknown_ids
from airopt.documents.phrases import counted, listed
from airopt.documents.request import Request
from airopt.documents.times import Span
from airopt.duty.validation import duty_faults, duty_warnings
from airopt.problems.recovery.plan import RecoveryPlan
from airopt.problems.recovery.rules import defaults
from airopt.problems.recovery.rules.day import planned_aircraft
from airopt.problems.recovery.schema import RecoveryFlight, RecoveryProblem

MAX_WINDOWS = 200_000
MAX_OVERLAP = 240  # windows of one limit that hold the same minute
MAX_FLIGHT_MINUTES = 14_400


def faults(problem: RecoveryProblem) -> Iterator[Fault]:
    yield from duplicate_ids("flights", "flight", (each.id for each in problem.flights))
    yield from duplicate_ids("fleets", "fleet", (each.id for each in problem.fleets))
    yield from duplicate_ids("aircraft", "aircraft", (each.id for each in problem.aircraft))
    yield from duplicate_ids("duties", "duty", (each.id for each in problem.duties))
    yield from _flight_faults(problem)
    yield from _fleet_faults(problem)
    yield from _limit_faults(problem)
    yield from _link_faults(problem)
    yield from _positioning_faults(problem)
    yield from duty_faults(problem.rules.duty, needs_rest=False)


def _flight_faults(problem: RecoveryProblem) -> Iterator[Fault]:
    fleets = {each.id for each in problem.fleets}
    fleet_of = {each.id: each.fleet for each in problem.aircraft}
    for row, flight in enumerate(problem.flights):
        at, owner, fixed = ("flights", row), f"Flight {flight.id!r}", flight.fixed_aircraft
        yield from unknown_ids((*at, "fleets"), owner, "fleet", flight.fleets, fleets)
        yield from unknown_ids((*at, "aircraft"), owner, "aircraft", flight.aircraft, fleet_of)
        yield from unknown_ids((*at, "fixed_aircraft"), owner, "aircraft", fixed, fleet_of)
        for field, cause in _flight_errors(problem, flight):
            yield fault((*at, field), f"{owner} {cause}.")
        allowed = fleets if flight.fleets is None else flight.fleets
        if _is_open(flight) and fixed in fleet_of and fleet_of[fixed] not in allowed:
            message = f"{owner} is fixed to {fixed!r}, whose fleet it does not allow."
            yield fault((*at, "fixed_aircraft"), message)


def _flight_errors(problem: RecoveryProblem, flight: RecoveryFlight) -> Iterator[tuple[str, str]]:
    minute, left, landed = problem.clock.minute, flight.actual_departure, flight.actual_arrival
    if (length := minute(flight.arrival) - minute(flight.departure)) <= 0:
        yield "arrival", "must arrive after it leaves"
    elif length > MAX_FLIGHT_MINUTES:
        yield "arrival", f"lasts {length:,} minutes; the limit is {MAX_FLIGHT_MINUTES:,}"
    if landed and not left:
        yield "actual_departure", "has an actual arrival, but no actual departure"
    if landed and left and minute(landed) <= minute(left):
        yield "actual_arrival", "must have its actual arrival after its actual departure"
    if left and flight.cancelled:
        yield "cancelled", "is cancelled, but has an actual departure"
    most = flight.max_delay_minutes
    if _is_open(flight) and most is not None and most < flight.min_delay_minutes:
        yield "max_delay_minutes", "has a longest delay below its least"


def _is_open(flight: RecoveryFlight) -> bool:
    return not flight.actual_departure and not flight.cancelled


def _reversed(problem: RecoveryProblem, path: Path, owner: str, span: Span) -> Iterator[Fault]:
    if problem.clock.minute(span.end) <= problem.clock.minute(span.start):
        yield fault((*path, "end"), f"{owner} must end after it starts.")


def _fleet_faults(problem: RecoveryProblem) -> Iterator[Fault]:
    fleets = {each.id for each in problem.fleets}
    for row, aircraft in enumerate(problem.aircraft):
        at, owner = ("aircraft", row), f"Aircraft {aircraft.id!r}"
        yield from unknown_ids((*at, "fleet"), owner, "fleet", aircraft.fleet, fleets)
        for number, booking in enumerate(aircraft.unavailable):
            owner = f"Booking number {number + 1} of aircraft {aircraft.id!r}"
            yield from _reversed(problem, (*at, "unavailable", number), owner, booking)
    for row, position in enumerate(problem.end_positions):
        path, owner = ("end_positions", row, "fleets"), f"The end position at {position.airport!r}"
        yield from unknown_ids(path, owner, "fleet", position.fleets, fleets)


def _limit_faults(problem: RecoveryProblem) -> Iterator[Fault]:
    minute, windows = problem.clock.minute, 0
    for row, limit in enumerate(problem.airport_limits):
        at, owner = ("airport_limits", row), f"The limit at {limit.airport!r}"
        yield from _reversed(problem, at, owner, limit)
        span = max(1, minute(limit.end) - minute(limit.start))
        length = limit.window_minutes or span
        every = limit.every_minutes or length
        windows += -(-span // every)
        if min(length, span) > MAX_OVERLAP * every:
            message = f"{owner} has over {MAX_OVERLAP} windows at once. Start them less often."
            yield fault((*at, "every_minutes"), message)
    if windows > MAX_WINDOWS:
        message = f"The airport limits make {windows:,} windows; the limit is {MAX_WINDOWS:,}."
        yield fault(("airport_limits",), message)


def _link_faults(problem: RecoveryProblem) -> Iterator[Fault]:
    known = {each.id for each in problem.flights}
    for row, link in enumerate(problem.connections):
        at, owner = ("connections", row), f"Connection number {row + 1}"
        yield from unknown_ids((*at, "from_flight"), owner, "flight", link.from_flight, known)
        yield from unknown_ids((*at, "to_flight"), owner, "flight", link.to_flight, known)
        if link.from_flight == link.to_flight:
            yield fault((*at, "to_flight"), f"Flight {link.to_flight!r} connects to itself.")
    for row, duty in enumerate(problem.duties):
        path, owner = ("duties", row, "flights"), f"Duty {duty.id!r}"
        yield from unknown_ids(path, owner, "flight", duty.flights, known)
        for flight in (each for each, count in Counter(duty.flights).items() if count > 1):
            yield fault(path, f"{owner} has flight {flight!r} twice.")


def _positioning_faults(problem: RecoveryProblem) -> Iterator[Fault]:
    seen: set[tuple[str, str]] = set()
    for row, leg in enumerate(problem.positioning):
        owner = f"The positioning leg from {leg.origin!r} to {leg.destination!r}"
        if leg.origin == leg.destination:
            yield fault(("positioning", row, "destination"), f"{owner} goes nowhere.")
        elif (leg.origin, leg.destination) in seen:
            yield fault(("positioning", row), f"{owner} is listed twice.")
        seen.add((leg.origin, leg.destination))


def request_faults(request: Request[RecoveryProblem, RecoveryPlan]) -> Iterator[Fault]:
    """Faults of the plan in force, and what neither it nor the problem tells."""
    problem, reference = request.problem, request.reference_plan
    tails, flights = {each.id for each in problem.aircraft}, {each.id for each in problem.flights}
    seen: set[str] = set()
    for position, row in enumerate(reference.flights if reference else ()):
        at, owner = ("reference_plan", "flights", position), f"Flight {row.flight!r}"
        if row.flight in seen:
            yield fault((*at, "flight"), f"{owner} is in the reference plan twice.")
        elif row.flight in flights:
            yield from unknown_ids((*at, "aircraft"), owner, "aircraft", row.aircraft, tails)
        seen.add(row.flight)
    planned = planned_aircraft(problem, reference)
    placed = {planned.get(each.id) for each in problem.flights}
    for position, flight in enumerate(problem.flights):
        if flight.actual_departure:
            placed.add(flight.fixed_aircraft)
            if flight.id not in planned:
                message = f"Flight {flight.id!r} has an actual departure, but no aircraft."
                yield fault(("problem", "flights", position, "aircraft"), message)
    for position, aircraft in enumerate(problem.aircraft):
        if aircraft.location is None and aircraft.id not in placed:
            message = f"Aircraft {aircraft.id!r} has no planned flight, so it needs a location."
            yield fault(("problem", "aircraft", position, "location"), message)


def model_size(problem: RecoveryProblem) -> int:
    """The departure times that the open flights choose from."""
    rules = problem.rules
    spans = (
        defaults.max_delay(f, rules) - f.min_delay_minutes for f in problem.flights if _is_open(f)
    )
    return sum(max(0, span) // rules.delay_step_minutes + 1 for span in spans)


def warnings(problem: RecoveryProblem) -> Iterator[Note]:
    airports = [each.location for each in problem.aircraft]
    airports += (each.airport for tail in problem.aircraft for each in tail.unavailable)
    airports += (code for leg in problem.positioning for code in (leg.origin, leg.destination))
    named = [each.airport for each in problem.airport_limits]
    named += (each.airport for each in problem.end_positions)
    yield from flight_warnings(problem.flights, problem, [*airports, *named])
    served = {code for each in problem.flights for code in (each.origin, each.destination)}
    if idle := sorted(set(named) - served - set(airports)):
        message = f"A limit or end position names {listed(idle)}, where nothing flies or stands."
        yield Note(code="unused_airport", message=message, items=idle[:MOST_ITEMS])
    yield from _price_warnings(problem)
    yield from _overdue_flights(problem)
    yield from _doubtful_links(problem)
    yield from duty_warnings(problem.rules.duty)


def _price_warnings(problem: RecoveryProblem) -> Iterator[Note]:
    prices = defaults.prices_of(problem)
    if prices is defaults.STANDARD_PRICES:
        message = (
            f"The request gives no price, so standard ones are used: {prices.passenger_delay:g} a "
            f"minute of delay and {prices.passenger_cancel:g} a cancellation for each passenger, "
            f"and {prices.swap:g} a swap."
        )
        yield Note(code="standard_prices", message=message)
    elif free := [
        each.id
        for each in problem.flights
        if _is_open(each)
        and each.cancel_cost is None
        and not (prices.passenger_cancel and each.passengers is not None)
    ]:
        message = (
            f"Cancelling costs nothing for {counted(len(free), 'flight')}: {listed(free)}. Give "
            "cancel_cost, or passengers and rules.passenger_cancel_cost."
        )
        yield Note(code="free_cancellation", message=message, items=free[:MOST_ITEMS])


def _overdue_flights(problem: RecoveryProblem) -> Iterator[Note]:
    minute, rules, now = problem.clock.minute, problem.rules, problem.now
    if now and (
        overdue := [
            each.id
            for each in problem.flights
            if _is_open(each)
            and minute(each.departure) + defaults.max_delay(each, rules) < minute(now)
        ]
    ):
        message = (
            f"Every plan cancels {listed(overdue)}: the longest delay ended before now. "
            "A flight that has left needs its actual_departure."
        )
        yield Note(code="overdue_flight", message=message, items=overdue[:MOST_ITEMS])
    if beyond := [
        each.id
        for each in problem.flights
        if _is_open(each) and each.min_delay_minutes > defaults.max_delay(each, rules)
    ]:
        message = f"Every plan cancels {listed(beyond)}: the known delay is beyond the longest."
        yield Note(code="delay_beyond_limit", message=message, items=beyond[:MOST_ITEMS])


def _doubtful_links(problem: RecoveryProblem) -> Iterator[Note]:
    flights, minute = {each.id: each for each in problem.flights}, problem.clock.minute

    def meet(first: str, second: str, minutes: int) -> bool:
        one, other = flights[first], flights[second]
        in_time = minute(other.departure) >= minute(one.arrival) + minutes
        return one.destination == other.origin and in_time

    needed = problem.rules.min_connection_minutes
    if duties := [
        duty.id
        for duty in problem.duties
        if not all(meet(*p, needed) for p in pairwise(duty.flights))
    ]:
        message = (
            f"The flights of {counted(len(duties), 'duty', 'duties')} do not connect even as "
            f"published, in the order given: {listed(duties)}."
        )
        yield Note(code="doubtful_duty", message=message, items=duties[:MOST_ITEMS])
    if links := [x for x in problem.connections if not meet(x.from_flight, x.to_flight, 0)]:
        pairs = listed(f"{each.from_flight} to {each.to_flight}" for each in links)
        message = (
            f"In {counted(len(links), 'connection')}, the second flight is published to leave from "
            f"another airport, or before the first lands: {pairs}."
        )
        items = [each.to_flight for each in links[:MOST_ITEMS]]
        yield Note(code="doubtful_connection", message=message, items=items)
