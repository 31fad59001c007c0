"""Where units are, and which of them could take a leg."""

from math import exp, log
from random import random

from airopt.problems.crew.solver.local_search.state import NEVER, Event, Records, State, operator
from airopt.problems.crew.solver.params import ODDS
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
def first_from(rows: Records[Event], first: int, end: int, time: int) -> int:
    """The first of these rows, sorted by time, that is not before the time."""
    while first < end:
        middle = (first + end) // 2
        first, end = (middle + 1, end) if rows[middle].time < time else (first, middle)
    return first


@inner_kernel
def leg_at(s: State, unit: int, position: int) -> int:
    """-1 before the first entry and after the last."""
    return s.sequences[unit, position] >> 1 if 0 <= position < s.units[unit].length else -1


@inner_kernel
def airport_before(s: State, unit: int, position: int) -> int:
    leg = leg_at(s, unit, position - 1)
    return s.legs[leg].destination if leg >= 0 else s.units[unit].location


@inner_kernel
def airport_needed(s: State, unit: int, position: int) -> int:
    leg = leg_at(s, unit, position)
    base = -1 if s.control.open_ends else s.units[unit].home_base
    return s.legs[leg].origin if leg >= 0 else base


@inner_kernel
def apart(one: int, other: int) -> bool:
    return one != other and one >= 0 and other >= 0


@inner_kernel
def broken_at(s: State, unit: int, position: int) -> bool:
    return apart(airport_before(s, unit, position), airport_needed(s, unit, position))


@inner_kernel
def soonest_end(s: State, leg: int) -> int:
    """The leg's earliest arrival. A ferry is taken to stay near its present time."""
    if leg < 0:
        return -NEVER
    row = s.legs[leg]
    nearby = -NEVER if leg < s.problem.flights else row.start - s.problem.ferry_slack
    return max(row.earliest, nearby) + row.minutes


@inner_kernel
def latest_start(s: State, leg: int) -> int:
    if leg < 0:
        return NEVER
    row = s.legs[leg]
    nearby = NEVER if leg < s.problem.flights else row.start + s.problem.ferry_slack
    return min(row.latest, nearby)


@inner_kernel
def clash(s: State, unit: int, before: int, after: int) -> bool:
    """The unit cannot fly these two legs in this order."""
    ground = s.units[unit].ground
    return soonest_end(s, before) + ground > latest_start(s, after)


@inner_kernel
def end_of(s: State, unit: int, position: int) -> int:
    """When the unit is free to leave, before this position, as times now stand."""
    leg = leg_at(s, unit, position - 1)
    free = s.units[unit].ready
    if leg >= 0:
        free = s.legs[leg].start + s.legs[leg].minutes + s.units[unit].ground
    return free


@inner_kernel
def find_cut(s: State, unit: int, airport: int, ready: int, by: int) -> int:
    """A random position, or -1, where the unit is at the airport (if one is given), could leave
    at `by`, and has a next leg that could follow an arrival at `ready`."""
    found, count, sequence, legs = -1, 0, s.sequences[unit], s.legs
    length, here = s.units[unit].length, s.units[unit].location
    ground = s.units[unit].ground
    ready, by = ready + ground, by - ground
    for position in range(length + 1):
        leg = sequence[position] >> 1 if position < length else -1
        there = not apart(here, airport) or (leg >= 0 and legs[leg].origin == airport)
        if there and latest_start(s, leg) >= ready:
            count += 1
            if count == 1 or random() * count < 1:
                found = position
        if leg < 0 or soonest_end(s, leg) > by:
            break
        here = legs[leg].destination
    return found


@inner_kernel
def may_operate(s: State, unit: int, leg: int) -> bool:
    row = s.legs[leg]
    if row.tail >= 0 and not s.rated[unit, s.units[row.tail].fleet]:
        return False
    return bool(s.prices[s.units[unit].price_row, row.listed] < 1e300)


@inner_kernel
def some_unit(s: State, side: int, leg: int, airport: int, time: int, like: int) -> int:
    """A unit of the side, or -1: the leg's pinned or former one, one seen at the airport near
    the time, one of the same sort as `like`, or any."""
    tails, draw = s.problem.tails, random()
    first, end = (0, tails) if side == 0 else (tails, len(s.units))
    unit = first + below(end - first)
    if 0 <= leg < s.problem.flights:
        flight = s.flights[leg]
        pinned = flight.fixed_crew if side else flight.fixed_tail
        former = flight.former_crew if side else flight.former_tail
        if pinned >= 0 and pinned != like:
            unit, draw = pinned, 1.0
        elif former >= 0 and former != like and random() < ODDS.former_unit:
            unit, draw = former, 1.0
    if (
        draw < ODDS.partners[0]
        and airport >= 0
        and s.first_event[airport] < s.first_event[airport + 1]
    ):
        low, high = s.first_event[airport], s.first_event[airport + 1]
        event = low + below(high - low)
        if not s.problem.untimed:
            event = near(first_from(s.events, low, high, time), low, high)
        unit = operator(s.legs[s.events[event].flight], side)
    elif draw < ODDS.partners[1] and like >= 0:
        unit = s.by_likeness[near(s.units[like].rank, first, end)]
    return unit
