"""Places flights and takes them off, keeping every total up to date."""

import math

from airopt.problems.gate.solver.instance import NO_GATE
from airopt.problems.gate.solver.local_search.state import (
    ADDED,
    ADJACENT,
    BREACHES,
    CHANGES,
    CONGESTION,
    DELAY,
    DELAYED,
    GATES_USED,
    LANE_CONFLICTS,
    PREFERENCE,
    REMOTE,
    REMOTE_FLIGHTS,
    SCATTER,
    TIGHT,
    TOWS,
    TRANSFER,
    UNASSIGNED,
    WALKING,
    State,
)
from airopt.solving.arrays import Ints
from airopt.solving.backends.compiled import constant, inner_kernel

START, END, FLIGHT = 0, 1, 2  # columns of `queue`
ON, OFF, ZERO = constant(1), constant(-1), constant(0)


@inner_kernel
def ending_after(state: State, resource: int, minute: int) -> tuple[int, int]:
    """The rows of `queue`, first and one past the last, of a resource's stays that end later."""
    low = state.resources[resource].first
    high = end = low + state.resources[resource].stays
    while low < high:
        middle = (low + high) >> 1
        if state.queue[middle, END] > minute:
            high = middle
        else:
            low = middle + 1
    return low, end


@inner_kernel
def times(state: State, number: int, delay: int) -> tuple[int, int]:
    segment = state.segments[number]
    start = segment.scheduled_start + max(0, delay - segment.start_slack)
    return start, segment.scheduled_end + max(0, delay - segment.end_slack)


@inner_kernel
def window(state: State, counter: int, start: int, end: int) -> tuple[int, int]:
    """When a stay holds this counter."""
    own = state.resources[state.rules[0].gates + counter]
    opens, closes = end if own.opens_at_end else start, start if own.closes_at_start else end
    return opens + own.opens_after, closes + own.closes_after


@inner_kernel
def _enqueue(state: State, resource: int, start: int, end: int, flight: int, sign: int) -> None:
    """Adds a use of a resource, or with sign OFF removes it."""
    queue = state.queue
    row, last = ending_after(state, resource, end - 1)
    state.resources[resource].stays += sign
    if sign < 0:
        while queue[row, FLIGHT] != flight:
            row += 1
        for moved in range(row, last - 1):
            for column in range(3):
                queue[moved, column] = queue[moved + 1, column]
        return
    for moved in range(last, row, -1):
        for column in range(3):
            queue[moved, column] = queue[moved - 1, column]
    queue[row, START], queue[row, END], queue[row, FLIGHT] = start, end, flight


@inner_kernel
def _occupy(state: State, number: int, sign: int) -> None:
    """Enters a segment at its gate, counters, lanes and tug, or with sign OFF removes it."""
    segment, rules = state.segments[number], state.rules[0]
    flight, gate = segment.flight, state.resources[segment.gate]
    start, end = times(state, number, state.flights[flight].delay)
    _enqueue(state, segment.gate, start - segment.lead, end, flight, sign)
    for slot in range(state.held.shape[1]):
        counter = state.held[number, slot]
        if counter >= 0:
            opens, closes = window(state, counter, start, end)
            _enqueue(state, rules.gates + counter, opens, closes, flight, sign)
    for link in range(gate.lanes, gate.lanes_end):
        lane = state.lists[link]
        for minute in (start, end):
            _enqueue(state, lane, minute, minute + state.resources[lane].separation, flight, sign)
    if rules.tow_minutes and not segment.arrives:
        _enqueue(state, len(state.resources) - 1, start, start + rules.tow_minutes, flight, sign)


@inner_kernel
def _walking(state: State, number: int, gate: int) -> float:
    waiting, kind, total, rules = 0, -1, 0.0, state.rules[0]
    for slot in range(state.held.shape[1]):
        counter = state.held[number, slot]
        if counter < 0:
            break
        own = state.resources[rules.gates + counter]
        if own.kind != kind:
            kind, waiting = own.kind, state.demand[number, own.kind]
        served = waiting
        if not rules.charge_every_counter:
            served = min(waiting, own.capacity)
            waiting -= served
        total += served * state.walk[gate, counter]
    return total


@inner_kernel
def _lane_conflicts(state: State, flight: int, gate: int, start: int, end: int) -> int:
    count = 0
    for link in range(state.resources[gate].lanes, state.resources[gate].lanes_end):
        lane = state.resources[state.lists[link]]
        if lane.soft:
            for minute in (start, end):
                row, last = ending_after(state, state.lists[link], minute)
                while row < last and state.queue[row, START] < minute + lane.separation:
                    count += int(state.queue[row, FLIGHT] != flight)
                    row += 1
    return count


@inner_kernel
def _overlaps_beside(state: State, gate: int, start: int, end: int) -> int:
    count = 0
    for link in range(state.resources[gate].adjacent, state.resources[gate].adjacent_end):
        row, last = ending_after(state, state.lists[link], start)
        while row < last and state.queue[row, START] < end:
            count += 1
            row += 1
    return count


@inner_kernel
def _tightening(state: State, gate: int, start: int, end: int) -> int:
    comfortable, queue = state.rules[0].comfortable_gap, state.queue
    row, last = ending_after(state, gate, start)
    follows, precedes, minutes = row > state.resources[gate].first, row < last, 0
    if follows:
        minutes += max(0, comfortable - start + queue[row - 1, END])
    if precedes:
        minutes += max(0, comfortable - queue[row, START] + end)
    if follows and precedes:
        minutes -= max(0, comfortable - queue[row, START] + queue[row - 1, END])
    return minutes


