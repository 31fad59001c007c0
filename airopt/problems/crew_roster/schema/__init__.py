"""A month's pairings, and the people who may fly them."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BaseModel, Field, model_validator

from airopt.documents.base import Amount, Count, Document, Id, Minutes
from airopt.documents.problem import TimedProblem
from airopt.documents.times import Span, Time, ZoneName
from airopt.duty.pairings import PairingDuty, PairingFlight, PairingStep, PairingUncovered
from airopt.duty.schema import MOST_PAST_DUTIES, CrewDutyRules, CrewPastDuty, GroundMinutes

Seats = Annotated[dict[Id, Annotated[Count, Field(le=50)]], Field(max_length=20)]


class RosterPairing(Document):
    """A trip from a base and back. It needs `start`, `end` and `credit_minutes`, or `steps`."""

    id: Id = Field(description="Unique among the pairings.")
    base: Id = Field(description="Only this base's members fly it.")
    start: Time | None = Field(default=None, description="Its first report.")
    end: Time | None = Field(default=None, description="Its last release.")
    credit_minutes: Minutes | None = Field(
        default=None, description="Default: the minutes operated, and half of those ridden."
    )
    seats: Seats | None = Field(
        default=None, description="How many of each rank it needs. Default: `rules.seats`."
    )
    qualifications: list[Id] = Field(
        default_factory=list, max_length=100, description="Each member on it holds all of these."
    )
    steps: list[PairingStep] = Field(
        default_factory=list, max_length=500, description="Its legs, in order."
    )
    paid_minutes: Amount | None = Field(default=None, description="From crew pairing. Not used.")
    cost: float | None = Field(default=None, description="From crew pairing. Not used.")
    duties: list[PairingDuty] = Field(
        default_factory=list, max_length=500, description="From crew pairing. Not used."
    )


class RosterAbsence(Span):
    """Leave, training or sickness. No pairing may overlap it."""

    reason: Id | None = Field(default=None, description="Shown in the member's line.")


class RosterRequest(Document):
    """A wish: time off (`start` and `end`), or a `pairing` or `flight`, wanted or unwanted."""

    start: Time | None = Field(default=None, description="The first minute off.")
    end: Time | None = Field(default=None, description="The first minute after the time off.")
    pairing: Id | None = Field(default=None, description="A pairing to fly, or not to.")
    flight: Id | None = Field(default=None, description="A flight to operate, or not to.")
    wanted: bool = Field(default=True, description="False asks to be kept off it.")
    weight: Amount = Field(default=1, description="What denying it adds to `denied_requests`.")


class RosterMember(Document):
    """One person."""

    id: Id = Field(description="Unique among the members.")
    name: Id | None = Field(default=None, description="Shown beside the id.")
    base: Id = Field(description="Where the member's pairings start and end.")
    ranks: list[Id] = Field(
        default_factory=list,
        max_length=20,
        description="The member's own rank, then those that it may also sit in.",
    )
    qualifications: list[Id] = Field(
        default_factory=list, max_length=500, description="Such as types and airports."
    )
    max_credit_minutes: Minutes | None = Field(
        default=None, description="In place of `rules.max_credit_minutes`."
    )
    timezone: ZoneName | None = Field(
        default=None, description="The clock of its days and duty rules. Default: the problem's."
    )
    unavailable: list[RosterAbsence] = Field(
        default_factory=list, max_length=400, description="When it cannot fly."
    )
    history: list[CrewPastDuty] = Field(
        default_factory=list, max_length=MOST_PAST_DUTIES, description="Its earlier duties."
    )
    requests: list[RosterRequest] = Field(
        default_factory=list, max_length=200, description="What it wishes for."
    )


class RosterPin(Document):
    """An assignment that every plan must hold."""

    pairing: Id = Field(description="The pairing.")
    member: Id = Field(description="Who flies it.")
    rank: Id | None = Field(
        default=None, description="Default: the first of the member's ranks that has a seat."
    )


class RosterRules(Document):
    """What every member's line keeps to."""

    seats: Seats | None = Field(
        default=None, description="How many of each rank a pairing needs. Default: one of any."
    )
    min_rest_minutes: GroundMinutes = Field(
        default=0, description="From the end of a pairing or a past duty to the next pairing."
    )
    max_credit_minutes: Minutes | None = Field(
        default=None, description="The most credit in a member's line."
    )
    min_days_off: Count = Field(
        default=0, description="Dates of the horizon on which a member does not work."
    )
    max_days_in_a_row: Count | None = Field(
        default=None, ge=1, description="Working days without a day off, history included."
    )
    frozen_until: Time | None = Field(
        default=None,
        description="A pairing that starts before this keeps exactly the reference plan's crew.",
    )
    duty: CrewDutyRules | None = Field(
        default=None, description="They hold across pairings and history, and need `steps`."
    )


class CrewRosterProblem(TimedProblem):
    """Pairings to be given to people."""

    horizon: Span = Field(description="The roster's period. A pairing may end after it.")
    pairings: list[RosterPairing] = Field(
        description="The trips to staff. Those of a `crew-pairing` plan fit as they are."
    )
    members: list[RosterMember] = Field(description="The people.")
    flights: list[PairingFlight] = Field(
        default_factory=list, description="For steps that do not carry their own times."
    )
    pinned: list[RosterPin] = Field(default_factory=list, description="Assignments that must stay.")
    uncovered: list[PairingUncovered] = Field(
        default_factory=list, description="From crew pairing: flights in no pairing. A warning."
    )
    rules: RosterRules = Field(default_factory=RosterRules, description="The limits on a line.")

    @model_validator(mode="before")
    @classmethod
    def _takes_a_whole_solution(cls, data: Any) -> Any:
        """`pairings` may hold a `crew-pairing` solution or plan in place of its list."""
        given = data.get("pairings") if isinstance(data, Mapping) else None
        given = given.model_dump() if isinstance(given, BaseModel) else given
        plan = given.get("plan", given) if isinstance(given, Mapping) else None
        if plan is None and isinstance(given, Mapping):
            raise ValueError("has a solution without a plan as its pairings")
        if not isinstance(plan, Mapping) or "pairings" not in plan:
            return data
        return {"uncovered": plan.get("uncovered") or [], **data, "pairings": plan["pairings"]}
