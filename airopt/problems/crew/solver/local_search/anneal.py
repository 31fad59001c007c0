"""Simulated annealing, with penalties that follow how often each kind of rule is broken."""

from math import log
from random import random

from airopt.problems.crew.solver.local_search import layout as at
from airopt.problems.crew.solver.local_search.edits import close, position_of
from airopt.problems.crew.solver.local_search.energy import appraise, energy, excess, record_if_best
from airopt.problems.crew.solver.local_search.exchanges import exchange, reorder, swap_roles
from airopt.problems.crew.solver.local_search.layout import Board
from airopt.problems.crew.solver.local_search.mend import mend
from airopt.problems.crew.solver.local_search.moves import (
    add_ferry,
    drop,
    drop_filler,
    relocate,
    shift,
    take,
)
from airopt.problems.crew.solver.local_search.places import below, leg_at
from airopt.solving.backends.compiled import inner_kernel

ADAPT_STEPS = 64


@inner_kernel
def _some_place(b: Board) -> tuple[int, int]:
    """A unit and a position in its sequence, often one where a rule is broken."""
    tails = b.rules[at.TAILS]
    if b.sizes[at.TROUBLED] and random() < b.dials[at.FOCUS]:
        offsets = (0, 0, 0, 0, -1, -1, 1, -2, -3, -4 - below(12))
        unit = b.lists[at.TROUBLED, below(b.sizes[at.TROUBLED])]
        position = b.units[unit, at.TROUBLE] + offsets[below(len(offsets))]
        position = min(max(position, 0), b.units[unit, at.LENGTH])
        leg = leg_at(b, unit, position)
        if unit < tails or tails == 0 or leg < 0 or random() < 0.8:
            return unit, position
        # A crew's trouble may be its aircraft's doing.
        unit = b.legs[leg, at.TAIL]
        return unit, position_of(b, unit, 2 * leg)
    unit = 0
    for _ in range(3):
        is_aircraft = random() < b.dials[at.AIRCRAFT_SHARE]
        unit = below(tails) if is_aircraft else tails + below(b.rules[at.CREWS])
        if b.units[unit, at.LENGTH]:
            break
    return unit, below(b.units[unit, at.LENGTH] + 1)


@inner_kernel
def _propose(b: Board) -> None:
    draw, move = random(), 0
    while draw > b.odds[move]:
        move += 1
    if move == at.TAKE:
        crewless, unflown = b.sizes[at.CREWLESS], b.sizes[at.UNFLOWN]
        if crewless and (not unflown or random() < 0.7):
            return take(b, 1, b.lists[at.CREWLESS, below(crewless)], -1)
        if unflown:
            return take(b, b.rules[at.LEAD], b.lists[at.UNFLOWN, below(unflown)], -1)
        move = at.EXCHANGE
    unit, position = _some_place(b)
    if move == at.EXCHANGE:
        exchange(b, unit, position)
    elif move == at.DROP:
        drop(b, unit, position)
    elif move == at.RELOCATE:
        relocate(b, unit, position)
    elif move == at.SWAP_ROLES:
        swap_roles(b, unit, position)
    elif move == at.ADD_FERRY:
        add_ferry(b, unit, position)
    elif move == at.DROP_FILLER:
        drop_filler(b, unit, position)
    elif move == at.SHIFT:
        shift(b, unit, position)
    else:
        reorder(b, unit, position)
    return None


@inner_kernel
def _adapt(b: Board) -> None:
    guide, dials = b.aims[at.GUIDE], b.dials
    for measure in (at.AIRCRAFT_FAULTS, at.CREW_FAULTS):
        broken = b.aims[at.TOTAL, measure] > dials[at.TOLERATED] + 1e-6
        penalty = guide[measure] * dials[at.ADAPT] if broken else guide[measure] / dials[at.ADAPT]
        guide[measure] = min(max(penalty, dials[at.LEAST_PENALTY]), dials[at.MOST_PENALTY])
    guide[at.AIRCRAFT_FAULTS] = max(guide[at.AIRCRAFT_FAULTS], dials[at.LEAST_AIRCRAFT_PENALTY])
    penalty = guide[at.MISSING] * dials[at.ADAPT] ** (2 if excess(b) > 0 else -1)
    least = 2 * max(guide[at.AIRCRAFT_FAULTS], guide[at.CREW_FAULTS])
    guide[at.MISSING] = min(max(penalty, least), 4 * dials[at.MOST_PENALTY])


@inner_kernel
def anneal(b: Board, steps: int) -> None:
    current = 0.0
    for count in range(steps):
        if count % ADAPT_STEPS == 0:
            if b.dials[at.ADAPT] > 1:
                _adapt(b)
            current = energy(b)
        _propose(b)
        if b.sizes[at.SAVED_LEGS] and not b.sizes[at.SPOILT]:
            mend(b, random() < 0.6, True)
        ceiling = current - b.dials[at.TEMPERATURE] * log(1 - random())
        found = appraise(b, ceiling)
        close(b, found <= ceiling)
        if found <= ceiling:
            current = found
            record_if_best(b)
