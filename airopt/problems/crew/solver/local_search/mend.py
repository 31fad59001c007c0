"""Completes an edit: drops ferries and deadheads that lead nowhere, and adds those now needed."""

from random import random

from airopt.problems.crew.solver.local_search import layout as at
from airopt.problems.crew.solver.local_search.bridges import ferry_to, ride_to
from airopt.problems.crew.solver.local_search.edits import insert, position_of, remove, swap_runs
from airopt.problems.crew.solver.local_search.layout import Board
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
from airopt.solving.backends.compiled import inner_kernel


@inner_kernel
def is_new(b: Board, leg: int) -> bool:
    """The open edit is what makes this leg fly."""
    column = at.TAIL + b.rules[at.LEAD]
    return bool(b.marks[leg, at.SAVED] and b.old_legs[leg, column] < 0 <= b.legs[leg, column])


@inner_kernel
def is_filler(b: Board, unit: int, position: int) -> bool:
    """A deadhead, or a ferry in the sequence of the side that decides on ferries."""
    entry = b.sequences[unit, position]
    leads = unit < b.rules[at.TAILS] or b.rules[at.LEAD] == 1
    return bool(entry & 1 or (leads and entry >> 1 >= b.rules[at.FLIGHTS]))


@inner_kernel
def _tidy(b: Board, unit: int, trim: bool) -> None:
    """Removes each run of fillers that is broken, and with `trim` those at a free end."""
    end = b.units[unit, at.LENGTH]
    while end > 0:
        first = end
        while first > 0 and is_filler(b, unit, first - 1):
            first -= 1
        if first < end:
            free_end = min(airport_before(b, unit, first), airport_needed(b, unit, end)) < 0
            useless = trim and free_end
            for position in range(first, end + 1):
                useless = useless or broken_at(b, unit, position)
            for position in range(end - 1, first - 1 if useless else end, -1):
                if not is_new(b, leg_at(b, unit, position)):
                    remove(b, unit, position)
        end = min(first - 1, b.units[unit, at.LENGTH])


@inner_kernel
def _first_break(b: Board, unit: int, position: int) -> int:
    """The first position from this one where the unit is at the wrong airport, or -1."""
    here, sequence, legs = airport_before(b, unit, position), b.sequences[unit], b.legs
    length: int = b.units[unit, at.LENGTH]
    for later in range(position, length):
        if 0 <= here != legs[sequence[later] >> 1, at.ORIGIN]:
            return later
        here = legs[sequence[later] >> 1, at.DESTINATION]
    return length if position <= length and broken_at(b, unit, length) else -1


@inner_kernel
def _visit_bookings(b: Board, unit: int) -> None:
    position, wish = 0, -at.NEVER
    for span in range(b.units[unit, at.FIRST_SPAN], b.units[unit, at.END_SPAN]):
        start, end, airport = b.spans[span, 0], b.spans[span, 1], b.spans[span, 2]
        leg = leg_at(b, unit, position)
        while leg >= 0 and b.legs[leg, at.START] < start:
            position += 1
            leg = leg_at(b, unit, position)
        if airport < 0 or (leg < 0 and b.sizes[at.OPEN_ENDS]):
            continue
        position += ferry_to(b, unit, position, airport, wish)
        wish = end
        last = span + 1 == b.units[unit, at.END_SPAN]
        if leg >= 0 and (last or b.spans[span + 1, 0] > b.legs[leg, at.START]):
            position += ferry_to(b, unit, position, b.legs[leg, at.ORIGIN], wish)


@inner_kernel
def _bridge(b: Board, unit: int) -> None:
    is_crew = unit >= b.rules[at.TAILS]
    if not is_crew:
        _visit_bookings(b, unit)
    position = _first_break(b, unit, 0)
    while position >= 0 and not b.sizes[at.SPOILT]:
        target = airport_needed(b, unit, position)
        added = ride_to(b, unit, position, target) if is_crew else 0
        if not added and is_crew == (b.rules[at.LEAD] == 1):
            added = ferry_to(b, unit, position, target, -at.NEVER)
        position = _first_break(b, unit, position + added + 1)


