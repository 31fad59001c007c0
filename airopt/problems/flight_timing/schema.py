"""The flight-timing problem: one airport's flights, and what limits their times."""

from typing import Literal

from pydantic import Field

from airopt.documents.base import Count, Document, Id, Minutes
from airopt.documents.problem import TimedProblem
from airopt.documents.times import Span, Time

Movement = Literal["departure", "arrival"]


class TimingTurnaround(Document):
    """Ties a flight to an earlier one, usually a departure to its arrival."""

    flight: Id = Field(description="The earlier flight.")
    min_minutes: Minutes = Field(description="The least time from that flight to this one.")
    max_minutes: Minutes | None = Field(default=None, description="The most. Default: no limit.")


class TimingFlight(Document):
    """A departure or an arrival that needs a time."""

    id: Id = Field(description="Unique among the flights.")
    route: Id | None = Field(
        default=None, description="One of `routes`; only a label where no routes are listed."
    )
    requested: Time | None = Field(default=None, description="The time that the airline asks for.")
    earliest: Time | None = Field(default=None, description="The first allowed time.")
    latest: Time | None = Field(default=None, description="The last allowed time.")
    block_minutes: Minutes | None = Field(
        default=None, ge=1, description="One way. A departure needs it where aircraft are listed."
    )
    allowed_aircraft: list[Id] | None = Field(
        default=None, description="The aircraft that may fly this departure. Default: any."
    )
    movement: Movement = Field(default="departure", description="Whether it leaves or lands.")
    after: TimingTurnaround | None = Field(
        default=None, description="The turnaround that ties it to an earlier flight."
    )


class TimingRoute(Document):
    """A destination, served by the flights that name it."""

    id: Id = Field(description="Unique among the routes.")
    min_spacing_minutes: Minutes = Field(
        default=0, description="The least time between any two of its flights."
    )
    airline_flights: dict[Id, Count] | None = Field(
        default=None,
        description="Exactly how many of its departures each airline flies; airlines not named "
        "get none. Default: any split.",
    )


class TimingAircraft(Document):
    """An aircraft based at the airport, which flies each of its departures out and back."""

    id: Id = Field(description="Unique among the aircraft.")
    airline: Id | None = Field(default=None, description="Whose quota its flights count toward.")
    max_flights: Count | None = Field(
        default=None, description="The most departures in the whole horizon. Default: no limit."
    )


class TimingGate(Document):
    """A gate, which any flight may use."""

    id: Id = Field(description="Unique among the gates.")


class TimingCapacity(Document):
    """A limit on the flights in each of a series of windows, counted from the horizon's start."""

    window_minutes: Minutes = Field(ge=1, description="The length of each window.")
    max_flights: Count = Field(description="The most flights in one window.")
    every_minutes: Minutes | None = Field(
        default=None,
        ge=1,
        description="From one window's start to the next. Default: the window's length; less "
        "makes the limit a rolling one.",
    )
    movement: Movement | None = Field(default=None, description="What counts. Default: both.")
    start: Time | None = Field(
        default=None, description="Only windows that start at or after this time are limited."
    )
    end: Time | None = Field(
        default=None, description="Only windows that start before this time are limited."
    )


class TimingRules(Document):
    """Times on the ground."""

    turn_minutes: Minutes = Field(
        default=30, description="An aircraft's stop at each end of a round trip."
    )
    gate_minutes: Minutes = Field(
        default=60, description="How long a gate is held before a departure or after an arrival."
    )


class FlightTimingProblem(TimedProblem):
    """Flights at one airport that each need a time, and perhaps an aircraft and a gate."""

    horizon: Span = Field(description="Every flight's time lies in it.")
    period_minutes: Minutes = Field(
        default=60, ge=1, description="The periods that `imbalance` and `peak` compare."
    )
    step_minutes: Minutes = Field(
        default=1, ge=1, description="Times are multiples of this from the horizon's start."
    )
    flights: list[TimingFlight] = Field(description="The flights to time.")
    routes: list[TimingRoute] = Field(default_factory=list, description="Spacing and quotas.")
    aircraft: list[TimingAircraft] = Field(
        default_factory=list, description="If any are listed, each departure gets one."
    )
    gates: list[TimingGate] = Field(
        default_factory=list, description="If any are listed, each flight gets one."
    )
    capacity: list[TimingCapacity] = Field(
        default_factory=list, description="Runway or terminal limits, fixed or rolling."
    )
    curfews: list[Span] = Field(default_factory=list, description="No flight moves in these.")
    rules: TimingRules = Field(default_factory=TimingRules, description="Times on the ground.")
