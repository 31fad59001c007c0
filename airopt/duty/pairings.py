"""Pairings as documents: what crew pairing makes, and crew rostering takes as it stands."""

from pydantic import Field

from airopt.documents.base import Amount, Count, Document, Id
from airopt.documents.times import Time


class PairingFlight(Document):
    """A scheduled leg."""

    id: Id = Field(description="Unique among the flights.")
    origin: Id = Field(description="The airport that it leaves.")
    destination: Id = Field(description="The airport at which it lands.")
    departure: Time = Field(description="When it leaves.")
    arrival: Time = Field(description="When it lands.")
    ride_only: bool = Field(
        default=False,
        description="Another fleet's or airline's flight: crews may ride it, and none operates it.",
    )


class PairingStep(Document):
    """One leg of a pairing. The fields after `deadhead` repeat its flight's."""

    flight: Id = Field(description="The flight.")
    deadhead: bool = Field(default=False, description="The crew rides it as passengers.")
    origin: Id | None = Field(default=None, description="The airport that it leaves.")
    destination: Id | None = Field(default=None, description="The airport at which it lands.")
    departure: Time | None = Field(default=None, description="When it leaves.")
    arrival: Time | None = Field(default=None, description="When it lands.")


class PairingDuty(Document):
    """One working day of a pairing."""

    start: Time = Field(description="Report.")
    end: Time = Field(description="Release.")
    flights: list[Id] = Field(description="Its legs, operated or ridden, in order.")
    flight_minutes: Count = Field(description="The minutes operated.")
    credit_minutes: Count = Field(description="Those, and a share of the ridden; rounded down.")
    rest_at: Id | None = Field(default=None, description="Where the crew rests after it, if away.")


class Pairing(Document):
    """A trip from a base and back. The fields after `steps` follow from the steps."""

    id: Id = Field(description="Unique among the pairings.")
    base: Id = Field(description="The airport at which it starts and ends.")
    steps: list[PairingStep] = Field(description="Its legs, in order.")
    start: Time | None = Field(default=None, description="Its first report.")
    end: Time | None = Field(default=None, description="Its last release.")
    credit_minutes: Count | None = Field(default=None, description="The credit of its duties.")
    paid_minutes: Amount | None = Field(default=None, description="With every guarantee.")
    cost: float | None = Field(default=None, description="Its part of the plan's cost.")
    duties: list[PairingDuty] = Field(default_factory=list, description="Its working days.")

    @property
    def identity(self) -> tuple[str, tuple[tuple[str, bool], ...]]:
        """Two pairings are the same trip where these are equal, whatever their ids."""
        return self.base, tuple((step.flight, step.deadhead) for step in self.steps)


class PairingUncovered(Document):
    """A flight that no pairing operates."""

    flight: Id = Field(description="The flight.")
    reason: str | None = Field(default=None, description="Why. Not checked.")
