"""Completes an edit: drops ferries and deadheads that lead nowhere, and adds those now needed."""

from random import random

from airopt.problems.crew.solver.local_search import indices as at
from airopt.problems.crew.solver.local_search.bridges import ferry_to, ride_to
from airopt.problems.crew.solver.local_search.edits import insert, position_of, remove, swap_runs
from airopt.problems.crew.solver.local_search.places import (
    airport_before,
    airport_needed,
    apart,
    broken_at,
    clash,
    find_cut,
    latest_start,
    leg_at,
    may_operate,
    some_unit,
    soonest_end,
)
from airopt.problems.crew.solver.local_search.state import NEVER, State, owner
from airopt.problems.crew.solver.params import ODDS
from airopt.solving.backends.compiled import inner_kernel


@inner_kernel
def _is_new(s: State, leg: int) -> bool:
    """The open edit is what makes this leg fly."""
    return bool(s.marks[leg].saved and owner(s, s.old_legs[leg]) < 0 <= owner(s, s.legs[leg]))


@inner_kernel
def _is_filler(s: State, unit: int, position: int) -> bool:
    """A deadhead, or a ferry in the sequence of the side that decides on ferries."""
    entry = s.sequences[unit, position]
    leads = unit < s.problem.tails or s.problem.lead == 1
    return bool(entry & 1 or (leads and entry >> 1 >= s.problem.flights))


@inner_kernel
def _drop_dead_ends(s: State, unit: int, trim: bool) -> None:
    """Removes each run of fillers that is broken, and with `trim` those at a free end."""
    end = s.units[unit].length
    while end > 0:
        first = end
        while first > 0 and _is_filler(s, unit, first - 1):
            first -= 1
        if first < end:
            free_end = min(airport_before(s, unit, first), airport_needed(s, unit, end)) < 0
            useless = trim and free_end
            for position in range(first, end + 1):
                useless = useless or broken_at(s, unit, position)
            for position in range(end - 1, first - 1 if useless else end, -1):
                if not _is_new(s, leg_at(s, unit, position)):
                    remove(s, unit, position)
        end = min(first - 1, s.units[unit].length)


@inner_kernel
def _first_break(s: State, unit: int, position: int) -> int:
    """The first position from this one where the unit is at the wrong airport, or -1."""
    here, sequence, legs = airport_before(s, unit, position), s.sequences[unit], s.legs
    length = s.units[unit].length
    for later in range(position, length):
        if 0 <= here != legs[sequence[later] >> 1].origin:
            return later
        here = legs[sequence[later] >> 1].destination
    return length if position <= length and broken_at(s, unit, length) else -1


@inner_kernel
def _visit_bookings(s: State, unit: int) -> None:
    position, wish = 0, -NEVER
    for span in range(s.units[unit].first_span, s.units[unit].end_span):
        start, end, airport = s.spans[span].start, s.spans[span].end, s.spans[span].airport
        leg = leg_at(s, unit, position)
        while leg >= 0 and s.legs[leg].start < start:
            position += 1
            leg = leg_at(s, unit, position)
        if airport < 0 or (leg < 0 and s.control.open_ends):
            continue
        position += ferry_to(s, unit, position, airport, wish)
        wish = end
        last = span + 1 == s.units[unit].end_span
        if leg >= 0 and (last or s.spans[span + 1].start > s.legs[leg].start):
            position += ferry_to(s, unit, position, s.legs[leg].origin, wish)


@inner_kernel
def _bridge(s: State, unit: int) -> None:
    is_crew = unit >= s.problem.tails
    if not is_crew:
        _visit_bookings(s, unit)
    position = _first_break(s, unit, 0)
    while position >= 0 and not s.control.spoilt:
        target = airport_needed(s, unit, position)
        added = ride_to(s, unit, position, target) if is_crew else 0
        if not added and is_crew == (s.problem.lead == 1):
            added = ferry_to(s, unit, position, target, -NEVER)
        position = _first_break(s, unit, position + added + 1)


