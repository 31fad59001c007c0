"""Moves that change which legs are flown, or when."""

from random import random

from airopt.problems.crew.solver.local_search import layout as at
from airopt.problems.crew.solver.local_search.bridges import ferry_to
from airopt.problems.crew.solver.local_search.edits import insert, queue, remove, save_leg
from airopt.problems.crew.solver.local_search.layout import Board
from airopt.problems.crew.solver.local_search.mend import is_filler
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
from airopt.solving.backends.compiled import inner_kernel


@inner_kernel
def _is_open(b: Board, side: int, leg: int) -> bool:
    row = b.legs[leg]
    return bool(row[at.TAIL + side] < 0 and (side == b.rules[at.LEAD] or row[at.TAIL] >= 0))


@inner_kernel
def _next_open(b: Board, side: int, unit: int, before: int) -> int:
    """A leg without a unit of this side that could soon follow another, or -1."""
    airport = b.legs[before, at.DESTINATION]
    low, high = b.first_event[airport], b.first_event[airport + 1]
    low = first_from(b.events, low, high, soonest_end(b, before) - b.rules[at.WIDEST])
    found = -1
    for event in range(low, min(high, low + 60)):
        leg: int = b.events[event, 1]
        waits = b.legs[leg, at.ORIGIN] == airport and _is_open(b, side, leg)
        if waits and may_operate(b, unit, leg) and not clash(b, unit, before, leg):
            found = leg
            if random() < 0.7:
                break
    return found


@inner_kernel
def _make_room(b: Board, unit: int, position: int, leg: int) -> None:
    """Inserts a leg, in place of those that it clashes with."""
    while clash(b, unit, leg, leg_at(b, unit, position)):
        remove(b, unit, position)
    if b.legs[leg, at.TAIL] < 0:
        save_leg(b, leg)
        row = b.legs[leg]
        row[at.START] = min(max(end_of(b, unit, position), row[at.EARLIEST]), row[at.LATEST])
    insert(b, unit, position, 2 * leg)


@inner_kernel
def take(b: Board, side: int, leg: int, like: int) -> None:
    """A unit takes a leg that lacks one of its side, and perhaps more that follow on."""
    origin, unit, position = b.legs[leg, at.ORIGIN], -1, -1
    for attempt in range(12):
        unit = some_unit(b, side, leg, origin, b.legs[leg, at.START], like)
        if unit >= 0 and may_operate(b, unit, leg):
            # At first it must be free for the leg; later it may give others up, or come from afar.
            overlap = 0 if attempt < 4 else below(2) * below(600)
            ready = soonest_end(b, leg) - overlap
            position = find_cut(b, unit, origin if attempt < 8 else -1, ready, latest_start(b, leg))
            if position >= 0:
                break
    if position < 0:
        return
    for _ in range(12):
        _make_room(b, unit, position, leg)
        position += 1
        enough = 0.05 if broken_at(b, unit, position) else 0.4
        if b.sizes[at.SPOILT] or random() < enough:
            break
        leg = _next_open(b, side, unit, leg)
        if leg < 0:
            break
        if not broken_at(b, unit, position) and clash(b, unit, leg, leg_at(b, unit, position)):
            break
    for _ in range(below(4) if not b.sizes[at.SPOILT] else 0):
        if broken_at(b, unit, position):
            remove(b, unit, position)


@inner_kernel
def drop_loop(b: Board, unit: int, position: int) -> None:
    """Removes the shortest run around a position that leaves the unit's route whole."""
    length = b.units[unit, at.LENGTH]
    position = min(position, length - 1)
    for size in range(1, min(length, 12) + 1):
        lowest, highest = max(0, position + 1 - size), min(position, length - size)
        count = highest + 1 - lowest
        turn = below(count)
        for k in range(count):
            start = lowest + (turn + k) % count
            if not apart(airport_before(b, unit, start), airport_needed(b, unit, start + size)):
                for later in range(start + size - 1, start - 1, -1):
                    remove(b, unit, later)
                return
    remove(b, unit, position)


