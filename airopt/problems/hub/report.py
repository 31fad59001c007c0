"""The hub plan's picture: its spokes on a map, and the candidates and scenarios side by side."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from airopt.documents.solution import ObjectiveValue
from airopt.problems.hub.plan import (
    HubCandidateResult,
    HubFleetCount,
    HubKpis,
    HubPlan,
    HubScenarioResult,
    HubSpokeKpis,
)
from airopt.problems.hub.schema import HubProblem
from airopt.reports import words
from airopt.reports.parts import Answer, Link, Network, Node, NodeRole, Picture, Section
from airopt.reports.tables import cells_of, table, table_of


class HubPicture(Picture[HubProblem, HubPlan, HubKpis]):
    title = "Hub and fleet"
    item = "airport"
    caption_heading = "Hub"
    key_kpis = ("passengers", "load_factor", "aircraft_needed", "aircraft_purchased")

    def answer(self, plan: HubPlan, kpis: HubKpis) -> Answer:
        spokes = words.counted(len(kpis.spokes), "spoke")
        aircraft = words.counted(kpis.aircraft_needed, "aircraft", "aircraft")
        bought = _purchases(plan.fleet)
        return Answer(
            f"The hub is {words.isolated(plan.hub)}, with {spokes} and {aircraft}.",
            f"To buy: {bought}." if bought else "No aircraft needs to be bought.",
        )

    def caption(self, plan: HubPlan) -> str:
        return plan.hub

    def placements(self, plan: HubPlan) -> Mapping[str, str]:
        spokes = {
            airport: f"to {words.isolated(plan.hub)}; {_by_type(flights)}"
            for airport, flights in _flights_by_type(plan).items()
            if flights.total()
        }
        idle = {each.id: "no flights" for each in self.problem.airports}
        return idle | spokes | {plan.hub: "the hub"}

    def drawable(self, plan: HubPlan) -> HubPlan | None:
        return plan if plan.hub in self.problem.candidates else None

    def of_problem(self) -> Iterator[Section]:
        yield Network(title="Airports", geographic=True, nodes=list(self._nodes(None, [], [])))

    def of_plan(self, plan: HubPlan, kpis: HubKpis) -> Iterator[Section]:
        nodes = list(self._nodes(plan.hub, kpis.spokes, kpis.candidates))
        yield Network(
            title=f"Spokes from {words.isolated(plan.hub)}",
            note="A wider spoke has more seats.",
            geographic=True,
            nodes=nodes,
            links=list(_links(plan, kpis.spokes, nodes)),
        )
        yield from table("Candidates", [_candidate(each) for each in kpis.candidates], True)
        yield from table_of("Fleet", kpis.fleet, True)
        yield from table("Scenarios", [_scenario(each) for each in kpis.scenarios], True)
        yield from table_of("Keeping one hub in every scenario", kpis.keep_one_hub, True)
        yield from table_of("Aircraft left idle later", kpis.idle_later)
        yield from table_of("Spokes", kpis.spokes)

    def _nodes(
        self,
        hub: str | None,
        spokes: Sequence[HubSpokeKpis],
        candidates: Sequence[HubCandidateResult],
    ) -> Iterator[Node]:
        passengers = {s.airport: s.passengers_to_hub + s.passengers_from_hub for s in spokes}
        results = {each.hub: each for each in candidates}
        for airport in self.problem.airports:
            if airport.id == self.problem.home_market or not (position := airport.position):
                continue
            role: NodeRole = "candidate" if airport.id in self.problem.candidates else "node"
            details = {"Role": "Candidate"} if role == "candidate" else {}
            if airport.id == hub:
                role, details = "hub", {"Role": "Hub"}
            if airport.id in passengers:
                details["Passengers"] = words.number(round(passengers[airport.id]))
            if result := results.get(airport.id):
                details |= {"As the hub": _status(result), **_values(result.objectives)}
            weight, cluster = passengers.get(airport.id, 0), 0 if role == "hub" else None
            yield Node(airport.id, position[1], position[0], role, weight, details, cluster)


def _links(plan: HubPlan, spokes: Sequence[HubSpokeKpis], nodes: Sequence[Node]) -> Iterator[Link]:
    place = {node.id: position for position, node in enumerate(nodes)}
    flown = _flights_by_type(plan)
    for spoke in spokes:
        details = {
            "Distance": f"{spoke.distance_km:,.0f} km",
            "Flights": f"{spoke.flights_from_hub:,} out, {spoke.flights_to_hub:,} back",
            "By type": _by_type(flown[spoke.airport]),
            "Seats": words.number(spoke.seats),
            "Load factor": words.figure("load_factor", spoke.load_factor),
        }
        yield Link(place[plan.hub], place[spoke.airport], spoke.seats, details)


def _flights_by_type(plan: HubPlan) -> dict[str, Counter[str]]:
    """For the far end of each spoke, both ways together."""
    flown: dict[str, Counter[str]] = defaultdict(Counter)
    for leg in plan.legs:
        flown[leg.destination if leg.origin == plan.hub else leg.origin][leg.fleet] += leg.flights
    return flown


def _by_type(flights: Counter[str]) -> str:
    return "; ".join(f"{words.isolated(k)}: {n:,}" for k, n in sorted(flights.items()) if n)


def _status(result: HubCandidateResult | HubScenarioResult) -> str:
    return "no plan" if result.status == "no_solution" else result.status


def _values(objectives: Sequence[ObjectiveValue]) -> dict[str, str]:
    return {words.label(each.name): words.number(each.value) for each in objectives}


def _purchases(fleet: Sequence[HubFleetCount]) -> str:
    bought = (each for each in fleet if each.purchased)
    return ", ".join(
        f"{each.purchased:,} \N{MULTIPLICATION SIGN} {words.isolated(each.fleet)}"
        for each in bought
    )


def _candidate(result: HubCandidateResult) -> dict[str, object]:
    bought = _purchases(result.fleet) or None
    return {**cells_of(result), "status": _status(result), "proved": None, "purchases": bought}


def _scenario(result: HubScenarioResult) -> dict[str, object]:
    plan = result.plan
    return {
        "scenario": result.id,
        "hub": plan.hub if plan else None,
        **cells_of(result),
        "status": _status(result),
        "id": None,
        "proved": None,
        "purchases": _purchases(plan.fleet) or None if plan else None,
    }


PICTURE = HubPicture
