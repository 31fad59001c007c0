"""Input errors that field types cannot catch, and warnings about a valid problem."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping

from airopt.documents.base import MOST_ITEMS, Note
from airopt.documents.doubts import case_warnings, flight_warnings
from airopt.documents.faults import Fault, Path, duplicate_ids, fault, unknown_ids
from airopt.documents.phrases import counted, listed
from airopt.documents.request import Request
from airopt.duty.pairings import PairingFlight
from airopt.duty.validation import clock_warnings, duty_faults, duty_warnings, history_faults
from airopt.problems.crew_roster.plan import CrewRosterPlan
from airopt.problems.crew_roster.schema import CrewRosterProblem, RosterPairing, RosterRequest
from airopt.problems.crew_roster.schema.timetable import Timetable, flight_of

MOST_DAYS = 400  # of the horizon, of a pairing and of a past duty
MOST_SEATS = 200_000
_MOST_MINUTES = MOST_DAYS * 1440


def faults(problem: CrewRosterProblem) -> Iterator[Fault]:
    sound = True
    for each in _row_faults(problem):
        sound = False
        yield each
    if sound:
        timetable = Timetable(problem)
        yield from _horizon_faults(problem, timetable)
        yield from _pin_faults(timetable)


def _row_faults(problem: CrewRosterProblem) -> Iterator[Fault]:
    minute = problem.clock.minute
    if not 0 < minute(problem.horizon.end) - minute(problem.horizon.start) <= _MOST_MINUTES:
        message = f"The horizon must end after it starts, and within {MOST_DAYS} days."
        yield fault(("horizon", "end"), message)
    yield from duty_faults(problem.rules.duty)
    yield from duplicate_ids("pairings", "pairing", (each.id for each in problem.pairings))
    yield from duplicate_ids("members", "member", (each.id for each in problem.members))
    yield from duplicate_ids("flights", "flight", (each.id for each in problem.flights))
    for row, flight in enumerate(problem.flights):
        if minute(flight.arrival) <= minute(flight.departure):
            message = f"Flight {flight.id!r} must arrive after it departs."
            yield fault(("flights", row, "arrival"), message)
    flights = {each.id: each for each in problem.flights}
    for row, pairing in enumerate(problem.pairings):
        yield from _pairing_faults(("pairings", row), pairing, problem, flights)
    pairings = {each.id for each in problem.pairings}
    yield from _member_faults(problem, pairings)
    members = {each.id for each in problem.members}
    for row, pin in enumerate(problem.pinned):
        owner = f"The pin of {pin.member!r} to {pin.pairing!r}"
        yield from unknown_ids(("pinned", row, "pairing"), owner, "pairing", pin.pairing, pairings)
        yield from unknown_ids(("pinned", row, "member"), owner, "member", pin.member, members)


def _pairing_faults(
    path: Path,
    pairing: RosterPairing,
    problem: CrewRosterProblem,
    flights: Mapping[str, PairingFlight],
) -> Iterator[Fault]:
    minute, owner = problem.clock.minute, f"Pairing {pairing.id!r}"
    lacking = [n for n in ("start", "end", "credit_minutes") if getattr(pairing, n) is None]
    if pairing.start and pairing.end and minute(pairing.end) <= minute(pairing.start):
        yield fault((*path, "end"), f"{owner} must end after it starts.")
    if not pairing.steps and problem.rules.duty:
        yield fault((*path, "steps"), f"{owner} has no steps, which rules.duty needs.")
    elif not pairing.steps and lacking:
        yield fault((*path, lacking[0]), f"{owner} needs {listed(lacking)}, or else steps.")
    unknown = [k for k, step in enumerate(pairing.steps) if not flight_of(step, flights)]
    if not unknown:
        yield from _step_faults(path, pairing, problem, flights)
    elif flights or lacking or problem.rules.duty:
        for k in unknown:
            step = (*path, "steps", k, "flight")
            yield from unknown_ids(step, owner, "flight", pairing.steps[k].flight, flights)


def _step_faults(
    path: Path,
    pairing: RosterPairing,
    problem: CrewRosterProblem,
    flights: Mapping[str, PairingFlight],
) -> Iterator[Fault]:
    minute, owner = problem.clock.minute, f"Pairing {pairing.id!r}"
    place, free_from = pairing.base, minute(pairing.start) if pairing.start else None
    for k, step in enumerate(pairing.steps):
        flight = flights.get(step.flight) or step
        assert flight.departure
        assert flight.arrival
        subject, cause = f"{owner} has flight {step.flight!r}, which", ""
        if flight.origin != place:
            cause = f"leaves from {flight.origin!r} while the crew is at {place!r}"
        elif free_from is not None and minute(flight.departure) < free_from:
            cause = f"leaves before {'the leg before it lands' if k else 'the pairing starts'}"
        elif flight is step and minute(flight.arrival) <= minute(flight.departure):
            cause = "must arrive after it departs"
        elif pairing.end and minute(flight.arrival) > minute(pairing.end):
            cause = "lands after the pairing ends"
        elif k == len(pairing.steps) - 1 and flight.destination != pairing.base:
            cause = f"leaves the crew at {flight.destination!r}, not at its base {pairing.base!r}"
        if cause:
            yield fault((*path, "steps", k, "flight"), f"{subject} {cause}.")
            return
        place, free_from = flight.destination or "", minute(flight.arrival)


def _member_faults(problem: CrewRosterProblem, pairings: Collection[str]) -> Iterator[Fault]:
    minute = problem.clock.minute
    flights = {step.flight for each in problem.pairings for step in each.steps}
    flights |= {each.id for each in problem.flights} | {each.flight for each in problem.uncovered}
    for row, member in enumerate(problem.members):
        path, owner = ("members", row), f"member {member.id!r}"
        if len(set(member.ranks)) < len(member.ranks):
            yield fault((*path, "ranks"), f"The ranks of {owner} name one rank twice.")
        for k, absence in enumerate(member.unavailable):
            if minute(absence.end) <= minute(absence.start):
                message = f"An absence of {owner} must end after it starts."
                yield fault((*path, "unavailable", k, "end"), message)
        yield from history_faults((*path, "history"), owner, member.history, problem.clock)
        for k, past in enumerate(member.history):
            if minute(past.end) - minute(past.start) > _MOST_MINUTES:
                message = f"A past duty of {owner} lasts over {MOST_DAYS} days."
                yield fault((*path, "history", k, "end"), message)
        for k, request in enumerate(member.requests):
            at, subject = (*path, "requests", k), f"A request of {owner}"
            yield from _request_faults(at, subject, request, problem)
            yield from unknown_ids((*at, "pairing"), subject, "pairing", request.pairing, pairings)
            yield from unknown_ids((*at, "flight"), subject, "flight", request.flight, flights)


def _request_faults(
    path: Path, subject: str, request: RosterRequest, problem: CrewRosterProblem
) -> Iterator[Fault]:
    start, end, minute = request.start, request.end, problem.clock.minute
    if sum(map(bool, (start or end, request.pairing, request.flight))) != 1:
        yield fault(path, f"{subject} needs exactly one of: start and end, a pairing, a flight.")
    elif bool(start) != bool(end):
        yield fault((*path, "end" if start else "start"), f"{subject} needs both start and end.")
    elif start and end and minute(end) <= minute(start):
        yield fault((*path, "end"), f"{subject} must end after it starts.")
    elif start and not request.wanted:
        yield fault((*path, "wanted"), f"{subject} is for time off, which cannot be unwanted.")


def _horizon_faults(problem: CrewRosterProblem, timetable: Timetable) -> Iterator[Fault]:
    if problem.rules.min_days_off > len(timetable.days):
        message = f"min_days_off is more than the horizon's {counted(len(timetable.days), 'day')}."
        yield fault(("rules", "min_days_off"), message)
    if (seats := sum(sum(t.seats.values()) for t in timetable.trips.values())) > MOST_SEATS:
        message = f"The pairings have {seats:,} seats; the limit is {MOST_SEATS:,}."
        yield fault(("pairings",), message)
    for row, pairing in enumerate(problem.pairings):
        trip = timetable.trips[pairing.id]
        if trip.end <= timetable.start or trip.start >= timetable.end:
            when = timetable.clock.label(trip.start)
            message = f"Pairing {trip.id!r}, from {when}, lies outside the horizon."
            yield fault(("pairings", row), message)
        elif trip.end - trip.start > _MOST_MINUTES:
            yield fault(("pairings", row), f"Pairing {trip.id!r} lasts over {MOST_DAYS} days.")


def _pin_faults(timetable: Timetable) -> Iterator[Fault]:
    seen, taken = set(), Counter[tuple[str, str | None]]()
    for row, pin in enumerate(timetable.pinned()):
        trip, member, cause = timetable.trips[pin.pairing], timetable.members[pin.member], ""
        taken[trip.id, pin.rank] += 1
        if pin[:2] in seen:
            cause = " twice"
        elif member.base != trip.base:
            cause = f", which belongs to base {trip.base!r}, not {member.base!r}"
        elif pin.rank not in trip.seats:
            cause = f", which has no seat for {repr(pin.rank) if pin.rank else 'its ranks'}"
        elif pin.rank is not None and pin.rank not in member.ranks:
            cause = f" as {pin.rank!r}, which is not among its ranks"
        elif taken[trip.id, pin.rank] > trip.seats[pin.rank]:
            cause = ", whose seats are pinned to others already"
        if cause:
            message = f"Member {member.id!r} is pinned to pairing {trip.id!r}{cause}."
            yield fault(("pinned", row), message)
        seen.add(pin[:2])


def request_faults(request: Request[CrewRosterProblem, CrewRosterPlan]) -> Iterator[Fault]:
    if request.problem.rules.frozen_until and request.reference_plan is None:
        message = "frozen_until needs a reference_plan, whose crews it keeps."
        yield fault(("problem", "rules", "frozen_until"), message)


def model_size(problem: CrewRosterProblem) -> int:
    """Pairs of a seat and a member of its base."""
    members = Counter(each.base for each in problem.members)
    seats = ((p.base, p.seats or problem.rules.seats) for p in problem.pairings)
    return sum(members[base] * (sum(each.values()) if each else 1) for base, each in seats)


def warnings(problem: CrewRosterProblem) -> Iterator[Note]:
    members, pairings, rules = problem.members, problem.pairings, problem.rules
    yield from duty_warnings(rules.duty)
    unzoned = [(each.id, each.base) for each in members if not each.timezone]
    moments = [problem.horizon.start, problem.horizon.end]
    yield from clock_warnings(rules.duty, problem.timezone, unzoned, moments)
    bases = [*(each.base for each in members), *(each.base for each in pairings)]
    yield from flight_warnings(problem.flights, problem, bases)
    seats = [each.seats or rules.seats or {} for each in pairings]
    ranks = [*(r for each in members for r in each.ranks), *(r for each in seats for r in each)]
    yield from case_warnings("ranks", ranks)
    held = [name for each in members for name in each.qualifications]
    needed = [name for each in pairings for name in each.qualifications]
    yield from case_warnings("qualifications", [*held, *needed])

    if left := [each.flight for each in problem.uncovered]:
        yield _note("uncovered_flights", "No pairing operates these, so they get no crew", left)
    if empty := sorted({each.base for each in pairings} - {each.base for each in members}):
        yield _note("base_without_members", "These bases have pairings and no members", empty)
    if unheld := sorted(set(needed) - set(held)):
        yield _note("qualification_not_held", "No member holds these qualifications", unheld)
    offered = {(p.base, r) for p, each in zip(pairings, seats, strict=True) for r in each or [""]}
    idle = [m.id for m in members if not any((m.base, r) in offered for r in ("", *m.ranks))]
    if idle and pairings:
        yield _note("no_seat_for_member", "No seat has the base and a rank of these members", idle)


def _note(code: str, sentence: str, items: list[str]) -> Note:
    return Note(code=code, message=f"{sentence}: {listed(items)}.", items=items[:MOST_ITEMS])
