"""The figures of a set of pairings."""

import math
from collections import Counter
from collections.abc import Sequence
from datetime import date, timedelta

from airopt.problems.crew_pairing.check.trips import Schedule, Trip, date_of
from airopt.problems.crew_pairing.plan import (
    CrewPairingKpis,
    PairingBaseLoad,
    PairingCosts,
    PairingDayLoad,
)


def kpis_of(schedule: Schedule, trips: Sequence[Trip]) -> CrewPairingKpis:
    """`trips` all have legs."""
    needed = {flight.id for flight in schedule.problem.flights if not flight.ride_only}
    operated = {leg.id for trip in trips for leg in trip.legs if leg.operated}
    costs = {t: math.fsum(trip.costs[t] for trip in trips) for t in PairingCosts.model_fields}
    return CrewPairingKpis(
        flights=len(needed),
        uncovered=len(needed - operated),
        pairings=len(trips),
        duties=sum(len(trip.duties) for trip in trips),
        deadheads=sum(trip.deadheads for trip in trips),
        hotel_nights=sum(len(trip.duties) - 1 for trip in trips),
        flight_minutes=sum(trip.flight_minutes for trip in trips),
        credit_minutes=sum(trip.credit_minutes for trip in trips),
        paid_minutes=math.fsum(trip.paid_minutes for trip in trips),
        away_minutes=sum(trip.away_minutes for trip in trips),
        cost=math.fsum(costs.values()),
        costs=PairingCosts(**costs),
        bases=[
            _load(base, [trip for trip in trips if trip.pairing.base == base])
            for base in schedule.bases
        ],
    )


def _load(base: str, trips: Sequence[Trip]) -> PairingBaseLoad:
    by_day = Counter(date_of(duty) for trip in trips for duty in trip.duties)
    return PairingBaseLoad(
        base=base,
        pairings=len(trips),
        duties=by_day.total(),
        credit_minutes=sum(trip.credit_minutes for trip in trips),
        cost=math.fsum(trip.cost for trip in trips),
        peak_duties=max(by_day.values(), default=0),
        days=[
            PairingDayLoad(date=date(1970, 1, 1) + timedelta(day), duties=duties)
            for day, duties in sorted(by_day.items())
        ],
    )
