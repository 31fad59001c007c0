"""Greedy construction: a first plan, from nothing or from a plan that is no longer valid."""

import numpy as np

from airopt.problems.hub_network.solver.instance import (
    Allocation,
    Network,
    allocation_around,
    plan_of,
)
from airopt.problems.hub_network.solver.local_search.driver import descend
from airopt.problems.hub_network.solver.params import PARAMS
from airopt.problems.hub_network.solver.scorer import Scorer
from airopt.solving.arrays import Ints


def construct(scorer: Scorer) -> None:
    """Descends from the fewest hubs, well spread; then, while that helps, from more and more."""
    network, budget = scorer.network, scorer.goal.budget.part(PARAMS.construction_share)
    hubs, count = np.flatnonzero(network.fixed), network.fewest
    best, least, failures = None, np.inf, 0
    while failures < PARAMS.growth_patience:
        hubs = _with_more_hubs(network, hubs, count)
        allocation, values = descend(scorer, allocation_around(network, hubs), budget)
        failures += 1
        if (score := float(values @ scorer.weights)) < least:
            best, least, failures = allocation, score, 0
        if count == network.most or budget.expired:
            break
        count = min(network.most, int(count * PARAMS.hub_growth) + 1)
    if best is not None:
        scorer.goal.offer(plan_of(scorer.problem, best))


def repaired(network: Network, hubs: Ints, wished: Ints) -> Allocation:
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
