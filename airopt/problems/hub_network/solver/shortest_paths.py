"""Bounds that need no search, so that even the shortest solve reports a gap."""

import numpy as np

from airopt.problems.hub_network.schema import HubNetworkProblem
from airopt.problems.hub_network.solver.instance import COST, Network
from airopt.solving.arrays import Floats

_MAX_PATH_NODES = 400


def floors(problem: HubNetworkProblem, network: Network) -> dict[str, float]:
    """No flow travels less than its shortest path, or pays less than the lowest factor."""
    shortest = network.distance if problem.distance is None else _shortest_paths(network.distance)
    transport = network.factors[COST].min() * (network.flow * shortest).sum()
    optional = np.sort(network.fixed_cost[network.candidate & ~network.fixed])
    hubs = network.fixed_cost[network.fixed].sum()
    hubs += optional[: network.fewest - network.fixed.sum()].sum()
    return {
        "cost": float(transport + hubs),
        "detour": float((network.flow * (shortest - network.distance)).sum()),
    }


def _shortest_paths(distance: Floats) -> Floats:
    """Of one leg or more, so the diagonal counts. Zero where they would take long to find."""
    if len(distance) > _MAX_PATH_NODES:
        return np.zeros_like(distance)
    shortest = distance.copy()
    for via in range(len(shortest)):
        np.minimum(shortest, shortest[:, via, None] + shortest[via], out=shortest)
    return shortest
