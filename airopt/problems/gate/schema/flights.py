"""The flights: their visits, sizes, preferences and connecting passengers."""

from typing import Literal

from pydantic import Field

from airopt.documents.base import Amount, Document, Id, Minutes, added
from airopt.documents.times import Time
from airopt.problems.gate.schema.fields import (
    AttributeValue,
    Meters,
    Passengers,
    Score,
    ShortMinutes,
    When,
)


class GateFlight(Document):
    """One visit of an aircraft, from its arrival to its departure."""

    id: Id = Field(description="Unique among flights.")
    arrival: Time = Field(description="When it could first take a gate.")
    departure: Time = Field(description="When it leaves, if it takes its gate without delay.")
    passengers: Passengers = Field(default=0, description="Passengers on this visit.")
    attributes: dict[Id, AttributeValue] = Field(
        default_factory=dict, description="Matched against each gate's `accepts`."
    )
    allowed_gates: list[Id] | None = Field(
        default=None, description="The only gates it may use. Absent: any. Empty: none."
    )
    forbidden_gates: list[Id] = Field(default_factory=list, description="Gates it may not use.")
    fixed_gate: Id | None = Field(
        default=None, description="The gate it must use; it is never left unassigned."
    )
    min_delay_minutes: ShortMinutes = Field(default=0, description="The least it must wait.")
    max_delay_minutes: ShortMinutes = Field(
        default=0, description="The longest it may wait for a gate."
    )
    wide_body: bool = Field(
        default=False, description="Two wide bodies never overlap on adjacent gates."
    )
    equipment: list[Id] = Field(
        default_factory=list,
        description="Flights that need the same equipment never overlap on adjacent gates.",
    )
    priority: Amount = Field(default=1, le=10_000, description="Multiplies its gate's score.")
    gate_preferences: dict[Id, Score] = Field(
        default_factory=dict, description="A score for each gate; higher is better, absent is 0."
    )
    terminal_group: Id | None = Field(
        default=None, description="Assigned flights of one group use one terminal."
    )
    aircraft_type: Id | None = added("An ICAO or IATA code, or an id of `aircraft_types`.")
    wingspan_meters: Meters | None = added("In place of its type's.")
    length_meters: Meters | None = added("In place of its type's.")
    tow: Literal["allowed", "never", "required"] | None = added(
        "Absent: allowed if it stays for `rules.towing.min_stay_minutes`."
    )
    arrival_attributes: dict[Id, AttributeValue] = added("Also matched where it arrives.", {})
    departure_attributes: dict[Id, AttributeValue] = added("Also matched where it departs.", {})
    arrival_passengers: Passengers | None = added("Those who arrive, in place of `passengers`.")
    departure_passengers: Passengers | None = added("Those who leave, in place of `passengers`.")
    on_stand: bool = added(
        "It is already on its `fixed_gate`, so a rule that it breaks there is only a warning.",
        False,
    )
    min_ground_minutes: Minutes | None = added(
        "A wait moves its departure only to keep this long at the gate. Absent: its whole stay.",
        ge=1,
    )


class GateAircraftType(Document):
    """The dimensions of a type. They add to the bundled ones, or replace them."""

    id: Id = Field(description="What flights give as their `aircraft_type`.")
    wingspan_meters: Meters | None = Field(default=None, description="From tip to tip.")
    length_meters: Meters | None = Field(default=None, description="From nose to tail.")


class GatePreference(Document):
    """A score for matching flights at some gates. The first row that applies counts."""

    when: When = Field(
        default_factory=dict,
        description="A flight matches if it has each of these attributes with a listed value. A "
        "value may end in `*`.",
    )
    gates: list[Id] = Field(min_length=1, description="The gates that get the score.")
    score: Score = Field(description="Higher is better. A flight's own score comes first.")


class GateTransfer(Document):
    """Passengers who arrive with one visit and leave with another, or with the same."""

    from_flight: Id = Field(description="The visit that they arrive with.")
    to_flight: Id = Field(description="The visit that they leave with.")
    passengers: Passengers = Field(description="How many.")
    category: Id | None = Field(default=None, description="Selects rows of `transfer_times`.")
