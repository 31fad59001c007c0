"""Puts flights on the board and takes them off, keeping every total up to date."""

import math

from airopt.problems.gate.instance import NEW_FLIGHT, NO_GATE
from airopt.problems.gate.ragged import Ints
from airopt.problems.gate.search.board import (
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
    Board,
)
from airopt.solving.backends.compiled import constant, inner_kernel

START, END, FLIGHT = 0, 1, 2  # columns of `queue`
ON, OFF, ZERO = constant(1), constant(-1), constant(0)


@inner_kernel
def ending_after(board: Board, lane: int, minute: int) -> tuple[int, int]:
    """The rows of `queue`, first and one past the last, of a lane's stays that end later."""
    low = board.lanes[lane].first
    high = end = low + board.lanes[lane].stays
    while low < high:
        middle = (low + high) >> 1
        if board.queue[middle, END] > minute:
            high = middle
        else:
            low = middle + 1
    return low, end


@inner_kernel
def _enqueue(board: Board, lane: int, flight: int, sign: int) -> None:
    """Adds a stay to a lane, or with sign OFF removes it."""
    queue, start = board.queue, board.flights[flight].start
    row, end = ending_after(board, lane, start)
    board.lanes[lane].stays += sign
    if sign < 0:
        for moved in range(row, end - 1):
            for column in range(3):
                queue[moved, column] = queue[moved + 1, column]
        return
    for moved in range(end, row, -1):
        for column in range(3):
            queue[moved, column] = queue[moved - 1, column]
    queue[row, START] = start
    queue[row, END] = start + board.flights[flight].length
    queue[row, FLIGHT] = flight


@inner_kernel
def occupy(board: Board, flight: int, sign: int) -> None:
    """Enters a flight in the lanes of its gate and counters, or with sign OFF removes it."""
    _enqueue(board, board.flights[flight].gate, flight, sign)
    for slot in range(board.held.shape[1]):
        if board.held[flight, slot] >= 0:
            _enqueue(board, board.rules[0].gates + board.held[flight, slot], flight, sign)


@inner_kernel
def _walking(board: Board, flight: int, gate: int) -> float:
    """The counters are held nearest first."""
    waiting, total, rules = board.flights[flight].passengers, 0.0, board.rules[0]
    for slot in range(board.held.shape[1]):
        counter = board.held[flight, slot]
        if counter < 0:
            break
        served = waiting
        if not rules.charge_every_counter:
            served = min(waiting, board.lanes[rules.gates + counter].capacity)
            waiting -= served
        total += served * board.walk[gate, counter]
    return total


@inner_kernel
def _overlaps_beside(board: Board, gate: int, start: int, end: int) -> int:
    count = 0
    for link in range(board.lanes[gate].adjacent, board.lanes[gate].adjacent_end):
        row, last = ending_after(board, board.lists[link], start)
        while row < last and board.queue[row, START] < end:
            count += 1
            row += 1
    return count


@inner_kernel
def _tightening(board: Board, gate: int, start: int, end: int) -> int:
    comfortable, queue = board.rules[0].comfortable_gap, board.queue
    row, last = ending_after(board, gate, start)
    follows, precedes, minutes = row > board.lanes[gate].first, row < last, 0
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
def _straying(board: Board, group: int, terminal: int, sign: int) -> int:
    """Adds a member. Returns how many more are then outside the group's fullest terminal."""
    before = board.tallies[group, terminal]
    board.tallies[group, terminal] += sign
    fullest = 0
    for other in range(board.tallies.shape[1]):
        if other != terminal:
            fullest = max(fullest, board.tallies[group, other])
    return int(sign - max(fullest, before + sign) + max(fullest, before))


@inner_kernel
def _transfer_change(board: Board, flight: int, terminal: int) -> int:
    """The passenger-minutes with the flight in this terminal, less those with no gate."""
    nowhere, lists, total = board.tallies.shape[1], board.lists, 0
    for link in range(board.flights[flight].transfers, board.flights[flight].transfers_end, 4):
        origin, target, category = lists[link], lists[link + 1], lists[link + 3]
        other = target if origin == flight else origin
        if other == flight:
            there = terminal
        elif board.flights[other].gate == NO_GATE:
            continue
        else:
            there = board.lanes[board.flights[other].gate].terminal
        a, b = (terminal, there) if origin == flight else (there, terminal)
        stranded = board.transfer_minutes[category, nowhere, nowhere]
        total += lists[link + 2] * (board.transfer_minutes[category, a, b] - stranded)
    return total


@inner_kernel
def account(board: Board, number: int, choice: int, start: int, sign: int) -> None:
    """Adds a stay to the totals, or with sign OFF takes it out. It must not be in any lane."""
    flight, gate = board.flights[number], board.lists[choice]
    lane, rules, totals, end = (
        board.lanes[gate],
        board.rules[0],
        board.totals,
        start + flight.length,
    )
    totals[UNASSIGNED] -= sign
    totals[BREACHES] -= sign * flight.required
    totals[GATES_USED] += sign * (lane.stays == 0)
    totals[SCATTER] += sign * (math.sqrt(lane.stays + 1) - math.sqrt(lane.stays))
    totals[DELAY] += sign * (start - flight.arrival)
    totals[DELAYED] += sign * (start > flight.arrival)
    totals[PREFERENCE] -= sign * board.preference[choice]
    if flight.reference != NEW_FLIGHT:
        totals[CHANGES] += sign * (int(flight.reference != gate) - int(flight.reference != NO_GATE))
    if lane.contact_rank >= 0:
        totals[REMOTE] -= sign * flight.passengers
        if len(board.loads):
            gates, load = board.loads.shape[1], sign * flight.passengers
            rank = lane.contact_rank
            totals[CONGESTION] += _widening(board.loads, flight.period, gates, rank, load, ZERO)
    if flight.needs_counters:
        totals[WALKING] += sign * _walking(board, number, gate)
    if rules.counts_adjacent:
        totals[ADJACENT] += sign * _overlaps_beside(board, gate, start, end)
    if rules.comfortable_gap:
        totals[TIGHT] += sign * _tightening(board, gate, start, end)
    if flight.transfers < flight.transfers_end:
        totals[TRANSFER] += sign * _transfer_change(board, number, lane.terminal)
    if flight.group >= 0:
        totals[BREACHES] += _straying(board, flight.group, lane.terminal, sign)
    if rules.balance_minutes and lane.terminal < rules.named_terminals:
        row, terminals = start // rules.balance_minutes + flight.tally_shift, rules.named_terminals
        free = rules.max_difference
        totals[BREACHES] += _widening(board.tallies, row, terminals, lane.terminal, sign, free)


@inner_kernel
def put(board: Board, number: int, choice: int, start: int) -> None:
    """The flight has no gate, the place is free, and its counters are already in `held`."""
    account(board, number, choice, start, ON)
    flight = board.flights[number]
    flight.choice, flight.gate, flight.start = choice, board.lists[choice], start
    occupy(board, number, ON)


@inner_kernel
def lift(board: Board, number: int) -> None:
    flight = board.flights[number]
    if flight.gate != NO_GATE:
        occupy(board, number, OFF)
        account(board, number, flight.choice, flight.start, OFF)
        flight.choice, flight.gate = -1, NO_GATE
