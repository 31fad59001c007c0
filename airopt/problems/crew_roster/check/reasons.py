"""Why a seat is open or a request denied, given the rest of the roster."""

from collections import Counter
from collections.abc import Iterator
from functools import cache

from airopt.documents.phrases import counted, listed
from airopt.problems.crew_roster.check.roster import Roster, in_order
from airopt.problems.crew_roster.schema import RosterMember, RosterRequest
from airopt.problems.crew_roster.schema.timetable import Rank, Trip, asks_to_fly

# What keeps members out of a seat: said of one, and of several.
_CAUSES = {
    "qualification": ("lacks a qualification", "lack a qualification"),
    "unavailable": ("is unavailable", "are unavailable"),
    "min_rest": ("is flying or resting", "are flying or resting"),
    "max_credit": ("would pass the credit limit", "would pass the credit limit"),
    "days_off": ("would have too few days off", "would have too few days off"),
    "days_in_a_row": ("would work too many days in a row",) * 2,
    "rest": ("would rest too little",) * 2,
    "cumulative": ("would pass a cumulative limit",) * 2,
    "long_rest": ("would miss a long rest",) * 2,
    "night_duties": ("would work too many nights in a row",) * 2,
    "night_legs": ("would fly too many legs on nights in a row",) * 2,
    "asked": ("has a request against it too", "have a request against it too"),
    "untried": ("was not tried against the duty rules", "were not tried against the duty rules"),
}
_OTHER_CAUSE = ("would break a duty rule",) * 2
_TRADE = "was not chosen, in favour of the roster's other objectives"
# The duty rules take a hundred times as long as the others. Beyond this many trials in one plan,
# each further seat gets only a few.
_MOST_DUTY_TRIALS, _FEW_DUTY_TRIALS = 1500, 2


