"""Lagrangian relaxation of "each node has exactly one hub", as for the p-median problem.

With a dual for each node, every hub has a gain of its own, and the best hubs are found by sorting.
The bound holds for any duals, however they were found.
"""

from typing import NamedTuple

import numpy as np

from airopt.problems.hub_network.solver.params import PARAMS
from airopt.solving.arrays import Flags, Floats, Ints
from airopt.solving.backends.compiled import kernel

FREE, OPEN = 0, 1
_DEFLECTION = PARAMS.deflection
_FIRST_STEP_SIZE = PARAMS.first_step_size
_OVERSHOOT = PARAMS.overshoot
# Large terms that cancel leave about this share of their size behind, so bounds give it up.
ERROR = 4e-15


class Relaxation(NamedTuple):
    """Minimise `constant` plus the costs of the options taken."""

    node: Ints
    hub: Ints
    cost: Floats
    constant: float
    hubs: Ints
    state: Ints  # by node: FREE or OPEN
    fewest: int
    most: int
    step_scale: Floats  # by node: how far its dual moves, relative to the others'


@kernel
def _choose(relaxed: Relaxation, duals: Floats, order: Ints, gain: Floats, chosen: Flags) -> float:
    """The bound at these duals. Sorts `order`, and fills each hub's gain and whether it opens."""
    node, hub, cost, state = relaxed.node, relaxed.hub, relaxed.cost, relaxed.state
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
    bound, count = relaxed.constant, 0
    for dual in duals:
        bound += dual - ERROR * abs(dual)
    for site in order:
        count += state[site] == OPEN
    for site in order:
        wanted = count < relaxed.fewest or (count < relaxed.most and gain[site] < 0)
        chosen[site] = state[site] == OPEN or (state[site] == FREE and wanted)
        count += state[site] == FREE and wanted
        bound += gain[site] if chosen[site] else 0.0
    return float(bound) if relaxed.fewest <= count <= relaxed.most else np.inf


@kernel
def subgradient_ascent(relaxed: Relaxation, duals: Floats, target: float, steps: int) -> float:
    """Raises the bound toward the target by deflected subgradient steps; keeps the best duals."""
    node, hub, cost, step_scale = (relaxed.node, relaxed.hub, relaxed.cost, relaxed.step_scale)
    order, trial, size = relaxed.hubs.copy(), duals.copy(), duals.size
    gain, chosen, direction = np.zeros(size), np.zeros(size, dtype=np.bool_), np.zeros(size)
    best, step_size, failures = -np.inf, _FIRST_STEP_SIZE, 0
    for step in range(steps + 1):
        bound = _choose(relaxed, trial, order, gain, chosen)
        failures += 1
        if bound > best:
            best, failures = bound, 0
            for each in range(size):
                duals[each] = trial[each]
        elif failures % (4 + steps // 30) == 0:
            step_size /= 2
        if best >= target or step == steps:
            break
        for each in range(size):
            direction[each] = _DEFLECTION * direction[each] + 1
        for option in range(node.size):
            if chosen[hub[option]]:
                taken = cost[option] < trial[node[option]] or node[option] == hub[option]
                direction[node[option]] -= taken
        norm = 0.0
        for each in range(size):
            norm += step_scale[each] * direction[each] ** 2
        if norm < 1e-6 * step_scale.min():
            break
        length = _OVERSHOOT * step_size * (target - best) / norm
        for each in range(size):
            trial[each] += length * step_scale[each] * direction[each]
    return best


@kernel
def hub_bounds(relaxed: Relaxation, duals: Floats) -> Floats:
    """By node: the bound at these duals if it is a hub (row 0), and if it is not (row 1)."""
    order, size = relaxed.hubs.copy(), duals.size
    gain, chosen = np.zeros(size), np.zeros(size, dtype=np.bool_)
    bound = _choose(relaxed, duals, order, gain, chosen)
    count, last_in, first_out = 0, -np.inf, np.inf
    for site in order:
        count += chosen[site]
        if relaxed.state[site] == FREE and chosen[site]:
            last_in = gain[site]
        elif relaxed.state[site] == FREE:
            first_out = min(first_out, gain[site])
    displaced = last_in if count == relaxed.most else max(last_in, 0.0)
    replacement = first_out if count == relaxed.fewest else min(first_out, 0.0)
    bounds = np.full((2, size), bound)
    for site in order:
        if relaxed.state[site] == FREE and chosen[site]:
            bounds[1, site] += replacement - gain[site]
        elif relaxed.state[site] == FREE:
            bounds[0, site] += gain[site] - displaced
    return bounds
