"""Completion bounds: a dynamic programme, backwards in time, for the cheapest way back to base.

It counts the duties left or the time left, not both, and drops the rules across duties. Where pay
is the greater of two sums it bounds each of them and their mean, in three lanes.
"""

from typing import Any, NamedTuple

import numpy as np

from airopt.problems.crew_pairing.solver.network import Graph
from airopt.problems.crew_pairing.solver.pricing.records import (
    FREE,
    Base,
    Duties,
    Subproblem,
    followers,
    gap_cost,
)
from airopt.solving.arrays import Floats
from airopt.solving.backends.compiled import inner_kernel, kernel


class Completions(NamedTuple):
    """By node, lane and layer: the least reduced cost of the rest of a pairing."""

    before: Floats  # a duty that starts at the node
    after: Floats  # one that ends there


@inner_kernel
def _relax(
    table: Floats, node: int, other: Floats, to: int, used: int, by_duty: float, by_away: float
) -> None:
    for lane in range(table.shape[1]):
        cost = by_duty + 0.5 * lane * (by_away - by_duty)
        for layer in range(used, table.shape[2]):
            through = cost + other[to, np.uint64(lane), np.uint64(layer - used)]
            at = node, np.uint64(lane), np.uint64(layer)
            table[at] = min(table[at], through)


@inner_kernel
def least_total(table: Floats, node: int, layer: int, by_duty: float, by_away: float) -> float:
    """A lower bound on any pairing that has reached the node with these two sums."""
    bound = -np.inf
    for lane in range(table.shape[1]):
        bound = max(bound, by_duty + 0.5 * lane * (by_away - by_duty) + table[node, lane, layer])
    return bound


@inner_kernel
def rest_costs(terms: Any, rates: Any, gaps: Any, hotel: float, gap: int) -> tuple[float, float]:
    minutes = gap - terms.release - terms.report
    cost = rates.cost * (gap_cost(gaps, gap) + hotel) + rates.away_minute * minutes
    return cost, cost + rates.away_paid_minute * minutes


@kernel
def fill_completions(
    graph: Graph,
    subproblem: Subproblem,
    duties: Duties,
    base: Base,
    completions: Completions,
    first_flight: int,
    end_flight: int,
) -> None:
    """For a range of flights, once all later ones are done. The tables start at infinity."""
    flights, leaving, gaps, terms = graph.flights, graph.leaving, graph.gaps, graph.terms[0]
    rates, effort, usable = subproblem.rates[0], subproblem.effort[0], subproblem.usable
    before, after, records = completions.before, completions.after, duties.records
    top = terms.layers - 1  # the layer that allows most
    for number in range(end_flight - 1, first_flight - 1, -1):
        here = flights[number]
        if not usable[number]:
            continue
        if here.destination == base.airport:
            after[2 * number] = 0.0
        else:
            hotel = graph.hotels[here.destination]
            for tied in range(1 if subproblem.successor[number] == FREE else 2):
                tied_to = subproblem.successor[number] if tied else FREE
                low, high = followers(flights, tied_to, here.rest_from, here.rest_to, effort.rests)
                for position in range(low, high):
                    following = leaving[position]
                    to = 2 * following + tied
                    if before[to, 0, top] < np.inf:
                        there = flights[following]
                        gap = there.departure - here.arrival
                        by_duty, by_away = rest_costs(terms, rates, gaps, hotel, gap)
                        used = there.departure_tick - here.arrival_tick
                        _relax(after, 2 * number + tied, before, to, used, by_duty, by_away)
        for node in range(2 * number, 2 * number + 2):
            for k in range(duties.starts[node], duties.starts[node + 1]):
                duty = records[k]
                if after[duty.end, 0, top] == np.inf:
                    continue
                extra = base.duty_prices[number] + base.credit_price * duty.credit
                used = flights[duty.end >> 1].arrival_tick - here.departure_tick
                used += terms.counts_duties
                by_duty, by_away = duty.by_duty + extra, duty.by_away + extra
                _relax(before, node, after, duty.end, used, by_duty, by_away)
