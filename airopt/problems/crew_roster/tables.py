"""What is the crew-roster kind's own in its sheets, and each member's line as entries."""

from collections.abc import Iterator

from pydantic import Field

from airopt.documents.base import Document, Id
from airopt.documents.times import Clock, Time
from airopt.files.tables.declaration import Entry, Line, Merge, PlanSheet, Record, Tables
from airopt.problems.crew_roster.check.roster import Roster
from airopt.problems.crew_roster.plan import CrewRosterPlan, RosterAssignment, RosterOpenSeat
from airopt.problems.crew_roster.schema import CrewRosterProblem, RosterMember
from airopt.problems.crew_roster.schema.timetable import Rank, Trip

_REMARKS = ("base", "start", "end", "reason")


class _Remarks(Document):
    base: Id | None = Field(default=None, description="The pairing's base.")
    start: Time | None = Field(default=None, description="Its first report.")
    end: Time | None = Field(default=None, description="Its last release.")


def _rows(problem: CrewRosterProblem, plan: CrewRosterPlan) -> Iterator[Record]:
    timetable = Roster(problem, plan).timetable
    seats: list[RosterAssignment | RosterOpenSeat] = [*plan.assignments, *plan.open]
    for seat in seats:
        row = seat.model_dump()
        if trip := timetable.trips.get(seat.pairing):
            start, end = map(timetable.clock.time, (trip.start, trip.end))
            row |= {"base": trip.base, "start": start, "end": end}
        yield row


def _entries(row: Record) -> Iterator[tuple[str, Record]]:
    """A seat is taken as soon as its row names a member."""
    yield "assignments" if "member" in row else "open", row


def _lines(problem: CrewRosterProblem, plan: CrewRosterPlan) -> Iterator[Line]:
    roster = Roster(problem, plan)
    for member in problem.members:
        clock = Clock(member.timezone or problem.timezone)
        entries = list(_absences(member, roster, clock))
        for trip in roster.lines[member.id]:
            entries.append(_pairing(trip, roster.seated[trip.id, member.id].rank, clock))
        entries.sort(key=lambda each: each.start)
        yield Line(member.id, member.name or member.id, entries)


def _absences(member: RosterMember, roster: Roster, clock: Clock) -> Iterator[Entry]:
    spans = roster.timetable.absences[member.id]
    for absence, (start, end) in zip(member.unavailable, spans, strict=True):
        if start < roster.timetable.end and roster.timetable.start < end:
            title, cells = absence.reason or "Unavailable", {"activity": "unavailable"}
            span = clock.time(start), clock.time(end)
            yield Entry(f"absence {start} {end}", *span, title, cells | {"note": absence.reason})


def _pairing(trip: Trip, rank: Rank, clock: Clock) -> Entry:
    route = "-".join(trip.route) if trip.legs else None
    title = " ".join(filter(None, [trip.id, rank and f"({rank})", route]))
    cells = {"activity": "pairing", "pairing": trip.id, "rank": rank, "credit_minutes": trip.credit}
    legs = [
        Entry(
            f"leg {trip.id} {position}",
            clock.time(leg.start),
            clock.time(leg.end),
            f"{leg.id} {leg.origin}-{destination}" + ("" if leg.operated else " (deadhead)"),
            {
                "activity": "flight" if leg.operated else "deadhead",
                "pairing": trip.id,
                "flight": leg.id,
                "origin": leg.origin,
                "destination": destination,
            },
        )
        for position, (leg, destination) in enumerate(zip(trip.legs, trip.route[1:], strict=True))
    ]
    span = clock.time(trip.start), clock.time(trip.end)
    return Entry(f"pairing {trip.id}", *span, title, cells, trip.base, legs)


_MEMBER = ("member", "member id", "crew member", "staff number", "employee id")

TABLES = Tables(
    plan=PlanSheet(
        models=(RosterAssignment, _Remarks, RosterOpenSeat),
        rows=_rows,
        entries=_entries,
        required=("pairing",),
        decisions=("member",),
        order=("pairing", "rank", "member"),
        remarks=_REMARKS,
        views=("lines", "denied", "shortages"),
    ),
    aliases={
        "members": {"id": _MEMBER, "ranks": ("rank",), "qualifications": ("qualification",)},
        "pairings": {"id": ("pairing", "pairing id", "trip"), "qualifications": ("qualification",)},
    },
    sheet_aliases={
        "members": ("crew", "pilots"),
        "pairings": ("trips",),
        "pairing_steps": ("steps",),
        "member_unavailable": ("unavailable", "leave", "absences"),
        "member_requests": ("requests",),
        "member_history": ("history",),
    },
    merges={"members": Merge(("id",))},
    id_keys={"seats": ""},
    from_solutions={"crew-pairing": ("pairings", "uncovered")},
    lines=_lines,
    line_columns=(
        *("activity", "pairing", "rank", "flight", "origin", "destination"),
        *("credit_minutes", "note"),
    ),
)
