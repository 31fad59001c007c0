"""The kernels that Python calls: load a plan, and anneal it."""

import math
from typing import NamedTuple

import numpy as np

from airopt.problems.gate.solver.instance import NO_GATE
from airopt.problems.gate.solver.local_search.evaluation import ZERO, lift, put
from airopt.problems.gate.solver.local_search.insertion import (
    THOROUGH,
    Penalties,
    energy,
    insert_best,
)
from airopt.problems.gate.solver.local_search.moves import UndoLog, close_move, move
from airopt.problems.gate.solver.local_search.obstacles import counter_cover, rivals
from airopt.problems.gate.solver.local_search.state import BREACHES, TOTALS, State
from airopt.solving.arrays import Floats, Ints
from airopt.solving.backends.compiled import address_of, inner_kernel, kernel


class Incumbents(NamedTuple):
    """Valid plans within the caps. Slot 0 is the best for the penalties; the rest are a front."""

    plans: Ints  # by slot and segment: gate, delay, counters
    totals: Floats  # by slot
    filled: Ints  # by slot: 0 for empty, 1 for a new plan, 2 for one that Python has seen
    compared: Ints  # the rows of `totals` that make the front
    best: Floats  # the score and energy of slot 0


@kernel
def load(
    state: State, penalties: Penalties, undo: UndoLog, plan: Ints, order: Ints, seed: int
) -> None:
    """Takes, in this order, each stay of any plan that still fits; then places the other flights.

    Required flights come first in `order`, and those are placed before any other is kept.
    """
    shared = address_of(state)
    np.random.seed(seed)
    for flight in range(len(order)):
        lift(shared, flight)
    for row in range(TOTALS):
        state.totals[row] = state.totals_when_empty[row]
    first, flights = 0, state.flights
    for last in range(1, len(order) + 1):
        if last < len(order) and flights[order[last]].rank == flights[order[first]].rank:
            continue
        for row in range(first, last):
            _keep(shared, undo, order[row], plan)
        for row in range(first, last):
            if not flights[order[row]].assigned:
                insert_best(shared, penalties, order[row], undo.found, THOROUGH)
        first = last


@inner_kernel
def _keep(state: State, undo: UndoLog, flight: int, plan: Ints) -> None:
    """Takes the first pattern whose segments the plan has at places that are free."""
    lists = state.lists
    for pattern in range(state.flights[flight].patterns, state.flights[flight].patterns_end, 3):
        kept, before, delay = True, NO_GATE, plan[lists[pattern], 1]
        for link in range(pattern, pattern + 3):
            if kept and lists[link] >= 0:
                gate = plan[lists[link], 0]
                kept = gate not in (NO_GATE, before) and _keep_segment(
                    state, undo, lists[link], delay, plan
                )
                before = gate
        if kept:
            return
        lift(state, flight)


@inner_kernel
def _keep_segment(state: State, undo: UndoLog, number: int, delay: int, plan: Ints) -> bool:
    gate = plan[number, 0]
    for slot in range(state.held.shape[1]):
        state.held[len(state.segments) + number, slot] = plan[number, 2 + slot]
    for choice in range(state.segments[number].choices, state.segments[number].choices_end):
        if state.lists[choice] != gate or rivals(state, number, gate, delay, undo.found)[0]:
            continue
        as_before = counter_cover(state, number, gate, delay, -1.0)
        if as_before or counter_cover(state, number, gate, delay, 0.0):
            put(state, number, choice, delay)
            return True
    return False


@inner_kernel
def _store(state: State, incumbents: Incumbents, slot: int) -> None:
    incumbents.filled[slot] = 1
    for row in range(TOTALS):
        incumbents.totals[slot, row] = state.totals[row]
    for number in range(len(state.segments)):
        incumbents.plans[slot, number, 0] = state.segments[number].gate
        incumbents.plans[slot, number, 1] = state.flights[state.segments[number].flight].delay
        for counter in range(state.held.shape[1]):
            incumbents.plans[slot, number, 2 + counter] = state.held[number, counter]


@inner_kernel
def _add_to_front(state: State, incumbents: Incumbents) -> None:
    vacant = 0
    for slot in range(1, len(incumbents.filled)):
        better = worse = False
        if incumbents.filled[slot]:
            for row in incumbents.compared:
                change = state.totals[row] - incumbents.totals[slot, row]
                better, worse = better or change < -1e-7, worse or change > 1e-7
            if not better:
                return
        if not worse:
            incumbents.filled[slot], vacant = 0, vacant or slot
    if vacant:
        _store(state, incumbents, vacant)


@inner_kernel
def _record(state: State, penalties: Penalties, incumbents: Incumbents, value: float) -> None:
    if state.totals[BREACHES] > 0:
        return
    score = 0.0
    for row in range(TOTALS):
        if state.totals[row] > penalties.caps[row]:
            return
        score += penalties.scoring[row] * state.totals[row]
    _add_to_front(state, incumbents)
    slack = 1e-9 * math.fabs(score)
    if score < incumbents.best[0] - slack or (
        score <= incumbents.best[0] + slack and value < incumbents.best[1]
    ):
        incumbents.best[0], incumbents.best[1] = score, value - 1e-9 * math.fabs(value)
        _store(state, incumbents, ZERO)


@kernel
def anneal(
    state: State,
    penalties: Penalties,
    undo: UndoLog,
    incumbents: Incumbents,
    moves: int,
    heat: float,
) -> None:
    """Tries this many moves at one temperature."""
    shared = address_of(state)
    current = energy(shared, penalties)
    _record(shared, penalties, incumbents, current)
    for _ in range(moves):
        move(shared, penalties, undo)
        value = energy(shared, penalties)
        keep = value <= current - heat * math.log(1.0 - np.random.random())
        close_move(shared, undo, keep)
        if keep and value != current:
            current = value
            _record(shared, penalties, incumbents, current)
