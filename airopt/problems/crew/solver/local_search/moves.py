"""Moves that change which legs are flown, or when."""

from random import random

from airopt.problems.crew.solver.local_search.bridges import ferry_to
from airopt.problems.crew.solver.local_search.edits import insert, queue, remove, save_leg
from airopt.problems.crew.solver.local_search.places import (
    airport_before,
    airport_needed,
    apart,
    below,
    broken_at,
    clash,
    end_of,
    find_cut,
    first_from,
    latest_start,
    leg_at,
    may_operate,
    some_unit,
    soonest_end,
)
from airopt.problems.crew.solver.local_search.state import NEVER, State, operator
from airopt.problems.crew.solver.params import ODDS
from airopt.solving.backends.compiled import inner_kernel


@inner_kernel
def _next_open(s: State, side: int, unit: int, before: int) -> int:
    """A leg without a unit of this side that could soon follow another, or -1."""
    airport = s.legs[before].destination
    low, high = s.first_event[airport], s.first_event[airport + 1]
    low = first_from(s.events, low, high, soonest_end(s, before) - s.problem.widest_window)
    found = -1
    for event in range(low, min(high, low + 60)):
        leg = s.events[event].flight
        row = s.legs[leg]
        is_open = operator(row, side) < 0 and (side == s.problem.lead or row.tail >= 0)
        waits = row.origin == airport and is_open
        if waits and may_operate(s, unit, leg) and not clash(s, unit, before, leg):
            found = leg
            if random() < ODDS.first_follower:
                break
    return found


@inner_kernel
def _make_room(s: State, unit: int, position: int, leg: int) -> None:
    """Inserts a leg, in place of those that it clashes with."""
    while clash(s, unit, leg, leg_at(s, unit, position)):
        remove(s, unit, position)
    if s.legs[leg].tail < 0:
        save_leg(s, leg)
        row = s.legs[leg]
        row.start = min(max(end_of(s, unit, position), row.earliest), row.latest)
    insert(s, unit, position, 2 * leg)


@inner_kernel
def take(s: State, side: int, leg: int) -> None:
    """A unit takes a leg that lacks one of its side, and perhaps more that follow on."""
    origin, unit, position = s.legs[leg].origin, -1, -1
    for attempt in range(12):
        unit = some_unit(s, side, leg, origin, s.legs[leg].start, -1)
        if unit >= 0 and may_operate(s, unit, leg):
            # At first it must be free for the leg; later it may give others up, or come from afar.
            overlap = 0 if attempt < 4 else below(2) * below(600)
            ready = soonest_end(s, leg) - overlap
            position = find_cut(s, unit, origin if attempt < 8 else -1, ready, latest_start(s, leg))
            if position >= 0:
                break
    if position < 0:
        return
    for _ in range(12):
        _make_room(s, unit, position, leg)
        position += 1
        enough = ODDS.stop_taking[int(broken_at(s, unit, position))]
        if s.control.spoilt or random() < enough:
            break
        leg = _next_open(s, side, unit, leg)
        if leg < 0:
            break
        if not broken_at(s, unit, position) and clash(s, unit, leg, leg_at(s, unit, position)):
            break
    for _ in range(below(4) if not s.control.spoilt else 0):
        if broken_at(s, unit, position):
            remove(s, unit, position)


@inner_kernel
def drop_loop(s: State, unit: int, position: int) -> None:
    """Removes the shortest run around a position that leaves the unit's route whole."""
    length = s.units[unit].length
    position = min(position, length - 1)
    for size in range(1, min(length, 12) + 1):
        lowest, highest = max(0, position + 1 - size), min(position, length - size)
        count = highest + 1 - lowest
        turn = below(count)
        for k in range(count):
            start = lowest + (turn + k) % count
            if not apart(airport_before(s, unit, start), airport_needed(s, unit, start + size)):
                for later in range(start + size - 1, start - 1, -1):
                    remove(s, unit, later)
                return
    remove(s, unit, position)


@inner_kernel
def drop(s: State, unit: int, position: int) -> None:
    if random() < ODDS.drop_a_loop:
        drop_loop(s, unit, position)
    else:
        for _ in range(1 + below(3)):
            remove(s, unit, position)


@inner_kernel
def add_ferry(s: State, unit: int, position: int) -> None:
    """A ferry to a check, to where a crew is needed, or anywhere. The repair brings it back."""
    here, target = airport_before(s, unit, position), airport_needed(s, unit, position)
    wish, draw = -NEVER, random()
    if here < 0:
        return
    if not apart(here, target) or draw < ODDS.ferry_targets[0]:
        target = below(len(s.links))
        if unit < s.problem.tails and draw > ODDS.ferry_targets[1]:
            target = s.to_check[s.units[unit].fleet, here].airport
    if unit >= s.problem.tails > 0:
        crew, wish = unit, end_of(s, unit, position)
        before, after = leg_at(s, crew, position - 1), leg_at(s, crew, position)
        ready, by = soonest_end(s, before), latest_start(s, after)
        for _ in range(6):
            unit = some_unit(s, 0, -1, here, wish, -1)
            position = find_cut(s, unit, here, ready, by) if unit >= 0 else -1
            if position >= 0:
                break
        if position < 0:
            return
        wish = -NEVER if before < 0 else wish
    ferry_to(s, unit, position, target, wish)


@inner_kernel
def shift(s: State, unit: int, position: int) -> None:
    """Gives the unit's next movable leg a new wish: at once, just in time, or a while later."""
    as_wanted, at_once, in_time, paused = ODDS.shifts
    for later in range(max(0, position - below(3)), s.units[unit].length):
        leg = leg_at(s, unit, later)
        row, after = s.legs[leg], leg_at(s, unit, later + 1)
        if row.earliest == row.latest:
            continue
        ground = max(s.units[unit].ground, s.problem.change * below(2))
        pauses = (0, s.problem.rest_gap, s.units[unit].check_minutes)
        pause, draw = max(ground, pauses[below(3)]), random()
        wish = row.start + int((random() - 0.5) * 2 ** (4 + below(9))) // 5 * 5
        if draw < at_once and (later > 0 or leg < s.problem.flights or s.problem.untimed):
            wish = s.flights[leg].wanted if leg < s.problem.flights and draw < as_wanted else -NEVER
        elif draw < in_time and after >= 0:
            leaves = s.legs[after].start if random() < ODDS.keep_next else latest_start(s, after)
            wish = leaves - pause - row.minutes
        elif draw < paused and later > 0:
            wish = end_of(s, unit, later) - s.units[unit].ground + pause
        save_leg(s, leg)
        row.wish = min(wish, row.latest)
        queue(s, leg)
        return
