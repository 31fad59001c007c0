"""Benders cuts for single allocation. Options carry the access legs, one estimate the trunk.

The subproblem of two nodes is a transport problem between their hubs. Take any dual potentials with
u(k) + v(m) <= distance(k, m) for the hubs that the two may still have. The flow between them then
travels at least u(the one's hub) + v(the other's), which is linear in the options.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from airopt.problems.hub_network.solver.branch_and_cut.branch import Branch, Cuts
from airopt.problems.hub_network.solver.branch_and_cut.decomposition import Decomposition
from airopt.problems.hub_network.solver.branch_and_cut.enumeration import best_completion
from airopt.problems.hub_network.solver.branch_and_cut.lagrangian import ERROR
from airopt.problems.hub_network.solver.branch_and_cut.transport import ship, workspace
from airopt.problems.hub_network.solver.instance import Allocation, Network
from airopt.problems.hub_network.solver.local_search.driver import descend
from airopt.problems.hub_network.solver.local_search.moves import clusters_of
from airopt.problems.hub_network.solver.params import PARAMS
from airopt.problems.hub_network.solver.scorer import Scorer
from airopt.solving.arrays import Floats, Ints
from airopt.solving.backends.compiled import kernel

_LEAST_SHARE = 1e-6


class Groups(NamedTuple):
    """Nodes that share potentials. Hubs are numbered among those of the branch."""

    starts: Ints
    members: Ints
    hub_starts: Ints
    hubs: Ints  # those that any member may have, the most used first
    support: Ints  # how many of them the transport problem takes
    shares: Floats  # [group, position among those]
    sent: Floats  # [group, node]: from the node to the group
    received: Floats
    # The two directions between groups are one problem, and a stronger one, unless they differ
    # in distance while the groups' members differ in their share of each.
    paired: bool
    returning: Floats  # [group, group]: the share of paired flow with the distance back


class SingleAllocation(Decomposition):
    allocates = True

    def __init__(self, network: Network) -> None:
        super().__init__(network)
        self.estimate_factors = network.factors[:, 1:2]
        self._symmetric = np.array_equal(network.distance, network.distance_to)
        self._both_ways = network.flow + network.flow.T
        self._returning = np.zeros_like(network.flow)
        if not self._symmetric:
            np.divide(network.flow.T, self._both_ways, self._returning, where=self._both_ways > 0)
        self._steepest = _longest_usual(network.distance)

    def option_values(self, branch: Branch) -> Floats:
        return self.network.access[:, branch.node, branch.hub]

    def try_allocation(self, scorer: Scorer, allocation: Allocation) -> None:
        scorer.consider(allocation, clusters_of(self.network, allocation).totals)
        scorer.consider(*descend(scorer, allocation, scorer.goal.budget))

    def enumerate_plans(self, scorer: Scorer, branch: Branch) -> bool:
        found = best_completion(scorer, branch)
        for allocation, values in found or ():
            scorer.consider(allocation, values)
            # The checker has put it a hair over a cap, so the next best is still to be found.
            if scorer.improves(values) and branch.node.size > allocation.size:
                return False
        return found is not None

    def cuts_at(self, scorer: Scorer, branch: Branch, point: Floats) -> Cuts:
        hubs, hub = np.unique(branch.hub, return_inverse=True)
        groups = self._groups(branch, hub, point)
        between = self.network.distance[np.ix_(hubs, hubs)]
        undecided = np.outer(~branch.forced[hubs], ~branch.forced[hubs])
        between[undecided] = np.minimum(between[undecided], self._steepest)
        both_ways = np.array([between, between.T])
        slopes, count = np.zeros((branch.forced.size, hubs.size)), groups.support.size
        step = max(1, int(PARAMS.slice_work / (groups.hubs.size * hubs.size)))
        for first in range(0, count, step):
            # Pairs left out count as zero, so a cut that time cuts short still holds.
            if not scorer.goal.budget.expired:
                last = min(first + step, count)
                _add_potentials(groups, both_ways, first, last, slopes)
        by_option = slopes[branch.node, hub]
        least = np.minimum.reduceat(by_option, np.flatnonzero(np.diff(branch.node, prepend=-1)))
        by_option -= least[branch.node]
        constant = least.sum() - ERROR * self.network.flow.sum() * between.max()
        return Cuts.fresh(np.array([0]), np.array([constant]), by_option[None, :])

    def _groups(self, branch: Branch, hub: Ints, point: Floats) -> Groups:
        size, hub_count = branch.forced.size, int(hub.max()) + 1
        used = np.zeros((size, hub_count))
        used[branch.node, hub] = np.maximum(point, 1e-30)
        group, sent, received = np.arange(size), self._both_ways, self._both_ways
        paired, returning = True, self._returning
        # The first cuts are rough anyway, and a first bound should come soon.
        steps = PARAMS.max_cut_work * min(1.0, branch.rounds / PARAMS.rough_rounds) ** 2
        if size * hub.size * hub_count / 2 > steps:
            group = self._neighbourhoods(used, int(np.sqrt(steps / 2) / hub_count) + 1)
            merge = sparse.csr_array((np.ones(size), (group, np.arange(size))))
            paired, returning = self._symmetric, np.zeros_like(returning)
            flow = self._both_ways if paired else self.network.flow
            used, sent, received = merge @ used, merge @ flow.T, merge @ flow
        order = np.argsort(-used, axis=1)
        ranked = np.take_along_axis(used, order, axis=1)
        shares = ranked[:, : PARAMS.max_support]
        shares = shares * (shares > _LEAST_SHARE * shares[:, :1])
        return Groups(
            starts=np.cumulative_sum(np.bincount(group), include_initial=True),
            members=np.argsort(group, kind="stable"),
            hub_starts=np.cumulative_sum((ranked > 0).sum(axis=1), include_initial=True),
            hubs=order[ranked > 0],
            support=(shares > 0).sum(axis=1),
            shares=shares / shares.sum(axis=1, keepdims=True),
            sent=sent,
            received=received,
            paired=paired,
            returning=returning,
        )

    def _neighbourhoods(self, used: Floats, count: int) -> Ints:
        """Groups the nodes that share their main hub and the nearest of some spread landmarks."""
        distance, landmarks = self.network.distance, [0]
        to_nearest = distance[0]
        for _ in range(count - 1):
            landmarks.append(int((to_nearest * np.sqrt(self.network.traffic)).argmax()))
            to_nearest = np.minimum(to_nearest, distance[landmarks[-1]])
        key = used.argmax(axis=1) * count + distance[landmarks].argmin(axis=0)
        return np.unique(key, return_inverse=True)[1]


def _longest_usual(distance: Floats) -> float:
    """A ceiling for prohibitive distances, which make cuts too steep. Cuts stay true under it."""
    upper = np.sort(distance[distance > 0])[np.count_nonzero(distance) // 3 :]
    leaps = np.flatnonzero(upper[1:] > PARAMS.prohibitive_ratio * upper[:-1])
    return float(upper[leaps[0]]) * PARAMS.capped_ratio if leaps.size else np.inf


@kernel
def _highest_under(between: Floats, back: float, hubs: Ints, given: Floats, other: Floats) -> None:
    """Sets `other` as high as given[k] + other[m] <= distance(k, m) allows over these hubs k.

    The distance is that from m to k for the share `back`, and that from k to m for the rest.
    """
    for far in range(other.size):
        other[far] = np.inf
    for hub in hubs:
        potential = given[hub]
        for far in range(other.size):
            room = (1 - back) * between[0, hub, far] + back * between[1, hub, far] - potential
            other[far] = room if room < other[far] else other[far]


@kernel
def _add_potentials(groups: Groups, between: Floats, first: int, last: int, slopes: Floats) -> None:
    """Adds flow x potential to slopes[node, hub], for the flows that leave groups first..last.

    `between` holds the distances between hubs, then their transpose.
    """
    starts, members, hub_starts, hubs, support, shares, sent, received, paired, returning = groups
    space, potentials = workspace(), np.zeros((2, slopes.shape[1]))
    costs, amounts, labels = space[:3]
    slack = 1e-13 * between.max()
    for one in range(first, last):
        for two in range(one + 1 if paired else 0, support.size):
            flow = 0.0
            for member in range(starts[one], starts[one + 1]):
                flow += sent[two, members[member]]
            if one == two or flow == 0:
                continue
            # The near side gets the higher potentials off its support, so the sides take turns.
            turn = (one + two) % 2
            near, far = (two, one) if turn else (one, two)
            back = 1 - returning[one, two] if turn else returning[one, two]
            near_hubs = hubs[hub_starts[near] : hub_starts[near + 1]]
            far_hubs = hubs[hub_starts[far] : hub_starts[far] + support[far]]
            for row in range(support[near]):
                amounts[0, row] = shares[near, row]
                for column in range(far_hubs.size):
                    amounts[1, column] = shares[far, column]
                    out = between[0, near_hubs[row], far_hubs[column]]
                    home = between[1, near_hubs[row], far_hubs[column]]
                    costs[row, column] = (1 - back) * out + back * home
            ship(support[near], far_hubs.size, space, slack)
            near_side, far_side = potentials[turn], potentials[1 - turn]
            for column in range(far_hubs.size):
                far_side[far_hubs[column]] = min(labels[1, column], 1e20)
            _highest_under(between, 1 - back, far_hubs, far_side, near_side)
            _highest_under(between, back, near_hubs, near_side, far_side)
            for member in range(starts[one], starts[one + 1]):
                node, flow = members[member], sent[two, members[member]]
                for hub in range(slopes.shape[1]):
                    slopes[node, hub] += flow * potentials[0, hub]
            for member in range(starts[two], starts[two + 1]):
                node, flow = members[member], received[one, members[member]]
                for hub in range(slopes.shape[1]):
                    slopes[node, hub] += flow * potentials[1, hub]
