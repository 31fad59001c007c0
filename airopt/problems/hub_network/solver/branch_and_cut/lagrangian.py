"""The Lagrangian bound of a linear choice of hubs, and what it says about each option.

With a price on "each node has exactly one hub", every hub has a gain of its own, and the best
hubs are found by sorting. The bound holds for any duals, however they were found.
"""

from typing import NamedTuple

import numpy as np

from airopt.solving.arrays import Flags, Floats, Ints
from airopt.solving.backends.compiled import kernel

FREE, OPEN, CLOSED = 0, 1, -1
# Large terms that cancel leave about this share of their size behind, so bounds give it up.
ERROR = 4e-15


class Lagrangian(NamedTuple):
    """Minimise `constant` plus the costs of the options taken."""

    node: Ints
    hub: Ints
    cost: Floats
    constant: float
    hubs: Ints
    state: Ints  # by node: FREE, OPEN or CLOSED
    fewest: int
    most: int
    pace: Floats  # by node: how far its price moves, relative to the others'


@kernel
def _choose(
    lagrangian: Lagrangian, duals: Floats, order: Ints, gain: Floats, chosen: Flags
) -> float:
    """The bound at these duals. Sorts `order`, and fills each hub's gain and whether it opens."""
    node, hub, cost, state = lagrangian.node, lagrangian.hub, lagrangian.cost, lagrangian.state
    for site in order:
        gain[site] = 0.0
    for option in range(node.size):
        reduced = cost[option] - duals[node[option]]
        if reduced < 0 or node[option] == hub[option]:
            gain[hub[option]] += reduced
    # The order changes little from one step to the next.
    for position in range(1, order.size):
        site = order[position]
        while position and gain[order[position - 1]] > gain[site]:
            order[position] = order[position - 1]
            position -= 1
        order[position] = site
    bound, count = lagrangian.constant, 0
    for price in duals:
        bound += price - ERROR * abs(price)
    for site in order:
        count += state[site] == OPEN
    for site in order:
        wanted = count < lagrangian.fewest or (count < lagrangian.most and gain[site] < 0)
        chosen[site] = state[site] == OPEN or (state[site] == FREE and wanted)
        count += state[site] == FREE and wanted
        bound += gain[site] if chosen[site] else 0.0
    return float(bound) if lagrangian.fewest <= count <= lagrangian.most else np.inf


@kernel
def subgradient_ascent(lagrangian: Lagrangian, duals: Floats, target: float, steps: int) -> float:
    """Raises the bound toward the target by deflected subgradient steps; keeps the best duals."""
    node, hub, cost, pace = lagrangian.node, lagrangian.hub, lagrangian.cost, lagrangian.pace
    order, trial, size = lagrangian.hubs.copy(), duals.copy(), duals.size
    gain, chosen, heading = np.zeros(size), np.zeros(size, dtype=np.bool_), np.zeros(size)
    best, stride, failures = -np.inf, 0.5, 0
    for step in range(steps + 1):
        bound = _choose(lagrangian, trial, order, gain, chosen)
        failures += 1
        if bound > best:
            best, failures = bound, 0
            for each in range(size):
                duals[each] = trial[each]
        elif failures % (4 + steps // 30) == 0:
            stride /= 2
        if best >= target or step == steps:
            break
        for each in range(size):
            heading[each] = 0.6 * heading[each] + 1
        for option in range(node.size):
            if chosen[hub[option]]:
                taken = cost[option] < trial[node[option]] or node[option] == hub[option]
                heading[node[option]] -= taken
        norm = 0.0
        for each in range(size):
            norm += pace[each] * heading[each] ** 2
        if norm < 1e-6 * pace.min():
            break
        for each in range(size):
            trial[each] += 1.5 * stride * (target - best) / norm * pace[each] * heading[each]
    return best


@kernel
def hub_bounds(lagrangian: Lagrangian, duals: Floats) -> Floats:
    """By node: the bound at these duals if it is a hub (row 0), and if it is not (row 1)."""
    order, size = lagrangian.hubs.copy(), duals.size
    gain, chosen = np.zeros(size), np.zeros(size, dtype=np.bool_)
    bound = _choose(lagrangian, duals, order, gain, chosen)
    count, last_in, first_out = 0, -np.inf, np.inf
    for site in order:
        count += chosen[site]
        if lagrangian.state[site] == FREE and chosen[site]:
            last_in = gain[site]
        elif lagrangian.state[site] == FREE:
            first_out = min(first_out, gain[site])
    displaced = last_in if count == lagrangian.most else max(last_in, 0.0)
    replacement = first_out if count == lagrangian.fewest else min(first_out, 0.0)
    bounds = np.full((2, size), bound)
    for site in order:
        if lagrangian.state[site] == FREE and chosen[site]:
            bounds[1, site] += replacement - gain[site]
        elif lagrangian.state[site] == FREE:
            bounds[0, site] += gain[site] - displaced
    return bounds


@kernel
def probe(
    lagrangian: Lagrangian,
    duals: Floats,
    target: float,
    steps: int,
    sites: Ints,
    hub_bound: Floats,
    option_bound: Floats,
) -> None:
    """Ascends again with each site forced against its leaning, and raises the bounds given."""
    for site in sites:
        side, trial = int(hub_bound[1, site] > hub_bound[0, site]), duals.copy()
        lagrangian.state[site] = CLOSED if side else OPEN
        bound = subgradient_ascent(lagrangian, trial, target, steps)
        lagrangian.state[site] = FREE
        hub_bound[side, site] = max(hub_bound[side, site], bound)
        for option in range(0 if side else lagrangian.node.size):
            if lagrangian.hub[option] == site:
                node = lagrangian.node[option]
                extra = max(0.0, lagrangian.cost[option] - trial[node]) if node != site else 0.0
                option_bound[option] = max(option_bound[option], bound + extra)
