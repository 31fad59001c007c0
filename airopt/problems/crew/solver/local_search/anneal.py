"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983) with adaptive penalties.

A plan may break rules. The penalty on each side's violation rises while it lasts, and falls after.
"""

from math import log
from random import random

from airopt.problems.crew.solver.local_search import indices as at
from airopt.problems.crew.solver.local_search.blame import is_ride
from airopt.problems.crew.solver.local_search.edits import close, position_of
from airopt.problems.crew.solver.local_search.energy import (
    energy,
    evaluate_edit,
    excess,
    record_if_best,
)
from airopt.problems.crew.solver.local_search.exchanges import exchange
from airopt.problems.crew.solver.local_search.moves import add_ferry, drop, shift, take
from airopt.problems.crew.solver.local_search.places import below, leg_at
from airopt.problems.crew.solver.local_search.repair import repair
from airopt.problems.crew.solver.local_search.state import State
from airopt.problems.crew.solver.params import ODDS
from airopt.solving.backends.compiled import inner_kernel


@inner_kernel
def _some_place(s: State) -> tuple[int, int]:
    """A unit and a position in its sequence, often one where a rule is broken or a crew rides."""
    tails = s.problem.tails
    if s.sizes[at.TROUBLED] and random() < ODDS.at_trouble:
        offsets = (0, 0, 0, 0, -1, -1, 1, -2, -3, -4 - below(12))
        unit = s.lists[at.TROUBLED, below(s.sizes[at.TROUBLED])]
        position = s.units[unit].trouble + offsets[below(len(offsets))]
        position = min(max(position, 0), s.units[unit].length)
        leg = leg_at(s, unit, position)
        if unit < tails or tails == 0 or leg < 0 or random() < ODDS.on_the_crew:
            return unit, position
        # A crew's trouble may be its aircraft's doing.
        unit = s.legs[leg].tail
        return unit, position_of(s, unit, 2 * leg)
    if s.totals[at.DEADHEADS] > 0.5 and random() < s.control.deadhead_share:
        unit = tails + below(s.problem.crews)
        while not s.values[unit, at.DEADHEADS]:
            unit = tails + below(s.problem.crews)
        position = below(s.units[unit].length)
        while not is_ride(s, unit, position):
            position = below(s.units[unit].length)
        return unit, max(0, position + 1 - below(3))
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
        if crewless and (not unflown or random() < ODDS.crewless_first):
            return take(s, 1, s.lists[at.CREWLESS, below(crewless)])
        if unflown:
            return take(s, s.problem.lead, s.lists[at.UNFLOWN, below(unflown)])
        move = at.EXCHANGE
    unit, position = _some_place(s)
    if move == at.EXCHANGE:
        exchange(s, unit, position)
    elif move == at.DROP:
        drop(s, unit, position)
    elif move == at.ADD_FERRY:
        add_ferry(s, unit, position)
    else:
        shift(s, unit, position)
    return None


@inner_kernel
def _adapt(s: State) -> None:
    weights, control, step = s.weights, s.control, s.control.penalty_step
    for measure in (at.AIRCRAFT_VIOLATION, at.CREW_VIOLATION):
        broken = s.totals[measure] > control.tolerated + 1e-6
        penalty = weights[measure] * (step if broken else 1 / step)
        weights[measure] = min(max(penalty, control.least_penalty), control.most_penalty)
    least = control.least_aircraft_penalty
    weights[at.AIRCRAFT_VIOLATION] = max(weights[at.AIRCRAFT_VIOLATION], least)
    penalty = weights[at.MISSING] * step ** (2 if excess(s) > 0 else -1)
    least = 2 * max(weights[at.AIRCRAFT_VIOLATION], weights[at.CREW_VIOLATION])
    weights[at.MISSING] = min(max(penalty, least), 4 * control.most_penalty)


@inner_kernel
def anneal(s: State, steps: int) -> None:
    current = 0.0
    for count in range(steps):
        if count % ODDS.adapt_steps == 0:
            if s.control.penalty_step > 1:
                _adapt(s)
            current = energy(s)
        _propose(s)
        if s.sizes[at.SAVED_LEGS] and not s.control.spoilt:
            repair(s, random() < ODDS.trim, True)
        ceiling = current - s.control.temperature * log(1 - random())
        found = evaluate_edit(s, ceiling)
        close(s, found <= ceiling)
        if found <= ceiling:
            current = found
            record_if_best(s)
