"""Benders cuts for multiple allocation. Options open hubs; each estimate carries a few origins.

Take a dual for a flow and one for each hub, such that no route costs less than the flow's dual
minus those of its hubs. The flow then costs at least its dual minus those of all open hubs.
Length is bounded in the same way, by the shortest route, although flows take the cheapest.
"""

from typing import NamedTuple

import numpy as np

from airopt.problems.hub_network.solver.branch_and_cut.branch import Branch, Cuts
from airopt.problems.hub_network.solver.branch_and_cut.decomposition import Decomposition
from airopt.problems.hub_network.solver.branch_and_cut.transport import (
    MAX_SITES,
    Space,
    ship,
    workspace,
)
from airopt.problems.hub_network.solver.instance import Allocation, Network, hubs_of
from airopt.problems.hub_network.solver.local_search.hub_sets import (
    count_sets,
    offer_sets,
    priced_sets,
)
from airopt.problems.hub_network.solver.params import PARAMS
from airopt.problems.hub_network.solver.scorer import Scorer
from airopt.solving.arrays import Floats, Ints
from airopt.solving.backends.compiled import kernel

_LEAST_SHARE = 1e-4


class Legs(NamedTuple):
    """One measure's legs over the hubs of a branch, the most used hubs first."""

    inbound: Floats  # [origin, hub]
    between: Floats  # [hub, hub]
    outbound: Floats  # [destination, hub]
    to_last: Floats  # [origin, hub]: the least as far as this last hub
    from_first: Floats  # [destination, hub]: the least from this first hub


class MultipleAllocation(Decomposition):
    allocates = False

    def __init__(self, network: Network) -> None:
        super().__init__(network)
        self._blocks = min(PARAMS.origin_blocks, len(network.flow))
        self.estimate_factors = np.repeat(np.eye(2), self._blocks, axis=1)
        self._block_of = np.arange(len(network.flow)) * self._blocks // len(network.flow)
        self._pairs = np.ascontiguousarray(np.argwhere(network.flow))

    def option_values(self, branch: Branch) -> Floats:
        return np.outer([1.0, 0.0], self.network.fixed_cost[branch.hub])

    def try_allocation(self, scorer: Scorer, allocation: Allocation) -> None:
        hubs = hubs_of(allocation)
        offer_sets(scorer, hubs, *priced_sets(scorer, hubs, hubs[:0], 0, 0))

    def enumerate_plans(self, scorer: Scorer, branch: Branch) -> bool:
        base, choices = np.flatnonzero(branch.forced), branch.free_hubs
        fewest, most = self.network.fewest - base.size, self.network.most - base.size
        # Sets of nearly all the choices are few, but the way to each is long.
        steps = count_sets(choices.size + 1, fewest, min(most, choices.size))
        if choices.size and steps > PARAMS.max_enumeration_work / max(self.network.flow.size, 400):
            return False
        added, values = priced_sets(scorer, base, choices, fewest, most)
        offer_sets(scorer, base, added, values)
        return bool(values.size) or not scorer.goal.budget.expired

    def cuts_at(self, scorer: Scorer, branch: Branch, point: Floats) -> Cuts:
        order = np.argsort(-point, kind="stable")
        shares = np.maximum(point[order], 1e-30)[: MAX_SITES - 1]
        shares = shares[shares > _LEAST_SHARE * shares[0]]
        shares /= min(1.0, shares.sum())
        flow, hubs = self.network.flow, branch.hub[order]
        constants, hub_duals = np.zeros((2, self._blocks)), np.zeros((2, self._blocks, hubs.size))
        step = max(1, int(PARAMS.slice_work / (hubs.size**2 + shares.size**3)))
        for measure in np.flatnonzero(scorer.counted).tolist():
            legs, sums = self._legs(scorer, measure, hubs), (constants[measure], hub_duals[measure])
            for start in range(0, len(self._pairs), step):
                # Flows left out count as zero, so a cut that time cuts short still holds.
                if not scorer.goal.budget.expired:
                    pairs = self._pairs[start : start + step]
                    _add_duals(flow, legs, shares, pairs, self._block_of, *sums)
        constants *= 1 - 2e-16 * len(self._pairs) / self._blocks  # the rounding of their sums
        slopes = -hub_duals.reshape(-1, hubs.size)[:, np.argsort(order)]
        cuts = Cuts.fresh(np.arange(constants.size), constants.ravel(), slopes)
        return cuts.rows(np.repeat(scorer.counted, self._blocks))

    def _legs(self, scorer: Scorer, measure: int, hubs: Ints) -> Legs:
        network = self.network
        collection, transfer, distribution = network.factors[measure]
        inbound = collection * network.distance.take(hubs, axis=1)
        between = transfer * network.distance[np.ix_(hubs, hubs)]
        outbound = distribution * network.distance_to.take(hubs, axis=1)
        to_last, from_first, back = np.empty_like(inbound), np.empty_like(inbound), between.T.copy()
        for node in range(len(inbound)):
            if not scorer.goal.budget.expired:
                _least_over_first(inbound[node], between, to_last[node])
                _least_over_first(outbound[node], back, from_first[node])
        return Legs(inbound, between, outbound, to_last, from_first)


