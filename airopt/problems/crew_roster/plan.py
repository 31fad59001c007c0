"""A roster, and the figures that describe it."""

import datetime

from pydantic import Field

from airopt.documents.base import Document, Id
from airopt.documents.times import Time


class RosterAssignment(Document):
    """One member in one seat."""

    pairing: Id = Field(description="The pairing.")
    member: Id = Field(description="Who flies it.")
    rank: Id | None = Field(
        default=None,
        description="The seat's rank; null for a seat of any rank. Default: the first of the "
        "member's ranks that has a seat.",
    )


class RosterOpenSeat(Document):
    """One seat that nobody takes."""

    pairing: Id = Field(description="The pairing.")
    rank: Id | None = Field(default=None, description="Null for a seat of any rank.")
    reason: str | None = Field(default=None, description="What keeps each member out of it.")


class RosterLinePairing(Document):
    """A pairing in a member's line."""

    pairing: str = Field(description="The pairing.")
    rank: str | None = Field(default=None, description="The seat's rank.")
    start: Time = Field(description="Its first report.")
    end: Time = Field(description="Its last release.")


class RosterLine(Document):
    """One member's month."""

    member: str = Field(description="The member.")
    credit_minutes: int = Field(description="The credit of its pairings.")
    days_off: int = Field(description="Dates of the horizon on which it does not work.")
    pairings: list[RosterLinePairing] = Field(description="In time order.")


class RosterDenial(Document):
    """A request that is not granted."""

    member: str = Field(description="Who asked.")
    request: int = Field(description="Its position in the member's `requests`, from 0.")
    weight: float = Field(description="Its weight.")
    reason: str = Field(description="What was asked, and what stands in its way.")


class RosterShortage(Document):
    """A date on which a base lacks people of one rank."""

    base: str = Field(description="The base.")
    rank: str | None = Field(default=None, description="Null for seats of any rank.")
    date: datetime.date = Field(description="On the problem's clock.")
    open_seats: int = Field(description="Open seats on pairings that touch the date.")
    members_short: int = Field(description="The most of them that are under way at one time.")


class CrewRosterPlan(Document):
    """Who flies what. All but `assignments` follows from them, and is not checked."""

    assignments: list[RosterAssignment] = Field(
        default_factory=list, description="One row for each seat that is taken."
    )
    open: list[RosterOpenSeat] = Field(
        default_factory=list, description="One row for each seat that is not."
    )
    lines: list[RosterLine] = Field(default_factory=list, description="One for each member.")
    denied: list[RosterDenial] = Field(default_factory=list, description="Each with its reason.")
    shortages: list[RosterShortage] = Field(
        default_factory=list, description="By base, rank and date."
    )


class RosterGroupLoad(Document):
    """The members of one base and rank, and the seats of that rank."""

    base: str = Field(description="The base.")
    rank: str | None = Field(default=None, description="Null for no rank, and for any rank.")
    members: int = Field(description="Those whose own rank it is.")
    seats: int = Field(description="Seats of the rank.")
    open_seats: int = Field(description="Those that nobody takes.")
    members_short: int = Field(
        description="So many more members could take the open seats, within the limits on rest "
        "between pairings, credit and days. It is counted by first fit, so fewer may do."
    )
    least_credit_minutes: int | None = Field(default=None, description="Of one member.")
    most_credit_minutes: int | None = Field(default=None, description="Of one member.")


class CrewRosterKpis(Document):
    """What a roster covers, grants and shares."""

    members: int = Field(description="Members.")
    pairings: int = Field(description="Pairings.")
    seats: int = Field(description="Their seats.")
    open_seats: int = Field(description="Seats that nobody takes.")
    members_short: int = Field(description="The sum of the groups' `members_short`.")
    requests: int = Field(description="Requests made.")
    granted_requests: int = Field(description="Those granted, whatever their weight.")
    below_rank: int = Field(description="Seats taken in another rank than the member's own.")
    credit_minutes: int = Field(description="The credit of all lines.")
    credit_spread_minutes: int = Field(description="Most less least credit, summed over groups.")
    groups: list[RosterGroupLoad] = Field(description="Each base and rank.")