@inner_kernel
def _widening(table: Ints, row: int, columns: int, column: int, amount: int, free: int) -> int:
    """Adds to one cell. Returns how much further the row's range then exceeds `free`."""
    before = table[row, column]
    table[row, column] = after = before + amount
    high, low = -(1 << 60), 1 << 60
    for other in range(columns):
        if other != column:
            high, low = max(high, table[row, other]), min(low, table[row, other])
    now, then = max(high, after) - min(low, after), max(high, before) - min(low, before)
    return int(max(0, now - free) - max(0, then - free))


@inner_kernel
def terminal_group(state: State, group: int, terminal: int, sign: int) -> int:
    """Adds a member. Returns how many more are then outside the group's fullest terminal."""
    before = state.tallies[group, terminal]
    state.tallies[group, terminal] += sign
    fullest = 0
    for other in range(state.tallies.shape[1]):
        if other != terminal:
            fullest = max(fullest, state.tallies[group, other])
    return int(sign - max(fullest, before + sign) + max(fullest, before))


@inner_kernel
def _transfer_change(state: State, number: int, terminal: int, sign: int) -> int:
    """The passenger-minutes with the segment in this terminal, less those without it."""
    segment, lists, minutes = state.segments[number], state.lists, state.transfer_minutes
    flight, nowhere, total = state.flights[segment.flight], state.tallies.shape[1], 0
    for link in range(flight.transfers, flight.transfers_end, 4):
        origin, target, category = lists[link], lists[link + 1], lists[link + 3]
        a = old_a = state.flights[origin].arrival_terminal
        b = old_b = state.flights[target].departure_terminal
        if origin == segment.flight and segment.arrives:
            a, old_a = terminal, nowhere
        if target == segment.flight and segment.departs:
            b, old_b = terminal, nowhere
        total += lists[link + 2] * (minutes[category, a, b] - minutes[category, old_a, old_b])
    if segment.arrives:
        flight.arrival_terminal = terminal if sign > 0 else nowhere
    if segment.departs:
        flight.departure_terminal = terminal if sign > 0 else nowhere
    return total


@inner_kernel
def account(state: State, number: int, choice: int, delay: int, sign: int) -> None:
    """Adds a segment to the totals, or with sign OFF takes it out. It must be in no queue."""
    segment, gate, rules, totals = (
        state.segments[number],
        state.lists[choice],
        state.rules[0],
        state.totals,
    )
    flight, own = state.flights[segment.flight], state.resources[gate]
    start, end = times(state, number, delay)
    if segment.arrives:
        flight.assigned += sign
        totals[UNASSIGNED] -= sign
        totals[REMOTE_FLIGHTS] -= sign
        totals[REMOTE] -= sign * flight.passengers
        totals[BREACHES] -= sign * flight.required
        totals[CHANGES] -= sign * flight.had_gate
        totals[DELAY] += sign * delay
        totals[DELAYED] += sign * int(delay > 0)
    else:
        totals[TOWS] += sign
    if own.stays == 0:
        totals[GATES_USED] += sign
        totals[ADDED] += sign * own.optional
    totals[SCATTER] += sign * (math.sqrt(own.stays + 1) - math.sqrt(own.stays))
    totals[PREFERENCE] -= sign * state.preference[choice]
    if flight.in_reference and segment.kept_gate != gate:
        flight.moved_segments += sign
        if flight.moved_segments == int(sign > 0):  # the first to come, or the last to go
            totals[CHANGES] += sign
    if own.contact_rank >= 0:
        if len(state.loads):
            gates, load, rank = state.loads.shape[1], sign * segment.passengers, own.contact_rank
            totals[CONGESTION] += _widening(state.loads, segment.period, gates, rank, load, ZERO)
    elif segment.arrives or segment.departs:
        flight.remote_ends += sign
        totals[REMOTE] += sign * segment.own_passengers
        if flight.remote_ends == int(sign > 0):
            totals[REMOTE] += sign * flight.passengers_once
            totals[REMOTE_FLIGHTS] += sign
    if segment.needs_counters:
        totals[WALKING] += sign * _walking(state, number, gate)
    if own.lanes < own.lanes_end:
        totals[LANE_CONFLICTS] += sign * _lane_conflicts(state, segment.flight, gate, start, end)
    if rules.counts_adjacent:
        totals[ADJACENT] += sign * _overlaps_beside(state, gate, start, end)
    if rules.comfortable_gap:
        totals[TIGHT] += sign * _tightening(state, gate, start, end)
    if flight.transfers < flight.transfers_end:
        totals[TRANSFER] += sign * _transfer_change(state, number, own.terminal, sign)
    if flight.group >= 0:
        totals[BREACHES] += terminal_group(state, flight.group, own.terminal, sign)
    if rules.balance_minutes and own.terminal < rules.named_terminals:  # `terminal_balance`
        row, terminals = start // rules.balance_minutes + segment.tally_shift, rules.named_terminals
        free = rules.max_difference
        totals[BREACHES] += _widening(state.tallies, row, terminals, own.terminal, sign, free)


@inner_kernel
def put(state: State, number: int, choice: int, delay: int) -> None:
    """The segment has no gate, the place is free, and its counters are already in `held`."""
    account(state, number, choice, delay, ON)
    segment = state.segments[number]
    segment.choice, segment.gate = choice, state.lists[choice]
    state.flights[segment.flight].delay = delay
    _occupy(state, number, ON)


@inner_kernel
def lift(state: State, flight: int) -> None:
    """Takes off all of a flight's segments."""
    own = state.flights[flight]
    for link in range(own.segments, own.segments_end):
        number = state.lists[link]
        segment = state.segments[number]
        if segment.gate != NO_GATE:
            _occupy(state, number, OFF)
            account(state, number, segment.choice, own.delay, OFF)
            segment.choice, segment.gate = -1, NO_GATE
