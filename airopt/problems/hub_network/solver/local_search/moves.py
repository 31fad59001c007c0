"""The compiled local search for single allocation. Every step is made of moves of one node."""

from typing import NamedTuple

import numpy as np

from airopt.problems.hub_network.solver.instance import COST, LENGTH, Allocation, Network
from airopt.problems.hub_network.solver.params import PARAMS
from airopt.solving.arrays import Floats, Ints
from airopt.solving.backends.compiled import kernel

_BETTER = 1 - 1e-11
# A kernel cannot read a dataclass.
_MAX_PASSES, _MAX_WORK = PARAMS.max_passes, PARAMS.max_step_work
_OWN_HUB, _RESIZE, _TWICE = PARAMS.own_hub_chance, PARAMS.resize_chance, PARAMS.second_kick_chance
DRAWS = 10  # two kicks of four, whether to keep the result, and whether to kick twice


class Clusters(NamedTuple):
    """An allocation with the sums that price a move. `hubs[:hub_count[0]]` are the open ones."""

    hub_of: Allocation
    members: Ints
    hubs: Ints
    hub_count: Ints
    sent: Floats  # [hub, node]: from the node to the hub's other nodes
    received: Floats  # [hub, node]: to the node from the hub's other nodes
    totals: Floats  # cost and length
    work: Ints  # one number: the steps spent on trunk distances


def clusters_of(network: Network, allocation: Allocation) -> Clusters:
    size = allocation.size
    clusters = Clusters(
        hub_of=np.full(size, -1),
        members=np.zeros(size, dtype=np.int64),
        hubs=np.zeros(size, dtype=np.int64),
        hub_count=np.zeros(1, dtype=np.int64),
        sent=np.zeros((size, size)),
        received=np.zeros((size, size)),
        totals=np.zeros(2),
        work=np.zeros(1, dtype=np.int64),
    )
    _take_allocation(network, clusters, allocation)
    return clusters


@kernel
def _merit(terms: Floats, cost: float, length: float) -> float:
    """The weighted sum plus the penalties; `terms` holds weights, caps and penalties."""
    merit = terms[0, COST] * cost + terms[2, COST] * max(0.0, cost - terms[1, COST])
    merit += terms[0, LENGTH] * length + terms[2, LENGTH] * max(0.0, length - terms[1, LENGTH])
    return float(merit)


@kernel
def _trunk(distance: Floats, clusters: Clusters, node: int, hub: int) -> float:
    """The trunk distance of a node's traffic, were it allocated to this hub."""
    total = 0.0
    clusters.work[0] += clusters.hub_count[0]
    for slot in range(clusters.hub_count[0]):
        other = clusters.hubs[slot]
        total += clusters.sent[other, node] * distance[hub, other]
        total += clusters.received[other, node] * distance[other, hub]
    return total


@kernel
def _count_in(network: Network, clusters: Clusters, node: int, hub: int, sign: int) -> None:
    """Adds a node to a hub's sums (sign 1), or takes it out of them (sign -1)."""
    trunk = _trunk(network.distance, clusters, node, hub)
    for measure in range(2):
        own = network.access[measure, node, hub] + network.factors[measure, 1] * trunk
        clusters.totals[measure] += sign * own
    flow, flow_to, sent, received = network.flow, network.flow_to, clusters.sent, clusters.received
    own_sent, own_received = sent[hub, node], received[hub, node]
    for other in range(len(flow)):
        sent[hub, other] += sign * flow_to[node, other]
    for other in range(len(flow)):
        received[hub, other] += sign * flow[node, other]
    sent[hub, node], received[hub, node] = own_sent, own_received
    hubs, count = clusters.hubs, clusters.hub_count
    if clusters.members[hub] == 0:
        hubs[count[0]] = hub
        count[0] += 1
    clusters.members[hub] += sign
    if clusters.members[hub] == 0:
        count[0] -= 1
        for slot in range(count[0]):
            if hubs[slot] == hub:
                hubs[slot] = hubs[count[0]]


@kernel
def _move(network: Network, clusters: Clusters, node: int, hub: int) -> None:
    for sign in range(-1, 2, 2):
        end = clusters.hub_of[node] if sign < 0 else hub
        if end >= 0:
            _count_in(network, clusters, node, end, sign)
    clusters.hub_of[node] = hub


@kernel
def _take_allocation(network: Network, clusters: Clusters, allocation: Allocation) -> None:
    for node in range(allocation.size):
        if clusters.hub_of[node] != allocation[node]:
            _move(network, clusters, node, allocation[node])


@kernel
def _reallocate_nodes(network: Network, clusters: Clusters, terms: Floats, first: int) -> bool:
    """Moves each spoke to its best hub, from node `first` on. True where any moved."""
    access, distance, totals = network.access, network.distance, clusters.totals
    transfer, moved = network.factors[COST, 1], False
    for place in range(first, first + len(distance)):
        node = place - len(distance) if place >= len(distance) else place
        if clusters.work[0] > _MAX_WORK:
            return False
        now = best = clusters.hub_of[node]
        if now == node:
            continue
        least, trunk_now = _merit(terms, totals[COST], totals[LENGTH]) * _BETTER, -1.0
        for slot in range(clusters.hub_count[0]):
            hub = clusters.hubs[slot]
            cost = totals[COST] + access[COST, node, hub] - access[COST, node, now]
            length = totals[LENGTH] + access[LENGTH, node, hub] - access[LENGTH, node, now]
            # By the triangle inequality; where that fails, a good move may be missed.
            saving = network.traffic[node] * max(distance[now, hub], distance[hub, now])
            if hub == now or _merit(terms, cost - transfer * saving, length - saving) >= least:
                continue
            if trunk_now < 0:
                trunk_now = _trunk(distance, clusters, node, now)
            change = _trunk(distance, clusters, node, hub) - trunk_now
            merit = _merit(terms, cost + transfer * change, length + change)
            if merit < least:
                best, least = hub, merit
        if best != now:
            _move(network, clusters, node, best)
            moved = True
    return moved


