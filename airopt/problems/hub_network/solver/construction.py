"""A good first plan at once, from nothing or from a plan that may no longer be valid."""

from collections.abc import Iterator

import numpy as np

from airopt.problems.hub_network.solver.instance import Allocation, Network, allocation_around
from airopt.problems.hub_network.solver.local_search.driver import descend
from airopt.solving.arrays import Floats, Ints
from airopt.solving.budget import Budget

_GROWTH = 1.5
_PATIENCE = 2


def first_allocations(network: Network, weights: Floats, budget: Budget) -> Iterator[Allocation]:
    """Descends from the fewest hubs, well spread; then, if that helps, from more and more."""
    terms = np.array([weights, [np.inf, np.inf], [0.0, 0.0]])
    hubs = _with_more_hubs(network, np.flatnonzero(network.fixed), network.fewest)
    first, values = descend(network, terms, allocation_around(network, hubs))
    yield first
    best, least, failures = first, values @ weights, 0
    while hubs.size < network.most and failures < _PATIENCE and not budget.expired:
        hubs = _with_more_hubs(network, hubs, min(network.most, int(hubs.size * _GROWTH) + 1))
        allocation, values = descend(network, terms, allocation_around(network, hubs))
        failures += 1
        if values @ weights < least:
            best, least, failures = allocation, values @ weights, 0
    if best is not first:
        yield best


def repaired_allocation(network: Network, hubs: Ints, wished: Ints) -> Allocation:
    """Keeps as much of an old plan as the rules now allow, its busiest hubs first."""
    free = hubs[network.candidate[hubs] & ~network.fixed[hubs]]
    busiest = free[np.argsort(-network.traffic[free], kind="stable")]
    kept = np.concatenate([np.flatnonzero(network.fixed), busiest])[: network.most]
    return allocation_around(network, _with_more_hubs(network, kept, network.fewest), wished)


def _with_more_hubs(network: Network, hubs: Ints, count: int) -> Ints:
    """Adds, one by one, the candidate whose own traffic has furthest to go to a hub."""
    chosen = hubs.tolist()
    to_nearest = network.distance[:, hubs].min(axis=1, initial=network.distance.max())
    while len(chosen) < count:
        need = np.where(network.candidate, network.traffic * to_nearest, -1.0)
        need[chosen] = -1.0
        chosen.append(int(need.argmax()))
        to_nearest = np.minimum(to_nearest, network.distance_to[chosen[-1]])
    return np.array(chosen, dtype=np.int64)
