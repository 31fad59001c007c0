"""The reference model: a Boolean for each member and seat, and a function for each rule."""

from collections import defaultdict
from collections.abc import Iterator

from ortools.sat.python import cp_model

from airopt.problems.crew_roster.model.duty import DutyModel, Flies, one_at_a_time
from airopt.problems.crew_roster.plan import CrewRosterPlan, RosterAssignment
from airopt.problems.crew_roster.schema import CrewRosterProblem, RosterMember
from airopt.problems.crew_roster.schema.timetable import (
    Rank,
    Seated,
    Timetable,
    asks_to_fly,
    own_rank,
)
from airopt.solving.backends.cpsat import Expression, Values, priced
from airopt.solving.reference import Decisions, Formulation


def build(
    model: cp_model.CpModel, problem: CrewRosterProblem, reference_plan: CrewRosterPlan | None
) -> Formulation[CrewRosterPlan]:
    roster = _RosterModel(model, Timetable(problem))
    roster.seats()
    roster.pinned()
    for member in problem.members:
        flies = roster.flies[member.id]
        for rule in (
            *(roster.qualification, roster.unavailable, roster.min_rest, roster.max_credit),
            *(roster.days_off, roster.days_in_a_row),
        ):
            rule(member, flies)
        if problem.rules.duty:
            DutyModel(model, roster.timetable, member, flies).add_rules()
    objectives = {
        "open_seats": roster.open_seats(),
        "denied_requests": priced(roster.denials()),
        "credit_spread": roster.credit_spread(),
        "below_rank": roster.below_rank(),
    }
    if reference_plan is not None:
        roster.frozen(reference_plan)
        objectives["changes"] = roster.changes(reference_plan)
    return Formulation(objectives, roster.read_plan, roster.decisions)


