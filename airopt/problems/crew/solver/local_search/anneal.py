"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983) with adaptive penalties.

A plan may break rules. The penalty on each side's violation rises while it lasts, and falls after.
"""

from math import log
from random import random

from airopt.problems.crew.solver.local_search import indices as at
from airopt.problems.crew.solver.local_search.edits import close, position_of
from airopt.problems.crew.solver.local_search.energy import (
    energy,
    evaluate_edit,
    excess,
    record_if_best,
)
from airopt.problems.crew.solver.local_search.exchanges import exchange, reorder, swap_roles
from airopt.problems.crew.solver.local_search.moves import (
    add_ferry,
    drop,
    drop_filler,
    relocate,
    shift,
    take,
)
from airopt.problems.crew.solver.local_search.places import below, leg_at
from airopt.problems.crew.solver.local_search.repair import repair
from airopt.problems.crew.solver.local_search.state import State
from airopt.solving.backends.compiled import inner_kernel

ADAPT_STEPS = 64


@inner_kernel
def _some_place(s: State) -> tuple[int, int]:
    """A unit and a position in its sequence, often one where a rule is broken."""
    tails = s.problem.tails
    if s.sizes[at.TROUBLED] and random() < s.control.focus:
        offsets = (0, 0, 0, 0, -1, -1, 1, -2, -3, -4 - below(12))
        unit = s.lists[at.TROUBLED, below(s.sizes[at.TROUBLED])]
        position = s.units[unit].trouble + offsets[below(len(offsets))]
        position = min(max(position, 0), s.units[unit].length)
        leg = leg_at(s, unit, position)
        if unit < tails or tails == 0 or leg < 0 or random() < 0.8:
            return unit, position
        # A crew's trouble may be its aircraft's doing.
        unit = s.legs[leg].tail
        return unit, position_of(s, unit, 2 * leg)
    unit = 0
    for _ in range(3):
        is_aircraft = random() < s.control.aircraft_share
        unit = below(tails) if is_aircraft else tails + below(s.problem.crews)
        if s.units[unit].length:
            break
    return unit, below(s.units[unit].length + 1)


@inner_kernel
def _propose(s: State) -> None:
    draw, move = random(), 0
    while draw > s.odds[move]:
        move += 1
    if move == at.TAKE:
        crewless, unflown = s.sizes[at.CREWLESS], s.sizes[at.UNFLOWN]
        if crewless and (not unflown or random() < 0.7):
            return take(s, 1, s.lists[at.CREWLESS, below(crewless)], -1)
        if unflown:
            return take(s, s.problem.lead, s.lists[at.UNFLOWN, below(unflown)], -1)
        move = at.EXCHANGE
    unit, position = _some_place(s)
    if move == at.EXCHANGE:
        exchange(s, unit, position)
    elif move == at.DROP:
        drop(s, unit, position)
    elif move == at.RELOCATE:
        relocate(s, unit, position)
    elif move == at.SWAP_ROLES:
        swap_roles(s, unit, position)
    elif move == at.ADD_FERRY:
        add_ferry(s, unit, position)
    elif move == at.DROP_FILLER:
        drop_filler(s, unit, position)
    elif move == at.SHIFT:
        shift(s, unit, position)
    else:
        reorder(s, unit, position)
    return None


@inner_kernel
def _adapt(s: State) -> None:
    weights, control = s.weights, s.control
    for measure in (at.AIRCRAFT_VIOLATION, at.CREW_VIOLATION):
        broken = s.totals[measure] > control.tolerated + 1e-6
        penalty = (
            weights[measure] * control.penalty_step
            if broken
            else weights[measure] / control.penalty_step
        )
        weights[measure] = min(max(penalty, control.least_penalty), control.most_penalty)
    weights[at.AIRCRAFT_VIOLATION] = max(
        weights[at.AIRCRAFT_VIOLATION], control.least_aircraft_penalty
    )
    penalty = weights[at.MISSING] * control.penalty_step ** (2 if excess(s) > 0 else -1)
    least = 2 * max(weights[at.AIRCRAFT_VIOLATION], weights[at.CREW_VIOLATION])
    weights[at.MISSING] = min(max(penalty, least), 4 * control.most_penalty)


@inner_kernel
def anneal(s: State, steps: int) -> None:
    current = 0.0
    for count in range(steps):
        if count % ADAPT_STEPS == 0:
            if s.control.penalty_step > 1:
                _adapt(s)
            current = energy(s)
        _propose(s)
        if s.sizes[at.SAVED_LEGS] and not s.control.spoilt:
            repair(s, random() < 0.6, True)
        ceiling = current - s.control.temperature * log(1 - random())
        found = evaluate_edit(s, ceiling)
        close(s, found <= ceiling)
        if found <= ceiling:
            current = found
            record_if_best(s)
