"""Builds a plan leg by leg."""

from random import random

from airopt.problems.crew.solver.local_search import layout as at
from airopt.problems.crew.solver.local_search.bridges import ferry_to
from airopt.problems.crew.solver.local_search.edits import close, insert, position_of, save_leg
from airopt.problems.crew.solver.local_search.energy import ANY_ENERGY, appraise
from airopt.problems.crew.solver.local_search.layout import Board
from airopt.problems.crew.solver.local_search.mend import mend
from airopt.problems.crew.solver.local_search.places import (
    airport_before,
    apart,
    below,
    end_of,
    leg_at,
    may_operate,
)
from airopt.solving.backends.compiled import inner_kernel

_TRIES = 10
_FAR = 1e7


@inner_kernel
def _reluctance(b: Board, unit: int, leg: int, at_random: bool) -> float:
    """Least for a unit that has just arrived at the origin, on the same aircraft."""
    length, row = b.units[unit, at.LENGTH], b.legs[leg]
    here, free = airport_before(b, unit, length), end_of(b, unit, length)
    far = apart(here, row[at.ORIGIN])
    if far and unit < b.rules[at.TAILS]:
        link = b.links[here, row[at.ORIGIN]]
        free = free + link[at.FERRY_MINUTES] if link[at.FIRST_FERRY] >= 0 else at.NEVER
    if free > row[at.LATEST] or not may_operate(b, unit, leg):
        return float("inf")
    wait: float = min(abs(row[at.START] - free), 1e5) + random()
    if at_random or (far and unit >= b.rules[at.TAILS]):
        wait = random()
    elif length and b.legs[leg_at(b, unit, length - 1), at.TAIL] == row[at.TAIL] >= 0:
        wait -= 240
    return wait + _FAR * far


@inner_kernel
def _append(b: Board, unit: int, leg: int, by_check: bool, forced: bool) -> bool:
    """Puts the leg last in the unit's sequence, if that breaks no further rule."""
    length, measure = b.units[unit, at.LENGTH], at.AIRCRAFT_FAULTS + (unit >= b.rules[at.TAILS])
    faults = b.values[unit, measure]
    here = airport_before(b, unit, length)
    if by_check and here >= 0:
        nearest = b.to_check[b.units[unit, at.FLEET], here, 0]
        if nearest == here:
            nearest = b.to_check[b.units[unit, at.FLEET], b.legs[leg, at.ORIGIN], 0]
        length += ferry_to(b, unit, length, nearest, -at.NEVER)
    save_leg(b, leg)
    insert(b, unit, length, 2 * leg)
    mend(b, False, False)
    keep = appraise(b, ANY_ENERGY) < ANY_ENERGY
    keep = keep and (forced or b.values[unit, measure] <= faults + 1e-9)
    close(b, keep)
    return keep


@inner_kernel
def _assign(b: Board, side: int, leg: int, chosen: int, at_random: bool) -> bool:
    """Gives the leg to the chosen unit of the side, or else to the keenest that can take it."""
    first, end = (0, b.rules[at.TAILS]) if side == 0 else (b.rules[at.TAILS], len(b.units))
    is_flight = leg < b.rules[at.FLIGHTS]
    needed = is_flight and (
        b.rules[at.ALL_REQUIRED] or max(b.owners[leg, 0], b.owners[leg, 1]) >= 0
    )
    keenest, mark = -1, below(2**62)
    for attempt in range(_TRIES):
        unit, least = chosen, float("inf")
        if attempt or chosen < 0:
            unit = -1
            for other in range(first, end):
                reluctance = _reluctance(b, other, leg, at_random)
                if reluctance < least and b.units[other, at.TRIED] != mark:
                    unit, least = other, reluctance
        if unit < 0:
            break
        b.units[unit, at.TRIED] = mark
        keenest = unit if keenest < 0 else keenest
        checked = side == 0 and b.rules[at.HAS_FERRIES] and b.units[unit, at.LIMIT] < at.NEVER
        for by_check in range(2 if checked else 1):
            if _append(b, unit, leg, by_check > 0, False):
                return True
    if keenest < 0 or at_random or not (needed and side == b.rules[at.LEAD]):
        return False
    return _append(b, keenest, leg, False, True)


@inner_kernel
def place(b: Board, leg: int, chosen: int, at_random: bool) -> None:
    """Gives a leg what it lacks, after all that those units already fly."""
    lead, row = b.rules[at.LEAD], b.legs[leg]
    if row[at.TAIL + lead] < 0 and not _assign(b, lead, leg, chosen, at_random):
        return
    if lead == 0 and b.rules[at.CREWS] and row[at.CREW] < 0:
        tail = row[at.TAIL]
        first = last = position_of(b, tail, 2 * leg)
        while leg_at(b, tail, first - 1) >= b.rules[at.FLIGHTS]:
            if b.legs[leg_at(b, tail, first - 1), at.CREW] >= 0:
                break
            first -= 1
        for position in range(first, last + 1):
            _assign(b, 1, leg_at(b, tail, position), -1, at_random)
