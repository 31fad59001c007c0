"""Label setting for the duties that are worth having under the duals.

For each first and last leg it keeps the duties that no other beats. All rules about one duty live
here. Duties are found anew in each pass, so a month may have far more than memory could list.
"""

from typing import Any, NamedTuple

import numpy as np

from airopt.duty.table import Records
from airopt.problems.crew_pairing.solver.network import Graph, mixed_record
from airopt.problems.crew_pairing.solver.pricing.records import (
    FREE,
    Duties,
    Subproblem,
    followers,
    gap_cost,
)
from airopt.solving.arrays import Ints
from airopt.solving.backends.compiled import inner_kernel, kernel

NONE = -1
# `cost` is the reduced cost without the duty's pay. `next` links the labels of one node.
LABEL = mixed_record("step parent next steps legs flown", "cost credit", np.int32)


class Limits(NamedTuple):
    """A `DutyTable`'s arrays, and each flight's minute of report on the crew's clock."""

    longest: Ints
    longest_flight_duty: Ints
    flying: Ints
    report_minute: Ints


@inner_kernel
def _dominates(terms: Any, paid_minute: float, one: Any, other: Any) -> bool:
    if terms.limits_legs and one.legs > other.legs:
        return False
    if terms.limits_flying and one.flown > other.flown:
        return False
    if one.credit <= other.credit:
        return bool(one.cost <= other.cost)
    more_pay = paid_minute * (one.credit - other.credit)
    return bool(not terms.limits_credit and one.cost + more_pay <= other.cost)


@inner_kernel
def _insert(
    terms: Any, paid_minute: float, effort: Any, labels: Records, heads: Ints, node: int, new: int
) -> bool:
    """True where the label joins its node. In a full node it contends with the dearest."""
    label, count, dearest, highest = labels[new], 0, NONE, -np.inf
    before, at = NONE, heads[node]
    while at != NONE:
        other = labels[at]
        if _dominates(terms, paid_minute, other, label):
            return False
        if not _dominates(terms, paid_minute, label, other):
            count, before = count + 1, at
            if other.cost + paid_minute * other.credit > highest:
                dearest, highest = at, other.cost + paid_minute * other.credit
        elif before == NONE:
            heads[node] = other.next
        else:
            labels[before].next = other.next
        at = other.next
    if count < effort.labels:
        label.next, heads[node] = heads[node], new
        return True
    other = labels[dearest]
    if effort.relaxed:
        # The best of both in every respect stands for both, so that no duty is lost to the bound.
        label.legs = other.legs = min(label.legs, other.legs)
        label.flown = other.flown = min(label.flown, other.flown)
        label.credit = other.credit = min(label.credit, other.credit)
        highest = other.cost + paid_minute * other.credit
    if label.cost + paid_minute * label.credit < highest:
        label.next = other.next
        labels[dearest] = label
    return False


@inner_kernel
def _record(
    terms: Any, rates: Any, labels: Records, head: int, minutes: int, found: Records, count: int
) -> int:
    """Adds a node's labels that no other beats as a whole duty. `first_step` gets the label."""
    first, guarantee = count, max(terms.min_pay, terms.duty_share * minutes)
    fixed = rates.duty + rates.away_minute * minutes
    at = head
    while at != NONE:
        label, kept, beaten = labels[at], first, False
        by_duty = label.cost + fixed + rates.paid_minute * max(label.credit, guarantee)
        by_away = label.cost + fixed + rates.away_paid_minute * minutes
        by_away = by_away if rates.away_paid_minute > 0 else by_duty
        credit = int(label.credit + 1e-9) if terms.prices_credit else 0
        for k in range(first, count):
            other = found[k]
            if other.by_duty <= by_duty and other.by_away <= by_away and other.credit <= credit:
                beaten = True
            elif by_duty <= other.by_duty and by_away <= other.by_away and credit <= other.credit:
                continue
            found[kept] = other
            kept += 1
        count = kept
        if not beaten:
            duty = found[count]
            duty.by_duty, duty.by_away, duty.credit = by_duty, by_away, credit
            duty.first_step, duty.steps = at, label.steps
            count += 1
        at = label.next
    return count


