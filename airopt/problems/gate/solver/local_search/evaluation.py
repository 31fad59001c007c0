"""Places flights and takes them off, keeping every total up to date."""

import math

from airopt.problems.gate.solver.instance import NEW_FLIGHT, NO_GATE
from airopt.problems.gate.solver.local_search.state import (
    ADJACENT,
    BREACHES,
    CHANGES,
    CONGESTION,
    DELAY,
    DELAYED,
    GATES_USED,
    PREFERENCE,
    REMOTE,
    SCATTER,
    TIGHT,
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
def _enqueue(state: State, resource: int, flight: int, sign: int) -> None:
    """Adds a stay to a resource, or with sign OFF removes it."""
    queue, start = state.queue, state.flights[flight].start
    row, end = ending_after(state, resource, start)
    state.resources[resource].stays += sign
    if sign < 0:
        for moved in range(row, end - 1):
            for column in range(3):
                queue[moved, column] = queue[moved + 1, column]
        return
    for moved in range(end, row, -1):
        for column in range(3):
            queue[moved, column] = queue[moved - 1, column]
    queue[row, START] = start
    queue[row, END] = start + state.flights[flight].length
    queue[row, FLIGHT] = flight


@inner_kernel
def occupy(state: State, flight: int, sign: int) -> None:
    """Enters a flight in the resources of its gate and counters, or with sign OFF removes it."""
    _enqueue(state, state.flights[flight].gate, flight, sign)
    for slot in range(state.held.shape[1]):
        if state.held[flight, slot] >= 0:
            _enqueue(state, state.rules[0].gates + state.held[flight, slot], flight, sign)


@inner_kernel
def _walking(state: State, flight: int, gate: int) -> float:
    """The counters are held nearest first."""
    waiting, total, rules = state.flights[flight].passengers, 0.0, state.rules[0]
    for slot in range(state.held.shape[1]):
        counter = state.held[flight, slot]
        if counter < 0:
            break
        served = waiting
        if not rules.charge_every_counter:
            served = min(waiting, state.resources[rules.gates + counter].capacity)
            waiting -= served
        total += served * state.walk[gate, counter]
    return total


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
def _straying(state: State, group: int, terminal: int, sign: int) -> int:
    """Adds a member. Returns how many more are then outside the group's fullest terminal."""
    before = state.tallies[group, terminal]
    state.tallies[group, terminal] += sign
    fullest = 0
    for other in range(state.tallies.shape[1]):
        if other != terminal:
            fullest = max(fullest, state.tallies[group, other])
    return int(sign - max(fullest, before + sign) + max(fullest, before))


@inner_kernel
def _transfer_change(state: State, flight: int, terminal: int) -> int:
    """The passenger-minutes with the flight in this terminal, less those with no gate."""
    nowhere, lists, total = state.tallies.shape[1], state.lists, 0
    for link in range(state.flights[flight].transfers, state.flights[flight].transfers_end, 4):
        origin, target, category = lists[link], lists[link + 1], lists[link + 3]
        other = target if origin == flight else origin
        if other == flight:
            there = terminal
        elif state.flights[other].gate == NO_GATE:
            continue
        else:
            there = state.resources[state.flights[other].gate].terminal
        a, b = (terminal, there) if origin == flight else (there, terminal)
        stranded = state.transfer_minutes[category, nowhere, nowhere]
        total += lists[link + 2] * (state.transfer_minutes[category, a, b] - stranded)
    return total


@inner_kernel
def account(state: State, number: int, choice: int, start: int, sign: int) -> None:
    """Adds a stay to the totals, or with sign OFF takes it out. It must not be in any resource."""
    flight, gate = state.flights[number], state.lists[choice]
    resource, rules, totals, end = (
        state.resources[gate],
        state.rules[0],
        state.totals,
        start + flight.length,
    )
    totals[UNASSIGNED] -= sign
    totals[BREACHES] -= sign * flight.required
    totals[GATES_USED] += sign * (resource.stays == 0)
    totals[SCATTER] += sign * (math.sqrt(resource.stays + 1) - math.sqrt(resource.stays))
    totals[DELAY] += sign * (start - flight.arrival)
    totals[DELAYED] += sign * (start > flight.arrival)
    totals[PREFERENCE] -= sign * state.preference[choice]
    if flight.reference != NEW_FLIGHT:
        totals[CHANGES] += sign * (int(flight.reference != gate) - int(flight.reference != NO_GATE))
    if resource.contact_rank >= 0:
        totals[REMOTE] -= sign * flight.passengers
        if len(state.loads):
            gates, load = state.loads.shape[1], sign * flight.passengers
            rank = resource.contact_rank
            totals[CONGESTION] += _widening(state.loads, flight.period, gates, rank, load, ZERO)
    if flight.needs_counters:
        totals[WALKING] += sign * _walking(state, number, gate)
    if rules.counts_adjacent:
        totals[ADJACENT] += sign * _overlaps_beside(state, gate, start, end)
    if rules.comfortable_gap:
        totals[TIGHT] += sign * _tightening(state, gate, start, end)
    if flight.transfers < flight.transfers_end:
        totals[TRANSFER] += sign * _transfer_change(state, number, resource.terminal)
    if flight.group >= 0:
        totals[BREACHES] += _straying(state, flight.group, resource.terminal, sign)
    if rules.balance_minutes and resource.terminal < rules.named_terminals:
        row, terminals = start // rules.balance_minutes + flight.tally_shift, rules.named_terminals
        free = rules.max_difference
        totals[BREACHES] += _widening(state.tallies, row, terminals, resource.terminal, sign, free)


@inner_kernel
def put(state: State, number: int, choice: int, start: int) -> None:
    """The flight has no gate, the place is free, and its counters are already in `held`."""
    account(state, number, choice, start, ON)
    flight = state.flights[number]
    flight.choice, flight.gate, flight.start = choice, state.lists[choice], start
    occupy(state, number, ON)


@inner_kernel
def lift(state: State, number: int) -> None:
    flight = state.flights[number]
    if flight.gate != NO_GATE:
        occupy(state, number, OFF)
        account(state, number, flight.choice, flight.start, OFF)
        flight.choice, flight.gate = -1, NO_GATE