@kernel
def _cluster_values(network: Network, clusters: Clusters, nodes: Ints, hub: int) -> Floats:
    """[measure, position]: what a hub's nodes add to the totals with each of them as their hub."""
    values, distance = np.zeros((2, nodes.size)), network.distance
    for slot in range(clusters.hub_count[0]):
        other, sent, received = clusters.hubs[slot], 0.0, 0.0
        for node in nodes:
            sent += clusters.sent[other, node]
            received += clusters.received[other, node]
        for position, site in enumerate(nodes):
            if other == hub:
                values[LENGTH, position] += sent * distance[site, site]
            else:
                values[LENGTH, position] += sent * network.distance_to[other, site]
                values[LENGTH, position] += received * distance[other, site]
    for position in range(nodes.size):
        values[COST, position] = network.factors[COST, 1] * values[LENGTH, position]
    for measure in range(2):
        for node in nodes:
            for position, site in enumerate(nodes):
                values[measure, position] += network.access[measure, node, site]
    return values


@kernel
def _relocate_hubs(network: Network, clusters: Clusters, terms: Floats) -> bool:
    """Makes the best of each hub's nodes their hub. True where any changed."""
    hub_of, totals, moved = clusters.hub_of, clusters.totals, False
    listed = np.empty(hub_of.size, dtype=np.int64)
    for hub in range(hub_of.size):
        if clusters.members[hub] < 2 or network.fixed[hub]:
            continue
        found = now = 0
        for node in range(hub_of.size):
            if hub_of[node] == hub:
                listed[found], now = node, found if node == hub else now
                found += 1
        nodes = listed[:found]
        values = _cluster_values(network, clusters, nodes, hub)
        best, least = hub, _merit(terms, totals[COST], totals[LENGTH]) * _BETTER
        for position, site in enumerate(nodes):
            cost = totals[COST] + values[COST, position] - values[COST, now]
            length = totals[LENGTH] + values[LENGTH, position] - values[LENGTH, now]
            merit = _merit(terms, cost, length)
            if network.candidate[site] and merit < least:
                best, least = site, merit
        if best != hub:
            for node in nodes:
                _move(network, clusters, node, best)
            moved = True
    return moved


@kernel
def _close_hub(network: Network, clusters: Clusters, hub: int) -> None:
    """Sends a hub and its nodes each to the nearest other hub."""
    for node in range(clusters.hub_of.size):
        if clusters.hub_of[node] == hub:
            nearest, least = -1, np.inf
            for other in clusters.hubs[: clusters.hub_count[0]]:
                there_and_back = network.distance[node, other] + network.distance_to[node, other]
                if other != hub and there_and_back < least:
                    nearest, least = other, there_and_back
            _move(network, clusters, node, nearest)


@kernel
def _kick(network: Network, clusters: Clusters, draws: Floats) -> None:
    """Opens a hub, closes one, or both, as four uniform draws decide and the rules allow."""
    count = clusters.hub_count[0]
    site = int(draws[0] * clusters.hub_of.size)
    closing = clusters.hubs[int(draws[1] * count)]
    if draws[2] < _OWN_HUB:
        closing = clusters.hub_of[site]
    opens = network.candidate[site] and clusters.hub_of[site] != site
    closes = not network.fixed[closing]
    if draws[3] < _RESIZE and count < network.most:
        closes = False
    elif draws[3] > 1 - _RESIZE and count > network.fewest:
        opens = False
    if network.fewest <= count + int(opens) - int(closes) <= network.most:
        if opens:
            _move(network, clusters, site, site)
        if closes:
            _close_hub(network, clusters, closing)


@kernel
def iterate(
    network: Network,
    clusters: Clusters,
    terms: Floats,
    draws: Floats,
    temperature: float,
    best: Allocation,
) -> float:
    """Descends, then kicks and descends once for each further row of uniform `draws`.

    A result worse by the share `temperature` is kept with probability 1/e. Writes the best
    allocation met into `best`, and returns its merit.
    """
    hub_of, totals = clusters.hub_of, clusters.totals
    kept, kept_merit, least = hub_of.copy(), np.inf, np.inf
    first = int(draws[0, 0] * hub_of.size)
    for step in range(len(draws)):
        if clusters.work[0] > _MAX_WORK:
            break
        if step:
            _kick(network, clusters, draws[step, :4])
        if step and draws[step, 9] < _TWICE:
            _kick(network, clusters, draws[step, 4:8])
        for _ in range(_MAX_PASSES):
            if _reallocate_nodes(network, clusters, terms, first):
                continue
            if not _relocate_hubs(network, clusters, terms):
                break
        merit = _merit(terms, totals[COST], totals[LENGTH])
        if merit < least:
            least = merit
            for node in range(best.size):
                best[node] = hub_of[node]
        if merit <= kept_merit * (1 - temperature * np.log(draws[step, 8] + 1e-300)) or not step:
            kept, kept_merit = hub_of.copy(), merit
        else:
            _take_allocation(network, clusters, kept)
    return least
