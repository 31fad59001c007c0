"""The problem as arrays, and plans as allocations."""

from typing import NamedTuple

import numpy as np

from airopt.problems.hub_network.plan import HubNetworkKpis, HubNetworkPlan
from airopt.problems.hub_network.schema import HubNetworkProblem
from airopt.solving.arrays import Flags, Floats, Ints
from airopt.solving.run import Run

NetworkRun = Run[HubNetworkProblem, HubNetworkPlan, HubNetworkKpis]
# The hub of each node, by number (`known_nodes`, `one_hub_each`). A hub's is itself
# (`open_hubs_only`); under multiple allocation nothing else is read.
Allocation = Ints

# The solver counts length, the whole distance travelled: detour plus a constant.
MEASURES = ("cost", "detour")
COST, LENGTH = 0, 1


class Network(NamedTuple):
    """The problem as kernels read it.

    Under single allocation, an objective is the sum of each node's `access`, plus a factor times
    the trunk distance: flow x the distance between the two ends' hubs, over pairs of nodes.
    """

    flow: Floats
    flow_to: Floats  # transposed
    distance: Floats
    distance_to: Floats  # transposed
    factors: Floats  # [measure, leg]
    access: Floats  # [measure, node, hub]: first and last legs, own flow, and a hub's fixed cost
    traffic: Floats  # what each node sends and receives
    fixed_cost: Floats
    candidate: Flags  # false for a `barred_hub`
    fixed: Flags  # true for a `fixed_hub`
    fewest: int  # hubs, by `hub_count`
    most: int


def network_of(problem: HubNetworkProblem) -> Network:
    flow, distance = problem.flow_matrix(), problem.distance_matrix()
    factors = np.array([[problem.collection, problem.transfer, problem.distribution], [1.0] * 3])
    fixed_cost = np.array([node.fixed_cost for node in problem.nodes], dtype=float)
    candidate = np.array([node.candidate for node in problem.nodes])
    fixed = np.array([node.fixed_hub for node in problem.nodes])
    sent, received = flow.sum(axis=1), flow.sum(axis=0)
    legs = (
        sent[:, None] * distance,
        np.outer(flow.diagonal(), distance.diagonal()),
        received[:, None] * distance.T,
    )
    access = np.ascontiguousarray(np.einsum("ml,lik->mik", factors, np.array(legs)))
    access[COST] += np.diag(fixed_cost)
    return Network(
        flow=flow,
        flow_to=flow.T.copy(),
        distance=distance,
        distance_to=distance.T.copy(),
        factors=factors,
        access=access,
        traffic=sent + received,
        fixed_cost=fixed_cost,
        candidate=candidate,
        fixed=fixed,
        fewest=problem.hubs or max(1, int(fixed.sum())),
        most=problem.hubs or int(candidate.sum()),
    )


def hubs_of(allocation: Allocation) -> Ints:
    return np.flatnonzero(allocation == np.arange(allocation.size))


def allocation_around(network: Network, hubs: Ints, wished: Ints | None = None) -> Allocation:
    """Each node goes to the hub it wishes for where that is open, or else to its nearest."""
    there_and_back = network.distance[:, hubs] + network.distance_to[:, hubs]
    allocation: Allocation = hubs[there_and_back.argmin(axis=1)]
    if wished is not None:
        allocation = np.where(np.isin(wished, hubs), wished, allocation)
    allocation[hubs] = hubs
    return allocation


def plan_of(problem: HubNetworkProblem, allocation: Allocation) -> HubNetworkPlan:
    ids = [node.id for node in problem.nodes]
    pairs = zip(ids, allocation.tolist(), strict=True) if problem.allocation == "single" else ()
    return HubNetworkPlan(
        hubs=[ids[hub] for hub in hubs_of(allocation)],
        allocation={id_: ids[hub] for id_, hub in pairs},
    )


def read_plan(problem: HubNetworkProblem, plan: HubNetworkPlan) -> tuple[Ints, Ints]:
    """The known hubs of any plan, and the hub that each node has in it, or -1."""
    row_of = {node.id: row for row, node in enumerate(problem.nodes)}
    hubs = np.array(sorted({row_of[hub] for hub in plan.hubs if hub in row_of}), dtype=np.int64)
    return hubs, np.array([row_of.get(plan.allocation.get(id_, ""), -1) for id_ in row_of])
