"""The independent checker: a function for each rule."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from airopt.documents.base import MOST_ITEMS, Note
from airopt.documents.kind import Verdict
from airopt.documents.phrases import counted, listed
from airopt.problems.crew_pairing.check.kpis import kpis_of
from airopt.problems.crew_pairing.check.trips import Schedule, Trip
from airopt.problems.crew_pairing.plan import CrewPairingKpis, CrewPairingPlan
from airopt.problems.crew_pairing.schema import CrewPairingProblem


def check(
    problem: CrewPairingProblem, plan: CrewPairingPlan, reference: CrewPairingPlan | None = None
) -> Verdict[CrewPairingKpis]:
    schedule = Schedule(problem)
    trips = [schedule.trip(pairing) for pairing in plan.pairings]
    kpis = kpis_of(schedule, [trip for trip in trips if trip.legs])
    violations = [
        *every_flight_once(schedule, plan),
        *distinct_ids(plan),
        *(note for trip in trips for note in own_violations(schedule, trip)),
        *base_credit(schedule, kpis),
        *base_duties(schedule, kpis),
    ]
    names = ("uncovered", "cost", "deadheads", "duties", "pairings")
    objectives: dict[str, float] = {name: getattr(kpis, name) for name in names}
    if reference is not None:
        kept = {pairing.identity for pairing in plan.pairings}
        objectives["changes"] = len({pairing.identity for pairing in reference.pairings} - kept)
    return Verdict(violations, objectives, kpis, list(_rides_without_a_crew(plan)))


def own_violations(schedule: Schedule, trip: Trip) -> Iterator[Note]:
    """Of the rules that a pairing keeps or breaks by itself."""
    yield from operates(trip)
    yield from base_to_base(schedule, trip)
    yield from connection(schedule, trip)
    # Legs out of time order make no duties that could be judged.
    if trip.legs and all(one.end <= two.start for one, two in pairwise(trip.legs)):
        for rule in (rest_at_base, max_duties, max_days, max_away):
            yield from rule(schedule, trip)
        yield from schedule.checker.violations(trip.crew, trip.duties)


def every_flight_once(schedule: Schedule, plan: CrewPairingPlan) -> Iterator[Note]:
    operators = defaultdict[str, list[str]](list)
    for pairing in plan.pairings:
        for step in pairing.steps:
            if step.flight not in schedule.flights:
                message = f"Pairing {pairing.id} has flight {step.flight}, which is not listed."
                yield Note(code="unknown_flight", message=message, items=[pairing.id, step.flight])
            elif not step.deadhead:
                operators[step.flight].append(pairing.id)
    left = Counter(each.flight for each in plan.uncovered)
    for id_ in (id_ for id_ in left if id_ not in schedule.flights):
        message = f"Flight {id_} is given as uncovered, but is not listed."
        yield Note(code="unknown_flight", message=message, items=[id_])
    for id_, flight in schedule.flights.items():
        times = len(operators[id_]) + left[id_]
        if times == (0 if flight.ride_only else 1):
            continue
        uses = [*(f"operated by {each}" for each in operators[id_]), *["uncovered"] * left[id_]]
        if flight.ride_only:
            code, cause = "ride_only", f"may only be ridden, but is {listed(uses)}"
        elif times:
            code, cause = "repeated_flight", f"is {listed(uses)}"
        else:
            code, cause = "missing_flight", "is neither operated nor listed as uncovered"
        yield Note(code=code, message=f"Flight {id_} {cause}.", items=[id_, *operators[id_]])


def distinct_ids(plan: CrewPairingPlan) -> Iterator[Note]:
    for id_, count in Counter(pairing.id for pairing in plan.pairings).items():
        if count > 1:
            message = f"{count:,} pairings have the id {id_}."
            yield Note(code="repeated_pairing", message=message, items=[id_])


def operates(trip: Trip) -> Iterator[Note]:
    if all(step.deadhead for step in trip.pairing.steps):
        yield _note("nothing_operated", trip, "operates no flight")


def base_to_base(schedule: Schedule, trip: Trip) -> Iterator[Note]:
    base = trip.pairing.base
    if base not in schedule.bases:
        yield _note("unknown_base", trip, f"is based at {base}, which is not a base")
    if trip.flights and (first := trip.flights[0]).origin != base:
        yield _note("start_base", trip, f"starts at {first.origin}, not at {base}", [first.id])
    if trip.flights and (last := trip.flights[-1]).destination != base:
        yield _note("end_base", trip, f"ends at {last.destination}, not at {base}", [last.id])


def connection(schedule: Schedule, trip: Trip) -> Iterator[Note]:
    least = schedule.rules.min_connection_minutes
    for (one, landed), (two, leaves) in pairwise(zip(trip.flights, trip.legs, strict=True)):
        if one.destination != two.origin:
            cause = f"lands at {one.destination} with {one.id}, but {two.id} leaves {two.origin}"
            yield _note("continuity", trip, cause, [one.id, two.id])
        if (gap := leaves.start - landed.end) < least:
            cause = f"has {counted(gap, 'minute')} from {one.id} to {two.id}; it needs {least}"
            yield _note("connection", trip, cause, [one.id, two.id])


def rest_at_base(_: Schedule, trip: Trip) -> Iterator[Note]:
    for leg in (duty.legs[0] for duty in trip.duties[1:]):
        if leg.origin == trip.pairing.base:
            cause = f"rests at its base {leg.origin} before {leg.id}; that makes two pairings"
            yield _note("rest_at_base", trip, cause, [leg.id or ""])


def max_duties(schedule: Schedule, trip: Trip) -> Iterator[Note]:
    if (limit := schedule.rules.max_duties) and len(trip.duties) > limit:
        yield _note("max_duties", trip, f"has {len(trip.duties)} duties; the limit is {limit}")


def max_days(schedule: Schedule, trip: Trip) -> Iterator[Note]:
    if (limit := schedule.rules.max_days) and trip.dates_touched > limit:
        yield _note("max_days", trip, f"touches {trip.dates_touched} dates; the limit is {limit}")


def max_away(schedule: Schedule, trip: Trip) -> Iterator[Note]:
    if (limit := schedule.rules.max_away_minutes) and trip.away_minutes > limit:
        cause = f"is away for {trip.away_minutes:,} minutes; the limit is {limit:,}"
        yield _note("max_away", trip, cause)


def base_credit(schedule: Schedule, kpis: CrewPairingKpis) -> Iterator[Note]:
    for load in kpis.bases:
        limit = schedule.bases[load.base].max_credit_minutes
        if limit is not None and load.credit_minutes > limit:
            message = (
                f"Base {load.base} has {load.credit_minutes:,} minutes of credit; "
                f"the limit is {limit:,}."
            )
            yield Note(code="base_credit", message=message, items=[load.base])


def base_duties(schedule: Schedule, kpis: CrewPairingKpis) -> Iterator[Note]:
    for load in kpis.bases:
        limit = schedule.bases[load.base].max_duties_per_day
        for day in load.days:
            if limit is not None and day.duties > limit:
                duties = counted(day.duties, "duty", "duties")
                message = f"Base {load.base} has {duties} on {day.date}; the limit is {limit:,}."
                yield Note(code="base_duties", message=message, items=[load.base])


def _rides_without_a_crew(plan: CrewPairingPlan) -> Iterator[Note]:
    ridden = {step.flight for each in plan.pairings for step in each.steps if step.deadhead}
    if ids := [each.flight for each in plan.uncovered if each.flight in ridden]:
        message = f"Crews ride these uncovered flights, so they must still fly: {listed(ids, 6)}."
        yield Note(code="ride_on_uncovered", message=message, items=ids[:MOST_ITEMS])


def _note(code: str, trip: Trip, cause: str, flights: Sequence[str] = ()) -> Note:
    id_ = trip.pairing.id
    return Note(code=code, message=f"Pairing {id_} {cause}.", items=[id_, *flights])
