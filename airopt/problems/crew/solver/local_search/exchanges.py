"""Moves that pass flown legs from one unit to another, or change their order."""

from random import random

from airopt.problems.crew.solver.local_search import layout as at
from airopt.problems.crew.solver.local_search.edits import (
    insert,
    position_of,
    remove,
    rotate,
    swap_runs,
)
from airopt.problems.crew.solver.local_search.layout import Board
from airopt.problems.crew.solver.local_search.places import (
    airport_before,
    airport_needed,
    apart,
    below,
    clash,
    end_of,
    find_cut,
    latest_start,
    leg_at,
    may_operate,
    some_unit,
    soonest_end,
)
from airopt.solving.backends.compiled import inner_kernel


@inner_kernel
def _swap_from(b: Board, one: int, i: int, other: int, j: int) -> bool:
    """Trades from these positions: to the end, to a later meeting, or for a few legs."""
    i_length, j_length, draw = b.units[one, at.LENGTH], b.units[other, at.LENGTH], random()
    meet, skips = draw < 0.7, (0, 0, 0, 1, 1, 2, 3, 6)[below(8)]
    best_i, best_j, first_j = i_length, j_length, j
    for i_end in range(i, i_length + 1 if draw < 0.85 else i):
        last, following = leg_at(b, one, i_end - 1), leg_at(b, one, i_end)
        while first_j < j_length and i_end > i and clash(b, other, last, leg_at(b, other, first_j)):
            first_j += 1
        for j_end in range(first_j, min(j_length, first_j + (12 if meet else 3)) + 1):
            if j_end > j and clash(b, one, leg_at(b, other, j_end - 1), following):
                break
            mine = airport_before(b, one, i_end) if i_end > i else airport_before(b, other, j)
            theirs = airport_before(b, other, j_end) if j_end > j else airport_before(b, one, i)
            unfit = apart(mine, airport_needed(b, other, j_end))
            unfit = unfit or apart(theirs, airport_needed(b, one, i_end))
            if (i_end == i and j_end == j) or (unfit and (meet or random() < 0.6)):
                continue
            best_i, best_j, skips = i_end, j_end, skips - 1
            if skips < 0:
                return swap_runs(b, one, i, best_i, other, j, best_j)
    return swap_runs(b, one, i, best_i, other, j, best_j)


@inner_kernel
def exchange(b: Board, one: int, i: int) -> None:
    """Two units of a side trade runs of legs, mostly from where they meet."""
    side = int(one >= b.rules[at.TAILS])
    before, leg = leg_at(b, one, i - 1), leg_at(b, one, i)
    airport, time = airport_before(b, one, i), end_of(b, one, i)
    if leg >= 0 and random() < 0.7:
        airport, time = b.legs[leg, at.ORIGIN], b.legs[leg, at.START]
    can_bridge = side == 1 or b.rules[at.HAS_FERRIES]
    meeting = -1 if random() < (0.15 if can_bridge else 0.02) else airport
    for _ in range(8):
        other = some_unit(b, side, leg, airport, time, one)
        if other < 0 or other == one:
            continue
        if leg >= 0 and not b.sequences[one, i] & 1 and not may_operate(b, other, leg):
            continue
        j = find_cut(b, other, meeting, soonest_end(b, before), latest_start(b, leg))
        if j < 0:
            continue
        theirs = leg_at(b, other, j)
        swapped = _swap_from(b, one, i, other, j)
        if swapped and side == 0 and min(leg, theirs) >= 0 and random() < 0.3:
            # Their crews trade too, and so stay with their aircraft.
            one, other = b.legs[leg, at.CREW], b.legs[theirs, at.CREW]
            if apart(one, other):
                i, j = position_of(b, one, 2 * leg), position_of(b, other, 2 * theirs)
                _swap_from(b, one, i, other, j)
        return


@inner_kernel
def swap_roles(b: Board, unit: int, position: int) -> None:
    """The crew operates its next deadhead, and that leg's crew rides instead."""
    for later in range(position, b.units[unit, at.LENGTH]):
        entry = b.sequences[unit, later]
        if entry & 1:
            other = b.legs[entry >> 1, at.CREW]
            if apart(other, unit):
                j = position_of(b, other, entry - 1)
                swap_runs(b, unit, later, later + 1, other, j, j + 1)
            elif other < 0 and may_operate(b, unit, entry >> 1):
                remove(b, unit, later)
                insert(b, unit, later, entry - 1)
            return


@inner_kernel
def reorder(b: Board, unit: int, first: int) -> None:
    """Two neighbouring runs of one unit change places, by preference where that keeps it whole."""
    length, here = b.units[unit, at.LENGTH], airport_before(b, unit, first)
    middle = end = 0
    for _ in range(6 if first + 2 <= length else 0):
        middle = first + 1 + below(min(length - first - 1, 8))
        end = middle + 1 + below(min(length - middle, 8))
        joins = not apart(airport_before(b, unit, end), airport_needed(b, unit, first))
        if joins and not apart(here, airport_needed(b, unit, middle)):
            break
    if end and not clash(b, unit, leg_at(b, unit, end - 1), leg_at(b, unit, first)):
        rotate(b, unit, first, middle, end)
