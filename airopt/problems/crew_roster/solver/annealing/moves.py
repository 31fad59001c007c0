"""Compiled: proposes a move, as steps that can be undone. False means that none came of it."""

from typing import Any

import numpy as np

from airopt.problems.crew_roster.solver.annealing.arrays import ELIGIBLE, KEPT, MOST_EJECTED
from airopt.problems.crew_roster.solver.annealing.lines import (
    is_legal,
    max_credit_and_days,
    min_rest,
    seat_about,
    step,
    undo,
)
from airopt.problems.crew_roster.solver.instance import CHANGES, DENIED, NOBODY, SPREAD
from airopt.problems.crew_roster.solver.params import PARAMS
from airopt.solving.backends.compiled import inner_kernel

_OPEN_SEAT_BELOW = PARAMS.open_seat_below
_REFERENCE_BELOW = PARAMS.reference_below
_REQUEST_ABOVE = PARAMS.request_above
_SPREAD_ABOVE = PARAMS.spread_above
_VACATE_CHANCE = PARAMS.vacate_chance
_EXCHANGE_CHANCE = PARAMS.exchange_chance
_WIDE_BLOCK_CHANCE = PARAMS.wide_block_chance
_MOST_ASKED = PARAMS.asked_after_ejection
_TOURNAMENT = PARAMS.tournament


@inner_kernel
def _below(count: int) -> int:
    return int(np.random.random() * count)


@inner_kernel
def _candidate(month: Any, seat: int) -> int:
    row = month.seats[seat]
    count = row.candidates_to - row.candidates_from
    return int(month.candidates[row.candidates_from + _below(count)]) if count else NOBODY


@inner_kernel
def _swap_block(month: Any, search: Any, one: int, other: int, start: int, until: int) -> bool:
    """A Kempe chain: widens the span until no seat of either line sticks out, and swaps it."""
    count, growing = 0, True
    while growing:
        count, growing = 0, False
        for side in range(2):
            member, taker = (one, other) if side else (other, one)
            for k in range(search.lengths[member]):
                seat = search.lines[member, k]
                row = month.seats[seat]
                if row.start < until and start < row.until:
                    if not month.flags[taker, seat] & ELIGIBLE:
                        return False
                    growing |= row.start < start or until < row.until
                    start, until = min(start, row.start), max(until, row.until)
                    search.picked[count] = seat
                    count += 1
    for k in range(count):
        seat = search.picked[k]
        step(month, search, seat, one + other - search.holder[seat])
    return True


@inner_kernel
def _exchange(month: Any, search: Any, seat: int, other: int) -> bool:
    """Up to three blocks change hands, so that credit and days can even out."""
    one, start, until = search.holder[seat], month.seats[seat].start, month.seats[seat].until
    if np.random.random() < _WIDE_BLOCK_CHANCE:
        start -= _below(4 * (until - start))
        until += _below(2 * (until - start))
    for _ in range(3):
        if not _swap_block(month, search, one, other, start, until):
            return False
        member = one if np.random.random() < 0.5 else other
        if not search.lengths[member] or np.random.random() < 0.5:
            break
        row = month.seats[search.lines[member, _below(search.lengths[member])]]
        start, until = row.start, row.until
    return max_credit_and_days(month, search, one) and max_credit_and_days(month, search, other)


@inner_kernel
def _takes(month: Any, search: Any, member: int, seat: int) -> bool:
    """The member takes the open seat if its line stays legal."""
    if search.credit[member] + month.seats[seat].credit > month.members[member].most_credit:
        return False
    if not min_rest(month, search, member, seat):
        return False
    step(month, search, seat, member)
    if is_legal(month, search, member):
        return True
    undo(month, search, search.counts[0].logged - 1)
    return False


