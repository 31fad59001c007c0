"""The rules of one member's line: a function for each."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from functools import lru_cache

from airopt.documents.base import Note
from airopt.documents.caching import ByProblem
from airopt.documents.phrases import counted, listed
from airopt.duty.check import DutyChecker
from airopt.duty.reading import Person
from airopt.problems.crew_roster.schema import CrewRosterProblem, RosterMember
from airopt.problems.crew_roster.schema.timetable import Timetable, Trip

Line = Sequence[Trip]  # in time order

_MOST_REMEMBERED_LINES = 20_000


class LineChecker:
    def __init__(self, problem: CrewRosterProblem) -> None:
        self.timetable = timetable = Timetable(problem)
        self.rules, self.label = problem.rules, timetable.clock.label
        self.duty = DutyChecker(timetable.duty, timetable.clock) if timetable.duty else None
        self.past_days = {each.id: timetable.past_days(each) for each in problem.members}
        self.history_end = {each.id: timetable.history_end(each) for each in problem.members}
        self._own_breaches: dict[tuple[Trip, str | None], Note | None] = {}
        # Most lines of one plan are those of the plan before it.
        self.violations = lru_cache(_MOST_REMEMBERED_LINES)(self._violations)

    def _violations(self, member_id: str, line: tuple[Trip, ...]) -> list[Note]:
        member = self.timetable.members[member_id]
        rules = (
            *(self.base, self.qualification, self.unavailable, self.min_rest),
            *(self.max_credit, self.days_off, self.days_in_a_row, self.duty_rules),
        )
        return [note for rule in rules for note in rule(member, line)]

    def base(self, member: RosterMember, line: Line) -> Iterator[Note]:
        for trip in line:
            if trip.base != member.base:
                cause = f"is based at {member.base}, and {trip.id} starts from {trip.base}"
                yield _note("base", member, cause, [trip])

    def qualification(self, member: RosterMember, line: Line) -> Iterator[Note]:
        for trip in line:
            if lacking := trip.qualifications.difference(member.qualifications):
                cause = f"lacks {listed(sorted(lacking))}, which {trip.id} needs"
                yield _note("qualification", member, cause, [trip])

    def unavailable(self, member: RosterMember, line: Line) -> Iterator[Note]:
        for start, end in self.timetable.absences[member.id]:
            for trip in line:
                if trip.start < end and start < trip.end:
                    span = f"from {self.label(start)} to {self.label(end)}"
                    cause = f"is unavailable {span}, which overlaps {trip.id}"
                    yield _note("unavailable", member, cause, [trip])

    def min_rest(self, member: RosterMember, line: Line) -> Iterator[Note]:
        ended, needed = self.history_end[member.id], self.rules.min_rest_minutes
        before: list[Trip] = []
        for trip in line:
            if ended is not None and (rest := trip.start - ended) < needed:
                earlier = before[0].id if before else "the last past duty"
                cause = f"starts {trip.id} before {earlier} ends"
                if rest >= 0:
                    cause = f"rests {rest} minutes between {earlier} and {trip.id}, of {needed}"
                yield _note("min_rest", member, cause, [*before, trip])
            if ended is None or trip.end > ended:
                ended, before = trip.end, [trip]

    def max_credit(self, member: RosterMember, line: Line) -> Iterator[Note]:
        credit, limit = sum(trip.credit for trip in line), self.timetable.credit_limit(member)
        if limit is not None and credit > limit:
            cause = f"has {credit:,} minutes of credit; the limit is {limit:,}"
            yield _note("max_credit", member, cause, line)

    def days_off(self, member: RosterMember, line: Line) -> Iterator[Note]:
        """Days that history took are counted, but are no breach by themselves."""
        left, needed = self.days_left(member, line), self.rules.min_days_off
        if left < needed and left < self.days_left(member, ()):
            cause = f"has {counted(left, 'day')} off; the least is {needed}"
            yield _note("days_off", member, cause, line)

    def days_in_a_row(self, member: RosterMember, line: Line) -> Iterator[Note]:
        if (limit := self.rules.max_days_in_a_row) is None:
            return
        worked = self.days_worked(member, line)
        for last in sorted(worked - self.past_days[member.id]):
            if last + 1 in worked:
                continue
            first = last
            while first - 1 in worked:
                first -= 1
            if (length := last - first + 1) > limit:
                days = self.timetable.working_days
                run = [trip for trip in line if first <= days(trip, member)[0] <= last]
                since = date.fromordinal(first)
                cause = f"works {length} days in a row from {since}; the limit is {limit}"
                yield _note("days_in_a_row", member, cause, run)

    def duty_rules(self, member: RosterMember, line: Line) -> Iterator[Note]:
        if self.duty is None:
            return
        duties = [duty for trip in line for duty in self.timetable.duties(trip, member)]
        duties.sort(key=lambda duty: duty.report)
        # Most pairings are sound by themselves, which leaves the rules across duties.
        sound = not any(self.own_breach(trip, member) for trip in line)
        judge = self.duty.line_violations if sound else self.duty.violations
        for note in judge(self.timetable.person(member), duties):
            flights = set(note.items[1:])
            trips = [trip.id for trip in line if any(leg.id in flights for leg in trip.legs)]
            yield note.model_copy(update={"items": [member.id, *trips, *note.items[1:]]})

    def own_breach(self, trip: Trip, member: RosterMember) -> Note | None:
        """A duty rule that a pairing breaks by itself, on the member's clock."""
        if self.duty and (key := (trip, member.timezone)) not in self._own_breaches:
            crew = Person(trip.id, "its crew", trip.base, member.timezone or self.timetable.zone)
            notes = self.duty.violations(crew, self.timetable.duties(trip, member))
            self._own_breaches[key] = next(notes, None)
        return self._own_breaches.get((trip, member.timezone))

    def days_worked(self, member: RosterMember, line: Line) -> set[int]:
        days = (self.timetable.working_days(trip, member) for trip in line)
        return self.past_days[member.id].union(*days)

    def days_left(self, member: RosterMember, line: Line) -> int:
        return len(set(self.timetable.days) - self.days_worked(member, line))


def _note(code: str, member: RosterMember, cause: str, trips: Iterable[Trip]) -> Note:
    items = [member.id, *(trip.id for trip in trips)]
    return Note(code=code, message=f"{member.id} {cause}.", items=items)


_checkers = ByProblem[LineChecker]()


def checker_of(problem: CrewRosterProblem) -> LineChecker:
    """Kept for as long as the problem lives, since a search has many plans of it checked."""
    return _checkers.get(problem) or _checkers.keep(problem, LineChecker(problem))
