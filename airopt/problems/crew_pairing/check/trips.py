"""A plan's pairings read against the problem: their legs, duties, pay and cost."""

import math
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise

from airopt.documents.times import Clock
from airopt.duty.check import DutyChecker
from airopt.duty.limits import DAY
from airopt.duty.pairings import Pairing, PairingFlight
from airopt.duty.reading import Duty, Leg, Person, written_offset
from airopt.problems.crew_pairing.schema import CrewPairingProblem, PairingPay


@dataclass(frozen=True)
class Trip:
    """A pairing, less any step that names no flight. Only a trip with legs has times."""

    pairing: Pairing
    crew: Person
    flights: list[PairingFlight]
    legs: list[Leg]
    duties: list[Duty]
    pay: PairingPay

    @property
    def away_minutes(self) -> int:
        return max(0, self.duties[-1].release - self.duties[0].report)

    @property
    def dates_touched(self) -> int:
        first, last = self.duties[0], self.duties[-1]
        if self.crew.zone:
            day = Clock(self.crew.zone).day
            return (day(last.release - 1) - day(first.report)).days + 1
        return (last.release - 1 + first.offset) // DAY - date_of(first) + 1

    @property
    def flight_minutes(self) -> int:
        return sum(duty.flight_minutes for duty in self.duties)

    @property
    def deadheads(self) -> int:
        return sum(not leg.operated for leg in self.legs)

    @property
    def rests(self) -> list[str]:
        return [duty.legs[0].origin for duty in self.duties[1:]]

    def credit_of(self, duty: Duty) -> float:
        return duty.flight_minutes + self.pay.deadhead_credit * duty.ridden_minutes

    def whole_credit_of(self, duty: Duty) -> int:
        return math.floor(self.credit_of(duty) + 1e-9)

    @cached_property
    def credit_minutes(self) -> int:
        return sum(map(self.whole_credit_of, self.duties))

    @cached_property
    def paid_minutes(self) -> float:
        pay = self.pay
        by_duty = sum(
            max(
                self.credit_of(duty),
                pay.min_duty_credit_minutes,
                pay.duty_share * (duty.release - duty.report),
            )
            for duty in self.duties
        )
        return max(by_duty, pay.away_share * self.away_minutes)

    @cached_property
    def costs(self) -> dict[str, float]:
        pay, ridden = self.pay, sum(duty.ridden_minutes for duty in self.duties)
        gaps = (after.start - before.end for before, after in pairwise(self.legs))
        return {
            "pay": pay.cost_per_hour * (self.paid_minutes - self.flight_minutes) / 60,
            "deadheads": pay.deadhead_cost * self.deadheads
            + pay.deadhead_cost_per_hour * ridden / 60,
            "hotels": sum(pay.hotel_costs.get(place, pay.hotel_cost) for place in self.rests),
            "allowance": pay.away_cost_per_hour * self.away_minutes / 60,
            "gaps": sum(map(self._gap_cost, gaps)),
        }

    @property
    def cost(self) -> float:
        return math.fsum(self.costs.values())

    def _gap_cost(self, minutes: int) -> float:
        for row in reversed(self.pay.gaps):
            if minutes >= row.from_minutes:
                return row.cost + row.cost_per_hour * (minutes - row.from_minutes) / 60
        return 0.0


def date_of(duty: Duty) -> int:
    """The day since 1970 on which it reports, on the crew's clock."""
    return (duty.report + duty.offset) // DAY


class Schedule:
    """The problem, made ready to read any number of pairings."""

    def __init__(self, problem: CrewPairingProblem) -> None:
        self.problem, self.clock, self.rules = problem, problem.clock, problem.rules
        self.time = cache(self.clock.time)
        self.flights = {flight.id: flight for flight in problem.flights}
        self.bases = {base.airport: base for base in problem.bases}
        self.checker = DutyChecker(self.rules.duty, self.clock, problem.contract.deadhead_credit)

    def leg(self, flight: PairingFlight, operated: bool = True) -> Leg:
        start, end = self.clock.minute(flight.departure), self.clock.minute(flight.arrival)
        return Leg(flight.id, flight.origin, start, end, operated, written_offset(flight.departure))

    def crew(self, id_: str, airport: str) -> Person:
        base = self.bases.get(airport)
        zone = (base.timezone if base else None) or self.problem.timezone
        return Person(id_, f"pairing {id_}", airport, zone)

    def trip(self, pairing: Pairing) -> Trip:
        steps = [step for step in pairing.steps if step.flight in self.flights]
        flights = [self.flights[step.flight] for step in steps]
        legs = [self.leg(f, not step.deadhead) for f, step in zip(flights, steps, strict=True)]
        crew = self.crew(pairing.id, pairing.base)
        duties = self.checker.duties(crew, legs)
        return Trip(pairing, crew, flights, legs, duties, self.problem.contract)
