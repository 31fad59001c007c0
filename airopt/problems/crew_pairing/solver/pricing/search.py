"""Depth-first branch and bound for the best pairing from each first flight, under every rule."""

from typing import Any, NamedTuple

import numpy as np

from airopt.duty.line import DUTY_RECORD, FLIGHT_RECORD, line_excess
from airopt.duty.table import Records
from airopt.problems.crew_pairing.solver.network import Graph, mixed_record
from airopt.problems.crew_pairing.solver.pricing.completion import (
    Completions,
    least_total,
    rest_costs,
)
from airopt.problems.crew_pairing.solver.pricing.records import (
    FREE,
    Base,
    Duties,
    Subproblem,
    followers,
)
from airopt.solving.arrays import Floats, Ints
from airopt.solving.backends.compiled import inner_kernel, kernel

MOST_DUTIES, MOST_STEPS = 100, 1000  # in a pairing; the bound covers any that has more
BEFORE_A_DUTY = -1

# `duty` is the one that ends at the node, and `done` counts it.
ENTRY = mixed_record("node duty done", "bound by_duty by_away")
VISIT = mixed_record("first_flight done rested", "by_duty by_away")


class Workspace(NamedTuple):
    stack: Records
    visits: Records  # by node: the last partial pairing that went on from it
    uses: Ints  # by flight: the pairings found that operate it
    steps: Ints  # of the partial pairing
    line: Records  # its duties and operated flights, as the rules across duties read them
    flown: Records
    line_rules: Records
    windows: Records


class Found(NamedTuple):
    """`lengths` and `reduced_costs` go by first flight; a length of 0 is no pairing."""

    lengths: Ints
    reduced_costs: Floats
    steps: Ints


def workspace(size: int, line_rules: Records, windows: Records) -> Workspace:
    return Workspace(
        np.empty(50_000, ENTRY),
        np.zeros(2 * size, VISIT),
        np.zeros(size, np.int64),
        np.zeros(MOST_STEPS, np.int64),
        np.zeros(MOST_DUTIES, DUTY_RECORD),
        np.zeros(MOST_STEPS, FLIGHT_RECORD),
        line_rules,
        windows,
    )


@inner_kernel
def _push(
    stack: Records,
    siblings: int,
    top: int,
    node: int,
    duty: int,
    done: int,
    bound: float,
    by_duty: float,
    by_away: float,
) -> None:
    """Keeps the entries from `siblings` on roughly in order, with the most promising on top."""
    at = top
    while at > max(siblings, top - 6) and stack[at - 1].bound < bound:
        stack[at] = stack[at - 1]
        at -= 1
    entry = stack[at]
    entry.node, entry.duty, entry.done = node, duty, done
    entry.bound, entry.by_duty, entry.by_away = bound, by_duty, by_away


@inner_kernel
def _is_beaten(visit: Any, first: int, done: int, rested: int, one: float, two: float) -> bool:
    """By an earlier visit from the same first flight. Otherwise this visit is the one kept."""
    no_worse = visit.done <= done and visit.rested <= rested
    if visit.first_flight == first and no_worse and visit.by_duty <= one and visit.by_away <= two:
        return True
    visit.first_flight, visit.done, visit.rested = first, done, rested
    visit.by_duty, visit.by_away = one, two
    return False


