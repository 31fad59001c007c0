"""Converts between plans and fractional points, which give each option a share from 0 to 1."""

import numpy as np

from airopt.problems.hub_network.solver.branch_and_cut.branch import Branch
from airopt.problems.hub_network.solver.instance import (
    Allocation,
    Network,
    allocation_around,
    hubs_of,
)
from airopt.problems.hub_network.solver.params import PARAMS
from airopt.solving.arrays import Floats


def core_point(network: Network, allocation: Allocation) -> Floats:
    """[node, hub]: shares that give each node partly to its hub, partly to other sites near it.

    A cut made at one plan alone falls away steeply as soon as a hub moves.
    """
    appeal = np.sqrt(network.traffic) * network.candidate
    shares = np.zeros(network.distance.shape)
    for hub in hubs_of(allocation):
        nodes = np.flatnonzero(allocation == hub)
        shares[nodes, hub], to_nearest = 1 - PARAMS.core_spread, network.distance[hub, nodes]
        for _ in range(PARAMS.core_sites):
            need = to_nearest * appeal[nodes]
            site = nodes[need.argmax()] if need.any() else hub
            shares[nodes, site] += PARAMS.core_spread / PARAMS.core_sites
            to_nearest = np.minimum(to_nearest, network.distance[site, nodes])
    return shares


def rounded(network: Network, branch: Branch, point: Floats) -> Allocation:
    own = branch.own
    count = np.clip(round(point[own].sum()), network.fewest, network.most)
    hubs = branch.hub[own]
    hubs = hubs[np.argsort(-point[own] - 2 * branch.forced[hubs], kind="stable")[:count]]
    wished, used = np.full(branch.forced.size, -1), point > 0.5
    wished[branch.node[used]] = branch.hub[used]
    return allocation_around(network, hubs, wished)
