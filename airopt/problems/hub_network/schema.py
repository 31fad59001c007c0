"""The problem: nodes, the flows between them, and what each leg costs."""

from typing import Annotated, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from airopt.documents.base import Amount, Count, Document, Id, added
from airopt.documents.geography import great_circle_km
from airopt.documents.places import Place
from airopt.documents.problem import Problem

Matrix = list[Annotated[list[Amount], Field(fail_fast=True)]]


class HubNetworkNode(Place):
    """An airport or depot that sends and receives traffic, and may become a hub."""

    name: str | None = added(
        "A label for people, such as the city. Plans use `id`.", max_length=200
    )
    fixed_cost: Amount = Field(default=0, description="Paid if this node is a hub.")
    candidate: bool = Field(default=True, description="False bars it from being a hub.")
    fixed_hub: bool = Field(default=False, description="True makes it a hub in every plan.")


class HubNetworkDemand(Document):
    """The traffic from one node to another, in that direction only."""

    origin: Id = Field(description="The node where it starts.")
    destination: Id = Field(description="The node where it ends, which may be the origin.")
    passengers: Amount = Field(description="How much traffic, in any one unit.")


class HubNetworkProblem(Problem):
    """Every flow goes from its origin to a hub, on to a hub, and from there to its destination."""

    nodes: list[HubNetworkNode] = Field(description="The nodes, in the order of the matrices.")
    flow: Matrix | None = Field(
        default=None,
        description="Traffic from each node (row) to each node (column); the diagonal counts. "
        "Give this or `demand`.",
    )
    demand: list[HubNetworkDemand] = Field(
        default_factory=list, description="Traffic by origin and destination, in place of `flow`."
    )
    distance: Matrix | None = Field(
        default=None,
        description="From each node (row) to each node (column). It need not be symmetric or obey "
        "the triangle inequality, and the diagonal counts. Default: great-circle km.",
    )
    hubs: Count | None = Field(
        default=None, ge=1, description="Exactly how many hubs. Default: the fixed costs decide."
    )
    allocation: Literal["single", "multiple"] = Field(
        default="single",
        description="`single`: all of a node's traffic uses one hub. `multiple`: every flow takes "
        "its cheapest pair of hubs.",
    )
    collection: Amount = Field(
        default=1, le=1e6, description="Cost of a unit of flow and distance, from origin to hub."
    )
    transfer: Amount = Field(
        default=0.75, le=1e6, description="Cost of a unit of flow and distance, between hubs."
    )
    distribution: Amount = Field(
        default=1, le=1e6, description="Cost of a unit of flow and distance, from hub to the end."
    )

    def flow_matrix(self) -> NDArray[np.float64]:
        """Traffic by origin and destination in the order of `nodes`, however it was given."""
        if self.flow is not None:
            return np.array(self.flow, dtype=float)
        row_of = {node.id: row for row, node in enumerate(self.nodes)}
        origins = [row_of[each.origin] for each in self.demand]
        destinations = [row_of[each.destination] for each in self.demand]
        matrix = np.zeros((len(row_of), len(row_of)))
        matrix[origins, destinations] = [each.passengers for each in self.demand]
        return matrix

    def distance_matrix(self) -> NDArray[np.float64]:
        """Distances in the order of `nodes`: as given, or else great-circle km."""
        if self.distance is not None:
            return np.array(self.distance, dtype=float)
        return great_circle_km([position for node in self.nodes if (position := node.position)])
