"""The hub network's picture: hubs, spokes and the links between hubs, on a map where it can be."""

from collections.abc import Iterator, Mapping

import numpy as np

from airopt.documents.geography import great_circle_km
from airopt.documents.phrases import listed
from airopt.documents.request import Request
from airopt.problems.hub_network.check.routes import Floats, routes_of
from airopt.problems.hub_network.plan import HubNetworkKpis, HubNetworkPlan
from airopt.problems.hub_network.schema import HubNetworkProblem
from airopt.reports import words
from airopt.reports.layout import spread
from airopt.reports.parts import Answer, Link, Network, Node, Picture, Section
from airopt.reports.tables import table_of

MAX_LINKS = 3000
_MOST_IN_A_CAPTION = 3
# Names such as AAA or HUB are IATA codes by accident; their distances then fit no map.
_LEAST_CORRELATION = 0.7


class HubNetworkPicture(Picture[HubNetworkProblem, HubNetworkPlan, HubNetworkKpis]):
    title = "Hub network"
    item = "node"
    caption_heading = "Hubs"
    key_kpis = ("hubs", "two_hub_share", "mean_distance", "mean_direct_distance")

    def __init__(self, request: Request[HubNetworkProblem, HubNetworkPlan]) -> None:
        super().__init__(request)
        self.ids = [node.id for node in self.problem.nodes]
        self.names = {node.id: node.name or node.id for node in self.problem.nodes}
        self.row_of = {id_: row for row, id_ in enumerate(self.ids)}
        positions = _map_positions(self.problem)
        self.geographic = positions is not None
        points = spread(self.problem.distance_matrix()) if positions is None else positions[:, ::-1]
        flow = self.problem.flow_matrix()
        totals = zip(flow.sum(axis=1).tolist(), flow.sum(axis=0).tolist(), strict=True)
        self.nodes = [
            Node(id_, x, y, "node", sent + received, _traffic(sent, received), name=self.names[id_])
            for id_, (x, y), (sent, received) in zip(
                self.ids, points.round(5).tolist(), totals, strict=True
            )
        ]
        self.note = "" if self.geographic else "Laid out from the distance matrix: not a map."

    def answer(self, plan: HubNetworkPlan, kpis: HubNetworkKpis) -> Answer:
        hubs = listed(map(self._name, plan.hubs), most=12)
        subject = "The hub is" if len(plan.hubs) == 1 else f"The {len(plan.hubs):,} hubs are"
        size = f"The network has {words.counted(len(self.ids), 'node')}."
        return Answer(f"{subject} {hubs}.", size)

    def caption(self, plan: HubNetworkPlan) -> str:
        few = len(plan.hubs) <= _MOST_IN_A_CAPTION
        return words.listed(plan.hubs) if few else words.counted(len(plan.hubs), "hub")

    def placements(self, plan: HubNetworkPlan) -> Mapping[str, str]:
        served = {id_: f"on {self._name(hub)}" for id_, hub in plan.allocation.items()}
        return dict.fromkeys(self.ids, "not a hub") | served | dict.fromkeys(plan.hubs, "a hub")

    def drawable(self, plan: HubNetworkPlan) -> HubNetworkPlan | None:
        hubs = [id_ for id_ in dict.fromkeys(plan.hubs) if id_ in self.row_of]
        served = {k: hub for k, hub in plan.allocation.items() if k in self.row_of and hub in hubs}
        return HubNetworkPlan(hubs=hubs, allocation=served) if hubs else None

    def _name(self, id_: str) -> str:
        return words.isolated(self.names.get(id_, id_))

    def of_problem(self) -> Iterator[Section]:
        yield Network(title="Nodes", note=self.note, geographic=self.geographic, nodes=self.nodes)

    def of_plan(self, plan: HubNetworkPlan, kpis: HubNetworkKpis) -> Iterator[Section]:
        # Colours follow the hubs from west to east, so that neighbours seldom share one.
        hubs = sorted((self.row_of[hub] for hub in plan.hubs), key=lambda row: self.nodes[row].x)
        cluster = {row: number for number, row in enumerate(hubs)}
        carried = self._carried(plan)
        both_ways = np.triu(carried + carried.T, 1)
        pairs = np.argwhere(both_ways)
        heaviest = pairs[np.argsort(both_ways[tuple(pairs.T)])[-MAX_LINKS:]].tolist()
        links = [self._link(one, other, carried, cluster) for one, other in heaviest]
        cut = f"Only the busiest {MAX_LINKS:,} of {len(pairs):,} links are drawn."
        notes = ["A wider link carries more flow.", self.note, cut * (len(pairs) > MAX_LINKS)]
        yield Network(
            title="Hubs and spokes",
            note=" ".join(filter(None, notes)),
            geographic=self.geographic,
            nodes=list(self._nodes(plan, kpis, cluster)),
            links=sorted(links, key=lambda link: link.trunk),
        )
        yield from table_of("Hubs", kpis.hub_loads, True)

    def _carried(self, plan: HubNetworkPlan) -> Floats:
        """The flow on the leg from each node to each other."""
        routes, size = routes_of(self.problem, plan), len(self.ids)
        stops = (routes.origin, routes.first_hub, routes.last_hub, routes.destination)
        legs = np.concatenate(stops[:-1]) * size + np.concatenate(stops[1:])
        flows = np.bincount(legs, np.tile(routes.flow, 3), size * size)
        return flows.reshape(size, size).astype(np.float64)

    def _link(self, one: int, other: int, carried: Floats, cluster: dict[int, int]) -> Link:
        details = {
            words.leg(self.ids[a], self.ids[b]): words.number(carried[a, b].item())
            for a, b in ((one, other), (other, one))
        }
        weight = float(carried[one, other] + carried[other, one])
        trunk = one in cluster and other in cluster
        return Link(one, other, weight, details, trunk, cluster.get(one, cluster.get(other)))

    def _nodes(
        self, plan: HubNetworkPlan, kpis: HubNetworkKpis, cluster: dict[int, int]
    ) -> Iterator[Node]:
        loads = {each.hub: each for each in kpis.hub_loads}
        for row, node in enumerate(self.nodes):
            if load := loads.get(node.id):
                own = {
                    "Hub of": words.counted(load.nodes, "node"),
                    "Throughput": words.number(load.throughput),
                }
                yield node._replace(
                    role="hub", details={**own, **node.details}, cluster=cluster[row]
                )
            elif hub := plan.allocation.get(node.id):
                details = {"Hub": self.names[hub], **node.details}
                yield node._replace(details=details, cluster=cluster[self.row_of[hub]])
            else:
                yield node


def _traffic(sent: float, received: float) -> dict[str, str]:
    return {"Sends": words.number(sent), "Receives": words.number(received)}


def _map_positions(problem: HubNetworkProblem) -> Floats | None:
    """Each node's latitude and longitude, unless the problem does not lie on the globe."""
    positions = [position for node in problem.nodes if (position := node.position)]
    if len(positions) < len(problem.nodes):
        return None
    looked_up = all(node.latitude is None for node in problem.nodes)
    if problem.distance is not None and looked_up:
        apart = ~np.eye(len(positions), dtype=bool)
        stated, true = problem.distance_matrix()[apart], great_circle_km(positions)[apart]
        varied = stated.size and stated.std() > 0 and true.std() > 0
        if not varied or np.corrcoef(stated, true)[0, 1] < _LEAST_CORRELATION:
            return None
    return np.array(positions)


PICTURE = HubNetworkPicture
