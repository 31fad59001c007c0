"""The plan, and the figures that a stand planner reads."""

from pydantic import Field

from airopt.documents.base import Document, Id, added
from airopt.documents.times import Clock, Time


class GateAssignment(Document):
    """One flight's stay at one gate. A towed flight has a row for each of its gates."""

    flight: Id = Field(description="The flight.")
    gate: Id = Field(description="Its gate.")
    start: Time | None = Field(
        default=None, description="When it takes the gate. Default: its arrival."
    )
    end: Time | None = Field(default=None, description="When it leaves; follows from `start`.")
    counters: list[Id] = Field(
        default_factory=list, description="Held for the stay, or for their kind's window."
    )


class GateUnassigned(Document):
    """A flight that has no gate."""

    flight: Id = Field(description="The flight.")
    reason: str | None = Field(default=None, description="Why, in a sentence.")
    code: str | None = Field(
        default=None, description="`fits_no_gate`, `gates_taken` or `gate_free`."
    )
    blocked_by: list[Id] = Field(
        default_factory=list, description="Flights that are in its way; at most 50."
    )


class GateTow(Document):
    """A move between two gates."""

    flight: Id = Field(description="The flight.")
    from_gate: Id = Field(description="The gate that it leaves.")
    to_gate: Id = Field(description="The gate that it takes.")
    time: Time = Field(description="When the gate changes.")


class GatePlan(Document):
    """Every flight is either assigned or unassigned."""

    assignments: list[GateAssignment] = Field(default_factory=list, description="The stays.")
    unassigned: list[GateUnassigned] = Field(
        default_factory=list, description="The flights with no gate."
    )
    tows: list[GateTow] | None = added(
        "The moves in order of time, where the problem has towing. They follow from the stays."
    )

    def gates_by_flight(self, clock: Clock) -> dict[str, list[str]]:
        """The gates of each flight that it mentions, in order of time."""
        gates: dict[str, list[str]] = {each.flight: [] for each in self.unassigned}
        for row in sorted(self.assignments, key=lambda r: clock.minute(r.start) if r.start else -1):
            if row.gate not in (own := gates.setdefault(row.flight, []))[-1:]:
                own.append(row.gate)
        return gates


class GateUse(Document):
    """How much one gate is used."""

    gate: str = Field(description="The gate.")
    flights: int = Field(description="Flights at it.")
    passengers: int = Field(description="Their passengers.")
    occupied_minutes: int = Field(description="The total length of their stays.")
    utilisation: float = Field(
        description="Occupied share of the time from the first arrival to the last departure."
    )


class GateCounterUse(Document):
    """How much one counter is used."""

    counter: str = Field(description="The counter.")
    flights: int = Field(description="Flights that hold it.")
    occupied_minutes: int = Field(description="How long they hold it, in all.")


class GateKpis(Document):
    """A plan in figures."""

    flights: int = Field(description="Flights in the problem.")
    assigned: int = Field(description="Flights with a gate.")
    unassigned: int = Field(description="Flights with none.")
    gates_used: int = Field(description="Gates with at least one flight.")
    contact_rate: float | None = Field(
        default=None, description="Share of all flights at a gate that is not remote, 0 to 1."
    )
    passenger_contact_rate: float | None = Field(
        default=None, description="The same share of passengers; null where there are none."
    )
    delayed_flights: int = Field(description="Flights that wait for their gate.")
    delay_minutes: int = Field(description="Their total wait.")
    longest_delay_minutes: int = Field(description="The longest wait.")
    shortest_gap_minutes: int | None = Field(
        default=None, description="Between successive flights at any gate."
    )
    peak_demand: int = Field(description="The most aircraft on the ground at once, as scheduled.")
    peak_demand_time: str | None = Field(
        default=None, description="When that peak begins, in ISO 8601."
    )
    gate_use: list[GateUse] = Field(default_factory=list, description="One row for each gate.")
    counter_use: list[GateCounterUse] = Field(
        default_factory=list, description="One row for each counter."
    )
    tows: int | None = added("Moves between gates, where the problem has towing.")
