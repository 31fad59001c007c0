"""A plan read as seats and lines."""

from collections import defaultdict
from collections.abc import Iterator

from airopt.problems.crew_roster.check.lines import checker_of
from airopt.problems.crew_roster.plan import CrewRosterPlan
from airopt.problems.crew_roster.schema import CrewRosterProblem, RosterMember, RosterRequest
from airopt.problems.crew_roster.schema.timetable import Rank, Seated, Trip, asks_to_fly


class Roster:
    """Rows with an unknown id are left out, and a member's second row on a pairing too."""

    def __init__(self, problem: CrewRosterProblem, plan: CrewRosterPlan) -> None:
        self.checker = checker_of(problem)
        self.timetable = timetable = self.checker.timetable
        self.seated: dict[tuple[str, str], Seated] = {}  # by pairing and member
        self.crews = defaultdict[tuple[str, Rank], list[str]](list)
        lines: dict[str, list[Trip]] = {id_: [] for id_ in timetable.members}
        for row in plan.assignments:
            known = row.pairing in timetable.trips and row.member in lines
            if known and (row.pairing, row.member) not in self.seated:
                seat = timetable.seated(row.pairing, row.member, row.rank)
                self.seated[row.pairing, row.member] = seat
                self.crews[row.pairing, seat.rank].append(row.member)
                lines[row.member].append(timetable.trips[row.pairing])
        self.lines = {id_: in_order(*line) for id_, line in lines.items()}
        self.credit = {id_: sum(trip.credit for trip in line) for id_, line in lines.items()}

    def open_seats(self) -> Iterator[tuple[Trip, Rank]]:
        """In time order, once for each seat."""
        for trip in self.timetable.trips.values():
            for rank, count in trip.seats.items():
                yield from [(trip, rank)] * (count - len(self.crews.get((trip.id, rank), ())))

    def flown(self, member: RosterMember, request: RosterRequest) -> list[Trip]:
        """The member's pairings that a request is for, or against."""
        line, minute = self.lines[member.id], self.timetable.clock.minute
        if request.start and request.end:
            start, end = minute(request.start), minute(request.end)
            return [trip for trip in line if trip.start < end and start < trip.end]
        return [trip for trip in self.timetable.concerned(member, request) if trip in line]

    def is_denied(self, member: RosterMember, request: RosterRequest) -> bool:
        return bool(self.flown(member, request)) != asks_to_fly(request)

    def denials(self) -> Iterator[tuple[RosterMember, int, RosterRequest]]:
        for member in self.timetable.members.values():
            for position, request in enumerate(member.requests):
                if self.is_denied(member, request):
                    yield member, position, request


def in_order(*trips: Trip) -> tuple[Trip, ...]:
    return tuple(sorted(trips, key=lambda trip: (trip.start, trip.end)))