@inner_kernel
def _eject(month: Any, search: Any, seat: int, member: int) -> bool:
    """The member takes the seat. What is in its way goes to the seat's holder, a third, or none."""
    giver, wanted, count = search.holder[seat], month.seats[seat], 0
    for k in range(search.lengths[member]):
        row = month.seats[search.lines[member, k]]
        if row.start < wanted.until and wanted.start < row.until:
            if count == MOST_EJECTED or row.fixed != NOBODY:
                return False
            search.picked[count] = search.lines[member, k]
            count += 1
    for k in range(count):
        step(month, search, search.picked[k], NOBODY)
    step(month, search, seat, member)
    while not is_legal(month, search, member):
        extra = search.lines[member, _below(search.lengths[member])]
        if count >= MOST_EJECTED - 1 or extra == seat or month.seats[extra].fixed != NOBODY:
            return False
        step(month, search, extra, NOBODY)
        search.picked[count] = extra
        count += 1
    for k in range(count):
        ejected = search.picked[k]
        offered = giver != NOBODY and month.flags[giver, ejected] & ELIGIBLE != 0
        if offered and _takes(month, search, giver, ejected):
            continue
        row = month.seats[ejected]
        candidates = row.candidates_to - row.candidates_from
        at = _below(candidates)
        for _ in range(min(candidates, _MOST_ASKED)):
            at = at + 1 if at + 1 < candidates else 0
            if _takes(month, search, int(month.candidates[row.candidates_from + at]), ejected):
                break
    return True


@inner_kernel
def _for_a_request(month: Any, search: Any) -> tuple[int, int]:
    """A seat and a member that would grant a request which is denied now."""
    for _ in range(_TOURNAMENT):
        request = month.requests[_below(len(month.requests))]
        seat, choices = seat_about(month, search, request), request.about_to - request.about_from
        if seat >= 0 and not request.to_fly:
            return seat, NOBODY
        if seat < 0 and request.to_fly and choices:
            seat = month.about[request.about_from + _below(choices)]
            if month.flags[request.member, seat] & ELIGIBLE:
                return seat, request.member
    return _below(len(month.seats)), NOBODY


@inner_kernel
def _for_the_spread(month: Any, search: Any) -> tuple[int, int]:
    """A seat of a member who has much credit, or a member who has little."""
    side, member = _below(2), _below(len(month.members))
    for _ in range(_TOURNAMENT):
        rival = _below(len(month.members))
        if search.terms[rival, side] > search.terms[member, side]:
            member = rival
    if side == 0 and search.lengths[member]:
        return search.lines[member, _below(search.lengths[member])], NOBODY
    return _below(len(month.seats)), member


@inner_kernel
def _for_the_reference(month: Any, search: Any) -> tuple[int, int]:
    """A seat that has changed hands: for its earlier holder if that may still take it."""
    seat = _below(len(month.seats))
    for _ in range(len(month.seats)):
        holder, before = search.holder[seat], month.seats[seat].reference
        if before != NOBODY and (holder == NOBODY or not month.flags[holder, seat] & KEPT):
            return seat, before if month.flags[before, seat] & ELIGIBLE else NOBODY
        seat = seat + 1 if seat + 1 < len(month.seats) else 0
    return seat, NOBODY


@inner_kernel
def propose(month: Any, search: Any) -> bool:
    open_seats, dice = search.counts[0].open, np.random.random()
    seat, member = _below(len(month.seats)), NOBODY
    if open_seats and dice < _OPEN_SEAT_BELOW:
        seat = search.open_seats[_below(open_seats)]
    elif search.prices[CHANGES] and dice < _REFERENCE_BELOW:
        seat, member = _for_the_reference(month, search)
    elif (
        search.prices[DENIED] > search.prices[SPREAD]
        and len(month.requests)
        and dice > _REQUEST_ABOVE
    ):
        seat, member = _for_a_request(month, search)
    elif search.prices[SPREAD] and dice > _SPREAD_ABOVE:
        seat, member = _for_the_spread(month, search)
    holder = search.holder[seat]
    if month.seats[seat].fixed != NOBODY:
        return False
    if holder != NOBODY and np.random.random() < _VACATE_CHANCE:
        step(month, search, seat, NOBODY)
        return True
    member = _candidate(month, seat) if member == NOBODY else member
    if member in (NOBODY, holder) or not month.flags[member, seat] & ELIGIBLE:
        return False
    if holder != NOBODY and np.random.random() < _EXCHANGE_CHANCE:
        return _exchange(month, search, seat, member)
    return _eject(month, search, seat, member)
