"""Takes a unit from one airport to another: by ferry, or as a passenger."""

from random import random

from airopt.problems.crew.solver.local_search import indices as at
from airopt.problems.crew.solver.local_search.edits import insert, new_ferry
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
from airopt.problems.crew.solver.local_search.state import NEVER, State, owner
from airopt.problems.crew.solver.local_search.timing import ground_between
from airopt.problems.crew.solver.params import ODDS
from airopt.solving.backends.compiled import inner_kernel


@inner_kernel
def ferry_to(s: State, unit: int, position: int, target: int, wish: int) -> int:
    """Inserts ferries to the target, if there may be time for them. Returns how many."""
    here, added = airport_before(s, unit, position), 0
    if not apart(here, target) or s.links[here, target].first_ferry < 0:
        return 0
    ground, after = s.units[unit].ground, leg_at(s, unit, position)
    minutes = s.links[here, target].ferry_minutes + ground
    if soonest_end(s, leg_at(s, unit, position - 1)) + ground + minutes > latest_start(s, after):
        return 0
    if not s.problem.untimed and wish == -NEVER and (position == 0 or random() < ODDS.late_ferry):
        # Just in time, or early enough for the crew to change aircraft or to rest.
        lead = (0, 0, s.problem.change, max(0, s.problem.rest_gap))[below(4)]
        stops = s.links[here, target].first_ferry
        lead += 2 * ground if s.listed[stops].destination != target else 0
        if after >= 0:
            wish = s.legs[after].start - minutes - lead
        elif position == 0 and random() < ODDS.lone_ferry_at_start:
            wish = 0
    while here != target and added < 8:
        listed = s.links[here, target].first_ferry
        if listed < 0 or s.prices[s.units[unit].price_row, listed] > 1e300:
            break
        leg = new_ferry(s, listed, max(wish, end_of(s, unit, position + added)), wish)
        if leg < 0 or s.units[unit].length == s.sequences.shape[1]:
            break
        insert(s, unit, position + added, 2 * leg)
        here, added = s.listed[listed].destination, added + 1
    return added


@inner_kernel
def _in_time(s: State, unit: int, before: int, after: int) -> bool:
    if before < 0 or after < 0:
        return True
    return soonest_end(s, before) + ground_between(s, unit, before, after) <= latest_start(s, after)


@inner_kernel
def _can_ride(s: State, unit: int, leg: int, before: int, after: int) -> bool:
    row = s.legs[leg]
    if owner(s, row) < 0 or row.crew == unit:
        return False
    return _in_time(s, unit, before, leg) and _in_time(s, unit, leg, after)


@inner_kernel
def _find_ride(s: State, unit: int, here: int, target: int, before: int, after: int) -> int:
    """A flown leg between the airports that fits between two others, or -1."""
    link = s.links[here, target]
    first, end = int(link.first_of_pair), int(link.end_of_pair)
    first = first_from(s.by_pair, first, end, soonest_end(s, before) - s.problem.widest_window)
    end = first_from(s.by_pair, first, end, latest_start(s, after))
    backward = after >= 0 and (before < 0 or random() < 0.5)
    found, skips = -1, (0, 0, 0, 1, 2, 5)[below(6)]
    for offset in range(min(end - first, ODDS.rides_tried)):
        leg = s.by_pair[end - 1 - offset if backward else first + offset].flight
        if _can_ride(s, unit, leg, before, after):
            found, skips = leg, skips - 1
            if skips < 0:
                break
    if link.first_ferry < 0 or (found >= 0 and random() < ODDS.ride_a_flight):
        return found
    for pool in (at.SAVED_LEGS, at.FERRYING):
        size = s.sizes[pool]
        start = below(size)
        for offset in range(min(size, 4 * ODDS.rides_tried)):
            leg = int(s.lists[pool, (start + offset) % size])
            goes = s.legs[leg].origin == here and s.legs[leg].destination == target
            if goes and _can_ride(s, unit, leg, before, after):
                return leg
    return found


@inner_kernel
def ride_to(s: State, unit: int, position: int, target: int) -> int:
    """Inserts one or two deadheads to the target, if any fit. Returns how many."""
    here = airport_before(s, unit, position)
    before, after = leg_at(s, unit, position - 1), leg_at(s, unit, position)
    leg = _find_ride(s, unit, here, target, before, after)
    if leg >= 0:
        insert(s, unit, position, 2 * leg + 1)
        return 1
    low, high = s.first_event[here], s.first_event[here + 1]
    low = first_from(s.events, low, high, soonest_end(s, before) - s.problem.widest_window)
    high = first_from(s.events, low, high, latest_start(s, after))
    for _ in range(min(high - low, 4)):
        offset = int(random() ** 2 * (high - low))
        leg = s.events[high - 1 - offset if before < 0 else low + offset].flight
        if s.legs[leg].origin == here and _can_ride(s, unit, leg, before, after):
            second = _find_ride(s, unit, s.legs[leg].destination, target, leg, after)
            if second >= 0 and s.units[unit].length + 2 <= s.sequences.shape[1]:
                insert(s, unit, position, 2 * second + 1)
                insert(s, unit, position, 2 * leg + 1)
                return 2
    return 0
