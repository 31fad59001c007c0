"""Cuts a flawed plan down to a legal one."""

from airopt.problems.crew.solver.local_search import layout as at
from airopt.problems.crew.solver.local_search.edits import close, position_of, remove, save_unit
from airopt.problems.crew.solver.local_search.energy import ANY_ENERGY, appraise
from airopt.problems.crew.solver.local_search.layout import Board
from airopt.problems.crew.solver.local_search.mend import mend
from airopt.problems.crew.solver.local_search.moves import drop_loop
from airopt.problems.crew.solver.local_search.places import (
    airport_before,
    airport_needed,
    apart,
    below,
    leg_at,
)
from airopt.solving.backends.compiled import inner_kernel

_LONGEST_LOOP = 8


@inner_kernel
def mend_troubled(b: Board) -> None:
    """Gives each unit that breaks a rule the ferries and deadheads that help it."""
    for unit in range(len(b.units)):
        for _ in range(3):
            if b.units[unit, at.TROUBLE] >= 0:
                faults = b.values[unit, at.AIRCRAFT_FAULTS] + b.values[unit, at.CREW_FAULTS]
                save_unit(b, unit, at.EDITED)
                mend(b, False, True)
                keep = appraise(b, ANY_ENERGY) < ANY_ENERGY
                left = b.values[unit, at.AIRCRAFT_FAULTS] + b.values[unit, at.CREW_FAULTS]
                close(b, keep and left < faults)


@inner_kernel
def _drop_run(b: Board, unit: int, first: int, end: int, keep: bool) -> float:
    """The harm left after dropping these legs: faults, and a little for each flight lost."""
    for position in range(end - 1, first - 1, -1):
        remove(b, unit, position)
    mend(b, True, False)
    sound, total = appraise(b, ANY_ENERGY) < ANY_ENERGY, b.aims[at.TOTAL]
    harm: float = total[at.AIRCRAFT_FAULTS] + total[at.CREW_FAULTS] + 0.25 * total[at.UNCOVERED]
    harm += 5 * total[at.MISSING] + 0.01 * total[at.FERRIES]
    close(b, keep and sound)
    return harm if sound else ANY_ENERGY


@inner_kernel
def _drop_best_loop(b: Board, troubled: int, trouble: int) -> bool:
    """Grounds the loop of legs, near a unit's trouble, that leaves the least harm."""
    least, best, best_first, best_end = ANY_ENERGY, -1, 0, 0
    for near in range(trouble - 2, trouble + 2):
        leg = leg_at(b, troubled, near)
        if leg < 0:
            continue
        unit = b.legs[leg, at.TAIL + b.rules[at.LEAD]]
        position, length = position_of(b, unit, 2 * leg), b.units[unit, at.LENGTH]
        for first in range(max(0, position + 1 - _LONGEST_LOOP), position + 1):
            for end in range(position + 1, min(length, first + _LONGEST_LOOP) + 1):
                if not apart(airport_before(b, unit, first), airport_needed(b, unit, end)):
                    harm = _drop_run(b, unit, first, end, False)
                    if harm < least:
                        least, best, best_first, best_end = harm, unit, first, end
                    break
    return best >= 0 and _drop_run(b, best, best_first, best_end, True) < ANY_ENERGY


@inner_kernel
def _some_trouble(b: Board) -> tuple[int, int]:
    """A unit that has legs to drop, and a position where it breaks a rule; or -1."""
    if b.sizes[at.CREWLESS]:
        leg = b.lists[at.CREWLESS, below(b.sizes[at.CREWLESS])]
        return b.legs[leg, at.TAIL], position_of(b, b.legs[leg, at.TAIL], 2 * leg)
    count = b.sizes[at.TROUBLED]
    turn = below(count)
    for k in range(count):
        unit = b.lists[at.TROUBLED, (turn + k) % count]
        if b.units[unit, at.LENGTH]:
            return unit, b.units[unit, at.TROUBLE]
    return -1, -1


@inner_kernel
def legalise(b: Board, careful_steps: int) -> None:
    """Drops legs until no unit breaks a rule, or those that do have nothing left to drop.

    Careful steps may add deadheads and ferries. The later ones only remove, so they must end.
    """
    for count in range(careful_steps + 8 * len(b.legs)):
        unit, position = _some_trouble(b)
        if unit < 0:
            return
        if count >= careful_steps or not _drop_best_loop(b, unit, position):
            drop_loop(b, unit, position)
            close(b, appraise(b, ANY_ENERGY) < ANY_ENERGY)
