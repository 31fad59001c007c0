"""Greedy construction: builds a plan leg by leg, or by round trips from the crews' bases."""

from random import random

from airopt.problems.crew.solver.local_search import indices as at
from airopt.problems.crew.solver.local_search.bridges import ferry_to
from airopt.problems.crew.solver.local_search.edits import (
    close,
    insert,
    position_of,
    push,
    remove,
    save_leg,
)
from airopt.problems.crew.solver.local_search.energy import ANY_ENERGY, evaluate_edit
from airopt.problems.crew.solver.local_search.places import (
    airport_before,
    apart,
    below,
    end_of,
    first_from,
    leg_at,
    may_operate,
    soonest_end,
)
from airopt.problems.crew.solver.local_search.repair import repair
from airopt.problems.crew.solver.local_search.state import NEVER, State, owner
from airopt.problems.crew.solver.params import ODDS
from airopt.solving.backends.compiled import inner_kernel

_FAR = 1e7


@inner_kernel
def _reluctance(s: State, unit: int, leg: int, at_random: bool) -> float:
    """Ranks units for a leg. Lowest is one that has just reached its origin, on its aircraft."""
    length, row = s.units[unit].length, s.legs[leg]
    here, free = airport_before(s, unit, length), end_of(s, unit, length)
    far = apart(here, row.origin)
    if far and unit < s.problem.tails:
        link = s.links[here, row.origin]
        free = free + link.ferry_minutes if link.first_ferry >= 0 else NEVER
    away = not s.control.open_ends and (far or apart(s.units[unit].home_base, row.origin))
    if away or free > row.latest or not may_operate(s, unit, leg):
        return float("inf")
    wait: float = min(abs(row.start - free), 1e5) + random()
    if at_random or (far and unit >= s.problem.tails):
        wait = random()
    elif length and s.legs[leg_at(s, unit, length - 1)].tail == row.tail >= 0:
        wait -= 240
    return wait + _FAR * far


@inner_kernel
def _append(s: State, unit: int, leg: int, by_check: bool, forced: bool) -> bool:
    """Appends the legs in the TRIP list, from this one, to the unit's, if no rule suffers."""
    length, measure = s.units[unit].length, at.AIRCRAFT_VIOLATION + (unit >= s.problem.tails)
    violation = s.values[unit, measure]
    here = airport_before(s, unit, length)
    if by_check and here >= 0:
        nearest = s.to_check[s.units[unit].fleet, here].airport
        if nearest == here:
            nearest = s.to_check[s.units[unit].fleet, s.legs[leg].origin].airport
        length += ferry_to(s, unit, length, nearest, -NEVER)
    for k in range(s.sizes[at.TRIP]):
        save_leg(s, s.lists[at.TRIP, k])
        insert(s, unit, length + k, 2 * s.lists[at.TRIP, k])
    repair(s, False, False)
    keep = evaluate_edit(s, ANY_ENERGY) < ANY_ENERGY
    keep = keep and (forced or s.values[unit, measure] <= violation + 1e-9)
    close(s, keep)
    return keep


@inner_kernel
def _may_operate_trip(s: State, crew: int) -> bool:
    able = True
    for k in range(s.sizes[at.TRIP]):
        able = able and may_operate(s, crew, s.lists[at.TRIP, k])
    return able


@inner_kernel
def _trace_trip(s: State, unit: int, leg: int) -> bool:
    """Fills the TRIP with unflown flights that soon take this unit back to where it began."""
    home, last_end = s.legs[leg].origin, s.legs[leg].start + s.problem.max_away
    ground = max(s.units[unit].ground, s.problem.connection)
    while s.legs[leg].destination != home and s.sizes[at.TRIP] < ODDS.longest_trip:
        airport, ready = s.legs[leg].destination, soonest_end(s, leg) + ground
        low, high = s.first_event[airport], s.first_event[airport + 1]
        leg, least = -1, last_end
        for event in range(first_from(s.events, low, high, ready), high):
            time, row = s.events[event].time, s.legs[s.events[event].flight]
            if time >= least:
                break
            time += 0 if row.destination == home else s.problem.detour_minutes
            is_free = row.origin == airport and owner(s, row) < 0 and time < least
            if is_free and may_operate(s, unit, s.events[event].flight):
                leg, least = s.events[event].flight, time
        if leg < 0:
            return False
        push(s, at.TRIP, leg)
    return s.legs[leg].destination == home


@inner_kernel
def _assign(s: State, side: int, leg: int, chosen: int, at_random: bool) -> bool:
    """Gives the leg to the chosen unit of the side, or else to the keenest that can take it."""
    first, end = (0, s.problem.tails) if side == 0 else (s.problem.tails, len(s.units))
    needed = leg < s.problem.flights and s.flights[leg].required
    keenest, mark = -1, below(2**62)
    by_trips = not s.control.open_ends
    for attempt in range(ODDS.tries_for_a_trip if by_trips else ODDS.tries_for_a_leg):
        unit, least = chosen, float("inf")
        if attempt or chosen < 0:
            unit = -1
            for other in range(first, end):
                reluctance = _reluctance(s, other, leg, at_random)
                if reluctance < least and s.units[other].tried != mark:
                    unit, least = other, reluctance
        if unit < 0:
            break
        s.units[unit].tried = mark
        keenest = unit if keenest < 0 else keenest
        if side == s.problem.lead or not by_trips:
            s.sizes[at.TRIP] = 0
            push(s, at.TRIP, leg)
            if by_trips and not _trace_trip(s, unit, leg):
                continue
        elif not _may_operate_trip(s, unit):
            continue
        checked = side == 0 and s.problem.has_ferries and s.units[unit].limit < NEVER
        for by_check in range(2 if checked else 1):
            if _append(s, unit, leg, by_check > 0, False):
                return True
    if keenest < 0 or at_random or by_trips or not (needed and side == s.problem.lead):
        return False
    return _append(s, keenest, leg, False, True)


@inner_kernel
def place(s: State, leg: int, chosen: int, at_random: bool) -> None:
    """Gives a leg what it lacks, after all that those units already fly."""
    lead, row = s.problem.lead, s.legs[leg]
    if owner(s, row) < 0 and not _assign(s, lead, leg, chosen, at_random):
        return
    if lead == 0 and s.problem.crews and row.crew < 0:
        tail = row.tail
        first = last = position_of(s, tail, 2 * leg)
        while leg_at(s, tail, first - 1) >= s.problem.flights:
            if s.legs[leg_at(s, tail, first - 1)].crew >= 0:
                break
            first -= 1
        for position in range(first, last + 1):
            _assign(s, 1, leg_at(s, tail, position), -1, at_random)


@inner_kernel
def place_trip(s: State, leg: int) -> None:
    """Flies a round trip that starts with this flight, if that breaks no rule."""
    row = s.legs[leg]
    if owner(s, row) >= 0 or not _assign(s, s.problem.lead, leg, -1, False):
        return
    if row.crew < 0 and not _assign(s, 1, leg, -1, False):
        tail = row.tail
        for k in range(s.sizes[at.TRIP]):
            remove(s, tail, position_of(s, tail, 2 * s.lists[at.TRIP, k]))
        repair(s, True, False)
        close(s, evaluate_edit(s, ANY_ENERGY) < ANY_ENERGY)