class Reasons:
    def __init__(self, roster: Roster) -> None:
        self.roster, self.checker, self.timetable = roster, roster.checker, roster.timetable
        self._pinned = {pin[:2] for pin in self.timetable.pinned()}
        self._duty_trials = 0
        self._worked: dict[str, set[int]] = {}
        self.of_open_seat = cache(self._of_open_seat)
        self._holders = cache(self._of_rank)
        self._clocks = cache(
            lambda base: len({m.timezone for m in self.timetable.members_at[base]})
        )
        self._relief = cache(self._who_could_relieve)

    def _of_open_seat(self, trip: Trip, rank: Rank) -> str:
        if self.timetable.is_frozen(trip):
            return "It starts before frozen_until, so its crew stays as it was."
        if not (members := self._holders(trip.base, rank)):
            return f"{trip.base} has no member" + (f" who may sit as {rank}." if rank else ".")
        if own := self._own_breach(trip, members[0]):
            return own
        causes, free = self._tally(trip, members, heed_requests=False)
        if free:
            return f"{free.id} could take it, but {_TRADE}."
        return f"Of {self._group(trip, rank, len(members))}, {_told(causes)}."

    def _own_breach(self, trip: Trip, member: RosterMember) -> str | None:
        """Where the pairing breaks a rule for anyone on this member's clock, whatever they fly."""
        limit = self.timetable.rules.max_days_in_a_row
        if self._clocks(trip.base) > 1:
            return None
        if limit and (days := len(self.timetable.working_days(trip, member))) > limit:
            return f"Nobody may fly it: it touches {days} days in a row, and the limit is {limit}."
        note = self.checker.own_breach(trip, member)
        return f"Nobody may fly it. {note.message}" if note else None

    def of_denial(self, member: RosterMember, request: RosterRequest) -> str:
        asked = f"{member.id} asked {self.wish(request)}"
        if asks_to_fly(request):
            trips = self.timetable.concerned(member, request)
            if not trips:
                return f"{asked}, which no pairing operates."
            trip = next((each for each in trips if each.base == member.base), trips[0])
            return f"{asked}. {self._why_not_given(member, trip)}"
        trip = self.roster.flown(member, request)[0]
        if (trip.id, member.id) in self._pinned:
            return f"{asked}, but is pinned to {trip.id}."
        if self.timetable.is_frozen(trip):
            return f"{asked}, but {trip.id} starts before frozen_until."
        rank = self.roster.seated[trip.id, member.id].rank
        return f"{asked}, but is needed on {trip.id}. {self._relief(trip, rank)}"

    def wish(self, request: RosterRequest) -> str:
        clock = self.timetable.clock
        if request.start and request.end:
            start, end = (clock.label(clock.minute(at)) for at in (request.start, request.end))
            return f"for time off from {start} to {end}"
        what = request.pairing or f"flight {request.flight}"
        return f"for {what}" if request.wanted else f"not to fly {what}"

    def _why_not_given(self, member: RosterMember, trip: Trip) -> str:
        checker = self.checker
        for rule in (checker.base, checker.qualification, checker.unavailable, checker.min_rest):
            if note := next(rule(member, [trip]), None):
                return note.message
        ranks = [rank for rank in (None, *member.ranks) if rank in trip.seats]
        if not ranks:
            return f"{trip.id} has no seat in a rank of {member.id}."
        if self.timetable.is_frozen(trip):
            return f"{trip.id} starts before frozen_until."
        if own := self._own_breach(trip, member):
            return own
        crew = [id_ for rank in ranks for id_ in self.roster.crews.get((trip.id, rank), ())]
        rivals = [id_ for id_ in crew if self._asked(self.timetable.members[id_], trip, True)]
        pinned = [id_ for id_ in crew if (trip.id, id_) in self._pinned]
        if len({*rivals, *pinned}) >= sum(trip.seats[rank] for rank in ranks):
            if rivals:
                return f"It went to {listed(rivals)}, who asked for it too."
            return f"It is pinned to {listed(pinned)}."
        went = f"It went to {listed(crew)}. " if crew else ""
        rest, flown = self.timetable.rules.min_rest_minutes, self.roster.lines[member.id]
        if clash := [
            t.id for t in flown if t.start < trip.end + rest and trip.start < t.end + rest
        ]:
            return f"{went}It clashes with {listed(clash)}, which {member.id} flies."
        line = in_order(*flown, trip)
        rules = (checker.max_credit, checker.days_off, checker.days_in_a_row)
        notes = (note for rule in (*rules, checker.duty_rules) for note in rule(member, line))
        if note := next(notes, None):
            return f"{went}Adding it to this line would break a rule: {note.message}"
        return f"{went}{member.id} could take it, but {_TRADE}."

    def _who_could_relieve(self, trip: Trip, rank: Rank) -> str:
        on_it = self.roster.seated
        others = [m for m in self._holders(trip.base, rank) if (trip.id, m.id) not in on_it]
        if not others:
            return f"Nobody else at {trip.base} may take that seat."
        causes, free = self._tally(trip, others, heed_requests=True)
        if free:
            return f"{free.id} could take it, but {_TRADE}."
        return f"Of {self._group(trip, rank, len(others), 'other ')}, {_told(causes)}."

    def _of_rank(self, base: str, rank: Rank) -> list[RosterMember]:
        return [m for m in self.timetable.members_at[base] if rank is None or rank in m.ranks]

    def _group(self, trip: Trip, rank: Rank, count: int, other: str = "") -> str:
        members = f"the {counted(count, f'{other}member')} at {trip.base}"
        return f"{members} who may sit as {rank}" if rank else members

    def _tally(
        self, trip: Trip, members: list[RosterMember], heed_requests: bool
    ) -> tuple[Counter[str], RosterMember | None]:
        """The first cause for each member, or else a member who has none."""
        causes = Counter[str]()
        most = max(_MOST_DUTY_TRIALS, self._duty_trials + _FEW_DUTY_TRIALS)
        for member in members:
            cause = self.obstacle(member, trip)
            if not cause and heed_requests and self._asked(member, trip, False):
                cause = "asked"
            if not cause and self.checker.duty:
                self._duty_trials += 1
                cause = "untried" if self._duty_trials > most else self.duty_obstacle(member, trip)
            if not cause:
                return causes, member
            causes[cause] += 1
        return causes, None

    def obstacle(self, member: RosterMember, trip: Trip) -> str | None:
        """The code of a rule, other than a duty rule, that keeps a pairing out of a line."""
        timetable, rules = self.timetable, self.timetable.rules
        if trip.qualifications and not trip.qualifications.issubset(member.qualifications):
            return "qualification"
        for start, end in timetable.absences[member.id]:
            if trip.start < end and start < trip.end:
                return "unavailable"
        opens, closes = trip.start - rules.min_rest_minutes, trip.end + rules.min_rest_minutes
        for other in self.roster.lines[member.id]:
            if opens < other.end and other.start < closes:
                return "min_rest"
        if opens < (self.checker.history_end[member.id] or opens):
            return "min_rest"
        limit = timetable.credit_limit(member)
        if limit is not None and self.roster.credit[member.id] + trip.credit > limit:
            return "max_credit"
        return self._day_obstacle(member, trip)

    def _day_obstacle(self, member: RosterMember, trip: Trip) -> str | None:
        rules, horizon = self.timetable.rules, self.timetable.days
        if member.id not in self._worked:
            self._worked[member.id] = self.checker.days_worked(member, self.roster.lines[member.id])
        worked, days = self._worked[member.id], self.timetable.working_days(trip, member)
        if not (added := [day for day in days if day not in worked]):
            return None
        if rules.min_days_off and (taken := sum(day in horizon for day in added)):
            left = len(horizon) - len(worked.intersection(horizon))
            if left - taken < rules.min_days_off:
                return "days_off"
        first, last = days[0], days[-1]
        while first - 1 in worked:
            first -= 1
        while last + 1 in worked:
            last += 1
        return "days_in_a_row" if last - first >= (rules.max_days_in_a_row or 10**9) else None

    def duty_obstacle(self, member: RosterMember, trip: Trip) -> str | None:
        line = in_order(*self.roster.lines[member.id], trip)
        return next((note.code for note in self.checker.duty_rules(member, line)), None)

    def _asked(self, member: RosterMember, trip: Trip, to_fly: bool) -> bool:
        return any(asks_to_fly(each) == to_fly for each in self._about(member, trip))

    def _about(self, member: RosterMember, trip: Trip) -> Iterator[RosterRequest]:
        minute = self.timetable.clock.minute
        for request in member.requests:
            if request.start and request.end:
                if trip.start < minute(request.end) and minute(request.start) < trip.end:
                    yield request
            elif trip in self.timetable.concerned(member, request):
                yield request


def _told(causes: Counter[str]) -> str:
    said = (f"{n:,} {_CAUSES.get(code, _OTHER_CAUSE)[n > 1]}" for code, n in causes.most_common())
    return listed(said, most=len(causes))
