"""Cuts a flawed plan down to a legal one."""

from airopt.problems.crew.solver.local_search import indices as at
from airopt.problems.crew.solver.local_search.edits import close, position_of, remove, save_unit
from airopt.problems.crew.solver.local_search.energy import ANY_ENERGY, evaluate_edit
from airopt.problems.crew.solver.local_search.moves import drop_loop
from airopt.problems.crew.solver.local_search.places import (
    airport_before,
    airport_needed,
    apart,
    below,
    leg_at,
)
from airopt.problems.crew.solver.local_search.repair import repair
from airopt.problems.crew.solver.local_search.state import State, owner
from airopt.solving.backends.compiled import inner_kernel

_LONGEST_LOOP = 8


@inner_kernel
def repair_troubled(s: State) -> None:
    """Gives each unit that breaks a rule the ferries and deadheads that help it."""
    for unit in range(len(s.units)):
        for _ in range(3):
            if s.units[unit].trouble >= 0:
                violation = (
                    s.values[unit, at.AIRCRAFT_VIOLATION] + s.values[unit, at.CREW_VIOLATION]
                )
                save_unit(s, unit, at.EDITED)
                repair(s, False, True)
                keep = evaluate_edit(s, ANY_ENERGY) < ANY_ENERGY
                left = s.values[unit, at.AIRCRAFT_VIOLATION] + s.values[unit, at.CREW_VIOLATION]
                close(s, keep and left < violation)


@inner_kernel
def _drop_run(s: State, unit: int, first: int, end: int, keep: bool) -> float:
    """The harm left after dropping these legs: violation, and a little for each flight lost."""
    for position in range(end - 1, first - 1, -1):
        remove(s, unit, position)
    repair(s, True, False)
    sound, total = evaluate_edit(s, ANY_ENERGY) < ANY_ENERGY, s.totals
    harm: float = (
        total[at.AIRCRAFT_VIOLATION] + total[at.CREW_VIOLATION] + 0.25 * total[at.UNCOVERED]
    )
    harm += 5 * total[at.MISSING] + 0.01 * total[at.FERRIES]
    close(s, keep and sound)
    return harm if sound else ANY_ENERGY


@inner_kernel
def _drop_best_loop(s: State, troubled: int, trouble: int) -> bool:
    """Grounds the loop of legs, near a unit's trouble, that leaves the least harm."""
    least, best, best_first, best_end = ANY_ENERGY, -1, 0, 0
    for near in range(trouble - 2, trouble + 2):
        leg = leg_at(s, troubled, near)
        if leg < 0:
            continue
        unit = owner(s, s.legs[leg])
        position, length = position_of(s, unit, 2 * leg), s.units[unit].length
        for first in range(max(0, position + 1 - _LONGEST_LOOP), position + 1):
            for end in range(position + 1, min(length, first + _LONGEST_LOOP) + 1):
                if not apart(airport_before(s, unit, first), airport_needed(s, unit, end)):
                    harm = _drop_run(s, unit, first, end, False)
                    if harm < least:
                        least, best, best_first, best_end = harm, unit, first, end
                    break
    return best >= 0 and _drop_run(s, best, best_first, best_end, True) < ANY_ENERGY


@inner_kernel
def _some_trouble(s: State) -> tuple[int, int]:
    """A unit that has legs to drop, and a position where it breaks a rule; or -1."""
    if s.sizes[at.CREWLESS]:
        leg = s.lists[at.CREWLESS, below(s.sizes[at.CREWLESS])]
        return s.legs[leg].tail, position_of(s, s.legs[leg].tail, 2 * leg)
    count = s.sizes[at.TROUBLED]
    turn = below(count)
    for k in range(count):
        unit = s.lists[at.TROUBLED, (turn + k) % count]
        if s.units[unit].length:
            return unit, s.units[unit].trouble
    return -1, -1


@inner_kernel
def legalise(s: State, careful_steps: int) -> None:
    """Drops legs until no unit breaks a rule, or those that do have nothing left to drop.

    Careful steps may add deadheads and ferries. The later ones only remove, so they must end.
    """
    for count in range(careful_steps + 8 * len(s.legs)):
        unit, position = _some_trouble(s)
        if unit < 0:
            return
        if count >= careful_steps or not _drop_best_loop(s, unit, position):
            drop_loop(s, unit, position)
            close(s, evaluate_edit(s, ANY_ENERGY) < ANY_ENERGY)
