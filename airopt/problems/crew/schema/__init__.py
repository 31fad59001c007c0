"""The problem: flights, and the aircraft and crews that may fly them."""

from typing import Annotated, Literal

from pydantic import Field

from airopt.documents.base import Amount, Count, Document, Id, Minutes
from airopt.documents.problem import TimedProblem
from airopt.documents.times import Span, Time

Cost = Annotated[Amount, Field(le=1e12)]
LegMinutes = Annotated[Minutes, Field(ge=1, le=14_400)]
GroundMinutes = Annotated[Minutes, Field(le=144_000)]
ClockTime = Annotated[str, Field(pattern=r"^(([01][0-9]|2[0-3]):[0-5][0-9]|24:00)$")]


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


class CrewReportBand(Document):
    """A band of report times, by the clock in the problem's time zone. It may span midnight."""

    report_from: ClockTime = Field(description="The first minute of the band, as HH:MM.")
    report_until: ClockTime = Field(description="The first minute after it, as HH:MM.")


class CrewDutyLimit(CrewReportBand):
    """The longest duty, by report time and number of legs."""

    legs: Count = Field(
        le=100,
        description="A duty takes the row of its band with the fewest `legs` at or above its own "
        "number; with more legs than any row, the row with the most.",
    )
    max_duty_minutes: Minutes = Field(description="From report to release.")


class CrewFlightLimit(CrewReportBand):
    """The most operating minutes in a duty, by report time."""

    max_flight_minutes: Minutes = Field(description="Deadheads do not count.")


class CrewDutyRules(Document):
    """Limits on each duty, and the rest that ends one."""

    min_rest_minutes: GroundMinutes | None = Field(
        default=None, description="From release to the next report. Needed without a preset."
    )
    max_duty_minutes: Minutes | None = Field(default=None, description="From report to release.")
    max_flight_minutes: Minutes | None = Field(
        default=None, description="Most operating minutes in a duty."
    )
    max_legs: Count | None = Field(default=None, description="Most legs operated in a duty.")
    report_minutes: GroundMinutes = Field(default=0, description="Duty before the first leg.")
    release_minutes: GroundMinutes = Field(default=0, description="Duty after the last leg.")
    limits: list[CrewDutyLimit] | None = Field(
        default=None, max_length=2000, description="The longest duty by report time and legs."
    )
    flight_limits: list[CrewFlightLimit] | None = Field(
        default=None, max_length=200, description="The most operating minutes by report time."
    )
    preset: Literal["faa-117", "easa-ftl"] | None = Field(
        default=None, description="Fills in what is not given. It is not a compliance check."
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
