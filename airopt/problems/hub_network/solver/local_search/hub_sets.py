"""Multiple allocation: prices sets of hubs, each by adding one hub to the routes of another."""

from math import comb

import numpy as np

from airopt.problems.hub_network.plan import SAME_COST
from airopt.problems.hub_network.solver.instance import COST, LENGTH, Network, allocation_around
from airopt.problems.hub_network.solver.params import PARAMS
from airopt.problems.hub_network.solver.scorer import Scorer
from airopt.solving.arrays import Floats, Ints
from airopt.solving.backends.compiled import kernel


def count_sets(choices: int, fewest: int, most: int) -> int:
    return sum(comb(choices, size) for size in range(max(fewest, 0), most + 1))


def priced_sets(
    scorer: Scorer, base: Ints, choices: Ints, fewest: int, most: int
) -> tuple[Ints, Floats]:
    """Every way to add `fewest` to `most` of the choices to the base, with its cost and length.

    Each row of added hubs is padded with -1. There are no rows if the budget ends first.
    """
    network, budget = scorer.network, scorer.goal.budget
    fewest, most = max(fewest, 0 if base.size else 1), min(most, choices.size)
    count = count_sets(choices.size, fewest, most)
    added, values = np.full((count, most), -1), np.zeros((count, 2))
    if count:
        routes = np.empty((most + 1, 2, *network.flow.shape))
        routes[0] = np.inf
        hubs = np.concatenate([base, np.zeros(most, dtype=np.int64)])
        step = max(1, int(PARAMS.max_step_work / network.flow.size))
        for done in range(0, base.size, step):
            if budget.expired:
                return added[:0], values[:0]
            _add_hubs(network, routes[0], hubs[: min(done + step, base.size)], done)
        _price_sets(network, routes, hubs, choices, fewest, added, values)
    return added, values


def offer_sets(scorer: Scorer, base: Ints, added: Ints, values: Floats) -> None:
    """Offers the best of the priced sets, and the next should the checker find it over a cap."""
    rows = np.flatnonzero(scorer.improves(values))
    for row in rows[np.argsort(values[rows] @ scorer.weights)]:
        if not scorer.improves(values[row]):
            return
        scorer.consider(allocation_around(scorer.network, hub_set(base, added[row])), values[row])


def hub_set(base: Ints, added: Ints) -> Ints:
    return np.concatenate([base, added[added >= 0]])


@kernel
def _offer_routes(
    cost: Floats, length: Floats, to_cost: float, to_length: float, on_cost: Floats, on: Floats
) -> None:
    """Replaces the route to each destination by a first part plus a way on, if that is better."""
    for end in range(cost.size):
        new_cost, new_length = to_cost + on_cost[end], to_length + on[end]
        old_cost, old_length = cost[end], length[end]
        tied = (new_cost <= old_cost * (1 + SAME_COST)) & (new_length < old_length)
        taken = (new_cost * (1 + SAME_COST) < old_cost) | tied
        cost[end] = new_cost if taken else old_cost
        length[end] = new_length if taken else old_length


@kernel
def _add_hub(network: Network, routes: Floats, hubs: Ints) -> None:
    """Updates routes[measure, origin, destination] for the last of the hubs."""
    distance, distance_to, new = network.distance, network.distance_to, hubs[-1]
    collection, transfer, distribution = network.factors[COST]
    inward, onward = np.full((2, len(distance)), np.inf), np.full((2, len(distance)), np.inf)
    leg = np.empty(len(distance))
    for hub in hubs:
        for node in range(leg.size):
            leg[node] = collection * distance_to[hub, node]
        trunk = distance[hub, new]
        _offer_routes(inward[COST], inward[LENGTH], transfer * trunk, trunk, leg, distance_to[hub])
        for node in range(leg.size):
            leg[node] = distribution * distance[hub, node]
        trunk = distance[new, hub]
        _offer_routes(onward[COST], onward[LENGTH], transfer * trunk, trunk, leg, distance[hub])
    # The new hub came last, so `leg` now holds its own distribution costs.
    for origin in range(leg.size):
        cost, length, first = routes[COST, origin], routes[LENGTH, origin], distance[origin, new]
        _offer_routes(cost, length, collection * first, first, onward[COST], onward[LENGTH])
        _offer_routes(
            cost, length, inward[COST, origin], inward[LENGTH, origin], leg, distance[new]
        )


@kernel
def _add_hubs(network: Network, routes: Floats, hubs: Ints, done: int) -> None:
    for size in range(done + 1, hubs.size + 1):
        _add_hub(network, routes, hubs[:size])


@kernel
def _total(flow: Floats, per_unit: Floats) -> float:
    by_destination = np.zeros(len(flow))
    for origin in range(len(flow)):
        for end in range(len(flow)):
            by_destination[end] += flow[origin, end] * per_unit[origin, end]
    return float(by_destination.sum())


@kernel
def _price_sets(
    network: Network,
    routes: Floats,
    hubs: Ints,
    choices: Ints,
    fewest: int,
    added: Ints,
    values: Floats,
) -> None:
    """Depth first: routes[depth] belongs to the base and the first `depth` picks."""
    most = len(routes) - 1
    base, picks = hubs.size - most, np.zeros(most + 1, dtype=np.int64)
    depth = row = 0
    while True:
        if depth >= fewest:
            for measure in range(2):
                values[row, measure] = _total(network.flow, routes[depth, measure])
            for position in range(base + depth):
                values[row, COST] += network.fixed_cost[hubs[position]]
                if position >= base:
                    added[row, position - base] = hubs[position]
            row += 1
        while depth == most or picks[depth] + max(1, fewest - depth) > choices.size:
            depth -= 1
            if depth < 0:
                return
        hubs[base + depth] = choices[picks[depth]]
        picks[depth] += 1
        picks[depth + 1] = picks[depth]
        source, copy = routes[depth].ravel(), routes[depth + 1].ravel()
        for entry in range(source.size):
            copy[entry] = source[entry]
        depth += 1
        _add_hub(network, routes[depth], hubs[: base + depth])
