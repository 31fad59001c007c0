"""The first and last hub of every flow under a plan, for the checker and for reports."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from airopt.problems.hub_network.plan import SAME_COST, HubNetworkPlan
from airopt.problems.hub_network.schema import HubNetworkProblem

Floats = NDArray[np.float64]
Rows = NDArray[np.intp]
Flags = NDArray[np.bool_]

_BLOCK_ENTRIES = 40_000  # what stays in the processor's cache
_NEAREST_HUBS = 48  # tried first, to see how long a leg can be of use


@dataclass(frozen=True)
class Routes:
    """One entry for each flow above zero that the plan can carry. Nodes are rows of `nodes`."""

    hubs: Rows
    origin: Rows
    first_hub: Rows
    last_hub: Rows
    destination: Rows
    flow: Floats
    distance: Floats  # the whole matrix


def routes_of(problem: HubNetworkProblem, plan: HubNetworkPlan) -> Routes:
    """Ids that name no node are passed over, and so are the flows that they leave unrouted."""
    row_of = {node.id: row for row, node in enumerate(problem.nodes)}
    hubs = np.array(sorted({row_of[hub] for hub in plan.hubs if hub in row_of}), dtype=np.intp)
    flow, distance = problem.flow_matrix(), problem.distance_matrix()
    if problem.allocation == "single":
        hub_of = np.array([row_of.get(plan.allocation.get(id_, ""), -1) for id_ in row_of])
        first, last = np.meshgrid(hub_of, hub_of, indexing="ij")
    elif hubs.size:
        first, last = _cheapest_pairs(problem, flow > 0, distance, hubs)
    else:
        first = last = np.full(flow.shape, -1)
    carried = (flow > 0) & (first >= 0) & (last >= 0)
    origin, destination = np.nonzero(carried)
    return Routes(hubs, origin, first[carried], last[carried], destination, flow[carried], distance)


def _cheapest_pairs(
    problem: HubNetworkProblem, wanted: Flags, distance: Floats, hubs: Rows
) -> tuple[Rows, Rows]:
    """Finds the best way from each origin to each last hub, then on to each wanted destination."""
    inbound, outbound = distance.take(hubs, axis=1), distance.T.take(hubs, axis=1)
    between = inbound[hubs]
    factors = problem.collection, problem.transfer, problem.distribution
    collection, transfer, distribution = factors
    margin = 1e-7 * sum(factors) * distance.max()

    def most_saved(lengths: Floats) -> Callable[[int], Floats]:
        """For a hub: the most by which a transfer from each other hub costs less than from it."""
        if problem.distance is None:  # great circles obey the triangle inequality
            return lambda hub: transfer * lengths[hub] + margin
        blocks = np.array_split(lengths, 1 + lengths.size // _BLOCK_ENTRIES)

        @cache
        def saved(hub: int) -> Floats:
            most = np.concatenate([(lengths[hub] - block).max(axis=1) for block in blocks])
            return np.asarray(transfer * most + margin)

        return saved

    back, as_first = between.T.copy(), most_saved(between)
    as_last = as_first if np.array_equal(between, back) else most_saved(back)
    if problem.distance is None and transfer >= collection:
        first = np.broadcast_to(np.arange(hubs.size), inbound.shape)  # no way beats the direct one
    else:
        each_hub = np.repeat(wanted.any(axis=1, keepdims=True), hubs.size, axis=1)
        first = _best_hubs(collection, inbound, transfer * back, back, as_first, each_hub)
    first_leg = np.take_along_axis(inbound, first, axis=1)
    trunk = np.take_along_axis(between, first, axis=0)
    cost, length = collection * first_leg + transfer * trunk, first_leg + trunk
    last = _best_hubs(distribution, outbound, cost, length, as_last, wanted.T).T
    return hubs[np.take_along_axis(first, last, axis=1)], hubs[last]


def _best_hubs(
    factor: float,
    legs: Floats,
    far_cost: Floats,
    far_length: Floats,
    most_saved: Callable[[int], Floats],
    wanted: Flags,
) -> Rows:
    """[node, far end]: the hub that best joins legs [node, hub] to ways [far end, hub].

    A hub is passed over where its leg costs more than it could save over the node's nearest hubs.
    """
    via = np.zeros(wanted.shape, dtype=np.intp)
    ties_matter = not (factor and np.allclose(far_cost, factor * far_length, rtol=1e-15, atol=0))
    by_hub, cheapest = far_cost.T.copy(), far_cost.min(axis=1)

    def useful_hubs(leg: Floats, ends: Rows) -> Rows:
        near = np.ones(leg.size, dtype=bool)
        if leg.size > 4 * _NEAREST_HUBS:
            nearest = leg.argpartition(_NEAREST_HUBS)[:_NEAREST_HUBS]
            reached = (by_hub[nearest] + factor * leg[nearest, None]).min(axis=0)
            near = factor * leg <= (reached * (1 + 1e-7) - cheapest)[ends].max()
        if 3 * near.sum() > leg.size:
            near &= factor * (leg - leg.min()) <= most_saved(int(leg.argmin()))
        return np.flatnonzero(near | (2 * near.sum() > leg.size))

    for node in np.flatnonzero(wanted.any(axis=1)):
        leg, ends = legs[node], np.flatnonzero(wanted[node])
        hubs = useful_hubs(leg, ends) if 8 * ends.size > leg.size else np.arange(leg.size)
        ways = far_cost if hubs.size == leg.size else by_hub[hubs].T
        step, leg_cost = _BLOCK_ENTRIES // hubs.size, factor * leg[hubs]
        for block in (ends[start : start + step] for start in range(0, ends.size, step)):
            costs = ways[block]
            costs += leg_cost
            best = costs.argmin(axis=1)
            if ties_matter:
                least = costs[np.arange(block.size), best, None]
                tied = costs <= least * (1 + SAME_COST)
                if np.count_nonzero(tied) > block.size:
                    rows = np.flatnonzero(tied.sum(axis=1) > 1)
                    lengths = far_length[block[rows]].take(hubs, axis=1) + leg[hubs]
                    best[rows] = np.where(tied[rows], lengths, np.inf).argmin(axis=1)
            via[node, block] = hubs[best]
    return via
