"""Why a network has no plan. Counting the hubs decides it."""

from airopt.documents.base import Note
from airopt.problems.hub_network.schema import HubNetworkProblem


def why_infeasible(problem: HubNetworkProblem) -> list[Note]:
    """Empty where there is a plan."""
    fixed = [node.id for node in problem.nodes if node.fixed_hub]
    candidates = [node.id for node in problem.nodes if node.candidate]
    if not candidates:
        return [Note(code="candidates", message="A hub is needed, but no node is a candidate.")]
    if problem.hubs is None or len(fixed) <= problem.hubs <= len(candidates):
        return []
    wanted = Note(code="hub_count", message=f"The number of hubs must be {problem.hubs}.")
    if len(fixed) > problem.hubs:
        message = f"{len(fixed)} nodes are fixed hubs."
        return [wanted, Note(code="fixed_hubs", message=message, items=fixed)]
    message = f"Only {len(candidates)} of the nodes may be a hub."
    return [wanted, Note(code="candidates", message=message, items=candidates)]
