"""One part as the kernel reads it, and one thread's search over it."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from airopt.duty.line import DUTY_RECORD, FLIGHT_RECORD
from airopt.duty.reading import Duty, least_rest, past_duties
from airopt.duty.schema import CrewDutyRules
from airopt.duty.table import DutyTable, Records, record_type
from airopt.problems.crew_roster.schema import RosterMember
from airopt.problems.crew_roster.schema.timetable import asks_to_fly, own_rank
from airopt.problems.crew_roster.solver.instance import NOBODY, OBJECTIVES, Part
from airopt.solving.arrays import Floats, Ints

ELIGIBLE, KEPT, BELOW_RANK = 1, 2, 4  # bits, for a member and a seat
MOST_EJECTED = 3

# Each pair of fields `x_from` and `x_to` is a slice of the array `x`.
SEAT = record_type(
    *("start", "end", "until", "credit", "fixed", "reference"),
    *("candidates_from", "candidates_to"),
)
_WORK = ("duties_from", "duties_to", "flights_from", "flights_to")
CLOCKED_SEAT = record_type("first_day", "last_day", *_WORK)
MEMBER = record_type(
    *("clock", "group", "most_credit", "most_new_days", "last_past_day", "past_run"),
    *("requests_from", "requests_to", *_WORK),
)
# For time off, `about` is empty. For any other request, `end` is `start`.
REQUEST = record_type("member", "to_fly", "start", "end", "about_from", "about_to")
LIMITS = record_type("days", "most_in_a_row", "has_duty_rules", "mean_credit", "mean_day_tenths")
COUNTS = record_type("open", "below_rank", "kept", "logged", "touched")
# The smoothed spread of a group is a log-sum-exp at each end, about `top` and `bottom`.
_SMOOTHING = ("top", "top_width", "top_sum", "bottom", "bottom_width", "bottom_sum", "spread")
GROUP = np.dtype((np.record, [(name, np.float64) for name in _SMOOTHING]))


class Month(NamedTuple):
    """Never written to, so threads share it."""

    seats: Records
    clocked: Records  # by clock and seat
    members: Records
    group_starts: Ints
    flags: NDArray[np.uint8]  # by member and seat
    candidates: NDArray[np.int32]
    requests: Records
    request_weights: Floats
    about: Ints
    limits: Records
    duties: Records
    flights: Records
    line_rules: Records
    windows: Records


class Search(NamedTuple):
    """`lines[member, :lengths[member]]` are the member's seats in time order."""

    holder: Ints
    lines: Ints
    lengths: Ints
    credit: Ints
    denied: Floats
    open_seats: Ints
    open_place: Ints
    counts: Records
    groups: Records
    terms: Floats  # each member's part of `top_sum` and `bottom_sum`
    log: Ints  # the seat and its earlier holder, for each step of the move being tried
    touched: Ints
    trial_denied: Floats
    room: Floats  # each member's, as `walk` counts it
    trial_room: Floats
    picked: Ints
    line_duties: Records
    line_flights: Records
    # These go by objective. `prices` steer the walk; the others say which plan is best.
    prices: Floats
    weights: Floats
    caps: Floats
    tie_order: Ints
    values: Floats
    best_values: Floats
    best_holder: Ints


class _Work:
    """Collects duties and their operated flights as records."""

    def __init__(self, part: Part) -> None:
        self.timetable = part.timetable
        self.duties: list[tuple[int, ...]] = []
        self.flights: list[tuple[int, int]] = []

    def add(self, member: RosterMember, duties: list[Duty]) -> tuple[int, int, int, int]:
        rules, person = self.timetable.duty, self.timetable.person(member)
        duties_from, flights_from = len(self.duties), len(self.flights)
        for duty in duties if rules else ():
            rest = least_rest(rules, person, duty.legs[0].origin) if rules and duty.legs else 0
            times = duty.report, duty.release, duty.flight_duty_end
            self.duties.append((*times, duty.operated_legs, duty.offset, rest))
            self.flights += duty.flying
        return duties_from, len(self.duties), flights_from, len(self.flights)