@kernel
def _least_over_first(leg: Floats, between: Floats, least: Floats) -> None:
    for last in range(least.size):
        least[last] = np.inf
    for first in range(leg.size):
        for last in range(least.size):
            total = leg[first] + between[first, last]
            least[last] = total if total < least[last] else least[last]


@kernel
def _solve_subproblem(
    legs: Legs, origin: int, end: int, shares: Floats, space: Space, sites: Ints, hub_dual: Floats
) -> float:
    """The duals of the cheapest routing that uses each hub no more than its share.

    That is a fractional matching of hubs, which is half of a transport problem between two copies
    of them. A route through one hub pairs it with a spare site.
    """
    costs, amounts, labels = space[:3]
    inbound, outbound, between = legs.inbound, legs.outbound, legs.between
    enough = _dual_limit(legs, origin, end, shares)
    count = 0
    for hub in range(shares.size):
        as_first = inbound[origin, hub] + legs.from_first[end, hub]
        if min(as_first, legs.to_last[origin, hub] + outbound[end, hub]) <= enough:
            sites[count] = hub
            count += 1
    for row in range(count):
        one = sites[row]
        amounts[0, row] = amounts[1, row] = shares[one] / 2
        for column in range(row + 1):
            two = sites[column]
            costs[row, column] = costs[column, row] = min(
                inbound[origin, one] + between[one, two] + outbound[end, two],
                inbound[origin, two] + between[two, one] + outbound[end, one],
            )
        costs[row, count] = costs[count, row] = costs[row, row]
    amounts[0, count], amounts[1, count], costs[count, count] = 2.0, 2.0, np.inf
    dual = ship(count + 1, count + 1, space, 1e-13 * costs[0, 0]) if count else 0.0
    for hub in range(hub_dual.size):
        hub_dual[hub] = 0.0
    for row in range(count):
        both_copies = max(0, labels[0, row]) + max(0, dual - labels[1, row])
        hub_dual[sites[row]] = min(dual, both_copies / 2)
    return dual


@kernel
def _dual_limit(legs: Legs, origin: int, end: int, shares: Floats) -> float:
    """The least cost at which routes through one hub could carry the whole flow."""
    limit = np.inf
    for hub in range(shares.size):
        cost = legs.inbound[origin, hub] + legs.between[hub, hub] + legs.outbound[end, hub]
        if cost < limit:
            room = 0.0
            for other in range(shares.size):
                own = legs.inbound[origin, other] + legs.between[other, other]
                room += shares[other] * (own + legs.outbound[end, other] <= cost)
            limit = cost if room >= 1 else limit
    return limit * (1 + 1e-12)


@kernel
def _make_feasible(
    legs: Legs, origin: int, end: int, dual: float, used: int, lists: Ints, hub_dual: Floats
) -> None:
    """Raises hubs' duals until all are feasible, sparing the first `used` hubs where it can."""
    inbound, outbound, between = legs.inbound[origin], legs.outbound[end], legs.between
    firsts, lasts = lists[0], lists[1]
    first_count = last_count = 0
    for hub in range(hub_dual.size):
        hub_dual[hub] = max(hub_dual[hub], dual - inbound[hub] - between[hub, hub] - outbound[hub])
        if inbound[hub] + legs.from_first[end, hub] + hub_dual[hub] < dual:
            firsts[first_count] = hub
            first_count += 1
        if legs.to_last[origin, hub] + outbound[hub] + hub_dual[hub] < dual:
            lasts[last_count] = hub
            last_count += 1
    for first in firsts[:first_count]:
        for last in lasts[:last_count]:
            route = inbound[first] + between[first, last] + outbound[last]
            short = dual - route - hub_dual[first] - hub_dual[last]
            if short > 0 and first != last:
                share = 0.5 if (first < used) == (last < used) else 1.0 * (last < used)
                hub_dual[first] += share * short
                hub_dual[last] += (1 - share) * short


@kernel
def _add_duals(
    flow: Floats,
    legs: Legs,
    shares: Floats,
    pairs: Ints,
    block_of: Ints,
    constants: Floats,
    hub_duals: Floats,
) -> None:
    """Adds flow x dual to each origin's block. `shares` belong to the first hubs."""
    space, hub_dual = workspace(), np.zeros(hub_duals.shape[1])
    lists = np.empty((2, hub_dual.size), dtype=np.int64)
    for row in range(len(pairs)):
        origin, end = pairs[row, 0], pairs[row, 1]
        dual = _solve_subproblem(legs, origin, end, shares, space, lists[0], hub_dual)
        _make_feasible(legs, origin, end, dual, shares.size, lists, hub_dual)
        constants[block_of[origin]] += flow[origin, end] * dual
        for hub in range(hub_dual.size):
            hub_duals[block_of[origin], hub] += flow[origin, end] * hub_dual[hub]
