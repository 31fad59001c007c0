"""Pairings, and the figures that describe them."""

import datetime
from collections.abc import Collection, Iterable
from itertools import count

from pydantic import Field

from airopt.documents.base import Document
from airopt.duty.pairings import Pairing, PairingUncovered


class CrewPairingPlan(Document):
    """The pairings, and the flights that are left over."""

    pairings: list[Pairing] = Field(default_factory=list, description="In order of their start.")
    uncovered: list[PairingUncovered] = Field(
        default_factory=list, description="Each flight that needs a crew and has none."
    )


def named(pairings: Iterable[Pairing], earlier: Collection[Pairing]) -> list[Pairing]:
    """A pairing that an earlier plan has keeps its id, and no other takes such an id."""
    kept, taken = {each.identity: each.id for each in earlier}, {each.id for each in earlier}
    unused = (f"P{number}" for number in count(1) if f"P{number}" not in taken)
    found: dict[str, Pairing] = {}
    for pairing in pairings:
        id_ = kept.get(pairing.identity) if kept else None
        if not id_ or id_ in found:
            id_ = next(unused)
        found[id_] = pairing.model_copy(update={"id": id_})
    return list(found.values())


class PairingCosts(Document):
    """The cost by term."""

    pay: float = Field(description="Paid time beyond the operated minutes.")
    deadheads: float = Field(description="Rides.")
    hotels: float = Field(description="Rests away from base.")
    allowance: float = Field(description="Time away.")
    gaps: float = Field(description="Gaps between legs.")


class PairingDayLoad(Document):
    """What a base must staff on one date."""

    date: datetime.date = Field(description="On the base's clock.")
    duties: int = Field(description="The duties that report on it.")


class PairingBaseLoad(Document):
    """One base's share of the work."""

    base: str = Field(description="Its airport.")
    pairings: int = Field(description="Its pairings.")
    duties: int = Field(description="Their duties.")
    credit_minutes: int = Field(description="Their credit.")
    cost: float = Field(description="Their cost.")
    peak_duties: int = Field(description="The most duties on one date.")
    days: list[PairingDayLoad] = Field(description="Each date that has a duty, in order.")


class CrewPairingKpis(Document):
    """What a set of pairings covers and costs."""

    flights: int = Field(description="Flights that need a crew.")
    uncovered: int = Field(description="Those that no pairing operates.")
    pairings: int = Field(description="Pairings.")
    duties: int = Field(description="Duties.")
    deadheads: int = Field(description="Rides.")
    hotel_nights: int = Field(description="Rests within pairings.")
    flight_minutes: int = Field(description="Minutes operated.")
    credit_minutes: int = Field(description="The credit of all duties.")
    paid_minutes: float = Field(description="Minutes paid, with every guarantee.")
    away_minutes: int = Field(description="Minutes away from base.")
    cost: float = Field(description="The sum of `costs`.")
    costs: PairingCosts = Field(description="The cost by term.")
    bases: list[PairingBaseLoad] = Field(description="Every base, used or not.")
