"""The crew-pairing problem: a fleet's flights, its bases, the rules and the pay contract."""

from pydantic import Field

from airopt.documents.base import Amount, Count, Document, Id, Minutes, Number
from airopt.documents.problem import TimedProblem
from airopt.documents.times import ZoneName
from airopt.duty.pairings import PairingFlight
from airopt.duty.schema import CrewDutyRules


class PairingBase(Document):
    """An airport at which pairings start and end."""

    airport: Id = Field(description="Unique among the bases.")
    timezone: ZoneName | None = Field(
        default=None, description="The clock of its crews. Default: the problem's."
    )
    max_credit_minutes: Count | None = Field(
        default=None, description="The most credit of all its pairings together."
    )
    max_duties_per_day: Count | None = Field(
        default=None, description="The most duties of its pairings that report on one date."
    )


class PairingRules(Document):
    """What makes a pairing legal."""

    min_connection_minutes: Minutes = Field(
        default=30, description="From one leg's arrival to the next one's departure."
    )
    max_duties: Count | None = Field(default=None, ge=1, description="Most duties in a pairing.")
    max_days: Count | None = Field(
        default=None, ge=1, le=10_000, description="Most dates that a pairing touches."
    )
    max_away_minutes: Minutes | None = Field(
        default=None, ge=1, description="From the first report to the last release."
    )
    duty: CrewDutyRules = Field(
        default_factory=CrewDutyRules, description="It needs a `preset` or `min_rest_minutes`."
    )


class PairingGapPrice(Document):
    """The price of a gap between two legs. A gap takes the last row that it reaches."""

    from_minutes: Minutes = Field(description="The shortest gap that this row prices.")
    cost: Amount = Field(default=0, description="For a gap of just that length.")
    cost_per_hour: Number = Field(
        default=0, description="For the time beyond `from_minutes`. It may be negative."
    )


class PairingPay(Document):
    """The pay contract, and the other costs of a pairing."""

    deadhead_credit: Amount = Field(
        default=0.5, le=1, description="The share of ridden minutes that counts as credit."
    )
    min_duty_credit_minutes: Minutes = Field(default=0, description="The least that a duty pays.")
    duty_share: Amount = Field(
        default=0, le=1, description="A duty pays at least this share of its length."
    )
    away_share: Amount = Field(
        default=0, le=1, description="A pairing pays at least this share of its time away."
    )
    cost_per_hour: Amount = Field(
        default=0, description="The price of paid time beyond the operated minutes."
    )
    deadhead_cost: Amount = Field(default=0, description="For each ride.")
    deadhead_cost_per_hour: Amount = Field(default=0, description="For the time ridden.")
    hotel_cost: Amount = Field(default=0, description="For each rest.")
    hotel_costs: dict[Id, Amount] = Field(
        default_factory=dict, description="By airport, in place of `hotel_cost`."
    )
    away_cost_per_hour: Amount = Field(default=0, description="The allowance for the time away.")
    gaps: list[PairingGapPrice] = Field(
        default_factory=list,
        max_length=100,
        description="Prices of the gaps between legs, rests too, by rising `from_minutes`.",
    )


USUAL_PAY = PairingPay(
    min_duty_credit_minutes=240,
    duty_share=0.5,
    away_share=0.25,
    cost_per_hour=100,
    deadhead_cost=100,
    hotel_cost=150,
    away_cost_per_hour=3,
)


class CrewPairingProblem(TimedProblem):
    """Flights to be cut into trips from a base and back."""

    flights: list[PairingFlight] = Field(description="The flights to operate, or only to ride.")
    bases: list[PairingBase] = Field(description="Where the crews live.")
    rules: PairingRules = Field(
        default_factory=PairingRules, description="What makes a pairing legal."
    )
    pay: PairingPay | None = Field(
        default=None,
        description="Default: 100 an hour, with guarantees of 4 hours a duty, half of its length "
        "and a quarter of the time away; 100 a ride, 150 a hotel, and 3 an hour away.",
    )

    @property
    def contract(self) -> PairingPay:
        return self.pay or USUAL_PAY
