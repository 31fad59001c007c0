"""Judges any plan against the rules, with no help from the solver."""

from collections import Counter
from collections.abc import Iterator

from airopt.documents.base import Note
from airopt.documents.kind import Verdict
from airopt.problems.hub_network.check.kpis import kpis_of
from airopt.problems.hub_network.plan import HubNetworkKpis, HubNetworkPlan
from airopt.problems.hub_network.schema import HubNetworkProblem


def check(
    problem: HubNetworkProblem, plan: HubNetworkPlan, reference: HubNetworkPlan | None = None
) -> Verdict[HubNetworkKpis]:
    rules = [known_nodes, hub_count, fixed_hub, barred_hub]
    warnings = []
    if problem.allocation == "single":
        rules += [one_hub_each, open_hubs_only]
    elif plan.allocation:
        message = "Under multiple allocation each flow chooses its hubs, so allocation is not read."
        warnings.append(Note(code="allocation_ignored", message=message))
    kpis = kpis_of(problem, plan)
    violations = [note for rule in rules for note in rule(problem, plan)]
    return Verdict(violations, {"cost": kpis.cost, "detour": kpis.detour}, kpis, warnings)


def _note(code: str, message: str, *items: str) -> Note:
    return Note(code=code, message=message, items=list(items))


def known_nodes(problem: HubNetworkProblem, plan: HubNetworkPlan) -> Iterator[Note]:
    known = {node.id for node in problem.nodes}
    for hub, times in Counter(plan.hubs).items():
        if hub not in known:
            yield _note("unknown_node", f"Hub {hub!r} is not among the nodes.", hub)
        if times > 1:
            yield _note("repeated_hub", f"Hub {hub!r} is listed {times} times.", hub)


def hub_count(problem: HubNetworkProblem, plan: HubNetworkPlan) -> Iterator[Note]:
    hubs = list(dict.fromkeys(plan.hubs))
    if problem.hubs is not None and len(hubs) != problem.hubs:
        message = f"The number of hubs is {len(hubs)}, but must be {problem.hubs}."
        yield _note("hub_count", message, *hubs)
    elif not hubs:
        yield _note("hub_count", "The plan has no hub, but needs at least one.")


def fixed_hub(problem: HubNetworkProblem, plan: HubNetworkPlan) -> Iterator[Note]:
    hubs = set(plan.hubs)
    for node in problem.nodes:
        if node.fixed_hub and node.id not in hubs:
            yield _note("fixed_hub", f"Node {node.id!r} is a fixed hub, but is not open.", node.id)


def barred_hub(problem: HubNetworkProblem, plan: HubNetworkPlan) -> Iterator[Note]:
    hubs = set(plan.hubs)
    for node in problem.nodes:
        if not node.candidate and node.id in hubs:
            yield _note("barred_hub", f"Node {node.id!r} is a hub, but no candidate.", node.id)


def one_hub_each(problem: HubNetworkProblem, plan: HubNetworkPlan) -> Iterator[Note]:
    known = dict.fromkeys(node.id for node in problem.nodes)
    for node in known:
        if node not in plan.allocation:
            yield _note("unallocated_node", f"Node {node!r} is allocated to no hub.", node)
    for node in plan.allocation:
        if node not in known:
            yield _note("unknown_node", f"{node!r} is allocated, but is not among the nodes.", node)


def open_hubs_only(problem: HubNetworkProblem, plan: HubNetworkPlan) -> Iterator[Note]:
    hubs = set(plan.hubs)
    for node, hub in plan.allocation.items():
        if node in hubs and hub != node:
            message = f"Hub {node!r} is allocated to {hub!r}, but must be allocated to itself."
            yield _note("hub_allocated_elsewhere", message, node, hub)
        elif hub not in hubs:
            message = f"Node {node!r} is allocated to {hub!r}, which is not a hub."
            yield _note("not_a_hub", message, node, hub)


def complete(problem: HubNetworkProblem, plan: HubNetworkPlan) -> HubNetworkPlan:
    return plan if problem.allocation == "single" else HubNetworkPlan(hubs=plan.hubs)
