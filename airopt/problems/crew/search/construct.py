"""Builds a plan leg by leg, and cuts a flawed plan down to a legal one."""

from random import random

from airopt.problems.crew.search import layout as at
from airopt.problems.crew.search.bridges import ferry_to
from airopt.problems.crew.search.edits import close, insert, position_of, save_leg, save_unit
from airopt.problems.crew.search.energy import appraise
from airopt.problems.crew.search.layout import Board
from airopt.problems.crew.search.mend import mend
from airopt.problems.crew.search.moves import drop_loop
from airopt.problems.crew.search.places import (
    airport_before,
    apart,
    below,
    end_of,
    leg_at,
    may_operate,
)
from airopt.problems.crew.search.pointer import step

_TRIES = 10
_FAR = 1e7
_ANY_ENERGY = 1e300


@step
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


@step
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
    keep = appraise(b, _ANY_ENERGY) < _ANY_ENERGY
    keep = keep and (forced or b.values[unit, measure] <= faults + 1e-9)
    close(b, keep)
    return keep


@step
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


@step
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


@step
def mend_troubled(b: Board) -> None:
    """Gives each unit that breaks a rule the ferries and deadheads that help it."""
    for unit in range(len(b.units)):
        for _ in range(3):
            if b.units[unit, at.TROUBLE] >= 0:
                faults = b.values[unit, at.AIRCRAFT_FAULTS] + b.values[unit, at.CREW_FAULTS]
                save_unit(b, unit, at.EDITED)
                mend(b, False, True)
                keep = appraise(b, _ANY_ENERGY) < _ANY_ENERGY
                left = b.values[unit, at.AIRCRAFT_FAULTS] + b.values[unit, at.CREW_FAULTS]
                close(b, keep and left < faults)


@step
def legalise(b: Board) -> None:
    """Drops legs until no unit breaks a rule, or those that do have nothing left to drop."""
    for _ in range(8 * len(b.legs)):
        unit = position = -1
        if b.sizes[at.CREWLESS]:
            leg = b.lists[at.CREWLESS, 0]
            unit = b.legs[leg, at.TAIL]
            position = position_of(b, unit, 2 * leg)
        for k in range(b.sizes[at.TROUBLED] if unit < 0 else 0):
            if b.units[b.lists[at.TROUBLED, k], at.LENGTH]:
                unit = b.lists[at.TROUBLED, k]
                position = b.units[unit, at.TROUBLE]
                break
        if unit < 0:
            return
        drop_loop(b, unit, position)
        close(b, appraise(b, _ANY_ENERGY) < _ANY_ENERGY)