@kernel
def best_pairings(
    graph: Graph,
    subproblem: Subproblem,
    duties: Duties,
    base: Base,
    completions: Completions,
    space: Workspace,
    firsts: Ints,
    threshold: float,
    spread: int,
    found: Found,
) -> float:
    """Finds pairings below `threshold`, of which at most `spread` operate any one flight.

    For a relaxed effort and no such limit, no pairing from these flights is below the result.
    """
    flights, leaving, gaps, terms = graph.flights, graph.leaving, graph.gaps, graph.terms[0]
    rates, effort, records = subproblem.rates[0], subproblem.effort[0], duties.records
    stack, steps, line, flown, uses = space.stack, space.steps, space.line, space.flown, space.uses
    # By the duties done: the steps and the operated flights so far.
    step_counts, flown_counts = np.zeros((2, MOST_DUTIES + 1), np.int64)
    lowest, stored = threshold, 0
    for index in range(len(firsts)):
        first, best, length = firsts[index], threshold, 0
        deadline = base.deadlines[first]
        last_tick = (deadline - terms.first_minute) // terms.tick_minutes
        _push(stack, 0, 0, 2 * first, BEFORE_A_DUTY, 0, -np.inf, rates.pairing, rates.pairing)
        # The bounds do not know which flights are taken, so a duty may not start or end with one.
        top, nodes = int(uses[first] < spread), 0
        while top:
            top -= 1
            entry = stack[top]
            node, done, by_duty, by_away = entry.node, entry.done, entry.by_duty, entry.by_away
            here, bound, siblings = flights[node >> 1], entry.bound, top
            if bound >= best:
                continue
            if nodes >= effort.nodes or done == MOST_DUTIES:
                lowest = min(lowest, bound)
                continue
            duties_left = (terms.max_duties - done) * terms.counts_duties
            if entry.duty == BEFORE_A_DUTY:
                nodes += 1
                for k in range(duties.starts[node], duties.starts[node + 1]):
                    duty = records[k]
                    last = flights[duty.end >> 1]
                    goes_on = last.destination != base.airport
                    if last.arrival > deadline or done + 1 + goes_on > terms.max_duties:
                        continue
                    if uses[duty.end >> 1] >= spread:
                        continue
                    extra = base.duty_prices[node >> 1] + base.credit_price * duty.credit
                    one, two = by_duty + duty.by_duty + extra, by_away + duty.by_away + extra
                    layer = duties_left - terms.counts_duties + last_tick - last.arrival_tick
                    bound = least_total(completions.after, duty.end, layer, one, two)
                    if bound < best and top == len(stack):
                        lowest = min(lowest, bound)
                    elif bound < best:
                        _push(stack, siblings, top, duty.end, k, done + 1, bound, one, two)
                        top += 1
                continue

            duty, today = records[entry.duty], line[done - 1]
            count, operated = step_counts[done - 1], flown_counts[done - 1]
            if count + duty.steps > MOST_STEPS:
                lowest = min(lowest, bound)
                continue
            opening, crowded = duties.steps[duty.first_step] >> 1, False
            today.report = today.flight_duty_end = flights[opening].departure - terms.report
            today.release, today.offset = here.arrival + terms.release, base.offsets[opening]
            for at in range(duty.first_step, duty.first_step + duty.steps):
                step = steps[count] = duties.steps[at]
                count += 1
                if step & 1:
                    crowded |= uses[step >> 1] >= spread
                    flown[operated].start = flights[step >> 1].departure
                    flown[operated].end = today.flight_duty_end = flights[step >> 1].arrival
                    operated += 1
            today.legs = operated - flown_counts[done - 1]
            step_counts[done], flown_counts[done] = count, operated
            if crowded or (
                not effort.relaxed
                and line_excess(
                    space.line_rules, space.windows, line[:done], 0, flown[:operated], 0
                )
            ):
                continue
            if here.destination == base.airport:
                if operated or effort.relaxed:
                    best, length = max(by_duty, by_away), count
                    for at in range(count):
                        found.steps[stored + at] = steps[at]
                continue

            rested = today.release
            if space.line_rules[0].rest_matches_duty:
                rested += today.release - today.report
            if _is_beaten(space.visits[node], first + 1, done, rested, by_duty, by_away):
                continue
            nodes += 1
            tied_to = subproblem.successor[node >> 1] if node & 1 else FREE
            low, high = followers(flights, tied_to, here.rest_from, here.rest_to, effort.rests)
            hotel = graph.hotels[here.destination]
            for position in range(high - 1, low - 1, -1):
                to, there = 2 * leaving[position] + (node & 1), flights[leaving[position]]
                if there.arrival > deadline or there.departure - terms.report < rested:
                    continue
                if uses[to >> 1] >= spread:
                    continue
                one, two = rest_costs(terms, rates, gaps, hotel, there.departure - here.arrival)
                one, two = by_duty + one, by_away + two
                layer = duties_left + last_tick - there.departure_tick
                bound = least_total(completions.before, to, layer, one, two)
                if bound < best and top == len(stack):
                    lowest = min(lowest, bound)
                elif bound < best:
                    _push(stack, siblings, top, to, BEFORE_A_DUTY, done, bound, one, two)
                    top += 1
        found.lengths[index], found.reduced_costs[index] = length, best
        for at in range(stored, stored + length):
            uses[found.steps[at] >> 1] += found.steps[at] & 1
        lowest, stored = min(lowest, best), stored + length
    return float(lowest)
