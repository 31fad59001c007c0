"""A roster's figures, and how many people it lacks."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from heapq import heappop, heappush

from airopt.problems.crew_roster.check.roster import Roster
from airopt.problems.crew_roster.plan import CrewRosterKpis, RosterGroupLoad, RosterShortage
from airopt.problems.crew_roster.schema.timetable import Rank, Timetable, Trip, own_rank

Group = tuple[str, Rank]

# First fit tries so many of the added members, so that a plan with no crew is still quick to count.
_MOST_TRIED = 200


def kpis_of(roster: Roster, denied: int) -> CrewRosterKpis:
    timetable, groups = roster.timetable, list(_groups(roster))
    requests = sum(len(member.requests) for member in timetable.members.values())
    return CrewRosterKpis(
        members=len(timetable.members),
        pairings=len(timetable.trips),
        seats=sum(each.seats for each in groups),
        open_seats=sum(each.open_seats for each in groups),
        members_short=sum(each.members_short for each in groups),
        requests=requests,
        granted_requests=requests - denied,
        below_rank=sum(
            seat.rank not in (None, own_rank(timetable.members[seat.member]))
            for seat in roster.seated.values()
        ),
        credit_minutes=sum(roster.credit.values()),
        credit_spread_minutes=sum(
            (each.most_credit_minutes or 0) - (each.least_credit_minutes or 0) for each in groups
        ),
        groups=groups,
    )


def _groups(roster: Roster) -> Iterator[RosterGroupLoad]:
    credit, seats, left = defaultdict[Group, list[int]](list), Counter[Group](), _open(roster)
    for member in roster.timetable.members.values():
        credit[member.base, own_rank(member)].append(roster.credit[member.id])
    for trip in roster.timetable.trips.values():
        for rank, count in trip.seats.items():
            seats[trip.base, rank] += count
    for group in sorted({*credit, *seats}, key=lambda each: (each[0], each[1] or "")):
        yield RosterGroupLoad(
            base=group[0],
            rank=group[1],
            members=len(credit[group]),
            seats=seats[group],
            open_seats=len(left[group]),
            members_short=_members_for(roster.timetable, left[group]),
            least_credit_minutes=min(credit[group], default=None),
            most_credit_minutes=max(credit[group], default=None),
        )


def _open(roster: Roster) -> defaultdict[Group, list[Trip]]:
    left = defaultdict[Group, list[Trip]](list)
    for trip, rank in roster.open_seats():
        left[trip.base, rank].append(trip)
    return left


@dataclass
class _Added:
    """A member who is not there, with the line that first fit has given it so far."""

    free_from: float = float("-inf")
    credit: int = 0
    last_day: int = 0
    run_from: int = 0
    days: set[int] = field(default_factory=set)


def _members_for(timetable: Timetable, trips: Sequence[Trip]) -> int:
    """A pairing that breaks a limit by itself is left out: more people would not help it."""
    rules, added = timetable.rules, list[_Added]()
    for trip in trips:
        days = timetable.days_of(trip.start, trip.end, None)
        within = {day for day in days if day in timetable.days}
        for member in [*added[-_MOST_TRIED:], new := _Added()]:
            run_from = member.run_from if days[0] <= member.last_day + 1 else days[0]
            credit, most = member.credit + trip.credit, rules.max_credit_minutes
            if (
                member.free_from <= trip.start
                and (most is None or credit <= most)
                and days[-1] - run_from < (rules.max_days_in_a_row or float("inf"))
                and len(timetable.days) - len(member.days | within) >= rules.min_days_off
            ):
                member.free_from, member.credit = trip.end + rules.min_rest_minutes, credit
                member.last_day, member.run_from = days[-1], run_from
                member.days |= within
                added += [new] if member is new else []
                break
    return len(added)


def shortages(roster: Roster) -> Iterator[RosterShortage]:
    left = _open(roster)
    for base, rank in sorted(left, key=lambda each: (each[0], each[1] or "")):
        by_day = defaultdict[int, list[Trip]](list)
        for trip in left[base, rank]:
            for day in roster.timetable.days_of(trip.start, trip.end, None):
                by_day[day].append(trip)
        for day, trips in sorted(by_day.items()):
            yield RosterShortage(
                base=base,
                rank=rank,
                date=date.fromordinal(day),
                open_seats=len(trips),
                members_short=_most_at_once(trips),
            )


def _most_at_once(trips: Sequence[Trip]) -> int:
    ends: list[int] = []
    for trip in trips:
        if ends and ends[0] <= trip.start:
            heappop(ends)
        heappush(ends, trip.end)
    return len(ends)
