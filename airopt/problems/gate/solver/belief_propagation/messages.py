"""The messages between flights and gates, and the reinforcement that makes them settle.

A gate's sequences of stays are the paths of a graph: each step skips the next stay, or takes it.
Good plans need so low a temperature that the paths' weights would overflow. So the steps carry
scales that cancel along every path, as in the stabilised form of Sinkhorn's algorithm.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from airopt.problems.gate.solver.params import PARAMS
from airopt.solving.arrays import Floats, Ints
from airopt.solving.backends.compiled import inner_kernel, kernel

_SWEEPS = PARAMS.sweeps
_DECIDED_BELIEF = PARAMS.decided_belief
_PRECISION = 1e-14  # a difference of two sums is trusted no further
_NEGLIGIBLE = 1e-9  # odds
_RANGE = 1e60  # weights, answers and sums stay within this factor of 1

# Rows are counted unsigned, which spares each look-up a test for a negative index.
# Row 0 stands before every gate's first stay.
STAY = np.dtype(
    [
        ("flight", np.uint32),
        ("previous", np.uint32),  # the gate's last stay that ends before this one starts, or 0
        ("weight", float),  # from the reinforcement so far
        ("answer", float),  # from its gate: how easily it can spare the time
        ("skipping", float),  # the scale of the step that skips it
        ("taking", float),  # and of the step that takes it
    ]
)
FLIGHT = np.dtype(
    [
        ("left_out", float),  # its weight for having no gate
        ("total", float),  # that, plus weight x answer over its stays
    ]
)


class Messages(NamedTuple):
    """Stays `edges[gate]:edges[gate + 1]` are one gate's candidates, in the order of their ends."""

    stays: Any
    flights: Any
    edges: Ints
    candidate: Ints  # by stay: the number that it began with
    gain: Floats  # by candidate: its flight's price less its cost, over the temperature
    row_edges: Ints  # by candidate, in `rows`
    rows: Ints  # of each, at most one candidate may be chosen
    row_prices: Floats


@inner_kernel
def _rescale(messages: Messages, gate: int, elsewhere: Floats, logs: Floats) -> None:
    """Sets the scales so that the paths up to each stay weigh 1 together."""
    before = logs[0] = 0.0
    for row in range(messages.edges[gate], messages.edges[gate + 1]):
        stay = messages.stays[row]
        gain = messages.gain[messages.candidate[row]] + logs[stay.previous]
        taken = gain + math.log(stay.weight / elsewhere[row])
        logs[row] = max(before, taken) + math.log1p(math.exp(-abs(before - taken)))
        stay.skipping, stay.taking = math.exp(before - logs[row]), math.exp(gain - logs[row])
        before = logs[row]


@inner_kernel
def _forward(stays: Any, first: int, last: int, elsewhere: Floats, before: Floats) -> float:
    """Writes the weight of the paths up to each stay. Returns the last; 0 if any left the range."""
    paths = before[0] = 1.0
    for row in range(np.uint64(first), np.uint64(last)):
        stay = stays[row]
        need = stay.taking * stay.weight / elsewhere[row]
        paths = before[row] = paths * stay.skipping + need * before[stay.previous]
        if not 1 / _RANGE < paths < _RANGE:
            return 0.0
    return paths


@inner_kernel
def _sweep(messages: Messages, scratch: Floats, rescale: bool) -> None:
    """The forward-backward algorithm at each gate in turn. It updates the answers and totals."""
    stays, flights = messages.stays, messages.flights
    elsewhere, before, after = scratch[0], scratch[1], scratch[2]
    for gate in range(len(messages.edges) - 1):
        first, last = messages.edges[gate], messages.edges[gate + 1]
        for row in range(np.uint64(first), np.uint64(last)):
            stay = stays[row]
            total = flights[stay.flight].total
            elsewhere[row] = max(total - stay.weight * stay.answer, total * _PRECISION)
            after[row] = 0.0
        paths = 0.0 if rescale else _forward(stays, first, last, elsewhere, before)
        if not paths:
            _rescale(messages, gate, elsewhere, before)
            paths = _forward(stays, first, last, elsewhere, before)
        onward = 1 / paths
        for back in range(last - first):
            row = np.uint64(last - 1 - back)  # type: ignore[assignment]
            stay = stays[row]
            onward += after[row]
            need, room = stay.weight / elsewhere[row], stay.taking * onward
            after[stay.previous] += need * room
            room *= before[stay.previous]
            stay.answer = min(max(room / max(1 - need * room, _PRECISION), 1 / _RANGE), _RANGE)
            flights[stay.flight].total = elsewhere[row] + stay.weight * stay.answer
            onward *= stay.skipping


