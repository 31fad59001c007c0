"""Fills in what follows from a plan's steps: times, duties, credit, cost and reasons."""

from collections.abc import Collection
from datetime import datetime
from itertools import zip_longest

from airopt.documents.times import Clock
from airopt.duty.pairings import Pairing, PairingDuty, PairingStep, PairingUncovered
from airopt.problems.crew_pairing.check.reasons import Reasons
from airopt.problems.crew_pairing.check.trips import Schedule
from airopt.problems.crew_pairing.plan import CrewPairingPlan
from airopt.problems.crew_pairing.schema import CrewPairingProblem


def complete(problem: CrewPairingProblem, plan: CrewPairingPlan) -> CrewPairingPlan:
    """For any plan. Steps that name no flight, and pairings with no other, are left out."""
    schedule = Schedule(problem)
    pairings = [with_views(schedule, pairing) for pairing in plan.pairings]
    return plan_of(Reasons(schedule), [each for each in pairings if each.steps])


def plan_of(
    reasons: Reasons, pairings: list[Pairing], impossible: Collection[str] = ()
) -> CrewPairingPlan:
    operated = {step.flight for each in pairings for step in each.steps if not step.deadhead}
    uncovered = [
        PairingUncovered(flight=flight.id, reason=reasons.of(flight, impossible))
        for flight in reasons.schedule.problem.flights
        if not flight.ride_only and flight.id not in operated
    ]
    return CrewPairingPlan(pairings=pairings, uncovered=uncovered)


def with_views(schedule: Schedule, pairing: Pairing) -> Pairing:
    trip, clock = schedule.trip(pairing), Clock(schedule.crew("", pairing.base).zone)
    if not trip.legs:
        return Pairing(id=pairing.id, base=pairing.base, steps=[])

    def written(moment: datetime) -> datetime:
        """An offset that was given may be the crew's clock, so it is kept."""
        return moment if moment.tzinfo else schedule.time(schedule.clock.minute(moment))

    # Not validated: a report may lie just outside the years that a request may name.
    duties = [
        PairingDuty.model_construct(
            start=clock.time(duty.report),
            end=clock.time(duty.release),
            flights=[leg.id or "" for leg in duty.legs],
            flight_minutes=duty.flight_minutes,
            credit_minutes=trip.whole_credit_of(duty),
            rest_at=rest,
        )
        for duty, rest in zip_longest(trip.duties, trip.rests)
    ]
    steps = [
        PairingStep.model_construct(
            flight=flight.id,
            deadhead=not leg.operated,
            origin=flight.origin,
            destination=flight.destination,
            departure=written(flight.departure),
            arrival=written(flight.arrival),
        )
        for flight, leg in zip(trip.flights, trip.legs, strict=True)
    ]
    return Pairing.model_construct(
        id=pairing.id,
        base=pairing.base,
        steps=steps,
        start=duties[0].start,
        end=duties[-1].end,
        credit_minutes=trip.credit_minutes,
        paid_minutes=float(trip.paid_minutes),
        cost=trip.cost,
        duties=duties,
    )
