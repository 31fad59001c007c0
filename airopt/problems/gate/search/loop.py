"""The kernels that Python calls: load a plan, and anneal it."""

import math
from typing import NamedTuple

import numpy as np

from airopt.problems.gate.instance import NO_GATE
from airopt.problems.gate.ragged import Floats, Ints
from airopt.problems.gate.search.board import BREACHES, TOTALS, Board
from airopt.problems.gate.search.ledger import ZERO, lift, put
from airopt.problems.gate.search.moves import Journal, close_move, move
from airopt.problems.gate.search.places import (
    THOROUGH,
    Aim,
    counter_is_free,
    energy,
    find_counters,
    rivals,
    settle,
)
from airopt.solving.backends.compiled import inner_kernel, kernel


class Finds(NamedTuple):
    """Valid plans within the caps. Slot 0 is the best for the aim; the rest are a front."""

    plans: Ints  # by slot and flight: gate, start, counters
    totals: Floats  # by slot
    filled: Ints  # by slot: 0 for empty, 1 for a new plan, 2 for one that Python has seen
    compared: Ints  # the rows of `totals` that make the front
    best: Floats  # the score and energy of slot 0


@inner_kernel
def _keeps_counters(board: Board, number: int, gate: int, start: int, plan: Ints) -> bool:
    """Writes the plan's counters into `held`, nearest first, if they are free and suffice."""
    flight, lane, used = board.flights[number], board.lanes[gate], 0
    waiting = flight.passengers * flight.needs_counters
    for slot in range(board.held.shape[1]):
        board.held[number, slot] = -1
    for link in range(lane.counters, lane.counters_end):
        counter = board.lists[link]
        for slot in range(board.held.shape[1]):
            if waiting > 0 and plan[number, 2 + slot] == counter:
                if not counter_is_free(board, counter, start, start + flight.length):
                    return False
                board.held[number, used] = counter
                used += 1
                waiting -= board.lanes[board.rules[0].gates + counter].capacity
    return bool(waiting <= 0)


@kernel
def load(board: Board, aim: Aim, journal: Journal, plan: Ints, order: Ints, seed: int) -> None:
    """Takes, in this order, each stay of any plan that still fits; then places the other flights.

    Required flights come first in `order`, and those are placed before any other is kept.
    """
    np.random.seed(seed)
    for number in range(len(order)):
        lift(board, number)
    first = 0
    for last in range(1, len(order) + 1):
        if last < len(order) and _rank(board, order[last]) == _rank(board, order[first]):
            continue
        for row in range(first, last):
            _keep(board, journal, order[row], plan)
        for row in range(first, last):
            if board.flights[order[row]].gate == NO_GATE:
                settle(board, aim, order[row], journal.found, THOROUGH)
        first = last


@inner_kernel
def _rank(board: Board, number: int) -> int:
    flight = board.flights[number]
    return int(flight.required * (1 + (flight.choices_end - flight.choices == 1)))


@inner_kernel
def _keep(board: Board, journal: Journal, number: int, plan: Ints) -> None:
    gate, start = plan[number, 0], plan[number, 1]
    for choice in range(board.flights[number].choices, board.flights[number].choices_end):
        if board.lists[choice] != gate or rivals(board, number, gate, start, journal.found)[0]:
            continue
        kept = _keeps_counters(board, number, gate, start, plan)
        if kept or find_counters(board, number, gate, start, 0.0):
            put(board, number, choice, start)


@inner_kernel
def _store(board: Board, finds: Finds, slot: int) -> None:
    finds.filled[slot] = 1
    for row in range(TOTALS):
        finds.totals[slot, row] = board.totals[row]
    for number in range(len(board.flights)):
        finds.plans[slot, number, 0] = board.flights[number].gate
        finds.plans[slot, number, 1] = board.flights[number].start
        for counter in range(board.held.shape[1]):
            finds.plans[slot, number, 2 + counter] = board.held[number, counter]


@inner_kernel
def _add_to_front(board: Board, finds: Finds) -> None:
    vacant = 0
    for slot in range(1, len(finds.filled)):
        better = worse = False
        if finds.filled[slot]:
            for row in finds.compared:
                change = board.totals[row] - finds.totals[slot, row]
                better, worse = better or change < -1e-7, worse or change > 1e-7
            if not better:
                return
        if not worse:
            finds.filled[slot], vacant = 0, vacant or slot
    if vacant:
        _store(board, finds, vacant)


@inner_kernel
def _record(board: Board, aim: Aim, finds: Finds, value: float) -> None:
    if board.totals[BREACHES] > 0:
        return
    score = 0.0
    for row in range(TOTALS):
        if board.totals[row] > aim.caps[row]:
            return
        score += aim.scoring[row] * board.totals[row]
    _add_to_front(board, finds)
    slack = 1e-9 * math.fabs(score)
    if score < finds.best[0] - slack or (score <= finds.best[0] + slack and value < finds.best[1]):
        finds.best[0], finds.best[1] = score, value - 1e-9 * math.fabs(value)
        _store(board, finds, ZERO)


@kernel
def anneal(board: Board, aim: Aim, journal: Journal, finds: Finds, moves: int, heat: float) -> None:
    """Tries this many moves at one temperature."""
    current = energy(board, aim)
    _record(board, aim, finds, current)
    for _ in range(moves):
        move(board, aim, journal)
        value = energy(board, aim)
        keep = value <= current - heat * math.log(1.0 - np.random.random())
        close_move(board, journal, keep)
        if keep and value != current:
            current = value
            _record(board, aim, finds, current)
