"""Changes to a plan that can be taken back: chains of displacements, and small rebuilds."""

from typing import NamedTuple

import numpy as np

from airopt.problems.gate.solver.local_search.evaluation import lift, put
from airopt.problems.gate.solver.local_search.insertion import (
    HASTY,
    Penalties,
    any_delay,
    below,
    complete,
    insert_best,
)
from airopt.problems.gate.solver.local_search.obstacles import MOST_RIVALS, counter_cover, rivals
from airopt.problems.gate.solver.local_search.state import State
from airopt.problems.gate.solver.params import PARAMS
from airopt.solving.arrays import Ints
from airopt.solving.backends.compiled import inner_kernel

MOST_TOUCHED = 48
_LONGEST_CHAIN, _TRIES_TO_DISPLACE = PARAMS.longest_chain, PARAMS.tries_to_displace
_LARGEST_REBUILD, _REBUILD_SHARE = PARAMS.largest_rebuild, PARAMS.rebuild_share
_DISPLACE_LATER_CHANCE = PARAMS.displace_later_chance
_MANY_RIVALS_CHANCE = PARAMS.many_rivals_chance


class UndoLog(NamedTuple):
    """`touched[1:]` are the `touched[0]` flights that this move has lifted; `found` is scratch."""

    touched: Ints
    found: Ints


@inner_kernel
def _take_up(state: State, undo: UndoLog, flight: int) -> None:
    """Lifts a flight, noting where it was."""
    own, touched = state.flights[flight], undo.touched
    if own.touched or own.on_stand:
        return
    own.touched, own.old_delay = 1, own.delay
    for link in range(own.segments, own.segments_end):
        number = state.lists[link]
        state.segments[number].old_choice = state.segments[number].choice
        for slot in range(state.held.shape[1]):
            state.held[len(state.segments) + number, slot] = state.held[number, slot]
    touched[0] += 1
    touched[touched[0]] = flight
    lift(state, flight)


@inner_kernel
def close_move(state: State, undo: UndoLog, keep: bool) -> None:
    touched = undo.touched
    for row in range(1, touched[0] + 1):
        state.flights[touched[row]].touched = 0
        if not keep:
            lift(state, touched[row])
    for row in range(1, 1 if keep else touched[0] + 1):
        flight = state.flights[touched[row]]
        for link in range(flight.segments, flight.segments_end):
            number = state.lists[link]
            if state.segments[number].old_choice >= 0:
                for slot in range(state.held.shape[1]):
                    state.held[number, slot] = state.held[len(state.segments) + number, slot]
                put(state, number, state.segments[number].old_choice, flight.old_delay)
    touched[0] = 0


@inner_kernel
def _displace(
    state: State, penalties: Penalties, undo: UndoLog, flight: int, most_rivals: int
) -> bool:
    """Puts a segment of a lifted flight at a random place, lifting the flights in its way."""
    own, lists = state.flights[flight], state.lists
    patterns = (own.patterns_end - own.patterns) // 3
    for _ in range(_TRIES_TO_DISPLACE if patterns else 0):
        pattern = link = own.patterns + (3 * below(patterns) if patterns > 1 else 0)
        if lists[pattern + 1] >= 0:
            link += below(3 if lists[pattern + 2] >= 0 else 2)
        segment = state.segments[lists[link]]
        choice, delay = (
            segment.choices + below(segment.choices_end - segment.choices),
            own.least_delay,
        )
        if own.most_delay > delay and np.random.random() < _DISPLACE_LATER_CHANCE:
            delay = any_delay(state, flight)
        if choice == segment.old_choice and delay == own.old_delay:
            continue
        count, _ = rivals(state, lists[link], lists[choice], delay, undo.found)
        movable = count <= most_rivals
        for row in range(count if movable else 0):
            rival = state.flights[undo.found[row]]
            movable = movable and not rival.touched and not rival.on_stand
        if not movable:
            continue
        for row in range(count):
            _take_up(state, undo, undo.found[row])
        if segment.needs_counters and not counter_cover(
            state, lists[link], lists[choice], delay, 0.0
        ):
            return False
        put(state, lists[link], choice, delay)
        return lists[pattern + 1] < 0 or complete(
            state, penalties, flight, pattern, undo.found, HASTY
        )
    return False


@inner_kernel
def _restless_flight(state: State) -> int:
    """Any flight; more often one with no gate, or with no bridge."""
    flight = below(len(state.flights))
    for _ in range(below(6)):
        if not state.flights[flight].assigned or state.flights[flight].remote_ends:
            break
        flight = below(len(state.flights))
    return flight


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
        many = row == 1 and np.random.random() < _MANY_RIVALS_CHANCE
        most_rivals = MOST_RIVALS if many else 1 + (row == 1)
        if not (row <= links and _displace(state, penalties, undo, touched[row], most_rivals)):
            insert_best(state, penalties, touched[row], undo.found, HASTY)
        row += 1
