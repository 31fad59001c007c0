"""A plan for aircraft and crews, and its KPIs."""

from typing import Literal

from pydantic import Field

from airopt.documents.base import Document, Id
from airopt.documents.times import Time


class CrewStaffedLeg(Document):
    """Who flies a leg, and who rides it."""

    aircraft: Id | None = Field(default=None, description="Absent where crews are planned alone.")
    crew: Id | None = Field(default=None, description="Absent where aircraft are planned alone.")
    deadheads: list[Id] = Field(default_factory=list, description="Crews riding as passengers.")
    arrival: Time | None = Field(default=None, description="For the reader; it is not checked.")


class CrewAssignment(CrewStaffedLeg):
    """A covered flight."""

    flight: Id = Field(description="The flight's id.")
    departure: Time | None = Field(default=None, description="A timed flight may leave it out.")


class CrewFerry(CrewStaffedLeg):
    """A positioning leg flown empty."""

    origin: Id = Field(description="The airport it leaves.")
    destination: Id = Field(description="The airport it reaches.")
    departure: Time = Field(description="When it leaves.")


class CrewCheck(Document):
    """A maintenance check, which sets an aircraft's flying minutes to 0."""

    aircraft: Id = Field(description="The aircraft checked.")
    airport: Id = Field(description="Where.")
    start: Time = Field(description="When it starts.")
    end: Time = Field(description="When it ends.")


class CrewUncovered(Document):
    """A flight that is left out."""

    flight: Id = Field(description="The flight's id.")
    reason: str | None = Field(default=None, description="What stands in its way in this plan.")


class CrewStep(Document):
    """One entry of an aircraft's route or a crew's duty."""

    activity: Literal["flight", "ferry", "deadhead", "check"] = Field(description="What is done.")
    flight: Id | None = Field(default=None, description="The flight; absent on a ferry or check.")
    origin: Id = Field(description="Where it starts.")
    destination: Id = Field(description="Where it ends.")
    start: Time = Field(description="When it starts.")
    end: Time = Field(description="When it ends.")
    aircraft: Id | None = Field(default=None, description="The aircraft.")
    crew: Id | None = Field(default=None, description="The crew that operates the leg.")


class CrewRoute(Document):
    """All that one aircraft does, in order."""

    aircraft: Id = Field(description="The aircraft.")
    flight_minutes: int = Field(description="Minutes flown, ferries included.")
    steps: list[CrewStep] = Field(description="Its flights, ferries and checks.")


class CrewDuty(Document):
    """One duty of a crew. Without duty rules, all that the crew does."""

    crew: Id = Field(description="The crew.")
    report: Time = Field(description="When the duty starts.")
    release: Time = Field(description="When it ends.")
    flight_minutes: int = Field(description="Minutes operated.")
    steps: list[CrewStep] = Field(description="Its flights, ferries and deadheads.")


class CrewPlan(Document):
    """Who flies what, and when."""

    flights: list[CrewAssignment] = Field(default_factory=list, description="Covered flights.")
    ferries: list[CrewFerry] = Field(default_factory=list, description="Legs flown empty.")
    checks: list[CrewCheck] = Field(default_factory=list, description="Maintenance checks.")
    uncovered: list[CrewUncovered] = Field(default_factory=list, description="Flights left out.")
    routes: list[CrewRoute] = Field(
        default_factory=list, description="The plan by aircraft: a view, which is not checked."
    )
    duties: list[CrewDuty] = Field(
        default_factory=list, description="The plan by crew: a view, which is not checked."
    )


class CrewKpis(Document):
    """How a plan uses its aircraft and crews."""

    flights: int = Field(description="Flights in the problem.")
    covered: int = Field(description="Flights flown.")
    uncovered: int = Field(description="Flights left out.")
    cost: float = Field(description="The sum of the five costs below.")
    aircraft_cost: float = Field(description="Aircraft's cost of flights and ferries.")
    crew_cost: float = Field(description="Operating crews' cost of flights and ferries.")
    ferry_cost: float = Field(description="The fixed charges for ferries.")
    deadhead_cost: float = Field(description="The fixed charges for deadheads.")
    check_cost: float = Field(description="The cost of checks.")
    ferries: int = Field(description="Legs flown empty.")
    ferry_minutes: int = Field(description="Minutes flown empty.")
    deadheads: int = Field(description="Legs that crews ride as passengers.")
    checks: int = Field(description="Maintenance checks.")
    aircraft_changes: int = Field(description="Times a crew's next leg is on another aircraft.")
    aircraft_used: int = Field(description="Aircraft that fly.")
    crews_used: int = Field(description="Crews that operate or ride a leg.")
    flight_minutes: int = Field(description="Minutes flown, ferries included.")
    mean_aircraft_minutes: float = Field(description="Minutes flown for each aircraft used.")
    mean_crew_minutes: float = Field(description="Minutes operated for each crew used.")
    workload_spread: int = Field(description="The most minutes any crew operates less the fewest.")
    duties: int = Field(description="Duties. Without duty rules, one for each crew used.")
    longest_duty_minutes: int = Field(description="From report to release.")
    changes: int | None = Field(
        default=None, description="Flights whose aircraft or crew differs from the reference plan."
    )
