"""The move that passes flown legs from one unit to another."""

from random import random

from airopt.problems.crew.solver.local_search.edits import position_of, swap_runs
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
from airopt.problems.crew.solver.params import ODDS
from airopt.solving.backends.compiled import inner_kernel


@inner_kernel
def _swap_from(s: State, one: int, i: int, other: int, j: int) -> bool:
    """Trades from these positions: to the end, to a later meeting, or for a few legs."""
    i_length, j_length, draw = s.units[one].length, s.units[other].length, random()
    meet, skips = draw < ODDS.run_ends[0], (0, 0, 0, 1, 1, 2, 3, 6)[below(8)]
    best_i, best_j, first_j = i_length, j_length, j
    for i_end in range(i, i_length + 1 if draw < ODDS.run_ends[1] else i):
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
            if (i_end == i and j_end == j) or (unfit and (meet or random() < ODDS.skip_unfit_end)):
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
    if leg >= 0 and random() < ODDS.meet_at_departure:
        airport, time = s.legs[leg].origin, s.legs[leg].start
    can_bridge = side == 1 or s.problem.has_ferries
    meeting = -1 if random() < ODDS.no_meeting[int(can_bridge)] else airport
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
        if swapped and side == 0 and min(leg, theirs) >= 0 and random() < ODDS.crews_follow:
            # Their crews trade too, and so stay with their aircraft.
            one, other = s.legs[leg].crew, s.legs[theirs].crew
            if apart(one, other):
                i, j = position_of(s, one, 2 * leg), position_of(s, other, 2 * theirs)
                _swap_from(s, one, i, other, j)
        return
