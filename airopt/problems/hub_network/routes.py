"""The first and last hub of every flow under a plan, for the checker and for reports."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from airopt.problems.hub_network.plan import HubNetworkPlan
from airopt.problems.hub_network.schema import HubNetworkProblem

Floats = NDArray[np.float64]
Rows = NDArray[np.intp]

# Routes whose costs differ by less than this share are equally cheap, and the shorter is taken.
SAME_COST = 1e-12
_BLOCK_ENTRIES = 200_000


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
        first, last = _cheapest_pairs(problem, distance, hubs)
    else:
        first = last = np.full(flow.shape, -1)
    carried = (flow > 0) & (first >= 0) & (last >= 0)
    origin, destination = np.nonzero(carried)
    return Routes(hubs, origin, first[carried], last[carried], destination, flow[carried], distance)


def _cheapest_pairs(problem: HubNetworkProblem, distance: Floats, hubs: Rows) -> tuple[Rows, Rows]:
    inbound, between, outbound = distance[:, hubs], distance[np.ix_(hubs, hubs)], distance[hubs]
    first, cost, length = _extend(problem.collection * inbound, inbound, problem.transfer, between)
    last, _, _ = _extend(cost, length, problem.distribution, outbound)
    return hubs[np.take_along_axis(first, last, axis=1)], hubs[last]


def _extend(
    cost: Floats, length: Floats, factor: float, leg: Floats
) -> tuple[Rows, Floats, Floats]:
    """Adds a leg to routes from each origin to each hub: the best hub, its cost and its length."""
    onward = np.ascontiguousarray(leg.T)
    onward_cost = factor * onward
    via = np.empty((len(cost), len(onward)), dtype=np.intp)
    step = max(1, _BLOCK_ENTRIES // leg.size)
    for rows in (slice(start, start + step) for start in range(0, len(cost), step)):
        costs = cost[rows, None, :] + onward_cost
        cheapest = costs <= costs.min(axis=2, keepdims=True) * (1 + SAME_COST)
        via[rows] = np.where(cheapest, length[rows, None, :] + onward, np.inf).argmin(axis=2)
    added = np.take_along_axis(leg, via, axis=0)
    so_far = (np.take_along_axis(each, via, axis=1) for each in (cost, length))
    return via, next(so_far) + factor * added, next(so_far) + added