@inner_kernel
def _fits(b: Board, crew: int, position: int, leg: int) -> bool:
    return (
        crew >= 0
        and position >= 0
        and may_operate(b, crew, leg)
        and not clash(b, crew, leg_at(b, crew, position - 1), leg)
        and not clash(b, crew, leg, leg_at(b, crew, position))
    )


@inner_kernel
def _crew_for(b: Board, leg: int) -> tuple[int, int]:
    """A crew and a position for a new leg: one that is stuck at its origin, the aircraft's last
    crew, one that waits there, or the aircraft's next crew. Else -1."""
    origin, tail = b.legs[leg, at.ORIGIN], b.legs[leg, at.TAIL]
    for k in range(b.sizes[at.SAVED_UNITS]):
        crew = b.lists[at.SAVED_UNITS, k]
        if crew >= b.rules[at.TAILS] and b.units[crew, at.STATE] == at.EDITED:
            position = _first_break(b, crew, 0)
            if _fits(b, crew, position, leg) and airport_before(b, crew, position) == origin:
                return crew, position
    place = position_of(b, tail, 2 * leg)
    before, after = leg_at(b, tail, place - 1), leg_at(b, tail, place + 1)
    crew = b.legs[before, at.CREW] if before >= 0 else -1
    if crew >= 0 and random() < 0.75:
        position = position_of(b, crew, 2 * before) + 1
        if _fits(b, crew, position, leg):
            return crew, position
    for _ in range(8):
        crew = some_unit(b, 1, leg, origin, b.legs[leg, at.START], -1)
        if crew >= 0 and may_operate(b, crew, leg):
            position = find_cut(b, crew, origin, soonest_end(b, leg), latest_start(b, leg))
            if position >= 0:
                return crew, position
    crew = b.legs[after, at.CREW] if after >= 0 else -1
    if crew >= 0:
        position = position_of(b, crew, 2 * after)
        if _fits(b, crew, position, leg):
            return crew, position
    return -1, -1


@inner_kernel
def _trade_ends(b: Board, one: int) -> None:
    """Two crews that an edit left at each other's airport trade all that follows."""
    i = _first_break(b, one, 0)
    for k in range(b.sizes[at.SAVED_UNITS] if i >= 0 else 0):
        other = b.lists[at.SAVED_UNITS, k]
        if other == one or other < b.rules[at.TAILS] or b.units[other, at.STATE] != at.EDITED:
            continue
        j = _first_break(b, other, 0)
        j = j if j >= 0 else b.units[other, at.LENGTH]
        if not apart(airport_before(b, other, j), airport_needed(b, one, i)):
            swap_runs(b, one, i, b.units[one, at.LENGTH], other, j, b.units[other, at.LENGTH])
            return


@inner_kernel
def mend(b: Board, trim: bool, staff: bool) -> None:
    tails, aircraft_edited = b.rules[at.TAILS], False
    for k in range(b.sizes[at.SAVED_UNITS]):
        unit = b.lists[at.SAVED_UNITS, k]
        if unit < tails and b.units[unit, at.STATE] == at.EDITED:
            aircraft_edited = True
            if b.rules[at.HAS_FERRIES]:
                _tidy(b, unit, trim)
                _bridge(b, unit)
    for k in range(b.sizes[at.SAVED_UNITS]):
        unit = b.lists[at.SAVED_UNITS, k]
        if unit >= tails and b.units[unit, at.STATE] == at.EDITED:
            _tidy(b, unit, trim)
    for k in range(
        b.sizes[at.SAVED_LEGS] if aircraft_edited and staff and b.rules[at.CREWS] else 0
    ):
        leg = b.lists[at.SAVED_LEGS, k]
        if b.legs[leg, at.CREW] < 0 and is_new(b, leg):
            crew, position = _crew_for(b, leg)
            if crew >= 0:
                insert(b, crew, position, 2 * leg)
    trade = aircraft_edited and random() < 0.7
    for bridging in range(0 if trade else 1, 2):
        for k in range(b.sizes[at.SAVED_UNITS]):
            unit = b.lists[at.SAVED_UNITS, k]
            if unit >= tails and b.units[unit, at.STATE] == at.EDITED:
                if bridging:
                    _bridge(b, unit)
                else:
                    _trade_ends(b, unit)
