"""Compiled moves of the local search: change a few flights on one link, or on two.

A plan uses resources: the hours of each type, then flying cost, then delay cost. Arrays over
resources have that order, so the last two entries are the costs.
"""

from typing import NamedTuple

import numpy as np

from airopt.problems.hub.solver.params import PARAMS
from airopt.solving.arrays import Flags, Floats, Ints
from airopt.solving.backends.compiled import kernel

_SHORTLIST, _BY_PRICE = PARAMS.shortlist, PARAMS.shortlist_by_price
_MOST_FLIGHTS_A_STEP = 12
_MOST_SEATS = 2000


class Network(NamedTuple):
    """A star's arrays, and the `steps` that a move may add to one link's flights by type."""

    seats: Ints
    in_range: Flags
    partner: Ints
    min_seats: Ints
    max_seats: Ints
    min_flights: Ints
    exempt_flights: Ints
    flight_hours: Floats
    flight_cost: Floats
    weight: Floats  # of the markets on two links; on the diagonal, of those on one
    quarter_period: float
    delay_lines: Floats
    steps: Ints
    step_seats: Ints
    step_flights: Ints


@kernel
def _delay(quarter_period: float, lines: Floats, flights: int) -> float:
    if len(lines) == 0:
        return quarter_period / max(flights, 1)
    hours = 0.0
    for line in range(len(lines)):
        hours = max(hours, lines[line, 0] + lines[line, 1] * flights)
    return hours


@kernel
def _delays(net: Network, flights: Ints) -> Floats:
    delays = np.empty(len(flights))
    for link in range(len(flights)):
        delays[link] = _delay(net.quarter_period, net.delay_lines, flights[link].sum())
    return delays


@kernel
def _wait_change(net: Network, delays: Floats, link: int, flights: int) -> float:
    """What the markets on a link would pay more in delay, with this many flights on it."""
    weight, old = net.weight[link], delays[link]
    new = _delay(net.quarter_period, net.delay_lines, flights)
    total = weight[link] * (new - max(new, old))
    for other in range(len(weight)):
        total += weight[other] * (max(new, delays[other]) - max(old, delays[other]))
    return float(total)


@kernel
def _rate_steps(
    net: Network, flights: Ints, delays: Floats, link: int, breach: Floats, change: Floats
) -> None:
    """For each step on a link: the seats by which it then breaks a rule, and its resources.

    A step that is impossible, or breaks the rules further, has an infinite breach.
    """
    steps, step_seats, step_flights = net.steps, net.step_seats, net.step_flights
    own, cost, in_range = flights[link], net.flight_cost[link], net.in_range[link]
    hours, types, partner = net.flight_hours[link], len(own), net.partner[link]
    min_seats, min_flights = net.min_seats[link], net.min_flights[link]
    room, exempt = net.max_seats[link], net.exempt_flights[link]
    count, offered, partner_count = 0, 0, 0
    for type_ in range(types):
        count += own[type_]
        offered += own[type_] * net.seats[type_]
        if partner >= 0:
            room -= flights[partner, type_] * net.seats[type_]
            partner_count += flights[partner, type_]
    waits = np.full(2 * _MOST_FLIGHTS_A_STEP + 1, np.nan)
    for step in range(len(steps)):
        new_count, new_seats = count + step_flights[step], offered + step_seats[step]
        wrong = max(0, min_seats - new_seats) + _MOST_SEATS * max(0, min_flights - new_count)
        if max(new_count, partner_count) > exempt:
            wrong += max(0, new_seats - room)
        possible, flying = step == 0 or wrong <= breach[0], 0.0
        for type_ in range(types if possible else 0):
            more = steps[step, type_]
            possible &= more == 0 or (in_range[type_] and own[type_] + more >= 0)
            change[step, type_] = more * hours
            flying += more * cost[type_]
        breach[step] = wrong if possible else np.inf
        if possible:
            slot = step_flights[step] + _MOST_FLIGHTS_A_STEP
            if np.isnan(waits[slot]):
                waits[slot] = _wait_change(net, delays, link, new_count)
            change[step, types], change[step, types + 1] = flying, waits[slot]


