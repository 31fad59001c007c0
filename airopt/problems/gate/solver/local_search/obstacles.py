"""What stands in the way of a segment at a gate."""

import numpy as np

from airopt.problems.gate.solver.local_search.evaluation import (
    END,
    FLIGHT,
    START,
    ending_after,
    times,
    window,
)
from airopt.problems.gate.solver.local_search.state import KEPT_OUT, TRIGGERS, State
from airopt.solving.arrays import Ints
from airopt.solving.backends.compiled import inner_kernel

# The most flights that one flight may displace; one more stands for "too many, or closed".
MOST_RIVALS = 4
BLOCKED = MOST_RIVALS + 1


@inner_kernel
def rivals(state: State, number: int, gate: int, delay: int, found: Ints) -> tuple[int, int]:
    """Lists the flights in the way. Returns how many, and the least further wait to clear them."""
    segment, own, lists = state.segments[number], state.resources[gate], state.lists
    flight, queue = state.flights[segment.flight], state.queue
    if flight.on_stand:  # such flights are placed before any other, and never moved
        return 0, 0
    start, end = times(state, number, delay)
    for link in range(own.closures, own.closures_end, 2):  # `closed_gates`
        if lists[link] < end and start < lists[link + 1]:
            return BLOCKED, lists[link + 1] - start
    count = wait = 0
    for link in range(own.blocks - 1, own.blocks_end):  # `stays_apart`, then `blocked_gates`
        other = gate if link < own.blocks else lists[link]
        gap = max(own.buffer, state.resources[other].buffer)
        row, last = ending_after(state, other, start - gap)
        while row < last and queue[row, START] < end + gap:
            count, wait = (
                _note(found, count, queue[row, FLIGHT]),
                max(wait, queue[row, END] + gap - start),
            )
            if count == BLOCKED:
                return count, wait
            row += 1
    if flight.tags < flight.tags_end:
        count, wait = adjacent_gates(state, segment.flight, gate, start, end, found, count, wait)
    if own.restrictions < own.restrictions_end:
        count, wait = restrictions(state, segment.flight, gate, start, end, found, count, wait)
    if own.lanes < own.lanes_end:
        count, wait = lanes(state, segment.flight, gate, start, end, found, count, wait)
    if not segment.arrives and not tugs(state, start):
        return BLOCKED, wait
    return count, wait


@inner_kernel
def _note(found: Ints, count: int, flight: int) -> int:
    for row in range(min(count, MOST_RIVALS)):
        if found[row] == flight:
            return count
    if count < MOST_RIVALS:
        found[count] = flight
    return min(count + 1, BLOCKED)


@inner_kernel
def adjacent_gates(
    state: State, flight: int, gate: int, start: int, end: int, found: Ints, count: int, wait: int
) -> tuple[int, int]:
    queue = state.queue
    for link in range(state.resources[gate].adjacent, state.resources[gate].adjacent_end):
        row, last = ending_after(state, state.lists[link], start)
        while row < last and queue[row, START] < end:
            if _share_a_tag(state, flight, queue[row, FLIGHT]):
                count, wait = (
                    _note(found, count, queue[row, FLIGHT]),
                    max(wait, queue[row, END] - start),
                )
            row += 1
    return count, wait


@inner_kernel
def _share_a_tag(state: State, one: int, other: int) -> bool:
    for mine in range(state.flights[one].tags, state.flights[one].tags_end):
        for theirs in range(state.flights[other].tags, state.flights[other].tags_end):
            if state.lists[mine] == state.lists[theirs]:
                return True
    return False


@inner_kernel
def restrictions(
    state: State, flight: int, gate: int, start: int, end: int, found: Ints, count: int, wait: int
) -> tuple[int, int]:
    queue, lists = state.queue, state.lists
    for link in range(
        state.resources[gate].restrictions, state.resources[gate].restrictions_end, 3
    ):
        restriction, role = lists[link + 1], lists[link + 2]
        if state.roles[restriction, flight] & role:
            row, last = ending_after(state, lists[link], start)
            while row < last and queue[row, START] < end:
                if state.roles[restriction, queue[row, FLIGHT]] & (TRIGGERS + KEPT_OUT - role):
                    count = _note(found, count, queue[row, FLIGHT])
                    wait = max(wait, queue[row, END] - start)
                row += 1
    return count, wait


@inner_kernel
def lanes(
    state: State, flight: int, gate: int, start: int, end: int, found: Ints, count: int, wait: int
) -> tuple[int, int]:
    queue = state.queue
    for link in range(state.resources[gate].lanes, state.resources[gate].lanes_end):
        lane = state.resources[state.lists[link]]
        if not lane.soft:
            for minute in (start, end):
                row, last = ending_after(state, state.lists[link], minute)
                while row < last and queue[row, START] < minute + lane.separation:
                    if queue[row, FLIGHT] != flight:
                        count = _note(found, count, queue[row, FLIGHT])
                        wait = max(wait, queue[row, END] - minute)
                    row += 1
    return count, wait


@inner_kernel
def tugs(state: State, start: int) -> bool:
    minutes = state.rules[0].tow_minutes
    return minutes == 0 or _has_room(state, len(state.resources) - 1, start, start + minutes)


@inner_kernel
def _has_room(state: State, resource: int, start: int, end: int) -> bool:
    """At each of these minutes it has fewer uses than it allows at once."""
    most, queue = state.resources[resource].at_once, state.queue
    row, last = ending_after(state, resource, start)
    for final in range(row + most - 1, last if most else 0):
        if queue[final, START] >= end:
            break
        if queue[final, START] < queue[final - most + 1, END]:
            return False
    return bool(most > 0)


@inner_kernel
def counter_cover(state: State, number: int, gate: int, delay: int, skip: float) -> bool:
    """Writes free counters into `held`, nearest first, passing one over with chance `skip`.

    With a negative `skip` it takes only counters that the segment held before.
    """
    own, rules, held, used = state.resources[gate], state.rules[0], state.held, 0
    start, end = times(state, number, delay)
    for kind in range(state.demand.shape[1]):
        waiting, left = state.demand[number, kind], rules.most_counters
        for link in range(own.counters, own.counters_end):
            if waiting <= 0:
                break
            counter = state.lists[link]
            desk = state.resources[rules.gates + counter]
            if desk.kind != kind or waiting - desk.capacity > (left - 1) * rules.largest_counter:
                continue
            if (
                _held_before(state, number, counter)
                if skip < 0
                else skip == 0 or np.random.random() >= skip
            ):
                opens, closes = window(state, counter, start, end)
                if _has_room(state, rules.gates + counter, opens, closes):  # `counter_overlap`
                    held[number, used] = counter
                    used, left, waiting = used + 1, left - 1, waiting - desk.capacity
        if waiting > 0:
            return False
    for slot in range(used, held.shape[1]):
        held[number, slot] = -1
    return True


@inner_kernel
def _held_before(state: State, number: int, counter: int) -> bool:
    held = False
    for slot in range(state.held.shape[1]):
        held = held or state.held[len(state.segments) + number, slot] == counter
    return held
