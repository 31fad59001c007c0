"""Takes a unit from one airport to another: by ferry, or as a passenger."""

from random import random

from airopt.problems.crew.solver.local_search import layout as at
from airopt.problems.crew.solver.local_search.edits import insert, new_ferry
from airopt.problems.crew.solver.local_search.layout import Board
from airopt.problems.crew.solver.local_search.places import (
    airport_before,
    apart,
    below,
    end_of,
    first_from,
    latest_start,
    leg_at,
    soonest_end,
)
from airopt.problems.crew.solver.local_search.timing import ground_between
from airopt.solving.backends.compiled import inner_kernel

_MOST_CANDIDATES = 24


@inner_kernel
def ferry_to(b: Board, unit: int, position: int, target: int, wish: int) -> int:
    """Inserts ferries to the target, if there may be time for them. Returns how many."""
    here, added = airport_before(b, unit, position), 0
    if not apart(here, target) or b.links[here, target, at.FIRST_FERRY] < 0:
        return 0
    ground, after = b.units[unit, at.GROUND], leg_at(b, unit, position)
    minutes = b.links[here, target, at.FERRY_MINUTES] + ground
    if soonest_end(b, leg_at(b, unit, position - 1)) + ground + minutes > latest_start(b, after):
        return 0
    if not b.rules[at.UNTIMED] and wish == -at.NEVER and (position == 0 or random() < 0.3):
        # Just in time, or early enough for the crew to change aircraft or to rest.
        lead = (0, 0, b.rules[at.CHANGE], max(0, b.rules[at.REST_GAP]))[below(4)]
        stops = b.links[here, target, at.FIRST_FERRY]
        lead += 2 * ground if b.listed[stops, at.DESTINATION] != target else 0
        if after >= 0:
            wish = b.legs[after, at.START] - minutes - lead
        elif position == 0 and random() < 0.8:
            wish = 0
    while here != target and added < 8:
        listed = b.links[here, target, at.FIRST_FERRY]
        if listed < 0 or b.prices[b.units[unit, at.PRICE_ROW], listed] > 1e300:
            break
        leg = new_ferry(b, listed, max(wish, end_of(b, unit, position + added)), wish)
        if leg < 0 or b.units[unit, at.LENGTH] == b.sequences.shape[1]:
            break
        insert(b, unit, position + added, 2 * leg)
        here, added = b.listed[listed, at.DESTINATION], added + 1
    return added


@inner_kernel
def _in_time(b: Board, unit: int, before: int, after: int) -> bool:
    if before < 0 or after < 0:
        return True
    return soonest_end(b, before) + ground_between(b, unit, before, after) <= latest_start(b, after)


@inner_kernel
def _can_ride(b: Board, unit: int, leg: int, before: int, after: int) -> bool:
    row = b.legs[leg]
    if row[at.TAIL + b.rules[at.LEAD]] < 0 or row[at.CREW] == unit:
        return False
    return _in_time(b, unit, before, leg) and _in_time(b, unit, leg, after)


@inner_kernel
def _find_ride(b: Board, unit: int, here: int, target: int, before: int, after: int) -> int:
    """A flown leg between the airports that fits between two others, or -1."""
    link = b.links[here, target]
    first, end = int(link[at.FIRST_OF_PAIR]), int(link[at.END_OF_PAIR])
    first = first_from(b.by_pair, first, end, soonest_end(b, before) - b.rules[at.WIDEST])
    end = first_from(b.by_pair, first, end, latest_start(b, after))
    backward = after >= 0 and (before < 0 or random() < 0.5)
    found, skips = -1, (0, 0, 0, 1, 2, 5)[below(6)]
    for offset in range(min(end - first, _MOST_CANDIDATES)):
        leg: int = b.by_pair[end - 1 - offset if backward else first + offset, 1]
        if _can_ride(b, unit, leg, before, after):
            found, skips = leg, skips - 1
            if skips < 0:
                break
    if link[at.FIRST_FERRY] < 0 or (found >= 0 and random() < 0.7):
        return found
    for pool in (at.SAVED_LEGS, at.FERRYING):
        size = b.sizes[pool]
        start = below(size)
        for offset in range(min(size, 4 * _MOST_CANDIDATES)):
            leg = int(b.lists[pool, (start + offset) % size])
            goes = b.legs[leg, at.ORIGIN] == here and b.legs[leg, at.DESTINATION] == target
            if goes and _can_ride(b, unit, leg, before, after):
                return leg
    return found


@inner_kernel
def ride_to(b: Board, unit: int, position: int, target: int) -> int:
    """Inserts one or two deadheads to the target, if any fit. Returns how many."""
    here = airport_before(b, unit, position)
    before, after = leg_at(b, unit, position - 1), leg_at(b, unit, position)
    leg = _find_ride(b, unit, here, target, before, after)
    if leg >= 0:
        insert(b, unit, position, 2 * leg + 1)
        return 1
    low, high = b.first_event[here], b.first_event[here + 1]
    low = first_from(b.events, low, high, soonest_end(b, before) - b.rules[at.WIDEST])
    high = first_from(b.events, low, high, latest_start(b, after))
    for _ in range(min(high - low, 4)):
        offset = int(random() ** 2 * (high - low))
        leg = b.events[high - 1 - offset if before < 0 else low + offset, 1]
        if b.legs[leg, at.ORIGIN] == here and _can_ride(b, unit, leg, before, after):
            second = _find_ride(b, unit, b.legs[leg, at.DESTINATION], target, leg, after)
            if second >= 0 and b.units[unit, at.LENGTH] + 2 <= b.sequences.shape[1]:
                insert(b, unit, position, 2 * second + 1)
                insert(b, unit, position, 2 * leg + 1)
                return 2
    return 0
