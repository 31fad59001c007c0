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
_BLOCK_ENTRIES = 50_000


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
    """Finds the best way from each origin to each last hub, then on to each destination."""
    inbound, between, outbound = distance[:, hubs], distance[np.ix_(hubs, hubs)], distance[hubs].T
    collection, transfer = problem.collection * inbound, problem.transfer * between
    distribution = problem.distribution * outbound
    margin = 1e3 * SAME_COST * (collection.max() + transfer.max() + distribution.max())
    as_first = _most_saved(transfer)
    as_last = as_first if np.array_equal(between, between.T) else _most_saved(transfer.T)
    first, cost, length = _join(collection, inbound, transfer, between, as_first + margin)
    last = _join(distribution, outbound, cost.T.copy(), length.T.copy(), as_last + margin)[0].T
    return hubs[np.take_along_axis(first, last, axis=1)], hubs[last]


def _most_saved(transfer: Floats) -> Floats:
    """[hub, other]: the most that a transfer costs less from the other than from the hub."""
    transfer, saved = np.ascontiguousarray(transfer), np.empty(transfer.shape)
    step = max(1, _BLOCK_ENTRIES // len(transfer))
    for others in (slice(start, start + step) for start in range(0, len(transfer), step)):
        for hub, row in enumerate(transfer):
            saved[hub, others] = (row - transfer[others]).max(axis=1)
    return saved


def _join(
    cost: Floats, length: Floats, far_cost: Floats, far_length: Floats, saved: Floats
) -> tuple[Rows, Floats, Floats]:
    """Joins legs [node, hub] to ways [hub, far end]: the best hub, its cost and its length.

    A hub is passed over where its leg costs more than it could save over the node's cheapest.
    """
    ends = np.arange(far_cost.shape[1])
    via = np.empty((len(cost), ends.size), dtype=np.intp)
    total_cost, total_length = np.empty(via.shape), np.empty(via.shape)
    for node, legs in enumerate(cost):
        hubs = np.flatnonzero(legs - legs.min() <= saved[legs.argmin()])
        costs = legs[hubs, None] + far_cost[hubs]
        lengths = length[node, hubs, None] + far_length[hubs]
        lengths[costs > costs.min(axis=0) * (1 + SAME_COST)] = np.inf
        best = lengths.argmin(axis=0)
        via[node] = hubs[best]
        total_cost[node], total_length[node] = costs[best, ends], lengths[best, ends]
    return via, total_cost, total_length
