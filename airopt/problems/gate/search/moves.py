"""Changes to a plan that can be taken back: chains of displacements, and small rebuilds."""

from typing import NamedTuple

import numpy as np

from airopt.problems.gate.instance import NO_GATE
from airopt.problems.gate.ragged import Ints
from airopt.problems.gate.search.board import Board
from airopt.problems.gate.search.ledger import lift, put
from airopt.problems.gate.search.places import (
    HASTY,
    MOST_RIVALS,
    Aim,
    any_start,
    below,
    find_counters,
    rivals,
    settle,
)
from airopt.solving.backends.compiled import inner_kernel

MOST_TOUCHED = 48
_LONGEST_CHAIN = 5
_LARGEST_REBUILD = 7
_REBUILD_SHARE = 0.2
_TRIES_TO_DISPLACE = 8


class Journal(NamedTuple):
    """`touched[1:]` are the `touched[0]` flights that this move has lifted; `found` is scratch."""

    touched: Ints
    found: Ints


@inner_kernel
def _take_up(board: Board, journal: Journal, number: int) -> None:
    """Lifts a flight, noting where it was."""
    flight, touched = board.flights[number], journal.touched
    if not flight.touched:
        flight.touched, flight.old_choice, flight.old_start = 1, flight.choice, flight.start
        for slot in range(board.held.shape[1]):
            board.held[len(board.flights) + number, slot] = board.held[number, slot]
        touched[0] += 1
        touched[touched[0]] = number
        lift(board, number)


@inner_kernel
def close_move(board: Board, journal: Journal, keep: bool) -> None:
    touched = journal.touched
    for row in range(1, touched[0] + 1):
        board.flights[touched[row]].touched = 0
        if not keep:
            lift(board, touched[row])
    for row in range(1, 1 if keep else touched[0] + 1):
        number = touched[row]
        flight = board.flights[number]
        if flight.old_choice >= 0:
            for slot in range(board.held.shape[1]):
                board.held[number, slot] = board.held[len(board.flights) + number, slot]
            put(board, number, flight.old_choice, flight.old_start)
    touched[0] = 0


@inner_kernel
def _displace(board: Board, journal: Journal, number: int, most_rivals: int) -> bool:
    """Puts a lifted flight at a random place, lifting the untouched flights in its way."""
    flight = board.flights[number]
    if flight.choices == flight.choices_end:
        return False
    for _ in range(_TRIES_TO_DISPLACE):
        choice = flight.choices + below(flight.choices_end - flight.choices)
        gate, start = board.lists[choice], flight.earliest
        if flight.latest > start and np.random.random() < 0.3:
            start = any_start(board, number)
        if choice == flight.old_choice and start == flight.old_start:
            continue
        count, _ = rivals(board, number, gate, start, journal.found)
        movable = count <= most_rivals
        for rival in range(count if movable else 0):
            movable = movable and not board.flights[journal.found[rival]].touched
        if not movable:
            continue
        for rival in range(count):
            _take_up(board, journal, journal.found[rival])
        if not find_counters(board, number, gate, start, 0.0):
            return False
        put(board, number, choice, start)
        return True
    return False


@inner_kernel
def _restless_flight(board: Board) -> int:
    """Any flight; more often one with no gate, or with no bridge."""
    number = below(len(board.flights))
    for _ in range(below(6)):
        gate = board.flights[number].gate
        if gate == NO_GATE or board.lanes[gate].contact_rank < 0:
            break
        number = below(len(board.flights))
    return number


@inner_kernel
def _lift_neighbours_in_time(board: Board, journal: Journal) -> None:
    flights = len(board.flights)
    count = 2 + below(_LARGEST_REBUILD - 1)
    width = min(flights, count + below(2 * count))
    first = below(flights - width + 1)
    for _ in range(count):
        _take_up(board, journal, board.flights[first + below(width)].by_arrival)


@inner_kernel
def move(board: Board, aim: Aim, journal: Journal) -> None:
    """Makes one random change, which `close_move` then keeps or takes back."""
    touched, links = journal.touched, 0
    if np.random.random() < _REBUILD_SHARE:
        _lift_neighbours_in_time(board, journal)
    else:
        _take_up(board, journal, _restless_flight(board))
        links = 1 + below(1 + below(_LONGEST_CHAIN))
    row = 1
    while row <= touched[0]:
        pick = row + below(touched[0] - row + 1)
        touched[row], touched[pick] = touched[pick], touched[row]
        most_rivals = MOST_RIVALS if row == 1 and np.random.random() < 0.3 else 1 + (row == 1)
        if not (row <= links and _displace(board, journal, touched[row], most_rivals)):
            settle(board, aim, touched[row], journal.found, HASTY)
        row += 1
