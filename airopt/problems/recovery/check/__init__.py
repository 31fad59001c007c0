"""The independent checker: a function for each rule. No rule is judged between facts."""

from collections import Counter
from collections.abc import Iterator

from airopt.documents.base import MOST_ITEMS, Note
from airopt.documents.kind import Verdict
from airopt.documents.phrases import counted, listed
from airopt.problems.recovery.check.baseline import baseline_of
from airopt.problems.recovery.check.kpis import kpis_of, objectives_of
from airopt.problems.recovery.check.operation import Operation, legs_of
from airopt.problems.recovery.check.reach import Reach
from airopt.problems.recovery.plan import RecoveryKpis, RecoveryPlan
from airopt.problems.recovery.rules.day import Day, Leg
from airopt.problems.recovery.schema import RecoveryProblem


def check(
    problem: RecoveryProblem, plan: RecoveryPlan, reference: RecoveryPlan | None
) -> Verdict[RecoveryKpis]:
    baseline = baseline_of(problem, reference, plan)
    day = baseline.day
    operation = Operation(day, legs_of(day, plan))
    violations = [
        *every_flight_once(day, plan),
        *facts(day, plan),
        *allowed_delays(operation),
        *allowed_aircraft(operation, plan),
        *continuity(operation),
        *turn(operation),
        *bookings(operation),
        *airport_limits(operation),
        *duties(operation),
        *positioning(day, plan),
    ]
    kpis = kpis_of(operation, baseline.idle_kpis)
    warnings = [
        *_missed_bookings(operation, baseline.reach),
        *_unplanned(day),
        *_unread(operation, plan, reference),
    ]
    return Verdict(violations, objectives_of(kpis), kpis, warnings)


def _note(code: str, message: str, *items: str) -> Note:
    return Note(code=code, message=message, items=list(items))


def _about(code: str, leg: Leg, cause: str) -> Note:
    if leg.flight:
        return _note(code, f"Flight {leg.name} on {leg.aircraft} {cause}.", leg.name, leg.aircraft)
    subject = f"The ferry of {leg.aircraft} from {leg.origin} to {leg.destination}"
    return _note(code, f"{subject} {cause}.", leg.aircraft)


def every_flight_once(day: Day, plan: RecoveryPlan) -> Iterator[Note]:
    counts = Counter(row.flight for row in plan.flights)
    counts.update(row.flight for row in plan.cancelled)
    for id_, count in counts.items():
        if id_ not in day.flights:
            yield _note("unknown_flight", f"Flight {id_} is not in the problem.", id_)
        elif count > 1:
            yield _note("repeated_flight", f"Flight {id_} is in the plan {count} times.", id_)
    for id_ in day.flights:
        if id_ not in counts:
            yield _note("missing_flight", f"Flight {id_} is neither flown nor cancelled.", id_)


def facts(day: Day, plan: RecoveryPlan) -> Iterator[Note]:
    def changed(id_: str) -> Note:
        fact = day.facts[id_]
        left = f"it leaves at {day.clock.label(fact.start)} on {fact.aircraft}"
        return _note("fact_changed", f"Flight {id_} is a fact: {left}.", id_)

    for row in plan.flights:
        if fact := day.facts.get(row.flight):
            moved = row.departure and day.clock.minute(row.departure) != fact.start
            if moved or row.aircraft != fact.aircraft:
                yield changed(row.flight)
        elif row.flight in day.flights and day.flights[row.flight].given.cancelled:
            yield _note("fact_changed", f"Flight {row.flight} is already cancelled.", row.flight)
    yield from (changed(row.flight) for row in plan.cancelled if row.flight in day.facts)


def allowed_delays(operation: Operation) -> Iterator[Note]:
    day, step = operation.day, operation.day.rules.delay_step_minutes
    for leg in operation.legs:
        if not (flight := leg.flight):
            continue
        delay, least = leg.start - flight.departure, flight.given.min_delay_minutes
        late = f"has a delay of {delay:,} minutes"
        if leg.start < day.now:
            yield _about("before_now", leg, f"leaves before now, {day.clock.label(day.now)}")
        if delay < least:
            yield _about("too_early", leg, f"{late}; the least is {least:,}")
        elif delay > flight.max_delay:
            yield _about("too_late", leg, f"{late}; the limit is {flight.max_delay:,}")
        elif delay % step:
            yield _about("off_step", leg, f"{late}, which is no multiple of {step}")


def allowed_aircraft(operation: Operation, plan: RecoveryPlan) -> Iterator[Note]:
    known = operation.day.aircraft
    named = [(row.aircraft, row.flight) for row in plan.flights]
    named += ((row.aircraft, "a ferry") for row in plan.ferries)
    for tail, leg_name in named:
        if tail not in known:
            message = f"Aircraft {tail}, which is to fly {leg_name}, is not in the problem."
            yield _note("unknown_aircraft", message, leg_name, tail)
    for leg in operation.legs:
        if leg.flight:
            given, fleet = leg.flight.given, known[leg.aircraft].fleet.id
            if given.fixed_aircraft not in (None, leg.aircraft):
                yield _about("fixed_aircraft", leg, f"is fixed to {given.fixed_aircraft}")
            elif given.fleets is not None and fleet not in given.fleets:
                yield _about("fleet_not_allowed", leg, f"does not allow the fleet {fleet}")


