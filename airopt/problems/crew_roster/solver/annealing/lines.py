"""Compiled: changes lines, takes the changes back, and judges one line.

`month` and `search` are the addresses of a `Month` and a `Search`.
"""

from typing import Any

from airopt.duty.line import line_excess
from airopt.problems.crew_roster.solver.annealing.arrays import BELOW_RANK, KEPT
from airopt.problems.crew_roster.solver.instance import NOBODY
from airopt.solving.backends.compiled import inner_kernel


@inner_kernel
def place(month: Any, search: Any, seat: int, member: int) -> None:
    """Gives the seat to the member or to `NOBODY`, and keeps every count true."""
    counts, before = search.counts[0], search.holder[seat]
    search.holder[seat] = member
    if before == NOBODY:
        counts.open -= 1
        last = search.open_seats[counts.open]
        search.open_seats[search.open_place[seat]] = last
        search.open_place[last] = search.open_place[seat]
    else:
        search.lengths[before] -= 1
        for k in range(search.lengths[before]):
            if search.lines[before, k] >= seat:
                search.lines[before, k] = search.lines[before, k + 1]
        search.credit[before] -= month.seats[seat].credit
        counts.kept -= int(month.flags[before, seat] & KEPT != 0)
        counts.below_rank -= int(month.flags[before, seat] & BELOW_RANK != 0)
    if member == NOBODY:
        search.open_seats[counts.open] = seat
        search.open_place[seat] = counts.open
        counts.open += 1
    else:
        k = search.lengths[member]
        while k and search.lines[member, k - 1] > seat:
            search.lines[member, k] = search.lines[member, k - 1]
            k -= 1
        search.lines[member, k] = seat
        search.lengths[member] += 1
        search.credit[member] += month.seats[seat].credit
        counts.kept += int(month.flags[member, seat] & KEPT != 0)
        counts.below_rank += int(month.flags[member, seat] & BELOW_RANK != 0)


@inner_kernel
def step(month: Any, search: Any, seat: int, member: int) -> None:
    """As `place`, but it can be undone."""
    counts = search.counts[0]
    search.log[counts.logged, 0] = seat
    search.log[counts.logged, 1] = search.holder[seat]
    counts.logged += 1
    place(month, search, seat, member)


@inner_kernel
def undo(month: Any, search: Any, steps_kept: int) -> None:
    counts = search.counts[0]
    while counts.logged > steps_kept:
        counts.logged -= 1
        place(month, search, search.log[counts.logged, 0], search.log[counts.logged, 1])


@inner_kernel
def min_rest(month: Any, search: Any, member: int, seat: int) -> bool:
    """The seat is clear of the member's line. Every move keeps this rule by construction."""
    start, until = month.seats[seat].start, month.seats[seat].until
    for k in range(search.lengths[member]):
        other = month.seats[search.lines[member, k]]
        if start < other.until:
            return bool(until <= other.start)
    return True


@inner_kernel
def spare_days(month: Any, search: Any, member: int) -> int:
    """How many more days the member may work. Negative where it works too many, or in a row."""
    person, limits = month.members[member], month.limits[0]
    last, run, spare = person.last_past_day, person.past_run, person.most_new_days
    for k in range(search.lengths[member]):
        days = month.clocked[person.clock, search.lines[member, k]]
        if days.last_day > last:
            first = max(days.first_day, last + 1)
            run = (run if first == last + 1 else 0) + days.last_day - first + 1
            if run > limits.most_in_a_row:
                return -1
            spare -= max(0, min(days.last_day + 1, limits.days) - max(first, 0))
            last = days.last_day
    return int(spare)


@inner_kernel
def max_credit_and_days(month: Any, search: Any, member: int) -> bool:
    """The rules `max_credit`, `days_off` and `days_in_a_row` hold."""
    within = search.credit[member] <= month.members[member].most_credit
    return bool(within and spare_days(month, search, member) >= 0)


@inner_kernel
def _append(month: Any, search: Any, work: Any, duties: int, flights: int) -> tuple[int, int]:
    for k in range(work.duties_from, work.duties_to):
        search.line_duties[duties] = month.duties[k]
        duties += 1
    for k in range(work.flights_from, work.flights_to):
        search.line_flights[flights] = month.flights[k]
        flights += 1
    return duties, flights


@inner_kernel
def duty_rules(month: Any, search: Any, member: int) -> bool:
    """`rest`, `cumulative`, `long_rest`, `night_duties` and `night_legs` hold.

    A pairing that breaks another duty rule is eligible for nobody.
    """
    if not month.limits[0].has_duty_rules:
        return True
    person = month.members[member]
    past, past_flights = _append(month, search, person, 0, 0)
    duties, flights = past, past_flights
    for k in range(search.lengths[member]):
        work = month.clocked[person.clock, search.lines[member, k]]
        duties, flights = _append(month, search, work, duties, flights)
    line, flown = search.line_duties[:duties], search.line_flights[:flights]
    return line_excess(month.line_rules, month.windows, line, past, flown, past_flights) == 0


@inner_kernel
def is_legal(month: Any, search: Any, member: int) -> bool:
    return max_credit_and_days(month, search, member) and duty_rules(month, search, member)


@inner_kernel
def seat_about(month: Any, search: Any, request: Any) -> int:
    """A seat of the member's that the request is for or against, or else -1."""
    for k in range(request.about_from, request.about_to):
        if search.holder[month.about[k]] == request.member:
            return int(month.about[k])
    if request.start < request.end:
        for k in range(search.lengths[request.member]):
            seat = search.lines[request.member, k]
            if request.start < month.seats[seat].end and month.seats[seat].start < request.end:
                return int(seat)
    return -1


@inner_kernel
def denied_weight(month: Any, search: Any, member: int) -> float:
    weight = 0.0
    for k in range(month.members[member].requests_from, month.members[member].requests_to):
        if (seat_about(month, search, month.requests[k]) >= 0) != (month.requests[k].to_fly != 0):
            weight += month.request_weights[k]
    return weight
