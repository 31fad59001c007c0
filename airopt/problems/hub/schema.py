"""The problem: airports, candidate hubs, demand, aircraft types and rules."""

from collections.abc import Iterator

from pydantic import Field

from airopt.documents.base import Amount, Count, Document, Id, Number
from airopt.documents.places import Place
from airopt.documents.problem import Problem


class HubAirport(Place):
    """An airport, with what an hour is worth to the passengers who start there."""

    value_of_time: Amount | None = Field(
        default=None, le=1e9, description="Money an hour. Or give `gdp` and `employed`."
    )
    gdp: float | None = Field(
        default=None, ge=0, le=1e21, description="The yearly product of its country or region."
    )
    employed: Amount | None = Field(default=None, ge=1, description="People who produce `gdp`.")
    work_hours: Amount = Field(
        default=2920, ge=1, le=8784, description="Hours that each of them works in a year."
    )

    @property
    def hourly_value(self) -> float | None:
        if self.value_of_time is None and self.gdp is not None and self.employed:
            return self.gdp / (self.work_hours * self.employed)
        return self.value_of_time


class HubMarket(Document):
    """The passengers from one airport to another, in one direction."""

    origin: Id = Field(description="An airport, or the home market.")
    destination: Id = Field(description="An airport, or the home market.")
    passengers: Amount = Field(le=1e9, description="In the planning period.")
    min_frequency: Count = Field(
        default=0, le=10**6, description="The fewest flights in the period on each of its legs."
    )
    value_of_time: Amount | None = Field(
        default=None, le=1e9, description="Money an hour. Default: the origin's."
    )


class HubAircraftType(Document):
    """One type of aircraft, owned or for sale."""

    id: Id = Field(description="Its name.")
    seats: Count = Field(ge=1, le=2000, description="Seats on each flight.")
    range_km: Amount = Field(gt=0, description="The longest leg that it can fly.")
    cost_per_seat_km: Amount = Field(le=1e7, description="Paid for every seat, full or empty.")
    hours_per_aircraft: Amount = Field(
        ge=0.1, le=1e6, description="Flying hours of one aircraft in the period."
    )
    owned: Count = Field(default=0, le=10**6, description="Aircraft that need not be bought.")
    price: Amount | None = Field(
        default=None, description="The cost of one more, for the period. Absent: none is for sale."
    )

    @property
    def available(self) -> bool:
        return self.owned > 0 or self.price is not None


class HubScenario(Document):
    """Other demand for the same airports and fleet. List scenarios in order of time."""

    id: Id = Field(description="Its name, such as a year.")
    demand: list[HubMarket] = Field(
        default_factory=list, max_length=250_000, description="Replaces the problem's demand."
    )
    demand_factor: Amount | None = Field(
        default=None, le=1000, description="In place of `demand`: multiplies all passengers."
    )


class HubDelayLine(Document):
    """One line of a schedule delay that is the largest of several."""

    intercept_hours: Number = Field(ge=-1e6, le=1e6, description="The delay at no flights.")
    slope_hours: Number = Field(
        ge=-1e6, le=0, description="The change for each further flight: 0 or negative."
    )


class HubRules(Document):
    """How flights are counted and limited."""

    period_hours: Amount = Field(
        default=8760, ge=1, le=1e6, description="The length of the planning period."
    )
    speed_kmh: Amount = Field(default=800, ge=10, le=10_000, description="Of every aircraft.")
    round_trips: bool = Field(
        default=True, description="Each type flies a spoke equally often both ways."
    )
    min_load_factor: Amount = Field(
        default=0.2, gt=0, le=1, description="The least passengers over seats on a spoke."
    )
    competitive_frequency: bool = Field(
        default=False,
        description="Each market needs at least the flights that the largest aircraft would take "
        "to carry it alone.",
    )
    schedule_delay: list[HubDelayLine] = Field(
        default_factory=list,
        max_length=100,
        description="The delay is the largest of these lines and 0. Default: a quarter of the "
        "time between flights.",
    )


class HubProblem(Problem):
    """Which airport should be the hub, how often is each spoke flown, and what must be bought?"""

    airports: list[HubAirport] = Field(description="Every airport, and the home market if any.")
    candidates: list[Id] = Field(description="The airports that may be the hub.")
    home_market: Id | None = Field(
        default=None,
        description="An id in `airports` that stands, in demand, for whichever hub is chosen.",
    )
    demand: list[HubMarket] = Field(description="One row for each direction of each market.")
    fleet: list[HubAircraftType] = Field(description="The aircraft types.")
    scenarios: list[HubScenario] = Field(
        default_factory=list, description="Other demands, each solved by itself and compared."
    )
    rules: HubRules = Field(default_factory=HubRules, description="How flights are limited.")

    def in_scenario(self, scenario: HubScenario) -> "HubProblem":
        """The problem that a scenario's plan solves."""
        return self.model_copy(update={"demand": list(self.demand_in(scenario)), "scenarios": []})

    def demand_in(self, scenario: HubScenario) -> Iterator[HubMarket]:
        if (factor := scenario.demand_factor) is None:
            return iter(scenario.demand)
        # Rounding keeps 1000 x 1.1 from being a hair above 1100.
        return (
            market.model_copy(update={"passengers": round(market.passengers * factor, 6)})
            for market in self.demand
        )
