"""The plan, and the figures that describe and compare plans."""

from pydantic import Field

from airopt.documents.base import Count, Document, Id, Note
from airopt.documents.solution import ObjectiveValue, Status, WeightedSum


class HubLeg(Document):
    """The flights of one type in one direction of a spoke."""

    origin: Id = Field(description="The hub, or the airport at the end of the spoke.")
    destination: Id = Field(description="The other end.")
    fleet: Id = Field(description="The aircraft type.")
    flights: Count = Field(description="Flights in the period.")


class HubFleetCount(Document):
    """The aircraft of one type that the flights take."""

    fleet: Id = Field(description="The aircraft type.")
    needed: Count | None = Field(
        default=None, le=10**15, description="Its flying hours over one aircraft's, rounded up."
    )
    purchased: Count | None = Field(
        default=None, le=10**15, description="Those needed beyond the ones owned."
    )


class HubPlan(Document):
    """A hub, the flights on its spokes, and the fleet."""

    hub: Id = Field(description="The chosen candidate.")
    legs: list[HubLeg] = Field(default_factory=list, description="Flights by leg and type.")
    fleet: list[HubFleetCount] = Field(
        default_factory=list, description="Follows from the legs; checked where it is given."
    )


class HubSpokeKpis(Document):
    """The traffic between the hub and one airport."""

    airport: str = Field(description="The far end.")
    distance_km: float = Field(description="From the hub.")
    passengers_to_hub: float = Field(description="Passengers who start at the airport.")
    passengers_from_hub: float = Field(description="Passengers who end at the airport.")
    flights_to_hub: int = Field(description="Of all types.")
    flights_from_hub: int = Field(description="Of all types.")
    seats: int = Field(description="Both ways together.")
    load_factor: float | None = Field(
        default=None, description="Passengers over seats, both ways; null without seats."
    )


class HubFleetKpis(Document):
    """The use of one aircraft type."""

    fleet: str = Field(description="The aircraft type.")
    flights: int = Field(description="On all legs.")
    hours: float = Field(description="Flying hours.")
    needed: int = Field(description="Aircraft that these hours take.")
    purchased: int = Field(description="Those beyond the ones owned.")
    utilisation: float | None = Field(
        default=None, description="The share of the needed aircraft's hours that is flown."
    )


class HubCandidateResult(Document):
    """The best plan found with one candidate as the hub."""

    hub: str = Field(description="The candidate.")
    status: Status = Field(description="`optimal` and `infeasible` are proved, for this hub.")
    proved: bool = Field(description="The status is `optimal` or `infeasible`.")
    objectives: list[ObjectiveValue] = Field(
        default_factory=list, description="Every objective that applies, with any bound."
    )
    weighted: WeightedSum | None = Field(
        default=None, description="Weighted and Pareto modes: the sum, on one scale for all hubs."
    )
    load_factor: float | None = Field(default=None, description="Passengers over seats.")
    fleet: list[HubFleetCount] = Field(default_factory=list, description="The plan's fleet.")
    conflict: list[Note] = Field(default_factory=list, description="If infeasible: why.")


class HubIdleAircraft(Document):
    """Aircraft that one scenario needs and a later one does not."""

    fleet: str = Field(description="The aircraft type.")
    aircraft: int = Field(description="How many the later scenario leaves idle.")
    scenario: str = Field(description="The later scenario that needs the fewest.")


class HubScenarioResult(Document):
    """One scenario, solved by itself."""

    id: str = Field(description="The scenario.")
    status: Status = Field(description="`optimal` and `infeasible` are proved.")
    proved: bool = Field(description="The status is `optimal` or `infeasible`.")
    objectives: list[ObjectiveValue] = Field(
        default_factory=list, description="The named objectives of `plan`."
    )
    weighted: WeightedSum | None = Field(default=None, description="Weighted mode: the sum.")
    plan: HubPlan | None = Field(default=None, description="Its best hub, flights and fleet.")
    load_factor: float | None = Field(default=None, description="Passengers over seats.")
    idle_later: list[HubIdleAircraft] = Field(
        default_factory=list, description="Aircraft of this plan that a later scenario leaves idle."
    )
    candidates: list[HubCandidateResult] = Field(
        default_factory=list, description="Each candidate's best result, best first."
    )
    conflict: list[Note] = Field(default_factory=list, description="If infeasible: why.")


class HubKeptCost(Document):
    """What it costs to keep one hub through all the scenarios."""

    hub: str = Field(description="A candidate that has a plan in every scenario.")
    airline_cost: float = Field(description="Summed over the scenarios.")
    extra_airline_cost: float = Field(description="Over taking the best hub in each scenario.")
    passenger_cost: float | None = Field(default=None, description="Summed over the scenarios.")
    extra_passenger_cost: float | None = Field(
        default=None, description="Over taking the best hub in each scenario."
    )
    proved: bool = Field(description="Every plan in these sums is proved the best of its kind.")


class HubKpis(Document):
    """Costs, loads and fleet use. The comparisons come only with a solution's own plan."""

    passengers: float = Field(description="Passengers who fly.")
    connecting_passengers: float = Field(description="Those who change at the hub.")
    flights: int = Field(description="On all legs.")
    seat_km: float = Field(description="Seats offered times distance.")
    load_factor: float | None = Field(
        default=None, description="Passengers over seats, summed over legs; null without seats."
    )
    operating_cost: float = Field(description="The flying part of `airline_cost`.")
    purchase_cost: float = Field(description="The rest of `airline_cost`.")
    aircraft_needed: int = Field(description="Of all types.")
    aircraft_purchased: int = Field(description="Of all types.")
    mean_detour_hours: float = Field(description="Flying time beyond a direct flight's.")
    mean_schedule_delay_hours: float = Field(description="The wait for a flight.")
    detour_cost: float | None = Field(
        default=None, description="The detours' part of `passenger_cost`, where that is counted."
    )
    schedule_delay_cost: float | None = Field(
        default=None, description="The rest of `passenger_cost`."
    )
    spokes: list[HubSpokeKpis] = Field(default_factory=list, description="Each spoke in use.")
    fleet: list[HubFleetKpis] = Field(default_factory=list, description="Each aircraft type.")
    candidates: list[HubCandidateResult] = Field(
        default_factory=list, description="Each candidate's best result, best first."
    )
    scenarios: list[HubScenarioResult] = Field(
        default_factory=list, description="Each scenario's result, in the problem's order."
    )
    idle_later: list[HubIdleAircraft] = Field(
        default_factory=list, description="Aircraft of this plan that a scenario leaves idle."
    )
    keep_one_hub: list[HubKeptCost] = Field(
        default_factory=list, description="With scenarios: each hub kept throughout, best first."
    )