@kernel
def sweep(net: Network, flights: Ints, prices: Floats, least_gain: float) -> bool:
    """Takes each link's best step: first towards its rules, then by priced resources.

    Step 0 changes nothing. True where any link moved.
    """
    breach, change = np.empty(len(net.steps)), np.empty((len(net.steps), len(prices)))
    delays, moved = _delays(net, flights), False
    for link in range(len(flights)):
        _rate_steps(net, flights, delays, link, breach, change)
        best, best_cost = 0, -least_gain
        for step in range(1, len(breach)):
            if breach[step] <= breach[best]:
                cost = 0.0
                for resource in range(len(prices)):
                    cost += prices[resource] * change[step, resource]
                if breach[step] < breach[best] or cost < best_cost - least_gain:
                    best, best_cost = step, cost
        for type_ in range(flights.shape[1]):
            flights[link, type_] += net.steps[best, type_]
        delays[link] = _delay(net.quarter_period, net.delay_lines, flights[link].sum())
        moved |= best > 0
    return moved


@kernel
def _shortlist(
    net: Network,
    flights: Ints,
    delays: Floats,
    excess: Floats,
    costs: Floats,
    prices: Floats,
    penalties: Floats,
) -> tuple[Ints, Ints, Floats]:
    """Valid steps, with their links and resources: the best by price, then by penalties."""
    breach, change = np.empty(len(net.steps)), np.empty((len(net.steps), len(prices)))
    links, steps = np.zeros(_SHORTLIST, np.int64), np.zeros(_SHORTLIST, np.int64)
    losses, changes = np.full(_SHORTLIST, np.inf), np.zeros((_SHORTLIST, len(prices)))
    # Entry 0 stays the step that changes nothing, so that a pair can be a single move.
    links[0] = -2
    ends, worst = np.array([1, _BY_PRICE, _SHORTLIST]), np.array([1, _BY_PRICE])
    for link in range(len(flights)):
        _rate_steps(net, flights, delays, link, breach, change)
        for step in range(1, len(breach)):
            if breach[step] > 0:
                continue
            priced = penalised = 0.0
            for resource in range(len(prices)):
                more = change[step, resource]
                over = max(excess[resource] + more, 0.0) - max(excess[resource], 0.0)
                priced += (costs[resource] + prices[resource]) * more
                penalised += costs[resource] * more + penalties[resource] * over
            for part in range(2):
                slot, loss = worst[part], penalised if part else priced
                if loss < losses[slot]:
                    links[slot], steps[slot], losses[slot] = link, step, loss
                    for resource in range(len(prices)):
                        changes[slot, resource] = change[step, resource]
                    worst[part] = ends[part] + int(losses[ends[part] : ends[part + 1]].argmax())
    return links, steps, changes


@kernel
def exchange(
    net: Network,
    flights: Ints,
    excess: Floats,
    costs: Floats,
    prices: Floats,
    penalties: Floats,
    least_gain: float,
) -> bool:
    """Makes the best move of one or two links, counting `costs` and `penalties` on what is over.

    `excess` is each resource's use beyond its limit, and is kept up to date. `prices` only choose
    which steps are tried. Every link keeps its rules. True where a move gained.
    """
    delays, last = _delays(net, flights), len(costs) - 1
    links, steps, changes = _shortlist(net, flights, delays, excess, costs, prices, penalties)
    new = np.empty(_SHORTLIST)
    for one in range(_SHORTLIST):
        count = flights[max(links[one], 0)].sum() + net.step_flights[steps[one]]
        new[one] = _delay(net.quarter_period, net.delay_lines, count)
    partner, weight = net.partner, net.weight
    alone, penalised = np.zeros(_SHORTLIST), 0.0
    for resource in range(last + 1):
        penalised += penalties[resource] * max(excess[resource], 0.0)
        for one in range(_SHORTLIST):
            alone[one] += costs[resource] * changes[one, resource]
    best, first, second, overlap = penalised - least_gain, 0, 0, 0.0
    for one in range(1, _SHORTLIST):
        a = links[one]
        for two in range(one if steps[one] else 0):
            b, shared = links[two], 0.0
            if b == a or b == partner[a]:
                continue
            if two > 0:  # the market between the links was counted by both steps
                shared = max(new[one], new[two]) + max(delays[a], delays[b])
                shared -= max(new[one], delays[b]) + max(delays[a], new[two])
                shared *= weight[a, b]
            total = alone[one] + alone[two] + costs[last] * shared
            for resource in range(last + 1 if total < best else 0):
                more = changes[one, resource] + changes[two, resource] + shared * (resource == last)
                total += penalties[resource] * max(excess[resource] + more, 0.0)
            if total < best:
                best, first, second, overlap = total, one, two, shared
    for one in (first, second):
        for type_ in range(last - 1):
            flights[max(links[one], 0), type_] += net.steps[steps[one], type_]
        for resource in range(last + 1):
            excess[resource] += changes[one, resource]
    excess[last] += overlap
    return first > 0
