"""The problem: flights, and the aircraft and crews that may fly them."""

from typing import Annotated

from pydantic import Field

from airopt.documents.base import Amount, Document, Id, Minutes, added
from airopt.documents.problem import TimedProblem
from airopt.documents.times import Span, Time, ZoneName
from airopt.duty.schema import MOST_PAST_DUTIES, CrewDutyRules, CrewPastDuty, GroundMinutes

Cost = Annotated[Amount, Field(le=1e12)]
LegMinutes = Annotated[Minutes, Field(ge=1, le=14_400)]


class CrewLeg(Document):
    """What flights and positioning legs have in common."""

    origin: Id = Field(description="The airport it leaves.")
    destination: Id = Field(description="The airport it reaches.")
    aircraft_costs: dict[Id, Cost] = Field(
        default_factory=dict, description="Its cost by aircraft id, in place of the hourly rate."
    )
    crew_costs: dict[Id, Cost] = Field(
        default_factory=dict, description="Its cost by crew id, in place of the hourly rate."
    )


class CrewFlight(CrewLeg):
    """A flight to cover. It has either its times, or a duration and the solver times it."""

    id: Id = Field(description="Unique among flights.")
    departure: Time | None = Field(default=None, description="When a timed flight leaves.")
    arrival: Time | None = Field(default=None, description="When a timed flight arrives.")
    duration_minutes: LegMinutes | None = Field(
        default=None, description="The flying time of a flight without times."
    )
    earliest: Time | None = Field(
        default=None, description="Its earliest departure. Default: the start of the horizon."
    )
    latest: Time | None = Field(
        default=None, description="Its latest departure. Default: the last that fits the horizon."
    )
    fleets: list[Id] | None = Field(
        default=None, description="The fleets that may fly it. Default: all."
    )
    fixed_aircraft: Id | None = Field(
        default=None, description="The aircraft that must fly it; it is never left uncovered."
    )
    fixed_crew: Id | None = Field(
        default=None, description="The crew that must operate it; it is never left uncovered."
    )


class CrewPositioning(CrewLeg):
    """A leg that may be flown empty, any number of times."""

    duration_minutes: LegMinutes = Field(description="Its flying time.")


class CrewFleet(Document):
    """A type of aircraft."""

    id: Id = Field(description="Unique among fleets.")
    turn_minutes: GroundMinutes = Field(default=0, description="Least ground time between legs.")
    cost_per_hour: Cost = Field(default=0, description="For each hour flown.")
    max_minutes_between_checks: Minutes | None = Field(
        default=None, description="Most flying minutes from one check to the next."
    )
    check_minutes: GroundMinutes = Field(default=0, description="Ground time that a check takes.")
    check_airports: list[Id] | None = Field(
        default=None, description="Where a check can be done. Default: anywhere."
    )
    check_cost: Cost = Field(default=0, description="For each check.")


class CrewBooking(Span):
    """Booked maintenance: the aircraft does not fly. It does not count as a check."""

    airport: Id | None = Field(default=None, description="Where the aircraft must be meanwhile.")


class CrewAircraft(Document):
    """One tail."""

    id: Id = Field(description="Unique among aircraft.")
    fleet: Id = Field(description="Its fleet.")
    location: Id | None = Field(default=None, description="Where it starts. Default: anywhere.")
    available_from: Time | None = Field(
        default=None, description="No leg or check of it starts earlier."
    )
    minutes_since_check: Minutes = Field(
        default=0, description="Flying minutes since its last check, at the start."
    )
    unavailable: list[CrewBooking] = Field(
        default_factory=list, max_length=2000, description="Its booked maintenance."
    )


class CrewTeam(Document):
    """A crew: a team that stays together."""

    id: Id = Field(description="Unique among crews.")
    location: Id | None = Field(default=None, description="Where it starts. Default: anywhere.")
    base: Id | None = Field(default=None, description="Where it must end.")
    fleets: list[Id] | None = Field(
        default=None, description="The fleets it is rated on. Default: all."
    )
    cost_per_hour: Cost = Field(default=0, description="For each hour that it operates.")
    max_flight_minutes: Minutes | None = Field(
        default=None, description="Most operating minutes in the whole plan."
    )
    unavailable: list[Span] = Field(
        default_factory=list, max_length=2000, description="No leg or duty of it overlaps these."
    )
    timezone: ZoneName | None = added("The IANA zone of its duty rules. Default: the problem's.")
    history: list[CrewPastDuty] = added(
        "Its earlier duties, which count in the rules across duties.",
        [],
        max_length=MOST_PAST_DUTIES,
    )


class CrewRules(Document):
    """Rules and prices that hold for the whole plan."""

    allow_uncovered: bool = Field(default=True, description="Whether flights may be left out.")
    ferry_cost: Cost = Field(default=0, description="For each ferry, beside its flying cost.")
    deadhead_cost: Cost = Field(default=0, description="For each leg that a crew rides.")
    min_connection_minutes: GroundMinutes = Field(
        default=0, description="Least time between a crew's legs on one aircraft."
    )
    aircraft_change_minutes: GroundMinutes | None = Field(
        default=None,
        description="The same where it changes aircraft. Default: the minimum connection.",
    )
    max_away_minutes: Minutes | None = Field(
        default=None, description="From a crew's departure from its base to its next arrival there."
    )
    duty: CrewDutyRules | None = Field(default=None, description="Duty and rest limits.")


class CrewProblem(TimedProblem):
    """Route aircraft and schedule crews together, or either alone."""

    horizon: Span | None = Field(
        default=None,
        description="The period planned. Needed where a flight has no times or window of its own.",
    )
    flights: list[CrewFlight] = Field(description="The flights to cover.")
    positioning: list[CrewPositioning] = Field(
        default_factory=list, description="The only legs that may be flown empty."
    )
    fleets: list[CrewFleet] = Field(default_factory=list, description="The types of aircraft.")
    aircraft: list[CrewAircraft] = Field(
        default_factory=list, description="Leave out to plan crews alone."
    )
    crews: list[CrewTeam] = Field(
        default_factory=list, description="Leave out to plan aircraft alone."
    )
    rules: CrewRules = Field(default_factory=CrewRules, description="Rules and prices.")
