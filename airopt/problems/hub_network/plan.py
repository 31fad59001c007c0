"""A plan, and the figures by which it is judged."""

from pydantic import Field

from airopt.documents.base import Document, Id

# Routes whose costs differ by less than this share are equally cheap, and the shorter is taken.
SAME_COST = 1e-12
# A route that differs from the direct distance by less than this share has no detour.
SAME_LENGTH = 5e-14


class HubNetworkPlan(Document):
    """The hubs and, under single allocation, the hub of each node."""

    hubs: list[Id] = Field(default_factory=list, description="The nodes that are hubs.")
    allocation: dict[Id, Id] = Field(
        default_factory=dict,
        description="Single allocation: the hub of every node, a hub's being itself. Empty under "
        "multiple allocation, where every flow takes its cheapest pair of hubs.",
    )


class HubNetworkLoad(Document):
    """The traffic of one hub."""

    hub: str = Field(description="The hub.")
    nodes: int = Field(description="Nodes allocated to it or, under multiple allocation, using it.")
    collected: float = Field(description="Flow for which it is the first hub.")
    distributed: float = Field(description="Flow for which it is the last hub.")
    throughput: float = Field(description="Flow that passes through it, counted once.")


class HubNetworkKpis(Document):
    """Where the cost arises, how far traffic goes, and how busy each hub is."""

    hubs: int = Field(description="How many hubs are open.")
    cost: float = Field(description="The sum of the four costs that follow.")
    fixed_cost: float = Field(description="Of the open hubs.")
    collection_cost: float = Field(description="From origins to their first hubs.")
    transfer_cost: float = Field(description="From first hubs to last hubs.")
    distribution_cost: float = Field(description="From last hubs to destinations.")
    total_flow: float = Field(description="All traffic that has a route.")
    two_hub_share: float = Field(description="The share of it that passes through two hubs.")
    mean_distance: float = Field(description="Travelled by a unit of flow.")
    mean_direct_distance: float = Field(description="From origin to destination, for comparison.")
    detour: float = Field(description="Flow times the distance beyond the direct one.")
    hub_loads: list[HubNetworkLoad] = Field(
        default_factory=list, description="Each hub's traffic, in the order of `nodes`."
    )