@kernel
def list_duties(
    graph: Graph,
    limits: Limits,
    subproblem: Subproblem,
    duties: Duties,
    labels: Records,
    first_node: int,
    steps_used: int,
    most_work: int,
    quota: int,
) -> tuple[int, int, bool]:
    """Goes on from `first_node` until it has done `most_work`, or `duties` is full.

    Gives the next node, the steps stored, and whether some node met its `quota` of duties or ran
    out of labels.
    """
    flights, leaving, gaps, terms = graph.flights, graph.leaving, graph.gaps, graph.terms[0]
    rates, effort, found = subproblem.rates[0], subproblem.effort[0], duties.records
    duals, is_open, usable = subproblem.duals, subproblem.open, subproblem.usable
    successor, predecessor = subproblem.successor, subproblem.predecessor
    heads = np.full(2 * len(flights), NONE)
    widest, work, cut = limits.longest.shape[1] - 1, 0, False
    for start in range(first_node, 2 * len(flights)):
        first, count = start >> 1, duties.starts[start]
        duties.starts[start + 1] = count
        if not usable[first] or (start & 1 and predecessor[first] == FREE):
            continue
        if work > most_work:
            return start, steps_used, cut
        report, minute = flights[first].departure - terms.report, limits.report_minute[first]
        longest, longest_flown = limits.longest[minute], limits.longest_flight_duty[minute]
        latest = min(
            report + longest.max() - terms.release, flights[first].departure + terms.longest_trip
        )
        most_flown, steps_before, full = limits.flying[minute], steps_used, False
        root = labels[0]
        root.steps, root.legs, root.flown, root.cost, root.credit = 0, 0, 0, 0.0, 0.0
        # The node before the first holds the empty duty, and has that one flight to go to.
        node, last_node, used = 2 * first - 1, 2 * first - 1, 1
        while node <= last_node:
            if node < 2 * first:
                head, tied, landed = 0, start & 1, NONE
                root.next = NONE
                low, high = flights[first].position, flights[first].position + 1
            else:
                head, tied = heads[node], node & 1
                heads[node] = NONE
                if head == NONE or full or count - duties.starts[start] >= quota:
                    cut |= head != NONE and not full
                    node += 1
                    continue
                here = flights[node >> 1]
                landed, before = here.arrival, count
                if count + effort.labels > len(found):
                    full = True
                    continue
                minutes = landed + terms.release - report
                count = _record(terms, rates, labels, head, minutes, found, count)
                for k in range(before, count):
                    duty, at = found[k], found[k].first_step
                    full |= steps_used + duty.steps > len(duties.steps)
                    if full:
                        break
                    duty.end, duty.first_step = node, steps_used
                    steps_used += duty.steps
                    for back in range(1, duty.steps + 1):
                        duties.steps[steps_used - back] = labels[at].step
                        at = labels[at].parent
                end = here.relaxed_connect_to if effort.relaxed else here.connect_to
                tied_to = successor[node >> 1] if tied else FREE
                low, high = followers(flights, tied_to, here.connect_from, end, effort.connections)
            for position in range(low, high):
                number = leaving[position]
                flight = flights[number]
                if flight.departure >= latest:
                    break
                too_late = landed != NONE and flight.arrival - report > effort.duty_minutes
                if flight.arrival > latest or too_late or not usable[number]:
                    continue
                waiting = 0.0
                if landed != NONE:
                    waiting = rates.cost * gap_cost(gaps, flight.departure - landed)
                minutes, on_duty = flight.arrival - flight.departure, flight.arrival - report
                may_operate = is_open[number] and (tied or predecessor[number] == FREE)
                for operated in range(tied, 2 if may_operate else 1):
                    target = 2 * number + (operated if successor[number] != FREE else 0)
                    if operated:
                        cost, credit = -duals[number] - rates.paid_minute * minutes, 1.0 * minutes
                    else:
                        cost = rates.ride + rates.ridden_minute * minutes
                        credit = terms.ride_credit * minutes
                    following = head
                    while following != NONE:
                        at, old = following, labels[following]
                        following, legs = old.next, old.legs + operated
                        work += 1
                        if (
                            legs > terms.max_legs
                            or old.credit + credit + 1e-9 >= terms.max_credit + 1
                            or old.flown + operated * minutes > most_flown
                            or on_duty + terms.release > longest[min(legs, widest)]
                            or (operated and on_duty > longest_flown[min(legs, widest)])
                            or old.steps + 1 - legs > effort.rides
                        ):
                            continue
                        if used == len(labels):
                            cut = True
                            continue
                        new = labels[used]
                        new.step, new.parent, new.steps = 2 * number + operated, at, old.steps + 1
                        new.legs, new.flown = legs, old.flown + operated * minutes
                        new.cost, new.credit = old.cost + waiting + cost, old.credit + credit
                        used += _insert(
                            terms, rates.paid_minute, effort, labels, heads, target, used
                        )
                        last_node = max(last_node, target)
            node += 1
        if full:
            return start, steps_before, cut
        duties.starts[start + 1] = count
    return 2 * len(flights), steps_used, cut
