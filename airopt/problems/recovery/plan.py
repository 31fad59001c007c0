"""A recovery plan, and the figures that describe it."""

from typing import Literal

from pydantic import Field

from airopt.documents.base import Document, Id
from airopt.documents.times import Time


class RecoveryAssignment(Document):
    """A flight that flies."""

    flight: Id = Field(description="The flight.")
    aircraft: Id = Field(description="The aircraft that flies it.")
    departure: Time | None = Field(
        default=None,
        description="When it leaves. Default: a fact's own time, or else the published one plus "
        "`delay_minutes`.",
    )
    delay_minutes: int | None = Field(
        default=None,
        ge=-(10**7),
        le=10**7,
        description="After the published time; 0 for a fact. Read only without `departure`.",
    )
    delay_cause: str | None = Field(
        default=None, description="Why it cannot leave a step sooner. Not checked."
    )
    planned_aircraft: Id | None = Field(
        default=None, description="That of the plan in force, unless it is a fact. Not checked."
    )


class RecoveryCancellation(Document):
    """A flight that does not fly."""

    flight: Id = Field(description="The flight.")
    reason: str | None = Field(default=None, description="Why. Not checked.")
    planned_aircraft: Id | None = Field(
        default=None, description="That of the plan in force. Not checked."
    )


class RecoveryFerry(Document):
    """A positioning leg flown empty."""

    origin: Id = Field(description="The airport it leaves.")
    destination: Id = Field(description="The airport it reaches.")
    departure: Time = Field(description="When it leaves.")
    aircraft: Id = Field(description="The aircraft that flies it.")


class RecoveryAction(Document):
    """One thing for the controller to do."""

    time: Time = Field(description="The departure by which it must be done.")
    action: Literal["cancel", "swap", "delay", "ferry", "replace_crew"] = Field(
        description="What sort of thing it is."
    )
    flights: list[Id] = Field(default_factory=list, description="The flights that it changes.")
    aircraft: Id | None = Field(default=None, description="The aircraft that flies them.")
    description: str = Field(description="What to do, as a sentence.")
    cause: str = Field(description="Why, as a sentence.")


class RecoveryPlan(Document):
    """Every flight stands once, in `flights` or in `cancelled`."""

    flights: list[RecoveryAssignment] = Field(
        default_factory=list, description="Those that fly, facts included."
    )
    cancelled: list[RecoveryCancellation] = Field(
        default_factory=list, description="Those that do not, the already cancelled included."
    )
    ferries: list[RecoveryFerry] = Field(default_factory=list, description="Legs flown empty.")
    actions: list[RecoveryAction] = Field(
        default_factory=list, description="What differs from the plan in force. Not checked."
    )


class RecoveryShortfall(Document):
    """An end position that is not met."""

    airport: str = Field(description="The airport.")
    fleets: str = Field(description="The fleets that count.")
    wanted: int = Field(description="The aircraft asked for.")
    missing: int = Field(description="How many of them are not there.")
    cost: float = Field(description="What that costs.")


class RecoveryMissedConnection(Document):
    """Passengers who miss their onward flight."""

    from_flight: str = Field(description="The flight that they arrive on.")
    to_flight: str = Field(description="The flight that they miss.")
    passengers: int = Field(description="How many they are.")
    short_minutes: int = Field(description="How much more time they need.")
    cost: float = Field(description="What that costs.")


class RecoveryReplacedCrew(Document):
    """A duty that does not hold."""

    duty: str = Field(description="The duty.")
    reason: str = Field(description="Why it does not hold.")
    cost: float = Field(description="What replacing its crew costs.")


class RecoveryKpis(Document):
    """What a plan does to the rest of the day. Facts and earlier cancellations count in none."""

    cost: float = Field(description="The sum of the ten costs below.")
    do_nothing_cost: float = Field(
        description="The cost if every flight keeps its aircraft and leaves as early as it can, "
        "and those that cannot are cancelled."
    )
    saving: float = Field(description="The cost of doing nothing, less this plan's.")
    do_nothing_cancellations: int = Field(description="Flights that doing nothing cancels.")
    do_nothing_delay_minutes: int = Field(description="The total delay of doing nothing.")
    do_nothing_missed_bookings: int = Field(description="Bookings that doing nothing misses.")
    open_flights: int = Field(description="Flights that are neither facts nor already cancelled.")
    cancellations: int = Field(description="Flights that the plan cancels.")
    delayed_flights: int = Field(description="Flights that leave late.")
    delay_minutes: int = Field(description="Their total delay.")
    max_delay_minutes: int = Field(description="The longest delay.")
    passenger_delay_minutes: int = Field(description="Each delay times its passengers.")
    swaps: int = Field(description="Flights on another aircraft than planned.")
    fleet_changes: int = Field(description="Flights on another fleet than planned.")
    aircraft_touched: int = Field(description="Aircraft that gain or lose a flight, or ferry.")
    ferries: int = Field(description="Legs flown empty.")
    cancelled_passengers: int = Field(description="Passengers of the flights that it cancels.")
    spilled_passengers: int = Field(description="Passengers beyond their aircraft's seats.")
    missed_connections: int = Field(description="Connections that are missed.")
    missed_passengers: int = Field(description="The passengers of those connections.")
    missed_bookings: int = Field(description="Bookings whose aircraft is at another airport.")
    replaced_crews: int = Field(description="Duties that do not hold.")
    delay_cost: float = Field(description="Of the delays.")
    cancel_cost: float = Field(description="Of the cancellations.")
    spill_cost: float = Field(description="Of the passengers beyond the seats.")
    fleet_change_cost: float = Field(description="Of the fleet changes.")
    swap_cost: float = Field(description="Of the swaps.")
    ferry_cost: float = Field(description="Of the ferries, without their hours.")
    flying_cost: float = Field(description="Of the hours flown, ferries included.")
    shortfall_cost: float = Field(description="Of the aircraft missing at the end of the day.")
    connection_cost: float = Field(description="Of the missed connections.")
    crew_cost: float = Field(description="Of the replaced crews.")
    shortfalls: list[RecoveryShortfall] = Field(description="The end positions not met.")
    broken_connections: list[RecoveryMissedConnection] = Field(description="Each missed one.")
    broken_duties: list[RecoveryReplacedCrew] = Field(description="Each duty that does not hold.")
