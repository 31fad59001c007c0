"""The problem: a day's flights, what has already happened, and what limits the rest."""

from typing import Annotated, Literal

from pydantic import Field

from airopt.documents.base import Amount, Count, Document, Id, Minutes
from airopt.documents.problem import TimedProblem
from airopt.documents.times import Span, Time, ZoneName
from airopt.duty.schema import CrewDutyRules

Cost = Annotated[Amount, Field(le=1e12)]
ShortMinutes = Annotated[Minutes, Field(le=14_400)]
People = Annotated[Count, Field(le=100_000)]
Movement = Literal["departure", "arrival"]


class RecoveryFlight(Document):
    """A flight as published, and what is known of it now."""

    id: Id = Field(description="Unique among flights.")
    origin: Id = Field(description="The airport it leaves.")
    destination: Id = Field(description="The airport it reaches.")
    departure: Time = Field(description="As published.")
    arrival: Time = Field(description="As published.")
    aircraft: Id | None = Field(
        default=None, description="Its planned aircraft, unless the reference plan gives one."
    )
    fleets: list[Id] | None = Field(
        default=None, description="The fleets that may fly it. Default: all."
    )
    fixed_aircraft: Id | None = Field(
        default=None, description="The only aircraft that may fly it. It may still be cancelled."
    )
    passengers: People | None = Field(default=None, description="Those booked on it.")
    actual_departure: Time | None = Field(
        default=None, description="Makes it a fact, which no plan changes. It may lie after `now`."
    )
    actual_arrival: Time | None = Field(
        default=None, description="When a fact lands. Default: it keeps its length."
    )
    cancelled: bool = Field(default=False, description="It is already cancelled.")
    min_delay_minutes: ShortMinutes = Field(default=0, description="A delay that is known.")
    max_delay_minutes: ShortMinutes | None = Field(
        default=None, description="The longest delay. Default: that of `rules`."
    )
    delay_cost_per_minute: Cost | None = Field(
        default=None, description="Default: its passengers times `passenger_delay_cost`."
    )
    cancel_cost: Cost | None = Field(
        default=None, description="Default: its passengers times `passenger_cancel_cost`."
    )
    turn_minutes: ShortMinutes | None = Field(
        default=None, description="The least ground time before it, in place of the fleet's."
    )


class RecoveryFleet(Document):
    """A type of aircraft."""

    id: Id = Field(description="Unique among fleets.")
    turn_minutes: ShortMinutes = Field(default=0, description="Least ground time between legs.")
    seats: People | None = Field(default=None, description="Default: enough for any flight.")
    cost_per_hour: Cost | None = Field(default=None, description="For each hour flown.")


class RecoveryBooking(Span):
    """A time in which the aircraft does not fly: maintenance, or a breakdown."""

    airport: Id | None = Field(default=None, description="Where the aircraft must be meanwhile.")


class RecoveryAircraft(Document):
    """One tail."""

    id: Id = Field(description="Unique among aircraft.")
    fleet: Id = Field(description="Its fleet.")
    location: Id | None = Field(
        default=None,
        description="Where it is before any flight, facts included. Default: where its first "
        "planned flight leaves.",
    )
    available_from: Time | None = Field(
        default=None, description="Nothing but a fact of it leaves earlier."
    )
    unavailable: list[RecoveryBooking] = Field(
        default_factory=list, max_length=100, description="Its bookings."
    )


class RecoveryAirportLimit(Span):
    """The most movements at an airport in each of a series of windows."""

    airport: Id = Field(description="The airport.")
    max_flights: Count = Field(description="In one window, ferries included. A closure is 0.")
    movement: Movement | None = Field(default=None, description="What counts. Default: both.")
    window_minutes: Minutes | None = Field(
        default=None,
        ge=1,
        description="The length of each window; none runs past `end`. Default: `start` to `end`.",
    )
    every_minutes: Minutes | None = Field(
        default=None,
        ge=1,
        description="From one window's start to the next. Default: the window's length.",
    )


