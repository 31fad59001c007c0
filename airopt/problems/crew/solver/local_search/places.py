"""Where units are, and which of them could take a leg."""

from math import exp, log
from random import random

from airopt.problems.crew.solver.local_search import layout as at
from airopt.problems.crew.solver.local_search.layout import Array, Board
from airopt.solving.backends.compiled import inner_kernel


@inner_kernel
def below(count: int) -> int:
    return int(random() * count)


@inner_kernel
def near(index: int, first: int, end: int) -> int:
    """An index of the range, more likely the closer it is."""
    offset = int(exp(random() * log(end - first + 1.0)))
    return first + (index - first + (offset - 1 if random() < 0.5 else -offset)) % (end - first)


@inner_kernel
def first_from(rows: Array, first: int, end: int, time: int) -> int:
    """The first of these rows, sorted by their first column, that is not before the time."""
    while first < end:
        middle = (first + end) // 2
        first, end = (middle + 1, end) if rows[middle, 0] < time else (first, middle)
    return first


@inner_kernel
def leg_at(b: Board, unit: int, position: int) -> int:
    """-1 before the first entry and after the last."""
    leg: int = b.sequences[unit, position] >> 1 if 0 <= position < b.units[unit, at.LENGTH] else -1
    return leg


@inner_kernel
def airport_before(b: Board, unit: int, position: int) -> int:
    leg = leg_at(b, unit, position - 1)
    airport: int = b.legs[leg, at.DESTINATION] if leg >= 0 else b.units[unit, at.LOCATION]
    return airport


@inner_kernel
def airport_needed(b: Board, unit: int, position: int) -> int:
    leg = leg_at(b, unit, position)
    base = -1 if b.sizes[at.OPEN_ENDS] else b.units[unit, at.BASE]
    airport: int = b.legs[leg, at.ORIGIN] if leg >= 0 else base
    return airport


@inner_kernel
def apart(one: int, other: int) -> bool:
    return one != other and one >= 0 and other >= 0


@inner_kernel
def broken_at(b: Board, unit: int, position: int) -> bool:
    return apart(airport_before(b, unit, position), airport_needed(b, unit, position))


@inner_kernel
def soonest_end(b: Board, leg: int) -> int:
    """A ferry could go at any time, but its neighbours keep it near where it is."""
    if leg < 0:
        return -at.NEVER
    row = b.legs[leg]
    nearby = -at.NEVER if leg < b.rules[at.FLIGHTS] else row[at.START] - b.rules[at.FERRY_SLACK]
    end: int = max(row[at.EARLIEST], nearby) + row[at.MINUTES]
    return end


@inner_kernel
def latest_start(b: Board, leg: int) -> int:
    if leg < 0:
        return at.NEVER
    row = b.legs[leg]
    nearby = at.NEVER if leg < b.rules[at.FLIGHTS] else row[at.START] + b.rules[at.FERRY_SLACK]
    start: int = min(row[at.LATEST], nearby)
    return start


@inner_kernel
def clash(b: Board, unit: int, before: int, after: int) -> bool:
    """The unit cannot fly these two legs in this order."""
    ground: int = b.units[unit, at.GROUND]
    return soonest_end(b, before) + ground > latest_start(b, after)


@inner_kernel
def end_of(b: Board, unit: int, position: int) -> int:
    """When the unit is free to leave, before this position, as times now stand."""
    leg = leg_at(b, unit, position - 1)
    free: int = b.units[unit, at.READY]
    if leg >= 0:
        free = b.legs[leg, at.START] + b.legs[leg, at.MINUTES] + b.units[unit, at.GROUND]
    return free


@inner_kernel
def find_cut(b: Board, unit: int, airport: int, ready: int, by: int) -> int:
    """A random position, or -1, where the unit is at the airport (if one is given), could leave
    at `by`, and has a next leg that could follow an arrival at `ready`."""
    found, count, sequence, legs = -1, 0, b.sequences[unit], b.legs
    length, here = b.units[unit, at.LENGTH], b.units[unit, at.LOCATION]
    ground = b.units[unit, at.GROUND]
    ready, by = ready + ground, by - ground
    for position in range(length + 1):
        leg = sequence[position] >> 1 if position < length else -1
        there = not apart(here, airport) or (leg >= 0 and legs[leg, at.ORIGIN] == airport)
        if there and latest_start(b, leg) >= ready:
            count += 1
            if count == 1 or random() * count < 1:
                found = position
        if leg < 0 or soonest_end(b, leg) > by:
            break
        here = legs[leg, at.DESTINATION]
    return found


@inner_kernel
def may_operate(b: Board, unit: int, leg: int) -> bool:
    row = b.legs[leg]
    if row[at.TAIL] >= 0 and not b.rated[unit, b.units[row[at.TAIL], at.FLEET]]:
        return False
    return bool(b.prices[b.units[unit, at.PRICE_ROW], row[at.LISTED]] < 1e300)


@inner_kernel
def some_unit(b: Board, side: int, leg: int, airport: int, time: int, like: int) -> int:
    """A unit of the side, or -1: the leg's pinned or former one, one seen at the airport near
    the time, one of the same sort as `like`, or any."""
    tails, draw = b.rules[at.TAILS], random()
    first, end = (0, tails) if side == 0 else (tails, len(b.units))
    unit: int = first + below(end - first)
    if 0 <= leg < b.rules[at.FLIGHTS]:
        pinned, former = b.owners[leg, side], b.owners[leg, 2 + side]
        if pinned >= 0 and pinned != like:
            unit, draw = pinned, 1.0
        elif former >= 0 and former != like and random() < 0.2:
            unit, draw = former, 1.0
    if draw < 0.5 and airport >= 0 and b.first_event[airport] < b.first_event[airport + 1]:
        low, high = b.first_event[airport], b.first_event[airport + 1]
        event = low + below(high - low)
        if not b.rules[at.UNTIMED]:
            event = near(first_from(b.events, low, high, time), low, high)
        unit = b.legs[b.events[event, 1], at.TAIL + side]
    elif draw < 0.85 and like >= 0:
        unit = b.kin[near(b.units[like, at.RANK], first, end)]
    return unit
