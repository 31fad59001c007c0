"""The roster's picture: a calendar with a row for each member."""

from collections.abc import Iterator, Mapping
from typing import ClassVar

from airopt.documents.phrases import counted, listed
from airopt.documents.request import Request
from airopt.problems.crew_roster.check.lines import checker_of
from airopt.problems.crew_roster.check.roster import Roster
from airopt.problems.crew_roster.check.views import complete
from airopt.problems.crew_roster.plan import CrewRosterKpis, CrewRosterPlan, RosterLine
from airopt.problems.crew_roster.schema import CrewRosterProblem, RosterMember
from airopt.problems.crew_roster.schema.timetable import Rank, Trip, asks_to_fly, own_rank
from airopt.reports import words
from airopt.reports.parts import Answer, Bar, BarTone, Gantt, Picture, Row, Section
from airopt.reports.tables import table, table_of
from airopt.reports.timeline import days_over, grouped, loose, with_undone

LEGEND: Mapping[BarTone, str] = {
    "main": "Pairing",
    "green": "Asked for",
    "amber": "Against a request",
    "light": "Below rank",
    "missing": "Open seat",
    "open": "Pairing",
    "off": "Unavailable",
    "closed": "Time off asked for",
}


class CrewRosterPicture(Picture[CrewRosterProblem, CrewRosterPlan, CrewRosterKpis]):
    title = "Crew roster"
    item = "seat"
    key_kpis = ("members_short", "granted_requests", "members", "pairings")
    units: ClassVar = {"credit_spread": "min", "denied_requests": "by weight"}

    def __init__(self, request: Request[CrewRosterProblem, CrewRosterPlan]) -> None:
        super().__init__(request)
        self.timetable = timetable = checker_of(self.problem).timetable
        times = [at for trip in timetable.trips.values() for at in (trip.start, trip.end)]
        self.axis = days_over(timetable.clock, [timetable.start, timetable.end, *times])

    def needless_kpis(self) -> list[str]:
        return ["members_short", "requests", "granted_requests", "below_rank"]

    def answer(self, plan: CrewRosterPlan, kpis: CrewRosterKpis) -> Answer:
        granted = ""
        if kpis.requests:
            verb = "is" if kpis.granted_requests == 1 else "are"
            granted = (
                f"{kpis.granted_requests:,} of {counted(kpis.requests, 'request')} {verb} granted."
            )
        if not kpis.open_seats:
            staffed = f"{counted(kpis.pairings, 'pairing')} for {counted(kpis.members, 'member')}"
            return Answer(f"Every seat is filled: {staffed}.", granted)
        verb = "is" if kpis.open_seats == 1 else "are"
        short = listed(
            f"{each.members_short:,} more {words.isolated(each.rank or 'crew')} at "
            f"{words.isolated(each.base)}"
            for each in kpis.groups
            if each.members_short
        )
        why = f"Filling them takes about {short}. {granted}" if short else granted
        sentence = f"{kpis.open_seats:,} of {counted(kpis.seats, 'seat')} {verb} open."
        return Answer(sentence, why.strip(), undone=True)

    def placements(self, plan: CrewRosterPlan) -> Mapping[str, str]:
        crews = Roster(self.problem, plan).crews
        return {
            self._name(trip, rank): ", ".join(sorted(crews.get((trip.id, rank), ()))) or "nobody"
            for trip in self.timetable.trips.values()
            for rank in trip.seats
        }

    def _name(self, trip: Trip, rank: Rank) -> str:
        """Against an earlier plan each rank has a name of its own, so that only it is marked."""
        return f"{trip.id} {rank}" if rank and self.request.reference_plan else trip.id

    def drawable(self, plan: CrewRosterPlan) -> CrewRosterPlan:
        return complete(self.problem, plan)

    def of_problem(self) -> Iterator[Section]:
        bars = [self._bar(trip, None, "open") for trip in self.timetable.trips.values()]
        yield loose("Pairings", self.axis, bars, LEGEND)
        rows = [Row(m.id, self._time_off(m), group=_group(m)) for m in self.problem.members]
        if any(row.bars for row in rows):
            yield Gantt(title="Time off", axis=self.axis, rows=grouped(rows), legend=LEGEND)

    def of_plan(self, plan: CrewRosterPlan, kpis: CrewRosterKpis) -> Iterator[Section]:
        roster = Roster(self.problem, plan)
        rows = sorted((self._row(roster, line) for line in plan.lines), key=lambda row: row.group)
        calendar = Gantt(
            title="Members", axis=self.axis, headings=("Member", "Credit"), rows=rows, legend=LEGEND
        )
        left = [
            self._bar(self.timetable.trips[each.pairing], each.rank, "missing", each.reason)
            for each in plan.open
        ]
        yield from with_undone(calendar, "Open seats", left)
        yield from table_of("Open seats", plan.open, unfolded=True)
        days = [each.model_dump(mode="json") for each in plan.shortages]
        yield from table("Shortages by day", days, unfolded=True)
        yield from table(
            "Denied requests", [e.model_dump(exclude={"request"}) for e in plan.denied]
        )
        yield from table_of("Bases and ranks", kpis.groups)

    def _row(self, roster: Roster, line: RosterLine) -> Row:
        member, tones = self.timetable.members[line.member], dict[Trip, BarTone]()
        for request in sorted(member.requests, key=asks_to_fly, reverse=True):
            tone: BarTone = "green" if asks_to_fly(request) else "amber"
            tones |= dict.fromkeys(roster.flown(member, request), tone)
        bars = self._time_off(member)
        for each in line.pairings:
            trip = self.timetable.trips[each.pairing]
            tone = "main" if each.rank in (None, own_rank(member)) else "light"
            bars.append(self._bar(trip, each.rank, tones.get(trip, tone)))
        details = {
            "Name": member.name,
            "Ranks": words.listed(member.ranks),
            "Qualifications": words.listed(member.qualifications),
            "Days off": str(line.days_off),
        }
        credit = words.duration(line.credit_minutes)
        return Row(member.id, bars, credit, _group(member), words.given(details))

    def _time_off(self, member: RosterMember) -> list[Bar]:
        minute = self.timetable.clock.minute
        spans: list[tuple[int, int, BarTone, str]] = [
            (minute(each.start), minute(each.end), "closed", "Time off asked for")
            for each in member.requests
            if each.start and each.end
        ]
        spans += [
            (minute(each.start), minute(each.end), "off", each.reason or "Unavailable")
            for each in member.unavailable
        ]
        return [
            Bar(max(start, self.axis.start), min(end, self.axis.end), tone, name, {})
            for start, end, tone, name in spans
            if start < self.axis.end and self.axis.start < end
        ]

    def _bar(self, trip: Trip, rank: Rank, tone: BarTone, reason: str | None = None) -> Bar:
        details = {
            "Base": trip.base,
            "Seat": rank,
            "Route": " → ".join(map(words.isolated, trip.route)) if trip.legs else None,
            "Credit": words.duration(trip.credit),
            "Needs": words.listed(sorted(trip.qualifications)),
            "Why": reason,
        }
        name = self._name(trip, rank)
        crew = [other for each in trip.seats if (other := self._name(trip, each)) != name]
        return Bar(trip.start, trip.end, tone, name, words.given(details), related=crew)


def _group(member: RosterMember) -> str:
    return " · ".join(filter(None, (member.base, own_rank(member))))


PICTURE = CrewRosterPicture