def month_of(part: Part) -> Month:
    timetable, work = part.timetable, _Work(part)
    clocked = [
        (first, last, *work.add(member, timetable.duties(trip, member)))
        for member, firsts, lasts in zip(part.clocks, part.first_day, part.last_day, strict=True)
        for trip, first, last in zip(part.trips, firsts, lasts, strict=True)
    ]
    members, requests, about = [], list[tuple[int, ...]](), list[int]()
    for row, member in enumerate(part.members):
        requests_from = len(requests)
        for request in member.requests:
            about_from, span = len(about), [0, 0]
            if request.start and request.end:
                span = [timetable.clock.minute(at) for at in (request.start, request.end)]
            else:
                about += part.seats_about(timetable.concerned(member, request))
            requests.append((row, asks_to_fly(request), *span, about_from, len(about)))
        limits = part.most_credit, part.most_new_days, part.last_past_day, part.past_run
        history = work.add(member, past_duties(timetable.person(member), timetable.clock))
        own = (each[row] for each in (part.clock, part.group, *limits))
        members.append((*own, requests_from, len(requests), *history))
    table = DutyTable(timetable.duty or CrewDutyRules())
    return Month(
        seats=_seats(part),
        clocked=np.array(clocked, CLOCKED_SEAT).reshape(part.first_day.shape),
        members=np.array(members, MEMBER),
        group_starts=np.searchsorted(part.group, np.arange(part.group.max(initial=-1) + 2)),
        flags=_flags(part),
        candidates=np.nonzero(part.eligible.T)[1].astype(np.int32),
        requests=np.array(requests, REQUEST),
        request_weights=np.array([r.weight for m in part.members for r in m.requests], float),
        about=np.array(about, np.int64),
        limits=_limits(part),
        duties=np.array(work.duties, DUTY_RECORD),
        flights=np.array(work.flights, FLIGHT_RECORD),
        line_rules=table.line_rules,
        windows=table.windows,
    )


def _limits(part: Part) -> Records:
    count, days = max(1, part.last_day.size), (part.last_day - part.first_day + 1).sum()
    means = part.credit.sum() // max(1, len(part.seats)), 10 * days // count
    rules = len(part.timetable.days), part.most_in_a_row, bool(part.timetable.duty)
    return np.array([(*rules, *np.maximum(1, means))], LIMITS)


def _seats(part: Part) -> Records:
    seats: Any = np.zeros(len(part.seats), SEAT)
    for name in ("start", "end", "until", "credit", "fixed", "reference"):
        seats[name] = getattr(part, name)
    seats["candidates_to"] = np.cumsum(counts := part.eligible.sum(axis=0))
    seats["candidates_from"] = seats["candidates_to"] - counts
    found: Records = seats
    return found


def _flags(part: Part) -> NDArray[np.uint8]:
    below = {
        own: np.array([rank not in (None, own) for _, rank in part.seats], dtype=bool)
        for own in set(map(own_rank, part.members))
    }
    flags = np.uint8(ELIGIBLE) * part.eligible | np.uint8(KEPT) * part.kept
    for row, member in enumerate(part.members):
        flags[row, below[own_rank(member)]] |= BELOW_RANK
    return flags


def new_search(month: Month) -> Search:
    seats, members = len(month.seats), len(month.members)
    longest, free_from = 0, -np.inf
    for until, start in sorted(month.seats[["until", "start"]].tolist()):
        if start >= free_from:
            longest, free_from = longest + 1, until
    # Halfway through an exchange, one member holds two lines.
    width = 2 * longest + 2

    def room(table: str) -> int:
        past, planned = (
            a[f"{table}_to"] - a[f"{table}_from"] for a in (month.members, month.clocked)
        )
        return int(past.max(initial=0) + longest * planned.max(initial=0))

    def zeros(*shape: int) -> Ints:
        return np.zeros(shape, dtype=np.int64)

    def by_objective() -> Floats:
        return np.zeros(len(OBJECTIVES))

    steps = 4 * width + 4 * MOST_EJECTED
    return Search(
        holder=zeros(seats) + NOBODY,
        lines=zeros(members, width),
        lengths=zeros(members),
        credit=zeros(members),
        denied=np.zeros(members),
        open_seats=zeros(seats),
        open_place=zeros(seats),
        counts=np.zeros(1, COUNTS),
        groups=np.zeros(len(month.group_starts) - 1, GROUP),
        terms=np.zeros((members, 2)),
        log=zeros(steps, 2),
        touched=zeros(2 * steps),
        trial_denied=np.zeros(2 * steps),
        room=np.zeros(members),
        trial_room=np.zeros(2 * steps),
        picked=zeros(width),
        line_duties=np.zeros(room("duties"), DUTY_RECORD),
        line_flights=np.zeros(room("flights"), FLIGHT_RECORD),
        prices=by_objective(),
        weights=by_objective(),
        caps=by_objective() + np.inf,
        tie_order=np.arange(len(OBJECTIVES)),
        values=by_objective(),
        best_values=by_objective(),
        best_holder=zeros(seats),
    )
