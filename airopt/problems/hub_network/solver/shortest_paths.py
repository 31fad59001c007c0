"""Lower bounds from shortest paths, which need no search."""

import numpy as np

from airopt.problems.hub_network.plan import SAME_LENGTH
from airopt.problems.hub_network.schema import HubNetworkProblem
from airopt.problems.hub_network.solver.instance import COST, Network
from airopt.problems.hub_network.solver.params import PARAMS
from airopt.solving.arrays import Floats


def shortest_path_bounds(problem: HubNetworkProblem, network: Network) -> dict[str, float]:
    """No flow travels less than its shortest path, or pays less than the lowest factor."""
    shortest = network.distance if problem.distance is None else _shortest_paths(network.distance)
    transport = network.factors[COST].min() * (network.flow * shortest).sum()
    optional = np.sort(network.fixed_cost[network.candidate & ~network.fixed])
    hubs = network.fixed_cost[network.fixed].sum()
    hubs += optional[: network.fewest - network.fixed.sum()].sum()
    # The margins cover rounding. A shortcut within the checker's tolerance is none.
    margin, shortcut = SAME_LENGTH / 2 * network.distance, shortest - network.distance
    detours = np.where(np.abs(shortcut) > margin, shortcut - 2 * margin, 0)
    return {
        "cost": float(transport + hubs) * (1 - 1e-12),
        "detour": float((network.flow * detours).sum()),
    }


def _shortest_paths(distance: Floats) -> Floats:
    """Floyd-Warshall, over paths of one leg or more. All zeros for a large network."""
    if len(distance) > PARAMS.max_shortest_path_nodes:
        return np.zeros_like(distance)
    shortest = distance.copy()
    for via in range(len(shortest)):
        np.minimum(shortest, shortest[:, via, None] + shortest[via], out=shortest)
    return shortest
