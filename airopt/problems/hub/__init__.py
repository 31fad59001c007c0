"""Choose one hub, the flights on each of its spokes, and the aircraft to buy."""

from airopt.documents.kind import Kind, Measure
from airopt.problems.hub.check import check, complete
from airopt.problems.hub.plan import HubKpis, HubPlan
from airopt.problems.hub.schema import HubProblem
from airopt.problems.hub.validation import request_faults, unvalued_markets

__all__ = ["HUB", "HubKpis", "HubPlan", "HubProblem"]


def _default_terms(problem: HubProblem) -> list[str]:
    if any(unvalued_markets(problem)):
        return ["airline_cost"]
    return ["airline_cost", "passenger_cost"]


HUB = Kind(
    name="hub",
    summary="Choose a hub, the flights on each spoke, and the aircraft to buy.",
    package=__name__,
    problem=HubProblem,
    plan=HubPlan,
    kpis=HubKpis,
    measures=[
        Measure("airline_cost", "Flying costs and aircraft purchases.", whole=False),
        Measure("passenger_cost", "The value of detours and schedule delay.", whole=False),
    ],
    default_terms=_default_terms,
    check=check,
    complete=complete,
    request_faults=request_faults,
    limits={
        "airports": 1000,
        "candidates": 200,
        "demand": 250_000,
        "fleet": 30,
        "scenarios": 20,
        "model_size": 10_000_000,
    },
    examples={
        "europe": "Twelve European airports, three candidates and a growth scenario; generated "
        "demand.",
    },
)
