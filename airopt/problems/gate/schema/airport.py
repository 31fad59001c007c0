"""The airport: its gates and counters, and what limits their use."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from airopt.documents.base import Amount, Count, Document, Id, added
from airopt.documents.times import Span
from airopt.problems.gate.schema.fields import (
    AttributeValue,
    Meters,
    ShortMinutes,
    When,
)


class GateClosure(Span):
    """A time when a gate cannot be used."""

    blocks: bool = added("It also closes the gates that its gate blocks.", False)


def _any_span(value: Any) -> Any:
    return dict(value) if type(value) is Span else value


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
    closures: list[Annotated[GateClosure, BeforeValidator(_any_span)]] = Field(
        default_factory=list, description="When it cannot be used."
    )
    uses: list[Literal["arrival", "departure", "parking"]] | None = added(
        "What it may be used for. Absent: all three."
    )
    max_wingspan_meters: Meters | None = added("The widest aircraft that it takes.")
    max_length_meters: Meters | None = added("The longest aircraft that it takes.")
    max_code: Literal["A", "B", "C", "D", "E", "F"] | None = added(
        "Its ICAO code letter: wingspans under 15, 24, 36, 52, 65 or 80 metres."
    )
    buffer_minutes: ShortMinutes | None = added("In place of the airport's buffer.")
    automatic: bool = added("If false, it takes only flights that are fixed to it.", True)
    optional: bool = added("It could be added to the airport; `added_gates` counts it.", False)


class GateCounter(Document):
    """A check-in desk, an immigration desk or a baggage belt."""

    id: Id = Field(description="Unique among counters.")
    terminal: Id = Field(description="It serves the gates of this terminal.")
    capacity: Count = Field(ge=1, le=100_000, description="Passengers of one flight it can take.")
    walk_meters: dict[Id, Annotated[Amount, Field(le=100_000)]] = Field(
        description="The walk from each gate of its terminal."
    )
    kind: Id | None = added(
        "A kind of `rules.counter_windows`. Absent: it is held for the whole stay."
    )
    max_flights: Count = added("The most flights that it serves at once.", 1, ge=1, le=1000)


class GateRestriction(Document):
    """While a matching aircraft is on one gate, some other gates take less, or nothing."""

    gate: Id = Field(description="Where the matching aircraft stands.")
    above_wingspan_meters: Meters | None = Field(
        default=None, description="Only a wider aircraft matches."
    )
    when: When = Field(
        default_factory=dict,
        description="Only a flight with a listed value of each of these attributes matches. "
        "A value may end in `*`.",
    )
    other_gates: list[Id] = Field(min_length=1, description="The gates that it limits.")
    max_wingspan_meters: Meters | None = Field(
        default=None, description="The widest aircraft that those then take. Absent: none at all."
    )


class GateLane(Document):
    """A taxi lane or a pushback area, which one aircraft at a time can move in."""

    id: Id = Field(description="Unique among lanes.")
    gates: list[Id] = Field(min_length=1, description="The gates that are reached through it.")
    separation_minutes: ShortMinutes = Field(
        ge=1, description="The least time between starts or ends of different flights' stays there."
    )
    soft: bool = Field(
        default=False, description="A closer pair is allowed, and counts in `lane_conflicts`."
    )


class GateTransferTime(Document):
    """How long a transfer between two terminals takes."""

    from_terminal: Id = Field(description="Where the passenger arrives.")
    to_terminal: Id = Field(description="Where the passenger leaves.")
    minutes: ShortMinutes = Field(description="For one passenger.")
    category: Id | None = Field(
        default=None, description="Absent: for every category that has no row of its own."
    )
