"""The reference model: the path formulation, with a variable for each flow and pair of hubs."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product

from ortools.sat.python.cp_model import CpModel, IntVar

from airopt.problems.hub_network.plan import SAME_COST, SAME_LENGTH, HubNetworkPlan
from airopt.problems.hub_network.schema import HubNetworkProblem
from airopt.solving.backends.cpsat import Values, priced
from airopt.solving.budget import TooLargeError
from airopt.solving.reference import Decisions, Formulation

# About 30 nodes with traffic between all of them. More would need gigabytes.
MAX_ROUTES = 900_000


@dataclass(frozen=True)
class Route:
    """One way for a flow. Its cost and detour are for one unit of that flow."""

    first_hub: int
    last_hub: int
    cost: float
    detour: float
    taken: IntVar


@dataclass(frozen=True)
class Flow:
    origin: int
    destination: int
    amount: float
    routes: list[Route]


@dataclass
class Variables:
    """Nodes are rows of `problem.nodes`."""

    is_hub: list[IntVar]
    flows: list[Flow]
    allocated: dict[tuple[int, int], IntVar] = field(default_factory=dict)  # by node and hub


def build(
    model: CpModel, problem: HubNetworkProblem, reference_plan: HubNetworkPlan | None
) -> Formulation[HubNetworkPlan]:
    variables = known_nodes(model, problem)
    rules = [hub_count, fixed_hub, barred_hub]
    if problem.allocation == "single":
        rules += [one_hub_each, open_hubs_only, routes_follow_allocation]
    else:
        rules += [routes_use_open_hubs, cheapest_routes]
    for rule in rules:
        rule(model, problem, variables)

    ids = [node.id for node in problem.nodes]
    hubs = list(zip(problem.nodes, variables.is_hub, strict=True))
    routes = [(flow.amount, route) for flow in variables.flows for route in flow.routes]
    fixed_costs = [(node.fixed_cost, is_hub) for node, is_hub in hubs]
    objectives = {
        "cost": priced(fixed_costs + [(amount * r.cost, r.taken) for amount, r in routes]),
        "detour": priced((amount * r.detour, r.taken) for amount, r in routes),
    }

    def read_plan(values: Values) -> HubNetworkPlan:
        pairs = [pair for pair, allocated in variables.allocated.items() if values[allocated.index]]
        return HubNetworkPlan(
            hubs=[node.id for node, is_hub in hubs if values[is_hub.index]],
            allocation={ids[node]: ids[hub] for node, hub in pairs},
        )

    def decisions(plan: HubNetworkPlan) -> Decisions:
        by_node = {node.id: [(is_hub, node.id in plan.hubs)] for node, is_hub in hubs}
        for (node, hub), allocated in variables.allocated.items():
            by_node[ids[node]].append((allocated, plan.allocation.get(ids[node]) == ids[hub]))
        return by_node

    return Formulation(objectives, read_plan, decisions)


def known_nodes(model: CpModel, problem: HubNetworkProblem) -> Variables:
    """Only listed nodes have variables, so a plan can name no other."""
    nodes = range(len(problem.nodes))
    amounts, distance = problem.flow_matrix(), problem.distance_matrix().tolist()
    if (amounts > 0).sum() * len(nodes) ** 2 > MAX_ROUTES:
        raise TooLargeError

    def routes(origin: int, destination: int) -> Iterator[Route]:
        for first, last in product(nodes, nodes):
            inbound, between = distance[origin][first], distance[first][last]
            outbound = distance[last][destination]
            cost = problem.collection * inbound + problem.transfer * between
            cost += problem.distribution * outbound
            direct = distance[origin][destination]
            detour = inbound + between + outbound - direct
            if abs(detour) <= SAME_LENGTH * direct:
                detour = 0
            yield Route(first, last, cost, detour, model.new_bool_var(""))

    flows = [
        Flow(origin, destination, amount, list(routes(origin, destination)))
        for origin, destination in product(nodes, nodes)
        if (amount := amounts[origin, destination]) > 0
    ]
    for flow in flows:
        model.add_exactly_one(route.taken for route in flow.routes)
    return Variables([model.new_bool_var("") for _ in nodes], flows)


def hub_count(model: CpModel, problem: HubNetworkProblem, variables: Variables) -> None:
    count = sum(variables.is_hub)
    model.add(count >= 1 if problem.hubs is None else count == problem.hubs)


def fixed_hub(model: CpModel, problem: HubNetworkProblem, variables: Variables) -> None:
    for node, is_hub in zip(problem.nodes, variables.is_hub, strict=True):
        if node.fixed_hub:
            model.add(is_hub == 1)


def barred_hub(model: CpModel, problem: HubNetworkProblem, variables: Variables) -> None:
    for node, is_hub in zip(problem.nodes, variables.is_hub, strict=True):
        if not node.candidate:
            model.add(is_hub == 0)


def one_hub_each(model: CpModel, problem: HubNetworkProblem, variables: Variables) -> None:
    nodes = range(len(problem.nodes))
    for node in nodes:
        for hub in nodes:
            variables.allocated[node, hub] = model.new_bool_var("")
        model.add_exactly_one(variables.allocated[node, hub] for hub in nodes)


def open_hubs_only(model: CpModel, problem: HubNetworkProblem, variables: Variables) -> None:
    for (node, hub), allocated in variables.allocated.items():
        is_hub = variables.is_hub[hub]
        model.add(allocated == is_hub if node == hub else allocated <= is_hub)


def routes_follow_allocation(
    model: CpModel, problem: HubNetworkProblem, variables: Variables
) -> None:
    """A flow's first hub is its origin's hub, and its last hub is its destination's."""
    for flow in variables.flows:
        as_first, as_last = defaultdict(list), defaultdict(list)
        for route in flow.routes:
            as_first[route.first_hub].append(route.taken)
            as_last[route.last_hub].append(route.taken)
        for hub in as_first:
            model.add(sum(as_first[hub]) == variables.allocated[flow.origin, hub])
            model.add(sum(as_last[hub]) == variables.allocated[flow.destination, hub])


def routes_use_open_hubs(model: CpModel, problem: HubNetworkProblem, variables: Variables) -> None:
    for flow in variables.flows:
        through = defaultdict(list)
        for route in flow.routes:
            for hub in {route.first_hub, route.last_hub}:
                through[hub].append(route.taken)
        for hub, taken in through.items():
            model.add(sum(taken) <= variables.is_hub[hub])


def cheapest_routes(model: CpModel, problem: HubNetworkProblem, variables: Variables) -> None:
    """A flow takes no route that it likes less than an open one, whatever is minimised."""
    for flow in variables.flows:
        ranked = _by_preference(flow.routes)
        rank = model.new_int_var(0, len(ranked) - 1, "")
        model.add(rank == sum(place * route.taken for place, route in enumerate(ranked)))
        for place, route in enumerate(ranked):
            both_open = variables.is_hub[route.first_hub], variables.is_hub[route.last_hub]
            model.add(rank <= place).only_enforce_if(both_open)


def _by_preference(routes: list[Route]) -> list[Route]:
    """The cheapest first and, among those that cost the same, the shortest."""
    ties: list[list[Route]] = []
    for route in sorted(routes, key=lambda route: route.cost):
        if not ties or route.cost > ties[-1][0].cost * (1 + SAME_COST):
            ties.append([])
        ties[-1].append(route)
    return [route for tie in ties for route in sorted(tie, key=lambda route: route.detour)]
