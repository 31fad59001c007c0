"""Counts a plan's costs, distances and hub loads from its routes."""

from collections import Counter

import numpy as np

from airopt.problems.hub_network.check.routes import Routes, routes_of
from airopt.problems.hub_network.plan import (
    SAME_LENGTH,
    HubNetworkKpis,
    HubNetworkLoad,
    HubNetworkPlan,
)
from airopt.problems.hub_network.schema import HubNetworkProblem


def kpis_of(problem: HubNetworkProblem, plan: HubNetworkPlan) -> HubNetworkKpis:
    routes = routes_of(problem, plan)
    inbound = routes.distance[routes.origin, routes.first_hub]
    between = routes.distance[routes.first_hub, routes.last_hub]
    outbound = routes.distance[routes.last_hub, routes.destination]
    direct = routes.distance[routes.origin, routes.destination]
    travelled = inbound + between + outbound
    detour = np.where(np.abs(travelled - direct) > SAME_LENGTH * direct, travelled - direct, 0)

    def total(per_unit: np.ndarray) -> float:
        return float((routes.flow * per_unit).sum())

    costs = {
        "fixed_cost": sum(problem.nodes[hub].fixed_cost for hub in routes.hubs),
        "collection_cost": problem.collection * total(inbound),
        "transfer_cost": problem.transfer * total(between),
        "distribution_cost": problem.distribution * total(outbound),
    }
    total_flow = float(routes.flow.sum())
    units = total_flow or 1.0
    return HubNetworkKpis(
        hubs=len(routes.hubs),
        cost=sum(costs.values()),
        **costs,
        total_flow=total_flow,
        two_hub_share=total(routes.first_hub != routes.last_hub) / units,
        mean_distance=total(travelled) / units,
        mean_direct_distance=total(direct) / units,
        detour=total(detour),
        hub_loads=_hub_loads(problem, plan, routes),
    )


def _hub_loads(
    problem: HubNetworkProblem, plan: HubNetworkPlan, routes: Routes
) -> list[HubNetworkLoad]:
    size, first, last = len(problem.nodes), routes.first_hub, routes.last_hub
    collected = np.bincount(first, routes.flow, size)
    distributed = np.bincount(last, routes.flow, size)
    passed_on = np.bincount(first, routes.flow * (first != last), size)
    served = _nodes_served(problem, plan, routes)
    return [
        HubNetworkLoad(
            hub=problem.nodes[hub].id,
            nodes=served[hub],
            collected=collected[hub],
            distributed=distributed[hub],
            throughput=distributed[hub] + passed_on[hub],
        )
        for hub in routes.hubs
    ]


def _nodes_served(problem: HubNetworkProblem, plan: HubNetworkPlan, routes: Routes) -> list[int]:
    if problem.allocation == "single":
        allocated = Counter(plan.allocation.get(node.id) for node in problem.nodes)
        return [allocated[node.id] for node in problem.nodes]
    uses = np.zeros(routes.distance.shape, dtype=bool)
    uses[routes.first_hub, routes.origin] = uses[routes.last_hub, routes.destination] = True
    return [int(count) for count in uses.sum(axis=1)]
