"""What is the hub network's own in its sheets."""

from collections.abc import Iterator
from typing import Any

from pydantic import Field

from airopt.documents.base import Document, Id
from airopt.files.tables.declaration import Matrix, Merge, PlanSheet, Record, Tables
from airopt.problems.hub_network.plan import HubNetworkPlan
from airopt.problems.hub_network.schema import HubNetworkProblem


class _Node(Document):
    node: Id = Field(description="The node.")
    is_hub: bool = Field(description="Whether it is a hub.")
    hub: Id = Field(description="Its hub under single allocation, a hub's being itself.")


def _rows(problem: HubNetworkProblem, plan: HubNetworkPlan) -> Iterator[Record]:
    hubs = set(plan.hubs)
    for node in dict.fromkeys([*plan.hubs, *(each.id for each in problem.nodes), *plan.allocation]):
        yield {"node": node, "is_hub": node in hubs, "hub": plan.allocation.get(node)}


def _entries(row: Record) -> Iterator[tuple[str, Any]]:
    if row.get("is_hub", row.get("hub") == row["node"]):
        yield "hubs", row["node"]
    if "hub" in row:
        yield "allocation", (row["node"], row["hub"])


TABLES = Tables(
    plan=PlanSheet(
        models=(_Node,),
        rows=_rows,
        entries=_entries,
        required=("node",),
        decisions=("is_hub", "hub"),
    ),
    aliases={
        "nodes": {
            "id": ("node", "airport", "code", "iata"),
            "latitude": ("lat",),
            "longitude": ("lon", "lng"),
        },
        "demand": {"origin": ("from",), "destination": ("to",), "passengers": ("pax", "flow")},
    },
    sheet_aliases={"nodes": ("airports",)},
    matrices={
        "flow": Matrix("nodes.id", blank_is_zero=True, headers=("passengers", "pax")),
        "distance": Matrix("nodes.id", mirrored=True, headers=("km", "miles", "nm", "distance km")),
    },
    one_of=("flow", "demand"),
    implied={"nodes": ("flow", "demand")},
    merges={"demand": Merge(("origin", "destination"), summed="passengers")},
)
