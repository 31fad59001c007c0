"""Fills in what follows from a roster's assignments."""

from airopt.problems.crew_roster.check.kpis import shortages
from airopt.problems.crew_roster.check.reasons import Reasons
from airopt.problems.crew_roster.check.roster import Roster
from airopt.problems.crew_roster.plan import (
    CrewRosterPlan,
    RosterAssignment,
    RosterDenial,
    RosterLine,
    RosterLinePairing,
    RosterOpenSeat,
)
from airopt.problems.crew_roster.schema import CrewRosterProblem, RosterMember


def complete(problem: CrewRosterProblem, plan: CrewRosterPlan) -> CrewRosterPlan:
    roster = Roster(problem, plan)
    reasons, order = Reasons(roster), {id_: k for k, id_ in enumerate(roster.timetable.trips)}
    seated = sorted(
        roster.seated.values(), key=lambda s: (order[s.pairing], s.rank or "", s.member)
    )
    return CrewRosterPlan(
        assignments=[RosterAssignment(**seat._asdict()) for seat in seated],
        open=[
            RosterOpenSeat(pairing=trip.id, rank=rank, reason=reasons.of_open_seat(trip, rank))
            for trip, rank in roster.open_seats()
        ],
        lines=[_line(roster, member) for member in problem.members],
        denied=[
            RosterDenial(
                member=member.id,
                request=position,
                weight=request.weight,
                reason=reasons.of_denial(member, request),
            )
            for member, position, request in roster.denials()
        ],
        shortages=list(shortages(roster)),
    )


def _line(roster: Roster, member: RosterMember) -> RosterLine:
    line, time = roster.lines[member.id], roster.timetable.clock.time
    return RosterLine(
        member=member.id,
        credit_minutes=roster.credit[member.id],
        days_off=roster.checker.days_left(member, line),
        pairings=[
            RosterLinePairing(
                pairing=trip.id,
                rank=roster.seated[trip.id, member.id].rank,
                start=time(trip.start),
                end=time(trip.end),
            )
            for trip in line
        ],
    )
