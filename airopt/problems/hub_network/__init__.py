"""Several hubs: the uncapacitated hub location problem, with single or multiple allocation."""

from airopt.documents.kind import Kind, Measure
from airopt.problems.hub_network.check import check, complete
from airopt.problems.hub_network.plan import HubNetworkKpis, HubNetworkPlan
from airopt.problems.hub_network.rules import RULES
from airopt.problems.hub_network.schema import HubNetworkProblem
from airopt.problems.hub_network.validation import problem_faults, problem_warnings

HUB_NETWORK = Kind(
    name="hub-network",
    summary="Choose several hubs, and the hubs through which each node's traffic goes.",
    package=__name__,
    problem=HubNetworkProblem,
    plan=HubNetworkPlan,
    kpis=HubNetworkKpis,
    measures=[
        Measure("cost", "Fixed costs, plus every flow's three legs at their factors.", whole=False),
        Measure(
            "detour",
            "Flow times the distance travelled beyond the direct one.",
            whole=False,
            never_negative=False,
        ),
    ],
    default_terms=lambda _: ["cost"],
    check=check,
    rules=RULES,
    faults=problem_faults,
    warnings=problem_warnings,
    complete=complete,
    limits={"nodes": 1000, "flow": 1000, "distance": 1000, "demand": 1_000_000},
    examples={
        "us-25": "Four hubs for 25 US airports, each served by one hub. Generated demand.",
        "europe-fixed-costs": "Fixed costs decide how many hubs serve 20 European airports, with "
        "multiple allocation, a fixed hub and a barred one. Generated demand.",
        "us-front": "Cost against passengers' detour for 15 US airports. Generated demand.",
    },
)

__all__ = ["HUB_NETWORK", "HubNetworkKpis", "HubNetworkPlan", "HubNetworkProblem"]
