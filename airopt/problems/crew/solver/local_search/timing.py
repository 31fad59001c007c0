"""Gives each movable leg the first time that suits its wish and everyone on board."""

from airopt.problems.crew.solver.local_search import layout as at
from airopt.problems.crew.solver.local_search.edits import (
    affect_crews,
    position_of,
    queue_at,
    save_leg,
    save_unit,
)
from airopt.problems.crew.solver.local_search.layout import Board
from airopt.problems.crew.solver.local_search.rules import duty_fault
from airopt.solving.backends.compiled import inner_kernel


@inner_kernel
def ground_between(b: Board, unit: int, before: int, after: int) -> int:
    minutes: int = b.units[unit, at.GROUND]
    if unit >= b.rules[at.TAILS]:
        same = b.legs[before, at.TAIL] == b.legs[after, at.TAIL]
        minutes = b.rules[at.CONNECTION if same else at.CHANGE]
    return minutes


@inner_kernel
def _after_check(b: Board, unit: int, position: int, start: int) -> int:
    """Leaves time for a check here, if the aircraft cannot reach its next chance without."""
    own, sequence = b.units[unit], b.sequences[unit]
    to_check = b.to_check[own[at.FLEET]]
    flown, free = 0, own[at.READY]
    for later in range(position, own[at.LENGTH]):
        leg = b.legs[sequence[later] >> 1]
        if (to_check[leg[at.ORIGIN], 0] == leg[at.ORIGIN]) != (later == position):
            break
        flown += leg[at.MINUTES]
    if flown == 0:
        return start
    earlier, leaves = position - 1, -at.NEVER
    while earlier >= 0:
        leg = b.legs[sequence[earlier] >> 1]
        end = leg[at.START] + leg[at.MINUTES]
        if earlier == position - 1:
            free = end
        at_base = to_check[leg[at.DESTINATION], 0] == leg[at.DESTINATION]
        if at_base and leaves - end >= own[at.CHECK_MINUTES]:
            break
        flown, leaves, earlier = flown + leg[at.MINUTES], leg[at.START], earlier - 1
    flown += own[at.SINCE_CHECK] if earlier < 0 else 0
    checked: int = free + own[at.CHECK_MINUTES]
    return max(start, checked) if flown > own[at.LIMIT] else start


@inner_kernel
def _after_rest(b: Board, unit: int, position: int, start: int) -> int:
    """Lets the crew rest first, if this leg would overrun its duty."""
    sequence, rest = b.sequences[unit], b.rules[at.REST_GAP]
    first_start, operated, flying = start, 0, 0
    for earlier in range(position, -1, -1):
        leg = b.legs[sequence[earlier] >> 1]
        if earlier < position:
            if first_start - leg[at.START] - leg[at.MINUTES] >= rest:
                break
            first_start = leg[at.START]
        if not sequence[earlier] & 1:
            operated, flying = operated + 1, flying + leg[at.MINUTES]
    end = start + b.legs[sequence[position] >> 1, at.MINUTES]
    if first_start == start or duty_fault(b, first_start, end, operated, flying) == 0:
        return start
    last = b.legs[sequence[position - 1] >> 1]
    rested: int = last[at.START] + last[at.MINUTES] + rest
    return rested


@inner_kernel
def _when_free(b: Board, unit: int, position: int, start: int) -> int:
    """The first time from `start` that clears the unit's checks, rests and unavailability."""
    own, minutes = b.units[unit], b.legs[b.sequences[unit, position] >> 1, at.MINUTES]
    before = after = 0
    if unit >= b.rules[at.TAILS]:
        before, after = b.rules[at.REPORT], b.rules[at.RELEASE]
        if b.rules[at.HAS_DUTY]:
            start = _after_rest(b, unit, position, start)
    elif own[at.CHECK_MINUTES] and own[at.LIMIT] < at.NEVER:
        start = _after_check(b, unit, position, start)
    for span in range(own[at.FIRST_SPAN], own[at.END_SPAN]):
        if b.spans[span, 0] < start + minutes + after and start - before < b.spans[span, 1]:
            start = b.spans[span, 1] + before
    return start


@inner_kernel
def _time_leg(b: Board, leg: int) -> None:
    row, places = b.legs[leg], b.lists[at.SCRATCH]
    start, seats = max(row[at.EARLIEST], row[at.WISH]), 2 + row[at.RIDERS]
    for seat in range(seats):
        unit = row[at.TAIL + seat + (seat >= 2)]
        places[seat] = -1 if unit < 0 else position_of(b, unit, 2 * leg + (seat >= 2))
        if places[seat] > 0:
            last = b.sequences[unit, places[seat] - 1] >> 1
            end = b.legs[last, at.START] + b.legs[last, at.MINUTES]
            start = max(start, end + ground_between(b, unit, last, leg))
        elif places[seat] == 0:
            start = max(start, b.units[unit, at.READY])
    for _ in range(3):
        before = start
        for seat in range(seats):
            if places[seat] >= 0:
                later = _when_free(b, row[at.TAIL + seat + (seat >= 2)], places[seat], start)
                start = later if later <= row[at.LATEST] else start
        if start == before:
            break
    start = min(start, row[at.LATEST])
    if start != row[at.START]:
        save_leg(b, leg)
        b.marks[leg, at.VISITS] += 1
        row[at.START] = start
        affect_crews(b, leg)
        if row[at.TAIL] >= 0:
            save_unit(b, row[at.TAIL], at.AFFECTED)
        for seat in range(seats):
            if places[seat] >= 0:
                queue_at(b, row[at.TAIL + seat + (seat >= 2)], places[seat] + 1)


@inner_kernel
def retime(b: Board, most_visits: int) -> bool:
    """False where times keep moving, as they do when legs wait for each other in a ring."""
    while b.sizes[at.QUEUE_HEAD] < b.sizes[at.QUEUE]:
        leg = b.lists[at.QUEUE, b.sizes[at.QUEUE_HEAD] % b.lists.shape[1]]
        b.sizes[at.QUEUE_HEAD] += 1
        b.marks[leg, at.QUEUED] = 0
        if b.legs[leg, at.TAIL + b.rules[at.LEAD]] >= 0:
            _time_leg(b, leg)
            if b.marks[leg, at.VISITS] > most_visits:
                return False
    return True
