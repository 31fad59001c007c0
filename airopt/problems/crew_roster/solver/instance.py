"""The request as arrays, split into parts that share no member and no seat."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np

from airopt.duty.reading import least_rest
from airopt.problems.crew_roster.check.lines import checker_of
from airopt.problems.crew_roster.check.views import complete
from airopt.problems.crew_roster.plan import CrewRosterPlan, RosterAssignment
from airopt.problems.crew_roster.schema import CrewRosterProblem, RosterMember
from airopt.problems.crew_roster.schema.timetable import Rank, Seated, Trip, own_rank
from airopt.solving.arrays import Flags, Ints, ints

OBJECTIVES = ("open_seats", "denied_requests", "credit_spread", "below_rank", "changes")
OPEN, DENIED, SPREAD, BELOW, CHANGES = range(5)
NOBODY = -1
NO_LIMIT = 10**15


class Instance:
    def __init__(self, problem: CrewRosterProblem, reference: CrewRosterPlan | None) -> None:
        self.problem, self.checker = problem, checker_of(problem)
        self.timetable = timetable = self.checker.timetable
        rows = {(row.pairing, row.member) for row in reference.assignments} if reference else ()
        # A part counts `changes` as minus those that it keeps.
        self.offsets = np.zeros(len(OBJECTIVES))
        self.offsets[CHANGES] = sum(pairing in timetable.trips for pairing, _ in rows)
        self.reference = self.seated(reference)
        frozen = (s for s in self.reference if timetable.is_frozen(timetable.trips[s.pairing]))
        self.fixed = list(dict.fromkeys([*timetable.pinned(), *frozen]))

    def seated(self, plan: CrewRosterPlan | None) -> list[Seated]:
        rows = plan.assignments if plan else ()
        return self.timetable.known((row.pairing, row.member, row.rank) for row in rows)

    @cached_property
    def parts(self) -> list["Part"]:
        """The largest first."""
        bases = dict.fromkeys([*self.timetable.trips_at, *self.timetable.members_at])
        parts = [Part(self, *each) for base in bases for each in self._split(base)]
        return sorted(parts, key=lambda part: -len(part.seats))

    def _split(self, base: str) -> Iterator[tuple[list[RosterMember], list[tuple[Trip, Rank]]]]:
        """A part has one `base`, and each of its `seats`. Ranks that a member shares join."""
        members, trips = self.timetable.members_at[base], self.timetable.trips_at[base]
        seats = [(t, rank) for t in trips for rank, count in t.seats.items() for _ in range(count)]
        anyone = {rank for _, rank in seats if rank is None}
        links = {frozenset({own_rank(each), *each.ranks, *anyone}) for each in members}
        joined: list[frozenset[Rank]] = []
        for link in [*links, *{frozenset({rank}) for _, rank in seats}]:
            touching = [each for each in joined if each & link]
            joined = [*(each for each in joined if not each & link), link.union(*touching)]
        for ranks in sorted(joined, key=lambda each: sorted(map(str, each))):
            own = [each for each in members if own_rank(each) in ranks]
            own.sort(key=lambda each: own_rank(each) or "")
            yield own, [seat for seat in seats if seat[1] in ranks]

    def plan(self, holders: Iterable[Ints]) -> CrewRosterPlan:
        """`holders` gives each part's member for each seat."""
        rows = [
            RosterAssignment(pairing=trip.id, member=part.members[member].id, rank=rank)
            for part, holder in zip(self.parts, holders, strict=True)
            for (trip, rank), member in zip(part.seats, holder.tolist(), strict=True)
            if member != NOBODY
        ]
        return complete(self.problem, CrewRosterPlan(assignments=rows))