@inner_kernel
def _fits(s: State, crew: int, position: int, leg: int) -> bool:
    return (
        crew >= 0
        and position >= 0
        and may_operate(s, crew, leg)
        and not clash(s, crew, leg_at(s, crew, position - 1), leg)
        and not clash(s, crew, leg, leg_at(s, crew, position))
    )


@inner_kernel
def _crew_for(s: State, leg: int) -> tuple[int, int]:
    """A crew and a position for a new leg: one that is stuck at its origin, the aircraft's last
    crew, one that waits there, or the aircraft's next crew. Else -1."""
    origin, tail = s.legs[leg].origin, s.legs[leg].tail
    for k in range(s.sizes[at.SAVED_UNITS]):
        crew = s.lists[at.SAVED_UNITS, k]
        if crew >= s.problem.tails and s.units[crew].status == at.EDITED:
            position = _first_break(s, crew, 0)
            if _fits(s, crew, position, leg) and airport_before(s, crew, position) == origin:
                return crew, position
    place = position_of(s, tail, 2 * leg)
    before, after = leg_at(s, tail, place - 1), leg_at(s, tail, place + 1)
    crew = s.legs[before].crew if before >= 0 else -1
    if crew >= 0 and random() < ODDS.crew_stays:
        position = position_of(s, crew, 2 * before) + 1
        if _fits(s, crew, position, leg):
            return crew, position
    for _ in range(8):
        crew = some_unit(s, 1, leg, origin, s.legs[leg].start, -1)
        if crew >= 0 and may_operate(s, crew, leg):
            position = find_cut(s, crew, origin, soonest_end(s, leg), latest_start(s, leg))
            if position >= 0:
                return crew, position
    crew = s.legs[after].crew if after >= 0 else -1
    if crew >= 0:
        position = position_of(s, crew, 2 * after)
        if _fits(s, crew, position, leg):
            return crew, position
    return -1, -1


@inner_kernel
def _trade_ends(s: State, one: int) -> None:
    """Two crews that an edit left at each other's airport trade all that follows."""
    i = _first_break(s, one, 0)
    for k in range(s.sizes[at.SAVED_UNITS] if i >= 0 else 0):
        other = s.lists[at.SAVED_UNITS, k]
        if other == one or other < s.problem.tails or s.units[other].status != at.EDITED:
            continue
        j = _first_break(s, other, 0)
        j = j if j >= 0 else s.units[other].length
        if not apart(airport_before(s, other, j), airport_needed(s, one, i)):
            swap_runs(s, one, i, s.units[one].length, other, j, s.units[other].length)
            return


@inner_kernel
def repair(s: State, trim: bool, staff: bool) -> None:
    tails, aircraft_edited = s.problem.tails, False
    for k in range(s.sizes[at.SAVED_UNITS]):
        unit = s.lists[at.SAVED_UNITS, k]
        if unit < tails and s.units[unit].status == at.EDITED:
            aircraft_edited = True
            if s.problem.has_ferries:
                _drop_dead_ends(s, unit, trim)
                _bridge(s, unit)
    for k in range(s.sizes[at.SAVED_UNITS]):
        unit = s.lists[at.SAVED_UNITS, k]
        if unit >= tails and s.units[unit].status == at.EDITED:
            _drop_dead_ends(s, unit, trim)
    for k in range(s.sizes[at.SAVED_LEGS] if aircraft_edited and staff and s.problem.crews else 0):
        leg = s.lists[at.SAVED_LEGS, k]
        if s.legs[leg].crew < 0 and _is_new(s, leg):
            crew, position = _crew_for(s, leg)
            if crew >= 0:
                insert(s, crew, position, 2 * leg)
    trade = aircraft_edited and random() < ODDS.trade_ends
    for bridging in range(0 if trade else 1, 2):
        for k in range(s.sizes[at.SAVED_UNITS]):
            unit = s.lists[at.SAVED_UNITS, k]
            if unit >= tails and s.units[unit].status == at.EDITED:
                if bridging:
                    _bridge(s, unit)
                else:
                    _trade_ends(s, unit)
