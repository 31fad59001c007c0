"""Moves that pass flown legs from one unit to another, or change their order."""

from random import random

from airopt.problems.crew.solver.local_search.edits import (
    insert,
    position_of,
    remove,
    rotate,
    swap_runs,
)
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
from airopt.problems.crew.solver.local_search.state import State
from airopt.solving.backends.compiled import inner_kernel


@inner_kernel
def _swap_from(s: State, one: int, i: int, other: int, j: int) -> bool:
    """Trades from these positions: to the end, to a later meeting, or for a few legs."""
    i_length, j_length, draw = s.units[one].length, s.units[other].length, random()
    meet, skips = draw < 0.7, (0, 0, 0, 1, 1, 2, 3, 6)[below(8)]
    best_i, best_j, first_j = i_length, j_length, j
    for i_end in range(i, i_length + 1 if draw < 0.85 else i):
        last, following = leg_at(s, one, i_end - 1), leg_at(s, one, i_end)
        while first_j < j_length and i_end > i and clash(s, other, last, leg_at(s, other, first_j)):
            first_j += 1
        for j_end in range(first_j, min(j_length, first_j + (12 if meet else 3)) + 1):
            if j_end > j and clash(s, one, leg_at(s, other, j_end - 1), following):
                break
            mine = airport_before(s, one, i_end) if i_end > i else airport_before(s, other, j)
            theirs = airport_before(s, other, j_end) if j_end > j else airport_before(s, one, i)
            unfit = apart(mine, airport_needed(s, other, j_end))
            unfit = unfit or apart(theirs, airport_needed(s, one, i_end))
            if (i_end == i and j_end == j) or (unfit and (meet or random() < 0.6)):
                continue
            best_i, best_j, skips = i_end, j_end, skips - 1
            if skips < 0:
                return swap_runs(s, one, i, best_i, other, j, best_j)
    return swap_runs(s, one, i, best_i, other, j, best_j)


@inner_kernel
def exchange(s: State, one: int, i: int) -> None:
    """Two units of a side trade runs of legs, mostly from where they meet."""
    side = int(one >= s.problem.tails)
    before, leg = leg_at(s, one, i - 1), leg_at(s, one, i)
    airport, time = airport_before(s, one, i), end_of(s, one, i)
    if leg >= 0 and random() < 0.7:
        airport, time = s.legs[leg].origin, s.legs[leg].start
    can_bridge = side == 1 or s.problem.has_ferries
    meeting = -1 if random() < (0.15 if can_bridge else 0.02) else airport
    for _ in range(8):
        other = some_unit(s, side, leg, airport, time, one)
        if other < 0 or other == one:
            continue
        if leg >= 0 and not s.sequences[one, i] & 1 and not may_operate(s, other, leg):
            continue
        j = find_cut(s, other, meeting, soonest_end(s, before), latest_start(s, leg))
        if j < 0:
            continue
        theirs = leg_at(s, other, j)
        swapped = _swap_from(s, one, i, other, j)
        if swapped and side == 0 and min(leg, theirs) >= 0 and random() < 0.3:
            # Their crews trade too, and so stay with their aircraft.
            one, other = s.legs[leg].crew, s.legs[theirs].crew
            if apart(one, other):
                i, j = position_of(s, one, 2 * leg), position_of(s, other, 2 * theirs)
                _swap_from(s, one, i, other, j)
        return


@inner_kernel
def swap_roles(s: State, unit: int, position: int) -> None:
    """The crew operates its next deadhead, and that leg's crew rides instead."""
    for later in range(position, s.units[unit].length):
        entry = s.sequences[unit, later]
        if entry & 1:
            other = s.legs[entry >> 1].crew
            if apart(other, unit):
                j = position_of(s, other, entry - 1)
                swap_runs(s, unit, later, later + 1, other, j, j + 1)
            elif other < 0 and may_operate(s, unit, entry >> 1):
                remove(s, unit, later)
                insert(s, unit, later, entry - 1)
            return


@inner_kernel
def reorder(s: State, unit: int, first: int) -> None:
    """Two neighbouring runs of one unit change places, by preference where that keeps it whole."""
    length, here = s.units[unit].length, airport_before(s, unit, first)
    middle = end = 0
    for _ in range(6 if first + 2 <= length else 0):
        middle = first + 1 + below(min(length - first - 1, 8))
        end = middle + 1 + below(min(length - middle, 8))
        joins = not apart(airport_before(s, unit, end), airport_needed(s, unit, first))
        if joins and not apart(here, airport_needed(s, unit, middle)):
            break
    if end and not clash(s, unit, leg_at(s, unit, end - 1), leg_at(s, unit, first)):
        rotate(s, unit, first, middle, end)