def continuity(operation: Operation) -> Iterator[Note]:
    for tail, route in operation.routes.items():
        place = operation.day.aircraft[tail].place
        for leg in route:
            if leg.origin != place:
                where = f"is at {place}" if place else "has no location"
                yield _about("continuity", leg, f"leaves {leg.origin}, but the aircraft {where}")
            place = leg.destination


def turn(operation: Operation) -> Iterator[Note]:
    label = operation.day.clock.label
    for tail, route in operation.routes.items():
        aircraft = operation.day.aircraft[tail]
        landed = aircraft.landed if aircraft.facts else None
        for leg in route:
            if landed is not None and leg.start < landed + aircraft.turn_before(leg.flight):
                ready = label(landed + aircraft.turn_before(leg.flight))
                cause = f"leaves at {label(leg.start)}, but the aircraft is ready at {ready}"
                yield _about("turn", leg, cause)
            landed = leg.end


def bookings(operation: Operation) -> Iterator[Note]:
    """A booking's place is an objective, since there may be no plan that reaches it."""
    label = operation.day.clock.label
    for leg in operation.legs:
        aircraft = operation.day.aircraft[leg.aircraft]
        if leg.start < aircraft.available_from:
            cause = f"leaves before the aircraft is available, at {label(aircraft.available_from)}"
            yield _about("unavailable", leg, cause)
        for start, end, _ in aircraft.bookings:
            if leg.start < end and start < leg.end:
                cause = f"flies during the aircraft's booking from {label(start)} to {label(end)}"
                yield _about("unavailable", leg, cause)


def airport_limits(operation: Operation) -> Iterator[Note]:
    day = operation.day
    for at, legs in sorted(operation.loads().items(), key=lambda each: each[0]):
        if len(legs) > day.room[at]:
            window, names = day.windows[at], [leg.name for leg in legs]
            message = (
                f"{window.airport} has room for "
                f"{counted(day.room[at], window.movement or 'movement')} beside the facts from "
                f"{day.clock.label(window.start)} to {day.clock.label(window.end)}, but the plan "
                f"has {len(legs):,}: {listed(names)}."
            )
            yield _note("airport_limit", message, window.airport, *names[:MOST_ITEMS])


def duties(operation: Operation) -> Iterator[Note]:
    for duty in operation.day.duties:
        if duty.replacement_cost is None and (reason := operation.breach(duty)):
            yield _note("duty_broken", reason, duty.id, *(each.id for each in duty.flights))


def positioning(day: Day, plan: RecoveryPlan) -> Iterator[Note]:
    for ferry in plan.ferries:
        subject = f"The ferry of {ferry.aircraft} from {ferry.origin} to {ferry.destination}"
        if (ferry.origin, ferry.destination) not in day.ferries:
            yield _note("ferry_not_allowed", f"{subject} is no positioning leg.", ferry.aircraft)
        elif not day.now <= day.clock.minute(ferry.departure) <= day.last_ferry:
            span = f"between {day.clock.label(day.now)} and {day.clock.label(day.last_ferry)}"
            yield _note("ferry_time", f"{subject} must leave {span}.", ferry.aircraft)


def _missed_bookings(operation: Operation, reach: Reach) -> Iterator[Note]:
    for aircraft, booking in operation.missed_bookings():
        why = reach.why_not(aircraft, booking) or (
            "it could get there alone, but this plan does not give it the flights and slots"
        )
        message = (
            f"Aircraft {aircraft.id} is at {operation.place_before(aircraft, booking.end)} for its "
            f"booking at {booking.airport} from {operation.day.clock.label(booking.start)}: {why}."
        )
        yield _note("missed_booking", message, aircraft.id, booking.airport or "")


def _unplanned(day: Day) -> Iterator[Note]:
    if ids := [each.id for each in day.open if each.planned is None]:
        message = (
            f"No aircraft is planned for {counted(len(ids), 'flight')}: {listed(ids)}. "
            "Doing nothing cancels such a flight, and flying it is no swap."
        )
        yield _note("unplanned_flight", message, *ids[:MOST_ITEMS])


def _unread(
    operation: Operation, plan: RecoveryPlan, reference: RecoveryPlan | None
) -> Iterator[Note]:
    day = operation.day
    delays = {x.name: x.start - x.flight.departure for x in operation.legs if x.flight}
    if ids := [
        row.flight
        for row in plan.flights
        if row.flight in delays and row.delay_minutes not in (None, delays[row.flight])
    ]:
        message = f"delay_minutes disagrees with departure for {listed(ids)}. The departure counts."
        yield _note("delay_not_read", message, *ids[:MOST_ITEMS])
    if ids := [
        row.flight
        for row in (reference.flights if reference else ())
        if row.flight not in day.flights or row.aircraft not in day.aircraft
    ]:
        message = (
            "These rows of the reference plan name a flight or aircraft that is not in the "
            f"problem, and are not read: {listed(ids)}."
        )
        yield _note("reference_not_read", message, *ids[:MOST_ITEMS])