class _RosterModel:
    """The rules `base` and `rank` say which variables there are."""

    def __init__(self, model: cp_model.CpModel, timetable: Timetable) -> None:
        self.model, self.timetable, self.rules = model, timetable, timetable.rules
        self.sits: dict[Seated, cp_model.IntVar] = {}
        self.flies: dict[str, Flies] = {id_: {} for id_ in timetable.members}
        for trip in timetable.trips.values():
            for member in timetable.members_at[trip.base]:
                ranks = [rank for rank in trip.seats if rank is None or rank in member.ranks]
                seats = {Seated(trip.id, member.id, r): model.new_bool_var("") for r in ranks}
                if seats:
                    self.sits |= seats
                    self.flies[member.id][trip] = model.new_bool_var("")
                    model.add(self.flies[member.id][trip] == sum(seats.values()))

    def seats(self) -> None:
        takers = defaultdict(list)
        for seat, sits in self.sits.items():
            takers[seat.pairing, seat.rank].append(sits)
        for (pairing, rank), each in takers.items():
            self.model.add(sum(each) <= self.timetable.trips[pairing].seats[rank])

    def pinned(self) -> None:
        for pin in self.timetable.pinned():
            self.model.add(self.sits[pin] == 1)

    def frozen(self, reference_plan: CrewRosterPlan) -> None:
        before = self._seated(reference_plan)
        for seat in before | self.sits.keys():
            if self.timetable.is_frozen(self.timetable.trips[seat.pairing]):
                self.model.add(self.sits.get(seat, 0) == int(seat in before))

    def qualification(self, member: RosterMember, flies: Flies) -> None:
        for trip, flown in flies.items():
            if not trip.qualifications <= set(member.qualifications):
                self.model.add(flown == 0)

    def unavailable(self, member: RosterMember, flies: Flies) -> None:
        for start, end in self.timetable.absences[member.id]:
            for trip, flown in flies.items():
                if trip.start < end and start < trip.end:
                    self.model.add(flown == 0)

    def min_rest(self, member: RosterMember, flies: Flies) -> None:
        rest, ended = self.rules.min_rest_minutes, self.timetable.history_end(member)
        one_at_a_time(self.model, [(t.start, t.end + rest, flown) for t, flown in flies.items()])
        for trip, flown in flies.items():
            if ended is not None and trip.start < ended + rest:
                self.model.add(flown == 0)

    def max_credit(self, member: RosterMember, flies: Flies) -> None:
        if (limit := self.timetable.credit_limit(member)) is not None:
            self.model.add(_credit(flies) <= limit)

    def days_off(self, member: RosterMember, flies: Flies) -> None:
        if self.rules.min_days_off:
            free = set(self.timetable.days) - self.timetable.past_days(member)
            worked = [works for day, works in self._works(member, flies).items() if day in free]
            self.model.add(sum(worked) <= max(0, len(free) - self.rules.min_days_off))

    def days_in_a_row(self, member: RosterMember, flies: Flies) -> None:
        if limit := self.rules.max_days_in_a_row:
            past, works = self.timetable.past_days(member), self._works(member, flies)
            for last in works.keys() - past if limit < len(past) + len(works) else ():
                days = [day for day in range(last - limit, last + 1) if day not in past]
                if all(day in works for day in days):
                    self.model.add_bool_or(~works[day] for day in days)

    def _works(self, member: RosterMember, flies: Flies) -> dict[int, cp_model.IntVar]:
        works = defaultdict[int, cp_model.IntVar](lambda: self.model.new_bool_var(""))
        for trip, flown in flies.items():
            for day in self.timetable.working_days(trip, member):
                self.model.add_implication(flown, works[day])
        return dict(works)

    def open_seats(self) -> Expression:
        seats = sum(sum(trip.seats.values()) for trip in self.timetable.trips.values())
        return Expression(seats - cp_model.LinearExpr.sum(list(self.sits.values())))

    def denials(self) -> Iterator[tuple[float, cp_model.IntVar]]:
        for member in self.timetable.members.values():
            flies = self.flies[member.id]
            for request in member.requests:
                denied = self.model.new_bool_var("")
                about = [flies[t] for t in self.timetable.concerned(member, request) if t in flies]
                if asks_to_fly(request):
                    self.model.add_bool_or([denied, *about])
                else:
                    for flown in about:
                        self.model.add_implication(flown, denied)
                yield request.weight, denied

    def credit_spread(self) -> Expression:
        groups = defaultdict[tuple[str, Rank], list[RosterMember]](list)
        for member in self.timetable.members.values():
            groups[member.base, own_rank(member)].append(member)
        spreads = []
        for (base, _), members in groups.items():
            total = sum(trip.credit for trip in self.timetable.trips_at[base])
            least, spread = (self.model.new_int_var(0, total, "") for _ in range(2))
            for member in members:
                self.model.add(_credit(self.flies[member.id]) >= least)
                self.model.add(_credit(self.flies[member.id]) <= least + spread)
            spreads.append(spread)
        return Expression(cp_model.LinearExpr.sum(spreads))

    def below_rank(self) -> Expression:
        members = self.timetable.members
        below = [
            sits
            for seat, sits in self.sits.items()
            if seat.rank not in (None, own_rank(members[seat.member]))
        ]
        return Expression(cp_model.LinearExpr.sum(below))

    def changes(self, reference_plan: CrewRosterPlan) -> Expression:
        rows = {(row.pairing, row.member) for row in reference_plan.assignments}
        before = sum(pairing in self.timetable.trips for pairing, _ in rows)
        kept = [self.sits[seat] for seat in self._seated(reference_plan) if seat in self.sits]
        return Expression(before - cp_model.LinearExpr.sum(kept))

    def _seated(self, plan: CrewRosterPlan) -> set[Seated]:
        return set(self.timetable.known((r.pairing, r.member, r.rank) for r in plan.assignments))

    def read_plan(self, values: Values) -> CrewRosterPlan:
        taken = (seat for seat, sits in self.sits.items() if values[sits.index])
        return CrewRosterPlan(assignments=[RosterAssignment(**seat._asdict()) for seat in taken])

    def decisions(self, plan: CrewRosterPlan) -> Decisions:
        taken, by_pairing = self._seated(plan), defaultdict(list)
        for seat, sits in self.sits.items():
            by_pairing[seat.pairing].append((sits, int(seat in taken)))
        return by_pairing


def _credit(flies: Flies) -> cp_model.LinearExpr:
    return cp_model.LinearExpr.weighted_sum(list(flies.values()), [trip.credit for trip in flies])