class Part:
    """Some members of one base, by their own rank, and the seats that they compete for, by time.

    Days count from the horizon's first. `first_day` and `last_day` go by clock and seat.
    """

    def __init__(
        self, instance: Instance, members: list[RosterMember], seats: list[tuple[Trip, Rank]]
    ) -> None:
        self.instance, self.timetable = instance, (timetable := instance.timetable)
        self.members, self.seats = members, seats
        self.trips = trips = [trip for trip, _ in seats]
        self.row_of = {member.id: row for row, member in enumerate(members)}
        self.seats_of = defaultdict[str, list[int]](list)
        for seat, trip in enumerate(trips):
            self.seats_of[trip.id].append(seat)
        self.start, self.end = ints(t.start for t in trips), ints(t.end for t in trips)
        self.credit = ints(trip.credit for trip in trips)

        # One member stands for all those on its clock.
        self.clocks = list({each.timezone: each for each in members}.values())
        zones = [each.timezone for each in self.clocks]
        self.clock = ints(zones.index(each.timezone) for each in members)
        days = [timetable.working_days(trip, each) for each in self.clocks for trip in trips]
        shape, first = (len(zones), len(seats)), timetable.days[0]
        self.first_day = ints(each[0] - first for each in days).reshape(shape)
        self.last_day = ints(each[-1] - first for each in days).reshape(shape)
        self.until = self._until()

        ranks = list(dict.fromkeys(map(own_rank, members)))
        self.group = ints(ranks.index(own_rank(each)) for each in members)
        limits = map(timetable.credit_limit, members)
        self.most_credit = ints(NO_LIMIT if each is None else each for each in limits)
        self.most_in_a_row = timetable.rules.max_days_in_a_row or NO_LIMIT
        past = ints(value for each in members for value in self._past(each)).reshape(-1, 3)
        self.most_new_days, self.last_past_day, self.past_run = past.T

        self.fixed = self.holders(instance.fixed)
        self.reference = self.holders(instance.reference)
        self.eligible = self._eligible()

    def _until(self) -> Ints:
        """A member who takes a seat takes no other that starts before this."""
        timetable, until = self.timetable, self.end + self.timetable.rules.min_rest_minutes
        if not (timetable.duty and self.members and self.seats):
            return until
        member = self.members[0]
        duties = [timetable.duties(trip, member) for trip in self.trips]
        rest = least_rest(timetable.duty, timetable.person(member), member.base)
        release = ints(each[-1].release for each in duties)
        length = release - ints(each[-1].report for each in duties)
        lead = (ints(each[0].report for each in duties) - self.start).max()
        needed = np.maximum(rest, length * bool(timetable.duty.rest_matches_duty))
        later: Ints = np.maximum(until, release + needed - lead)
        return later

    def _past(self, member: RosterMember) -> tuple[int, int, int]:
        """The days of the horizon that it may still work, its last past day, and the run to it."""
        horizon, past = self.timetable.days, self.instance.checker.past_days[member.id]
        free = len(horizon) - len(past.intersection(horizon))
        last, run = max(past, default=0), 0
        while last - run in past:
            run += 1
        return max(0, free - self.timetable.rules.min_days_off), last - horizon[0], run

    def _eligible(self) -> Flags:
        """By member and seat. False only where no valid plan gives the seat to the member."""
        timetable = self.timetable
        eligible = np.zeros((len(self.members), len(self.seats)), dtype=bool)
        kinds: dict[tuple[Rank, frozenset[str]], int] = {}
        kind = ints(kinds.setdefault((r, t.qualifications), len(kinds)) for t, r in self.seats)
        # No other duty, earlier or later, can mend a breach among a pairing's own, such as of
        # `duty_minutes`, `duty_flight_minutes`, `duty_legs` or `duty_credit`.
        breach = self.instance.checker.own_breach
        alone = [[breach(trip, each) is None for trip in self.trips] for each in self.clocks]
        legal = np.array(alone, dtype=bool).reshape(self.first_day.shape)
        for row, member in enumerate(self.members):
            # `rank` and `qualification`.
            ranks, held = (None, *member.ranks), set(member.qualifications)
            fits = np.array([rank in ranks and needs <= held for rank, needs in kinds], dtype=bool)
            may = fits[kind] & legal[self.clock[row]] & (self.credit <= self.most_credit[row])
            for start, end in timetable.absences[member.id]:  # `unavailable`
                may &= (self.end <= start) | (end <= self.start)
            if (ended := self.instance.checker.history_end[member.id]) is not None:
                may &= self.start >= ended + timetable.rules.min_rest_minutes
            for seat in np.flatnonzero(self.fixed == row):
                may &= (self.until <= self.start[seat]) | (self.until[seat] <= self.start)
            eligible[row] = may & self._fits_the_days(row)
        # `frozen` and `pinned`: such a seat is for its holder alone.
        frozen = np.array(list(map(timetable.is_frozen, self.trips)), dtype=bool)
        taken = np.flatnonzero(self.fixed != NOBODY)
        eligible[:, frozen] = eligible[:, taken] = False
        eligible[self.fixed[taken], taken] = True
        return eligible

    def _fits_the_days(self, row: int) -> Flags:
        first, last = self.first_day[self.clock[row]], self.last_day[self.clock[row]]
        past = self.last_past_day[row]
        run = np.where(first <= past + 1, self.past_run[row] + last - past, last - first + 1)
        new = np.minimum(last + 1, len(self.timetable.days)) - np.maximum(first, max(past + 1, 0))
        fits: Flags = (last <= past) | (run <= self.most_in_a_row)
        fits &= new <= self.most_new_days[row]
        return fits

    def holders(self, seated: Sequence[Seated]) -> Ints:
        """The member in each seat. Like seats are filled in order, the fixed members first."""
        holder = np.full(len(self.seats), NOBODY, dtype=np.int64)
        given = set(seated)
        for each in dict.fromkeys([*(s for s in self.instance.fixed if s in given), *seated]):
            for seat in self.seats_of.get(each.pairing, ()) if each.member in self.row_of else ():
                if holder[seat] == NOBODY and self.seats[seat][1] == each.rank:
                    holder[seat] = self.row_of[each.member]
                    break
        return holder

    @cached_property
    def kept(self) -> Flags:
        """By member and seat: the reference plan has this assignment."""
        kept = np.zeros_like(self.eligible)
        for each in self.instance.reference:
            for seat in self.seats_of.get(each.pairing, ()) if each.member in self.row_of else ():
                kept[self.row_of[each.member], seat] = self.seats[seat][1] == each.rank
        return kept

    def seats_about(self, trips: Iterable[Trip]) -> list[int]:
        return [seat for trip in trips for seat in self.seats_of.get(trip.id, ())]