@inner_kernel
def _add_up(messages: Messages) -> None:
    for flight in messages.flights:
        flight.total = flight.left_out
    for row in range(1, messages.edges[-1]):
        stay = messages.stays[row]
        messages.flights[stay.flight].total += stay.weight * stay.answer


@inner_kernel
def _reinforce(messages: Messages, odds: Floats, strength: float, largest: Floats) -> None:
    """Multiplies each weight by a small power of its odds. A flight's largest weight becomes 1."""
    stays, flights = messages.stays, messages.flights
    for number in range(len(flights)):
        largest[number] = 0.0
    for row in range(1, messages.edges[-1]):
        stay = stays[row]
        stay.weight *= np.float32(odds[row] + _NEGLIGIBLE) ** np.float32(strength)
        largest[stay.flight] = max(largest[stay.flight], stay.weight)
    for number in range(len(flights)):
        flight = flights[number]
        flight.left_out *= (flight.left_out / flight.total + _NEGLIGIBLE) ** strength
        flight.left_out = min(max(flight.left_out / (largest[number] or 1), 1 / _RANGE), _RANGE)
    for row in range(1, messages.edges[-1]):
        stay = stays[row]
        stay.weight = max(stay.weight / largest[stay.flight], 1 / _RANGE)


@inner_kernel
def _price_rows(messages: Messages, odds: Floats, rise: Floats) -> None:
    """A subgradient step, which stands in for messages between stays at different gates."""
    edges, rows, prices = messages.row_edges, messages.rows, messages.row_prices
    for row in range(len(prices)):
        rise[row] = -1.0
    for stay in range(1, messages.edges[-1]):
        for entry in range(edges[messages.candidate[stay]], edges[messages.candidate[stay] + 1]):
            rise[rows[entry]] += odds[stay]
    for row in range(len(prices)):
        rise[row] = min(max(rise[row], -prices[row]), 1.0)
        prices[row] += rise[row]
    for stay in range(1, messages.edges[-1]):
        dearer = 0.0
        for entry in range(edges[messages.candidate[stay]], edges[messages.candidate[stay] + 1]):
            dearer += rise[rows[entry]]
        messages.stays[stay].weight *= math.exp(-min(max(dearer, -5.0), 5.0))


@kernel
def pass_messages(messages: Messages, strengths: Floats, odds: Floats) -> bool:
    """A round for each strength of reinforcement. Writes the stays' odds; True once all is decided.

    The first round sets the scales afresh, so stays may be dropped between calls.
    """
    stays, flights = messages.stays, messages.flights
    scratch = np.zeros((3, messages.edges[-1]))
    largest, rise = np.empty(len(flights)), np.empty(len(messages.row_prices))
    decided = 0
    for number, strength in enumerate(strengths):
        _add_up(messages)
        for sweep in range(_SWEEPS):
            _sweep(messages, scratch, number == sweep == 0)
        _add_up(messages)  # afresh, since the sweeps' differences lose small terms
        decided = 0
        for flight in flights:
            decided += flight.left_out > _DECIDED_BELIEF * flight.total
        for row in range(1, messages.edges[-1]):
            stay = stays[row]
            odds[row] = stay.weight * stay.answer / flights[stay.flight].total
            decided += odds[row] > _DECIDED_BELIEF
        if len(rise):
            _price_rows(messages, odds, rise)
        _reinforce(messages, odds, strength, largest)
    return decided >= len(flights)


@kernel
def drop_unlikely(messages: Messages, odds: Floats) -> None:
    """Closes up the stays whose odds are not negligible, and their odds."""
    stays, edges, kept = messages.stays, messages.edges, 1
    moved_to = np.zeros(edges[-1], dtype=np.int64)  # the gate's last kept stay up to each, or 0
    for gate in range(len(edges) - 1):
        first, latest = edges[gate], 0
        edges[gate] = kept
        for row in range(first, edges[gate + 1]):
            if odds[row] > _NEGLIGIBLE:
                stays[kept], odds[kept] = stays[row], odds[row]
                stays[kept].previous = moved_to[stays[kept].previous]
                messages.candidate[kept] = messages.candidate[row]
                latest, kept = kept, kept + 1
            moved_to[row] = latest
    edges[-1] = kept
