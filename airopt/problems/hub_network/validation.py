"""Input errors that field types cannot catch, and warnings about a valid problem."""

from collections.abc import Iterator

import numpy as np

from airopt.documents.base import Note
from airopt.documents.doubts import case_warnings
from airopt.documents.faults import Fault, duplicate_ids, fault, unknown_ids
from airopt.documents.phrases import counted, listed
from airopt.documents.places import position_faults, position_warnings
from airopt.problems.hub_network.schema import HubNetworkProblem


def problem_faults(problem: HubNetworkProblem) -> Iterator[Fault]:
    size = len(problem.nodes)
    if not size:
        yield fault(("nodes",), "nodes is empty; a network needs at least one node.")
        return
    yield from _node_faults(problem)
    if problem.hubs is not None and problem.hubs > size:
        yield fault(("hubs",), f"hubs is {problem.hubs}, but nodes lists only {size}.")
    if problem.flow is not None and problem.demand:
        yield fault(("demand",), "Give the traffic as flow or as demand, not both.")
    if problem.flow is None and not problem.demand:
        yield fault(("flow",), "There is no traffic. Give a flow matrix, or rows of demand.")
    yield from _shape_faults(problem, "flow", problem.flow)
    yield from _shape_faults(problem, "distance", problem.distance)
    yield from _demand_faults(problem)


def _node_faults(problem: HubNetworkProblem) -> Iterator[Fault]:
    yield from duplicate_ids("nodes", "node", (node.id for node in problem.nodes))
    for row, node in enumerate(problem.nodes):
        yield from position_faults(("nodes", row), "node", node, needed=problem.distance is None)
        if node.fixed_hub and not node.candidate:
            message = f"Node {node.id!r} is a fixed_hub, but candidate is false. Drop one of them."
            yield fault(("nodes", row, "fixed_hub"), message)


def _shape_faults(
    problem: HubNetworkProblem, name: str, matrix: list[list[float]] | None
) -> Iterator[Fault]:
    if matrix is None:
        return
    needed = f"it needs one for each node, {len(problem.nodes)} in all."
    if len(matrix) != len(problem.nodes):
        yield fault((name,), f"{name} has the wrong number of rows ({len(matrix)}); {needed}")
        return
    for row, (node, entries) in enumerate(zip(problem.nodes, matrix, strict=True)):
        if len(entries) != len(problem.nodes):
            found = f"has the wrong number of entries ({len(entries)})"
            yield fault((name, row), f"The {name} row of node {node.id!r} {found}; {needed}")


def _demand_faults(problem: HubNetworkProblem) -> Iterator[Fault]:
    known = dict.fromkeys(node.id for node in problem.nodes)
    seen: set[tuple[str, str]] = set()
    for row, each in enumerate(problem.demand):
        pair = (each.origin, each.destination)
        if pair in seen or each.origin not in known or each.destination not in known:
            owner = f"Demand {each.origin!r} to {each.destination!r}"
            for field, id_ in zip(("origin", "destination"), pair, strict=True):
                yield from unknown_ids(("demand", row, field), owner, "node", id_, known)
            if pair in seen:
                yield fault(("demand", row), f"{owner} is listed twice. Give its total once.")
        seen.add(pair)


def problem_warnings(problem: HubNetworkProblem) -> Iterator[Note]:
    yield from case_warnings("nodes", (node.id for node in problem.nodes))
    if problem.distance is None:
        yield from position_warnings(problem.nodes)
    else:
        yield from _zero_distances(problem)
    choices = [node for node in problem.nodes if node.candidate and not node.fixed_hub]
    if problem.hubs is None and len(choices) > 1 and not any(n.fixed_cost for n in choices):
        message = (
            "Neither hubs nor any fixed_cost is given, so hubs are free and most candidates "
            "may become one."
        )
        yield Note(code="free_hubs", message=message)


def _zero_distances(problem: HubNetworkProblem) -> Iterator[Note]:
    zero = problem.distance_matrix() == 0
    np.fill_diagonal(zero, False)
    if count := int(zero.sum()):
        pairs = [(problem.nodes[a].id, problem.nodes[b].id) for a, b in np.argwhere(zero)[:50]]
        message = (
            f"The distance is 0 for {counted(count, 'leg')} between different nodes, such as "
            f"{listed(f'{a!r} to {b!r}' for a, b in pairs[:3])}. Traffic travels free on them."
        )
        if not (zero & zero.T).any():
            message += " The way back is never 0: if half the matrix was left out, mirror it."
        items = list(dict.fromkeys(id_ for pair in pairs for id_ in pair))
        yield Note(code="zero_distance", message=message, items=items)
