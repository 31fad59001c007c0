"""Gives each movable leg the first time that suits its wish and everyone on board."""

from airopt.problems.crew.solver.local_search import indices as at
from airopt.problems.crew.solver.local_search.blame import leg_of
from airopt.problems.crew.solver.local_search.duties import daily_violation, ends_duty, least_rest
from airopt.problems.crew.solver.local_search.edits import (
    affect_crews,
    position_of,
    queue_at,
    save_leg,
    save_unit,
)
from airopt.problems.crew.solver.local_search.state import NEVER, Leg, State, owner
from airopt.solving.backends.compiled import inner_kernel


@inner_kernel
def ground_between(s: State, unit: int, before: int, after: int) -> int:
    minutes = s.units[unit].ground
    if unit >= s.problem.tails:
        same = s.legs[before].tail == s.legs[after].tail
        minutes = s.problem.connection if same else s.problem.change
    return minutes


@inner_kernel
def _after_check(s: State, unit: int, position: int, start: int) -> int:
    """Leaves time for a check here, if the aircraft cannot reach its next chance without."""
    own, sequence = s.units[unit], s.sequences[unit]
    to_check = s.to_check[own.fleet]
    flown, free = 0, own.ready
    for later in range(position, own.length):
        leg = s.legs[sequence[later] >> 1]
        if (to_check[leg.origin].airport == leg.origin) != (later == position):
            break
        flown += leg.minutes
    if flown == 0:
        return start
    earlier, leaves = position - 1, -NEVER
    while earlier >= 0:
        leg = s.legs[sequence[earlier] >> 1]
        end = leg.start + leg.minutes
        if earlier == position - 1:
            free = end
        at_base = to_check[leg.destination].airport == leg.destination
        if at_base and leaves - end >= own.check_minutes:
            break
        flown, leaves, earlier = flown + leg.minutes, leg.start, earlier - 1
    flown += own.since_check if earlier < 0 else 0
    checked = free + own.check_minutes
    return max(start, checked) if flown > own.limit else start


@inner_kernel
def _after_rest(s: State, unit: int, position: int, start: int) -> int:
    """Lets the crew rest in full first, if it rests here anyway or would overrun its duty."""
    if position == 0:
        return start
    leg, duty, first = leg_of(s, unit, position), s.duties[0], position - 1
    while first > 0 and not ends_duty(s, unit, first - 1):
        first -= 1
    old, leg.start = leg.start, start
    rests = ends_duty(s, unit, position - 1) or daily_violation(s, unit, first, position, duty) > 0
    leg.start = old
    if not rests:
        return start
    daily_violation(s, unit, first, position - 1, duty)
    length = duty.release - duty.report if s.line_rules.rest_matches_duty else 0
    rested: int = duty.release + max(least_rest(s, unit, leg.origin), length) + s.problem.report
    return max(start, rested)


@inner_kernel
def _when_free(s: State, unit: int, position: int, start: int) -> int:
    """The first time from `start` that clears the unit's checks, rests and unavailability."""
    own, minutes = s.units[unit], s.legs[s.sequences[unit, position] >> 1].minutes
    before = after = 0
    if unit >= s.problem.tails:
        before, after = s.problem.report, s.problem.release
        if s.problem.has_duty:
            start = _after_rest(s, unit, position, start)
    elif own.check_minutes and own.limit < NEVER:
        start = _after_check(s, unit, position, start)
    for span in range(own.first_span, own.end_span):
        if s.spans[span].start < start + minutes + after and start - before < s.spans[span].end:
            start = s.spans[span].end + before
    return start


@inner_kernel
def _occupant(leg: Leg, seat: int) -> int:
    """The aircraft, the operating crew, then each rider."""
    return int(leg.riders[seat - 2]) if seat >= 2 else leg.crew if seat else leg.tail


@inner_kernel
def _time_leg(s: State, leg: int) -> None:
    row, places = s.legs[leg], s.lists[at.SCRATCH]
    start, seats = max(row.earliest, row.wish), 2 + row.rider_count
    for seat in range(seats):
        unit = _occupant(row, seat)
        places[seat] = -1 if unit < 0 else position_of(s, unit, 2 * leg + (seat >= 2))
        if places[seat] > 0:
            last = s.sequences[unit, places[seat] - 1] >> 1
            end = s.legs[last].start + s.legs[last].minutes
            start = max(start, end + ground_between(s, unit, last, leg))
        elif places[seat] == 0:
            start = max(start, s.units[unit].ready)
    for _ in range(3):
        before = start
        for seat in range(seats):
            if places[seat] >= 0:
                later = _when_free(s, _occupant(row, seat), places[seat], start)
                start = later if later <= row.latest else start
        if start == before:
            break
    start = min(start, row.latest)
    if start != row.start:
        save_leg(s, leg)
        s.marks[leg].visits += 1
        row.start = start
        affect_crews(s, leg)
        if row.tail >= 0:
            save_unit(s, row.tail, at.AFFECTED)
        for seat in range(seats):
            if places[seat] >= 0:
                queue_at(s, _occupant(row, seat), places[seat] + 1)


@inner_kernel
def retime(s: State, most_visits: int) -> bool:
    """False where times keep moving, as they do when legs wait for each other in a ring."""
    while s.control.queue_head < s.sizes[at.QUEUE]:
        leg = s.lists[at.QUEUE, s.control.queue_head % s.lists.shape[1]]
        s.control.queue_head += 1
        s.marks[leg].queued = 0
        if owner(s, s.legs[leg]) >= 0:
            _time_leg(s, leg)
            if s.marks[leg].visits > most_visits:
                return False
    return True
