"""The problem: gates, the aircraft visits that need them, and the optional rules."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from airopt.documents.base import Amount, Count, Document, Id, Minutes, Number
from airopt.documents.problem import TimedProblem
from airopt.documents.times import Span, Time

WEEK_MINUTES = 7 * 24 * 60


def _boolean_as_text(value: Any) -> Any:
    return str(value).lower() if type(value) is bool else value


AttributeValue = Annotated[Id, BeforeValidator(_boolean_as_text)]
Passengers = Annotated[Count, Field(le=100_000)]
ShortMinutes = Annotated[Minutes, Field(le=WEEK_MINUTES)]


class Gate(Document):
    """A gate or a stand: a place for one aircraft at a time."""

    id: Id = Field(description="Unique among gates.")
    terminal: Id | None = Field(default=None, description="The terminal that it belongs to.")
    remote: bool = Field(default=False, description="Passengers reach it by bus.")
    accepts: dict[Id, list[AttributeValue]] = Field(
        default_factory=dict,
        description="The values of each flight attribute that it takes. An attribute that is not "
        "listed here, or that the flight lacks, is no obstacle.",
    )
    adjacent: list[Id] = Field(
        default_factory=list, description="The gates next to it. Symmetric, not transitive."
    )
    blocks: list[Id] = Field(
        default_factory=list,
        description="Gates that cannot be used at the same time, such as the halves of a split "
        "stand. Symmetric, not transitive.",
    )
    closures: list[Span] = Field(default_factory=list, description="When it cannot be used.")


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
        default=0, description="The longest it may wait for a gate. Its whole stay moves."
    )
    wide_body: bool = Field(
        default=False, description="Two wide bodies never overlap on adjacent gates."
    )
    equipment: list[Id] = Field(
        default_factory=list,
        description="Flights that need the same equipment never overlap on adjacent gates.",
    )
    priority: Amount = Field(default=1, le=10_000, description="Multiplies its gate's score.")
    gate_preferences: dict[Id, Annotated[Number, Field(ge=-100_000, le=100_000)]] = Field(
        default_factory=dict, description="A score for each gate; higher is better, absent is 0."
    )
    terminal_group: Id | None = Field(
        default=None, description="Assigned flights of one group use one terminal."
    )


class GateCounter(Document):
    """A check-in desk, an immigration desk or a baggage belt. It serves one flight at a time."""

    id: Id = Field(description="Unique among counters.")
    terminal: Id = Field(description="It serves the gates of this terminal.")
    capacity: Count = Field(ge=1, le=100_000, description="Passengers of one flight it can take.")
    walk_meters: dict[Id, Annotated[Amount, Field(le=100_000)]] = Field(
        description="The walk from each gate of its terminal."
    )


class GateTransfer(Document):
    """Passengers who arrive with one visit and leave with another, or with the same."""

    from_flight: Id = Field(description="The visit that they arrive with.")
    to_flight: Id = Field(description="The visit that they leave with.")
    passengers: Passengers = Field(description="How many.")
    category: Id | None = Field(default=None, description="Selects rows of `transfer_times`.")


class GateTransferTime(Document):
    """How long a transfer between two terminals takes."""

    from_terminal: Id = Field(description="Where the passenger arrives.")
    to_terminal: Id = Field(description="Where the passenger leaves.")
    minutes: ShortMinutes = Field(description="For one passenger.")
    category: Id | None = Field(
        default=None, description="Absent: for every category that has no row of its own."
    )


class GateTerminalBalance(Document):
    """Spreads the flights evenly over the terminals."""

    period_minutes: Minutes = Field(ge=1, description="The length of each period.")
    max_difference: Count = Field(
        description="The most by which two terminals' starts in one period may differ."
    )


class GateRules(Document):
    """Settings for the whole airport. Periods count from local midnight of the first arrival."""

    buffer_minutes: ShortMinutes = Field(
        default=0, description="The least gap between stays at a gate, or at gates that block."
    )
    delay_step_minutes: ShortMinutes = Field(
        default=1, ge=1, description="Every delay is a multiple of this."
    )
    allow_unassigned: bool = Field(default=True, description="A flight may be left with no gate.")
    max_counters_per_flight: Count = Field(
        default=3, ge=1, le=1000, description="The most counters that one flight holds."
    )
    charge_every_counter: bool = Field(
        default=False,
        description="`walking` charges all of a flight's passengers to each of its counters, "
        "instead of filling the nearest first.",
    )
    terminal_balance: GateTerminalBalance | None = Field(
        default=None, description="Limits how unevenly terminals are used."
    )
    congestion_period_minutes: Minutes = Field(
        default=240, ge=1, description="The length of each period of `congestion`."
    )
    comfortable_gap_minutes: ShortMinutes = Field(
        default=30, description="`tight_turns` counts the minutes by which a gap is shorter."
    )
    unassigned_transfer_minutes: ShortMinutes | None = Field(
        default=None,
        description="Charged to a transfer where either flight has no gate. Default: the longest "
        "of `transfer_times`.",
    )


class GateProblem(TimedProblem):
    """Flights to place on gates, and on counters where there are any."""

    gates: list[Gate] = Field(min_length=1, description="The gates and stands.")
    flights: list[GateFlight] = Field(description="One for each visit of an aircraft.")
    counters: list[GateCounter] = Field(
        default_factory=list,
        description="If there are any, every flight with passengers needs some.",
    )
    transfers: list[GateTransfer] = Field(
        default_factory=list, description="Connecting passengers."
    )
    transfer_times: list[GateTransferTime] = Field(
        default_factory=list, description="A row for each pair of terminals a transfer could use."
    )
    rules: GateRules = Field(default_factory=GateRules, description="Airport-wide settings.")

    def delays_of(self, flight: GateFlight) -> range:
        """The delays that a flight may take, in minutes."""
        step = self.rules.delay_step_minutes
        least = -(-flight.min_delay_minutes // step) * step
        return range(least, flight.max_delay_minutes + 1, step)
