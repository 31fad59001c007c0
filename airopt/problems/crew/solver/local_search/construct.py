"""Greedy construction: builds a plan leg by leg."""

from random import random

from airopt.problems.crew.solver.local_search import indices as at
from airopt.problems.crew.solver.local_search.bridges import ferry_to
from airopt.problems.crew.solver.local_search.edits import close, insert, position_of, save_leg
from airopt.problems.crew.solver.local_search.energy import ANY_ENERGY, evaluate_edit
from airopt.problems.crew.solver.local_search.places import (
    airport_before,
    apart,
    below,
    end_of,
    leg_at,
    may_operate,
)
from airopt.problems.crew.solver.local_search.repair import repair
from airopt.problems.crew.solver.local_search.state import NEVER, State, owner
from airopt.solving.backends.compiled import inner_kernel

_TRIES = 10
_FAR = 1e7


@inner_kernel
def _reluctance(s: State, unit: int, leg: int, at_random: bool) -> float:
    """Least for a unit that has just arrived at the origin, on the same aircraft."""
    length, row = s.units[unit].length, s.legs[leg]
    here, free = airport_before(s, unit, length), end_of(s, unit, length)
    far = apart(here, row.origin)
    if far and unit < s.problem.tails:
        link = s.links[here, row.origin]
        free = free + link.ferry_minutes if link.first_ferry >= 0 else NEVER
    if free > row.latest or not may_operate(s, unit, leg):
        return float("inf")
    wait: float = min(abs(row.start - free), 1e5) + random()
    if at_random or (far and unit >= s.problem.tails):
        wait = random()
    elif length and s.legs[leg_at(s, unit, length - 1)].tail == row.tail >= 0:
        wait -= 240
    return wait + _FAR * far


@inner_kernel
def _append(s: State, unit: int, leg: int, by_check: bool, forced: bool) -> bool:
    """Puts the leg last in the unit's sequence, if that breaks no further rule."""
    length, measure = s.units[unit].length, at.AIRCRAFT_VIOLATION + (unit >= s.problem.tails)
    violation = s.values[unit, measure]
    here = airport_before(s, unit, length)
    if by_check and here >= 0:
        nearest = s.to_check[s.units[unit].fleet, here].airport
        if nearest == here:
            nearest = s.to_check[s.units[unit].fleet, s.legs[leg].origin].airport
        length += ferry_to(s, unit, length, nearest, -NEVER)
    save_leg(s, leg)
    insert(s, unit, length, 2 * leg)
    repair(s, False, False)
    keep = evaluate_edit(s, ANY_ENERGY) < ANY_ENERGY
    keep = keep and (forced or s.values[unit, measure] <= violation + 1e-9)
    close(s, keep)
    return keep


@inner_kernel
def _assign(s: State, side: int, leg: int, chosen: int, at_random: bool) -> bool:
    """Gives the leg to the chosen unit of the side, or else to the keenest that can take it."""
    first, end = (0, s.problem.tails) if side == 0 else (s.problem.tails, len(s.units))
    needed = leg < s.problem.flights and s.flights[leg].required
    keenest, mark = -1, below(2**62)
    for attempt in range(_TRIES):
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
        checked = side == 0 and s.problem.has_ferries and s.units[unit].limit < NEVER
        for by_check in range(2 if checked else 1):
            if _append(s, unit, leg, by_check > 0, False):
                return True
    if keenest < 0 or at_random or not (needed and side == s.problem.lead):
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
