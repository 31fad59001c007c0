"""Inserts a flight at the best place that is free."""

import math
from typing import NamedTuple

import numpy as np

from airopt.problems.gate.solver.instance import NO_GATE
from airopt.problems.gate.solver.local_search.evaluation import OFF, ON, account, lift, put
from airopt.problems.gate.solver.local_search.obstacles import counter_cover, rivals
from airopt.problems.gate.solver.local_search.state import TOTALS, State
from airopt.problems.gate.solver.params import PARAMS
from airopt.solving.arrays import Floats, Ints
from airopt.solving.backends.compiled import constant, inner_kernel

_MOST_CHOICES, _MOST_FREE_PLACES = PARAMS.gates_scanned
_SKIP_A_COUNTER = PARAMS.skip_a_counter
_WAIT_CHANCE = PARAMS.wait_chance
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
def any_delay(state: State, flight: int) -> int:
    own, step = state.flights[flight], state.rules[0].step
    if own.least_delay == own.most_delay:
        return int(own.least_delay)
    return int(own.least_delay + step * below((own.most_delay - own.least_delay) // step + 1))


@inner_kernel
def _free_delay(state: State, number: int, gate: int, delay: int, most: int, found: Ints) -> int:
    """The least delay from this one on at which the gate and counters are free; or -1."""
    step = state.rules[0].step
    while delay <= most:
        count, wait = rivals(state, number, gate, delay, found)
        if count == 0 and (
            not state.segments[number].needs_counters
            or counter_cover(state, number, gate, delay, 0.0)
        ):
            return delay
        if delay + wait > most:
            break
        delay += max(1, (wait + step - 1) // step) * step
    return -1


@inner_kernel
def insert_best(
    state: State, penalties: Penalties, flight: int, found: Ints, thorough: int
) -> None:
    """Tries a flight's patterns in turn, mostly from that with the fewest tows."""
    own = state.flights[flight]
    patterns = (own.patterns_end - own.patterns) // 3
    first = below(patterns) if patterns > 1 and not thorough and np.random.random() < 0.5 else 0
    for tried in range(patterns):
        pattern = own.patterns + 3 * ((first + tried) % patterns)
        if complete(state, penalties, flight, pattern, found, thorough):
            return


@inner_kernel
def complete(
    state: State, penalties: Penalties, flight: int, pattern: int, found: Ints, thorough: int
) -> bool:
    """Places a pattern's segments that have no gate yet. If one fails, it lifts them all."""
    lists, begun = state.lists, False
    for link in range(pattern, pattern + 3):
        begun = begun or (lists[link] >= 0 and state.segments[lists[link]].gate != NO_GATE)
    for link in range(pattern, pattern + 3):
        if lists[link] < 0 or state.segments[lists[link]].gate != NO_GATE:
            continue
        before = state.segments[lists[link - 1]].gate if link > pattern else NO_GATE
        follows = link < pattern + 2 and lists[link + 1] >= 0
        after = state.segments[lists[link + 1]].gate if follows else NO_GATE
        if not _insert_segment(
            state, penalties, lists[link], begun, before, after, found, thorough
        ):
            lift(state, flight)
            return False
        begun = True
    return True


@inner_kernel
def _insert_segment(
    state: State,
    penalties: Penalties,
    number: int,
    begun: bool,
    before: int,
    after: int,
    found: Ints,
    thorough: int,
) -> bool:
    """Not at the gates `before` and `after`. A flight that has not `begun` may stay out."""
    segment = state.segments[number]
    flight, choices = state.flights[segment.flight], segment.choices_end - segment.choices
    best, best_choice, best_delay = math.inf if begun else energy(state, penalties), -1, 0
    least, most = (flight.delay, flight.delay) if begun else (flight.least_delay, flight.most_delay)
    if (
        state.rules[0].waiting_may_pay
        and not begun
        and not thorough
        and np.random.random() < _WAIT_CHANCE
    ):
        least = any_delay(state, segment.flight)
    offset, tried = below(choices), 0
    for _ in range(choices if thorough else min(choices, _MOST_CHOICES)):
        offset = offset + 1 if offset + 1 < choices else 0
        choice = segment.choices + offset
        gate = state.lists[choice]
        delay = _free_delay(state, number, gate, least, most, found)
        if delay < 0 or gate in (before, after):
            continue
        account(state, number, choice, delay, ON)
        value = energy(state, penalties)
        account(state, number, choice, delay, OFF)
        if value <= best if best_choice < 0 else value < best - 1e-12 * math.fabs(best):
            best, best_choice, best_delay = value, choice, delay
        tried += 1
        if tried == _MOST_FREE_PLACES and not thorough:
            break
    if best_choice < 0:
        return False
    gate, skip = state.lists[best_choice], 0.0 if thorough else _SKIP_A_COUNTER
    if segment.needs_counters and not counter_cover(state, number, gate, best_delay, skip):
        counter_cover(state, number, gate, best_delay, 0.0)
    put(state, number, best_choice, best_delay)
    return True