@inner_kernel
def drop(b: Board, unit: int, position: int) -> None:
    if random() < 0.7:
        drop_loop(b, unit, position)
    else:
        for _ in range(1 + below(3)):
            remove(b, unit, position)


@inner_kernel
def relocate(b: Board, unit: int, position: int) -> None:
    """Drops a few legs, and finds each a place again, with new crews if aircraft drop them."""
    side = int(unit >= b.rules[at.TAILS])
    drop(b, unit, position)
    # Runs are removed from their end, so this takes them in flying order.
    for _ in range(2):
        for k in range(min(b.sizes[at.SAVED_LEGS], 6) - 1, -1, -1):
            leg = b.lists[at.SAVED_LEGS, k]
            wanted = leg < b.rules[at.FLIGHTS] or side != b.rules[at.LEAD]
            if wanted and _is_open(b, side, leg):
                take(b, side, leg, unit)


@inner_kernel
def add_ferry(b: Board, unit: int, position: int) -> None:
    """A ferry to a check, to where a crew is needed, or anywhere. Mending brings it back."""
    here, target = airport_before(b, unit, position), airport_needed(b, unit, position)
    wish, draw = -at.NEVER, random()
    if here < 0:
        return
    if not apart(here, target) or draw < 0.3:
        target = below(len(b.links))
        if unit < b.rules[at.TAILS] and draw > 0.6:
            target = b.to_check[b.units[unit, at.FLEET], here, 0]
    if unit >= b.rules[at.TAILS] > 0:
        crew, wish = unit, end_of(b, unit, position)
        before, after = leg_at(b, crew, position - 1), leg_at(b, crew, position)
        ready, by = soonest_end(b, before), latest_start(b, after)
        for _ in range(6):
            unit = some_unit(b, 0, -1, here, wish, -1)
            position = find_cut(b, unit, here, ready, by) if unit >= 0 else -1
            if position >= 0:
                break
        if position < 0:
            return
        wish = -at.NEVER if before < 0 else wish
    ferry_to(b, unit, position, target, wish)


@inner_kernel
def drop_filler(b: Board, unit: int, position: int) -> None:
    """Removes the unit's next ferry or deadhead. Mending may find a better one."""
    for later in range(position, b.units[unit, at.LENGTH]):
        if is_filler(b, unit, later):
            remove(b, unit, later)
            return


@inner_kernel
def shift(b: Board, unit: int, position: int) -> None:
    """Gives the unit's next movable leg a new wish: at once, just in time, or a while later."""
    for later in range(max(0, position - below(3)), b.units[unit, at.LENGTH]):
        leg = leg_at(b, unit, later)
        row, after = b.legs[leg], leg_at(b, unit, later + 1)
        if row[at.EARLIEST] == row[at.LATEST]:
            continue
        ground = max(b.units[unit, at.GROUND], b.rules[at.CHANGE] * below(2))
        pauses = (0, b.rules[at.REST_GAP], b.units[unit, at.CHECK_MINUTES])
        pause, draw = max(ground, pauses[below(3)]), random()
        wish = row[at.START] + int((random() - 0.5) * 2 ** (4 + below(9))) // 5 * 5
        if draw < 0.2 and (later > 0 or leg < b.rules[at.FLIGHTS] or b.rules[at.UNTIMED]):
            wish = -at.NEVER
        elif draw < 0.45 and after >= 0:
            leaves = b.legs[after, at.START] if random() < 0.7 else latest_start(b, after)
            wish = leaves - pause - row[at.MINUTES]
        elif draw < 0.6 and later > 0:
            wish = end_of(b, unit, later) - b.units[unit, at.GROUND] + pause
        save_leg(b, leg)
        row[at.WISH] = min(wish, row[at.LATEST])
        queue(b, leg)
        return
