"""The independent checker. The rules of one member's line are in `lines`."""

import math
from collections.abc import Iterator

from airopt.documents.base import Note
from airopt.documents.kind import Verdict
from airopt.documents.phrases import counted, listed
from airopt.problems.crew_roster.check.kpis import kpis_of
from airopt.problems.crew_roster.check.roster import Roster
from airopt.problems.crew_roster.plan import CrewRosterKpis, CrewRosterPlan
from airopt.problems.crew_roster.schema import CrewRosterProblem


def check(
    problem: CrewRosterProblem, plan: CrewRosterPlan, reference_plan: CrewRosterPlan | None = None
) -> Verdict[CrewRosterKpis]:
    roster = Roster(problem, plan)
    violations = [*seats(roster, plan), *rank(roster, plan), *pinned(roster)]
    for member, line in roster.lines.items():
        violations += roster.checker.violations(member, line)
    denied = [request.weight for _, _, request in roster.denials()]
    kpis = kpis_of(roster, len(denied))
    objectives: dict[str, float] = {
        "open_seats": kpis.open_seats,
        "denied_requests": math.fsum(denied),
        "credit_spread": kpis.credit_spread_minutes,
        "below_rank": kpis.below_rank,
    }
    if reference_plan is not None:
        before = Roster(problem, reference_plan)
        violations += frozen(roster, before)
        earlier = {(row.pairing, row.member) for row in reference_plan.assignments}
        kept = set(before.seated.values()) & set(roster.seated.values())
        objectives["changes"] = sum(p in roster.timetable.trips for p, _ in earlier) - len(kept)
    return Verdict(violations, objectives, kpis)


def seats(roster: Roster, plan: CrewRosterPlan) -> Iterator[Note]:
    timetable, seen = roster.timetable, set()
    for row in plan.assignments:
        items = [row.member, row.pairing]
        if row.pairing not in timetable.trips:
            message = f"The plan names pairing {row.pairing}, which is not listed."
            yield Note(code="unknown_pairing", message=message, items=items)
        elif row.member not in timetable.members:
            message = f"The plan gives {row.pairing} to {row.member}, who is not listed."
            yield Note(code="unknown_member", message=message, items=items)
        elif (row.pairing, row.member) in seen:
            yield Note(
                code="seats", message=f"{row.member} is on {row.pairing} twice.", items=items
            )
        seen.add((row.pairing, row.member))
    for (pairing, seat_rank), crew in roster.crews.items():
        offered = timetable.trips[pairing].seats
        if len(crew) > offered.get(seat_rank, 0) and (seat_rank or None in offered):
            room = counted(offered.get(seat_rank, 0), f"{seat_rank or ''} seat".strip())
            message = f"{pairing} has {room}, and is given to {listed(crew)}."
            yield Note(code="seats", message=message, items=[*crew, pairing])


def rank(roster: Roster, plan: CrewRosterPlan) -> Iterator[Note]:
    for row in plan.assignments:
        if seat := roster.seated.get((row.pairing, row.member)):
            offered = roster.timetable.trips[row.pairing].seats
            ranks = roster.timetable.members[row.member].ranks
            if None not in offered and seat.rank not in ranks:
                wanted = seat.rank or listed(offered, joiner="or") or "anything"
                message = f"{row.member} may not sit as {wanted} on {row.pairing}."
                yield Note(code="rank", message=message, items=[row.member, row.pairing])


def pinned(roster: Roster) -> Iterator[Note]:
    for pin in roster.timetable.pinned():
        if roster.seated.get((pin.pairing, pin.member)) != pin:
            seat = f"{pin.pairing} as {pin.rank}" if pin.rank else pin.pairing
            message = f"{pin.member} is pinned to {seat}, and the plan does not say so."
            yield Note(code="pinned", message=message, items=[pin.member, pin.pairing])


def frozen(roster: Roster, before: Roster) -> Iterator[Note]:
    earlier, now = set(before.seated.values()), set(roster.seated.values())
    for seat in sorted(earlier ^ now, key=lambda each: (each[:2], each in now)):
        if roster.timetable.is_frozen(roster.timetable.trips[seat.pairing]):
            change = "joins" if seat in now else "leaves"
            message = f"{seat.member} {change} {seat.pairing}, which starts before frozen_until."
            yield Note(code="frozen", message=message, items=[seat.member, seat.pairing])
