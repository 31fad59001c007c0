"""The kernels that Python calls: load a plan, and anneal it."""

import math
from typing import NamedTuple

import numpy as np

from airopt.problems.gate.solver.instance import NO_GATE
from airopt.problems.gate.solver.local_search.evaluation import ZERO, lift, put
from airopt.problems.gate.solver.local_search.insertion import (
    THOROUGH,
    Penalties,
    counter_is_free,
    energy,
    find_counters,
    insert_best,
    rivals,
)
from airopt.problems.gate.solver.local_search.moves import UndoLog, close_move, move
from airopt.problems.gate.solver.local_search.state import BREACHES, TOTALS, State
from airopt.solving.arrays import Floats, Ints
from airopt.solving.backends.compiled import inner_kernel, kernel


class Incumbents(NamedTuple):
    """Valid plans within the caps. Slot 0 is the best for the penalties; the rest are a front."""

    plans: Ints  # by slot and flight: gate, start, counters
    totals: Floats  # by slot
    filled: Ints  # by slot: 0 for empty, 1 for a new plan, 2 for one that Python has seen
    compared: Ints  # the rows of `totals` that make the front
    best: Floats  # the score and energy of slot 0


@inner_kernel
def _keeps_counters(state: State, number: int, gate: int, start: int, plan: Ints) -> bool:
    """Writes the plan's counters into `held`, nearest first, if they are free and suffice."""
    flight, resource, used = state.flights[number], state.resources[gate], 0
    waiting = flight.passengers * flight.needs_counters
    for slot in range(state.held.shape[1]):
        state.held[number, slot] = -1
    for link in range(resource.counters, resource.counters_end):
        counter = state.lists[link]
        for slot in range(state.held.shape[1]):
            if waiting > 0 and plan[number, 2 + slot] == counter:
                if not counter_is_free(state, counter, start, start + flight.length):
                    return False
                state.held[number, used] = counter
                used += 1
                waiting -= state.resources[state.rules[0].gates + counter].capacity
    return bool(waiting <= 0)


@kernel
def load(
    state: State, penalties: Penalties, undo: UndoLog, plan: Ints, order: Ints, seed: int
) -> None:
    """Takes, in this order, each stay of any plan that still fits; then places the other flights.

    Required flights come first in `order`, and those are placed before any other is kept.
    """
    np.random.seed(seed)
    for number in range(len(order)):
        lift(state, number)
    first = 0
    for last in range(1, len(order) + 1):
        if last < len(order) and _rank(state, order[last]) == _rank(state, order[first]):
            continue
        for row in range(first, last):
            _keep(state, undo, order[row], plan)
        for row in range(first, last):
            if state.flights[order[row]].gate == NO_GATE:
                insert_best(state, penalties, order[row], undo.found, THOROUGH)
        first = last


@inner_kernel
def _rank(state: State, number: int) -> int:
    flight = state.flights[number]
    return int(flight.required * (1 + (flight.choices_end - flight.choices == 1)))


@inner_kernel
def _keep(state: State, undo: UndoLog, number: int, plan: Ints) -> None:
    gate, start = plan[number, 0], plan[number, 1]
    for choice in range(state.flights[number].choices, state.flights[number].choices_end):
        if state.lists[choice] != gate or rivals(state, number, gate, start, undo.found)[0]:
            continue
        kept = _keeps_counters(state, number, gate, start, plan)
        if kept or find_counters(state, number, gate, start, 0.0):
            put(state, number, choice, start)


@inner_kernel
def _store(state: State, incumbents: Incumbents, slot: int) -> None:
    incumbents.filled[slot] = 1
    for row in range(TOTALS):
        incumbents.totals[slot, row] = state.totals[row]
    for number in range(len(state.flights)):
        incumbents.plans[slot, number, 0] = state.flights[number].gate
        incumbents.plans[slot, number, 1] = state.flights[number].start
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
    current = energy(state, penalties)
    _record(state, penalties, incumbents, current)
    for _ in range(moves):
        move(state, penalties, undo)
        value = energy(state, penalties)
        keep = value <= current - heat * math.log(1.0 - np.random.random())
        close_move(state, undo, keep)
        if keep and value != current:
            current = value
            _record(state, penalties, incumbents, current)
