"""Changes to a plan that can be taken back: chains of displacements, and small rebuilds."""

from typing import NamedTuple

import numpy as np

from airopt.problems.gate.solver.instance import NO_GATE
from airopt.problems.gate.solver.local_search.evaluation import lift, put
from airopt.problems.gate.solver.local_search.insertion import (
    HASTY,
    MOST_RIVALS,
    Penalties,
    any_start,
    below,
    find_counters,
    insert_best,
    rivals,
)
from airopt.problems.gate.solver.local_search.state import State
from airopt.problems.gate.solver.params import PARAMS
from airopt.solving.arrays import Ints
from airopt.solving.backends.compiled import inner_kernel

MOST_TOUCHED = 48
_LONGEST_CHAIN, _TRIES_TO_DISPLACE = PARAMS.longest_chain, PARAMS.tries_to_displace
_LARGEST_REBUILD, _REBUILD_SHARE = PARAMS.largest_rebuild, PARAMS.rebuild_share


class UndoLog(NamedTuple):
    """`touched[1:]` are the `touched[0]` flights that this move has lifted; `found` is scratch."""

    touched: Ints
    found: Ints


@inner_kernel
def _take_up(state: State, undo: UndoLog, number: int) -> None:
    """Lifts a flight, noting where it was."""
    flight, touched = state.flights[number], undo.touched
    if not flight.touched:
        flight.touched, flight.old_choice, flight.old_start = 1, flight.choice, flight.start
        for slot in range(state.held.shape[1]):
            state.held[len(state.flights) + number, slot] = state.held[number, slot]
        touched[0] += 1
        touched[touched[0]] = number
        lift(state, number)


@inner_kernel
def close_move(state: State, undo: UndoLog, keep: bool) -> None:
    touched = undo.touched
    for row in range(1, touched[0] + 1):
        state.flights[touched[row]].touched = 0
        if not keep:
            lift(state, touched[row])
    for row in range(1, 1 if keep else touched[0] + 1):
        number = touched[row]
        flight = state.flights[number]
        if flight.old_choice >= 0:
            for slot in range(state.held.shape[1]):
                state.held[number, slot] = state.held[len(state.flights) + number, slot]
            put(state, number, flight.old_choice, flight.old_start)
    touched[0] = 0


@inner_kernel
def _displace(state: State, undo: UndoLog, number: int, most_rivals: int) -> bool:
    """Puts a lifted flight at a random place, lifting the untouched flights in its way."""
    flight = state.flights[number]
    if flight.choices == flight.choices_end:
        return False
    for _ in range(_TRIES_TO_DISPLACE):
        choice = flight.choices + below(flight.choices_end - flight.choices)
        gate, start = state.lists[choice], flight.earliest
        if flight.latest > start and np.random.random() < 0.3:
            start = any_start(state, number)
        if choice == flight.old_choice and start == flight.old_start:
            continue
        count, _ = rivals(state, number, gate, start, undo.found)
        movable = count <= most_rivals
        for rival in range(count if movable else 0):
            movable = movable and not state.flights[undo.found[rival]].touched
        if not movable:
            continue
        for rival in range(count):
            _take_up(state, undo, undo.found[rival])
        if not find_counters(state, number, gate, start, 0.0):
            return False
        put(state, number, choice, start)
        return True
    return False


@inner_kernel
def _restless_flight(state: State) -> int:
    """Any flight; more often one with no gate, or with no bridge."""
    number = below(len(state.flights))
    for _ in range(below(6)):
        gate = state.flights[number].gate
        if gate == NO_GATE or state.resources[gate].contact_rank < 0:
            break
        number = below(len(state.flights))
    return number


@inner_kernel
def _lift_neighbours_in_time(state: State, undo: UndoLog) -> None:
    flights = len(state.flights)
    count = 2 + below(_LARGEST_REBUILD - 1)
    width = min(flights, count + below(2 * count))
    first = below(flights - width + 1)
    for _ in range(count):
        _take_up(state, undo, state.flights[first + below(width)].by_arrival)


@inner_kernel
def move(state: State, penalties: Penalties, undo: UndoLog) -> None:
    """Makes one random change, which `close_move` then keeps or takes back."""
    touched, links = undo.touched, 0
    if np.random.random() < _REBUILD_SHARE:
        _lift_neighbours_in_time(state, undo)
    else:
        _take_up(state, undo, _restless_flight(state))
        links = 1 + below(1 + below(_LONGEST_CHAIN))
    row = 1
    while row <= touched[0]:
        pick = row + below(touched[0] - row + 1)
        touched[row], touched[pick] = touched[pick], touched[row]
        most_rivals = MOST_RIVALS if row == 1 and np.random.random() < 0.3 else 1 + (row == 1)
        if not (row <= links and _displace(state, undo, touched[row], most_rivals)):
            insert_best(state, penalties, touched[row], undo.found, HASTY)
        row += 1
