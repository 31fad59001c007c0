"""A good first plan at once, from nothing or from a plan that may no longer be valid."""

import numpy as np

from airopt.problems.hub_network.instance import Floats, Layout, Network, Rows, layout_around
from airopt.problems.hub_network.search.walks import descend

_GROWTH = 1.5
_PATIENCE = 2


def first_layout(network: Network, weights: Floats) -> Layout:
    """Descends from well-spread hubs; where their number is free, from more and more of them."""
    terms = np.array([weights, [np.inf, np.inf], [0.0, 0.0]])
    hubs, count = np.flatnonzero(network.fixed), network.fewest
    tried: list[tuple[float, Layout]] = []
    while True:
        hubs = _with_more_hubs(network, hubs, count)
        layout, values = descend(network, terms, layout_around(network, hubs))
        tried.append((float(values @ weights), layout))
        best = min(range(len(tried)), key=lambda each: tried[each][0])
        if count == network.most or len(tried) - best > _PATIENCE:
            return tried[best][1]
        count = min(network.most, int(count * _GROWTH) + 1)


def repaired_layout(network: Network, hubs: Rows, wished: Rows) -> Layout:
    """Keeps as much of an old plan as the rules now allow, its busiest hubs first."""
    free = hubs[network.candidate[hubs] & ~network.fixed[hubs]]
    busiest = free[np.argsort(-network.traffic[free], kind="stable")]
    kept = np.concatenate([np.flatnonzero(network.fixed), busiest])[: network.most]
    return layout_around(network, _with_more_hubs(network, kept, network.fewest), wished)


def _with_more_hubs(network: Network, hubs: Rows, count: int) -> Rows:
    """Adds, one by one, the candidate whose own traffic has furthest to go to a hub."""
    chosen = hubs.tolist()
    reach = network.distance[:, hubs].min(axis=1, initial=network.distance.max())
    while len(chosen) < count:
        need = np.where(network.candidate, network.traffic * reach, -1.0)
        need[chosen] = -1.0
        chosen.append(int(need.argmax()))
        reach = np.minimum(reach, network.distance_to[chosen[-1]])
    return np.array(chosen, dtype=np.int64)
