"""Single allocation: depth-first enumeration of a branch in which few nodes have a choice."""

import numpy as np

from airopt.problems.hub_network.solver.branch_and_cut.branch import Branch
from airopt.problems.hub_network.solver.instance import COST, LENGTH, Allocation, Network
from airopt.problems.hub_network.solver.params import PARAMS
from airopt.problems.hub_network.solver.scorer import Scorer
from airopt.solving.arrays import Floats, Ints
from airopt.solving.backends.compiled import kernel

_MAX_STEPS = PARAMS.max_enumeration_steps  # a kernel cannot read a dataclass


def best_completion(scorer: Scorer, branch: Branch) -> list[tuple[Allocation, Floats]] | None:
    """The branch's best allocation if it beats the incumbent. None: too many to try."""
    network, choices = scorer.network, np.bincount(branch.node)
    if np.log(choices).sum() > np.log(PARAMS.max_combinations):
        return None
    allocation, open_ = branch.hub[choices.cumsum() - 1], choices[branch.node] > 1
    settled, nodes = np.flatnonzero(choices == 1), np.flatnonzero(choices > 1)
    node, hub, hubs = branch.node[open_], branch.hub[open_], allocation[settled]

    among = network.flow[np.ix_(settled, settled)] * network.distance[np.ix_(hubs, hubs)]
    np.fill_diagonal(among, 0)
    values = network.access[:, settled, hubs].sum(axis=1) + network.factors[:, 1] * among.sum()
    trunk = (network.flow[np.ix_(node, settled)] * network.distance[np.ix_(hub, hubs)]).sum(axis=1)
    trunk += (network.flow[np.ix_(settled, node)] * network.distance[np.ix_(hubs, hub)]).sum(axis=0)
    adds = np.ascontiguousarray(network.access[:, node, hub] + network.factors[:, 1:2] * trunk)

    starts = np.cumulative_sum(choices[nodes], include_initial=True)
    least = np.zeros((2, nodes.size + 1))
    for depth in reversed(range(nodes.size)):
        cheapest = adds[:, starts[depth] : starts[depth + 1]].min(axis=1)
        least[:, depth] = least[:, depth + 1] + cheapest
    limits = np.array([scorer.weights, scorer.caps, [scorer.target] * 2])
    users = branch.forced.astype(np.int64)
    found = _try_all(network, nodes, starts, hub, adds, least, limits, users, allocation, values)
    return None if found < 0 else [(allocation, values)] * found


@kernel
def _try_all(
    network: Network,
    nodes: Ints,
    starts: Ints,
    hubs: Ints,
    adds: Floats,
    least: Floats,
    limits: Floats,
    users: Ints,
    allocation: Allocation,
    values: Floats,
) -> int:
    """Depth first over the nodes' options. Returns 1 with a better plan, 0 without, -1 if long.

    `adds` is what an option adds given the settled nodes, and `least` the least that the nodes
    from a depth on can add. `limits` holds weights, caps and the score to beat. `users` counts
    the reasons for which a node must be a hub. The best goes into `allocation` and `values`.
    """
    flow, distance, transfer = network.flow, network.distance, network.factors[COST, 1]
    picks, sums = starts.copy(), np.zeros((2, nodes.size + 1))
    sums[COST, 0], sums[LENGTH, 0] = values[COST], values[LENGTH]
    spoke = np.zeros(users.size, dtype=np.bool_)
    depth, found, count, best = 0, 0, users.sum(), limits[2, 0]
    if nodes.size == 0:
        return 1
    for _ in range(_MAX_STEPS):
        if picks[depth] == starts[depth + 1]:
            depth -= 1
            if depth < 0:
                return found
            hub, spoke[nodes[depth]] = hubs[picks[depth] - 1], False
            users[hub] -= 1
            count -= users[hub] == 0
            continue
        node, option, hub = nodes[depth], picks[depth], hubs[picks[depth]]
        picks[depth] += 1
        opened = count + (users[hub] == 0)
        if spoke[hub] or (users[node] and hub != node) or opened > network.most:
            continue
        trunk = 0.0
        for earlier in range(depth):
            other, its_hub = nodes[earlier], hubs[picks[earlier] - 1]
            trunk += flow[node, other] * distance[hub, its_hub]
            trunk += flow[other, node] * distance[its_hub, hub]
        sums[COST, depth + 1] = sums[COST, depth] + adds[COST, option] + transfer * trunk
        sums[LENGTH, depth + 1] = sums[LENGTH, depth] + adds[LENGTH, option] + trunk
        cost = sums[COST, depth + 1] + least[COST, depth + 1]
        length = sums[LENGTH, depth + 1] + least[LENGTH, depth + 1]
        score = limits[0, COST] * cost + limits[0, LENGTH] * length
        if score >= best or cost > limits[1, COST] or length > limits[1, LENGTH]:
            continue
        if depth + 1 < nodes.size:
            users[hub] += 1
            count, spoke[node] = opened, hub != node
            depth += 1
            picks[depth] = starts[depth]
        elif opened >= network.fewest:
            best, found, values[COST], values[LENGTH] = score, 1, cost, length
            for position in range(nodes.size):
                allocation[nodes[position]] = hubs[picks[position] - 1]
    return -1