class RecoveryEndPosition(Document):
    """Aircraft that should end the day at an airport. One aircraft may count in several rows."""

    airport: Id = Field(description="The airport.")
    fleets: list[Id] | None = Field(default=None, description="Those that count. Default: all.")
    aircraft: People = Field(description="How many.")
    shortfall_cost: Cost | None = Field(default=None, description="For each one that is missing.")


class RecoveryConnection(Document):
    """Passengers who change from one flight to another."""

    from_flight: Id = Field(description="The flight that they arrive on.")
    to_flight: Id = Field(description="The flight that they leave on.")
    passengers: People = Field(default=1, description="How many they are.")
    min_minutes: ShortMinutes = Field(default=0, description="The time that they need to change.")
    missed_cost: Cost | None = Field(default=None, description="For all of them, if they miss it.")


class RecoveryDuty(Document):
    """A crew's day as planned."""

    id: Id = Field(description="Unique among duties.")
    flights: list[Id] = Field(min_length=1, max_length=30, description="In the order flown.")
    reported_at: Time | None = Field(
        default=None,
        description="Its limits run from here. Default: `report_minutes` before its first "
        "flight's published departure.",
    )
    replacement_cost: Cost | None = Field(
        default=None, description="Paid if the duty does not hold. Without one, it must hold."
    )
    timezone: ZoneName | None = Field(
        default=None, description="The crew's clock. Default: the problem's."
    )


class RecoveryPositioning(Document):
    """A leg that may be flown empty, any number of times."""

    origin: Id = Field(description="The airport it leaves.")
    destination: Id = Field(description="The airport it reaches.")
    duration_minutes: ShortMinutes = Field(ge=1, description="Its flying time.")


class RecoveryRules(Document):
    """Steps, limits and prices. A request with no price at all gets standard ones."""

    delay_step_minutes: ShortMinutes = Field(
        default=5, ge=1, description="Every delay is a multiple of this."
    )
    max_delay_minutes: ShortMinutes | None = Field(
        default=None,
        description="For a flight with no limit of its own. Default: 240 beyond its least delay.",
    )
    passenger_delay_cost: Cost | None = Field(
        default=None, description="For a passenger and a minute, where the flight has no price."
    )
    passenger_cancel_cost: Cost | None = Field(
        default=None, description="For a passenger of a cancelled flight that has no price."
    )
    spill_cost: Cost | None = Field(
        default=None, description="For each passenger beyond the aircraft's seats."
    )
    fleet_change_cost: Cost | None = Field(
        default=None, description="For each flight on another fleet than planned."
    )
    swap_cost: Cost | None = Field(
        default=None, description="For each flight on another aircraft than planned."
    )
    ferry_cost: Cost | None = Field(default=None, description="For each ferry, beside its hours.")
    min_connection_minutes: ShortMinutes = Field(
        default=0, description="The least time between two flights of a duty."
    )
    duty: CrewDutyRules | None = Field(
        default=None, description="The limits on a duty. Those across duties are not used."
    )


class RecoveryProblem(TimedProblem):
    """A disrupted day: which flights to delay, swap or cancel."""

    now: Time | None = Field(
        default=None,
        description="Nothing but a fact starts before it. Default: the midnight before the first "
        "flight.",
    )
    flights: list[RecoveryFlight] = Field(description="Those flown and those still to fly.")
    fleets: list[RecoveryFleet] = Field(description="The types of aircraft.")
    aircraft: list[RecoveryAircraft] = Field(description="Every tail, spares included.")
    airport_limits: list[RecoveryAirportLimit] = Field(
        default_factory=list, description="Closures, curfews and rates."
    )
    end_positions: list[RecoveryEndPosition] = Field(
        default_factory=list, description="Where the fleet should end the day."
    )
    connections: list[RecoveryConnection] = Field(
        default_factory=list, description="Passengers' connections."
    )
    duties: list[RecoveryDuty] = Field(default_factory=list, description="Crews' days as planned.")
    positioning: list[RecoveryPositioning] = Field(
        default_factory=list, description="The only legs that may be flown empty."
    )
    rules: RecoveryRules = Field(default_factory=RecoveryRules, description="Steps and prices.")
