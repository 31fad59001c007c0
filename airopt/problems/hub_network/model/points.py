"""Between layouts and points, which give each option a share from 0 to 1."""

import numpy as np

from airopt.problems.hub_network.instance import Floats, Layout, Network, hubs_of, layout_around
from airopt.problems.hub_network.model.branch import Branch

_BLUR = 0.5
_BLUR_SITES = 6


def blurred(network: Network, layout: Layout) -> Floats:
    """[node, hub]: partly the layout, partly sites spread over each hub's nodes.

    A cut made at one plan alone falls away steeply as soon as a hub moves.
    """
    appeal = np.sqrt(network.traffic) * network.candidate
    shares = np.zeros(network.distance.shape)
    for hub in hubs_of(layout):
        nodes = np.flatnonzero(layout == hub)
        shares[nodes, hub], reach = 1 - _BLUR, network.distance[hub, nodes]
        for _ in range(_BLUR_SITES):
            need = reach * appeal[nodes]
            site = nodes[need.argmax()] if need.any() else hub
            shares[nodes, site] += _BLUR / _BLUR_SITES
            reach = np.minimum(reach, network.distance[site, nodes])
    return shares


def rounded(network: Network, branch: Branch, point: Floats) -> Layout:
    own = branch.own
    count = np.clip(round(point[own].sum()), network.fewest, network.most)
    hubs = branch.hub[own]
    hubs = hubs[np.argsort(-point[own] - 2 * branch.forced[hubs], kind="stable")[:count]]
    wished, used = np.full(branch.forced.size, -1), point > 0.5
    wished[branch.node[used]] = branch.hub[used]
    return layout_around(network, hubs, wished)
