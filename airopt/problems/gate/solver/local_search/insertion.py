"""What stands in the way of a flight at a gate, and the best place that is free."""

import math
from typing import NamedTuple

import numpy as np

from airopt.problems.gate.solver.local_search.evaluation import (
    END,
    FLIGHT,
    OFF,
    ON,
    START,
    account,
    ending_after,
    put,
)
from airopt.problems.gate.solver.local_search.state import TOTALS, State
from airopt.problems.gate.solver.params import PARAMS
from airopt.solving.arrays import Floats, Ints
from airopt.solving.backends.compiled import constant, inner_kernel

# The most flights that one flight may displace; one more stands for "too many, or closed".
MOST_RIVALS = 4
_MOST_CHOICES, _MOST_FREE_PLACES = PARAMS.gates_scanned
_SKIP_A_COUNTER = PARAMS.skip_a_counter
THOROUGH, HASTY = constant(1), constant(0)


class Penalties(NamedTuple):
    """What the search minimises, by row of `totals`."""

    weights: Floats
    caps: Floats
    over_cap_each: Floats  # for each unit over a cap
    over_cap: Floats  # for being over a cap at all
    scoring: Floats  # the goal's own weights, without tie-breaks or penalties


@inner_kernel
def below(count: int) -> int:
    return int(np.random.random() * count)


@inner_kernel
def energy(state: State, penalties: Penalties) -> float:
    total = 0.0
    for row in range(TOTALS):
        value = state.totals[row]
        total += penalties.weights[row] * value
        if value > penalties.caps[row]:
            total += penalties.over_cap[row] + penalties.over_cap_each[row] * (
                value - penalties.caps[row]
            )
    return total


@inner_kernel
def _share_a_tag(state: State, one: int, other: int) -> bool:
    for mine in range(state.flights[one].tags, state.flights[one].tags_end):
        for theirs in range(state.flights[other].tags, state.flights[other].tags_end):
            if state.lists[mine] == state.lists[theirs]:
                return True
    return False


@inner_kernel
def rivals(state: State, number: int, gate: int, start: int, found: Ints) -> tuple[int, int]:
    """Lists the flights in the way. Returns how many, and a minute before which one still is."""
    flight, resource, lists, queue = (
        state.flights[number],
        state.resources[gate],
        state.lists,
        state.queue,
    )
    end, count, clear = start + flight.length, 0, start
    for link in range(resource.closures, resource.closures_end, 2):
        if lists[link] < end and start < lists[link + 1]:
            return MOST_RIVALS + 1, lists[link + 1]
    blocking = 1 + resource.blocks_end - resource.blocks
    beside = resource.adjacent_end - resource.adjacent if flight.tags < flight.tags_end else 0
    for near in range(blocking + beside):
        other, gap = gate, state.rules[0].buffer
        if near >= blocking:
            other, gap = lists[resource.adjacent + near - blocking], 0
        elif near:
            other = lists[resource.blocks + near - 1]
        row, last = ending_after(state, other, start - gap)
        while row < last and queue[row, START] < end + gap:
            if near < blocking or _share_a_tag(state, number, queue[row, FLIGHT]):
                clear = max(clear, queue[row, END] + gap)
                if count == MOST_RIVALS:
                    return count + 1, clear
                found[count] = queue[row, FLIGHT]
                count += 1
            row += 1
    return count, clear


@inner_kernel
def counter_is_free(state: State, counter: int, start: int, end: int) -> bool:
    row, last = ending_after(state, state.rules[0].gates + counter, start)
    return bool(row == last or state.queue[row, START] >= end)


@inner_kernel
def find_counters(state: State, number: int, gate: int, start: int, skip: float) -> bool:
    """Writes free counters into `held`, nearest first, passing one over with chance `skip`."""
    flight, resource, rules = state.flights[number], state.resources[gate], state.rules[0]
    waiting, slots, used = flight.passengers * flight.needs_counters, state.held.shape[1], 0
    for link in range(resource.counters, resource.counters_end):
        if waiting <= 0:
            break
        counter = state.lists[link]
        capacity = state.resources[rules.gates + counter].capacity
        if waiting - capacity > (slots - used - 1) * rules.largest_counter:
            continue
        free = counter_is_free(state, counter, start, start + flight.length)
        if free and (skip == 0 or np.random.random() >= skip):
            state.held[number, used] = counter
            used += 1
            waiting -= capacity
    for slot in range(used, slots):
        state.held[number, slot] = -1
    return bool(waiting <= 0)


@inner_kernel
def any_start(state: State, number: int) -> int:
    flight, step = state.flights[number], state.rules[0].step
    if flight.earliest == flight.latest:
        return int(flight.earliest)
    return int(flight.earliest + step * below((flight.latest - flight.earliest) // step + 1))


@inner_kernel
def _free_start(state: State, number: int, gate: int, start: int, found: Ints) -> int:
    """The first start from this one on at which the gate and counters are free; or -1."""
    flight, step = state.flights[number], state.rules[0].step
    while start <= flight.latest:
        count, clear = rivals(state, number, gate, start, found)
        if count == 0 and (
            not flight.needs_counters or find_counters(state, number, gate, start, 0.0)
        ):
            return start
        if clear > flight.latest:
            break
        start += max(1, (clear - start + step - 1) // step) * step
    return -1


@inner_kernel
def insert_best(
    state: State, penalties: Penalties, number: int, found: Ints, thorough: int
) -> None:
    """Gives a flight with no gate the best free place, unless having none is better."""
    flight = state.flights[number]
    choices = flight.choices_end - flight.choices
    best, best_choice, best_start = energy(state, penalties), -1, 0
    offset, tried, origin = below(choices), 0, flight.earliest
    if state.rules[0].waiting_may_pay and not thorough and np.random.random() < 0.25:
        origin = any_start(state, number)
    for _ in range(choices if thorough else min(choices, _MOST_CHOICES)):
        offset = offset + 1 if offset + 1 < choices else 0
        choice = flight.choices + offset
        start = _free_start(state, number, state.lists[choice], origin, found)
        if start < 0:
            continue
        account(state, number, choice, start, ON)
        value = energy(state, penalties)
        account(state, number, choice, start, OFF)
        if value < best - 1e-12 * math.fabs(best) or (best_choice < 0 and value <= best):
            best, best_choice, best_start = value, choice, start
        tried += 1
        if tried == _MOST_FREE_PLACES and not thorough:
            break
    if best_choice >= 0:
        gate, skip = state.lists[best_choice], 0.0 if thorough else _SKIP_A_COUNTER
        if not find_counters(state, number, gate, best_start, skip):
            find_counters(state, number, gate, best_start, 0.0)
        put(state, number, best_choice, best_start)
