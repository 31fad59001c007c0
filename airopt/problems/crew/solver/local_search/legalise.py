"""Cuts a flawed plan down to a legal one."""

from airopt.problems.crew.solver.local_search import indices as at
from airopt.problems.crew.solver.local_search.edits import close, position_of, save_unit
from airopt.problems.crew.solver.local_search.energy import ANY_ENERGY, evaluate_edit
from airopt.problems.crew.solver.local_search.moves import drop_loop
from airopt.problems.crew.solver.local_search.places import below
from airopt.problems.crew.solver.local_search.repair import repair
from airopt.problems.crew.solver.local_search.state import State
from airopt.solving.backends.compiled import inner_kernel


@inner_kernel
def repair_troubled(s: State) -> None:
    """Gives each unit that breaks a rule the ferries and deadheads that help it."""
    for unit in range(len(s.units)):
        for _ in range(3):
            if s.units[unit].trouble >= 0:
                values = s.values[unit]
                violation = values[at.AIRCRAFT_VIOLATION] + values[at.CREW_VIOLATION]
                save_unit(s, unit, at.EDITED)
                repair(s, False, True)
                keep = evaluate_edit(s, ANY_ENERGY) < ANY_ENERGY
                left = values[at.AIRCRAFT_VIOLATION] + values[at.CREW_VIOLATION]
                close(s, keep and left < violation)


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
def legalise(s: State) -> None:
    """Drops legs until no unit breaks a rule, or those that do have nothing left to drop."""
    for _ in range(8 * len(s.legs)):
        unit, position = _some_trouble(s)
        if unit < 0:
            return
        drop_loop(s, unit, position)
        close(s, evaluate_edit(s, ANY_ENERGY) < ANY_ENERGY)
