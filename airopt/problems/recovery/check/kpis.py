"""Counts and prices what a plan does."""

import math
from collections.abc import Iterator

from airopt.documents.phrases import listed
from airopt.problems.recovery.check.operation import Operation
from airopt.problems.recovery.plan import (
    RecoveryKpis,
    RecoveryMissedConnection,
    RecoveryReplacedCrew,
    RecoveryShortfall,
)


def kpis_of(operation: Operation, idle: RecoveryKpis | None) -> RecoveryKpis:
    """`idle` has the figures of doing nothing. None: this operation is that."""
    day, legs = operation.day, operation.legs
    prices, fleet_of = day.prices, {id_: each.fleet for id_, each in day.aircraft.items()}
    flown = [(leg.flight, leg) for leg in legs if leg.flight]
    cancelled = [each for each in day.open if each.id not in operation.flown]
    delays = [(f, leg.start - f.departure) for f, leg in flown if leg.start > f.departure]
    swaps = [(f.planned, x.aircraft) for f, x in flown if f.planned and f.planned != x.aircraft]
    fleet_changes = sum(fleet_of[was] is not fleet_of[now] for was, now in swaps)
    spilled = sum(
        max(0, flight.passengers - seats)
        for flight, leg in flown
        if (seats := fleet_of[leg.aircraft].seats) is not None
    )
    touched = {tail for pair in swaps for tail in pair}
    touched |= {each.planned for each in cancelled if each.planned}
    touched |= {leg.aircraft for leg in legs if not (leg.flight and leg.flight.planned)}
    shortfalls, missed = list(_shortfalls(operation)), list(_missed_connections(operation))
    replaced = [
        RecoveryReplacedCrew(duty=duty.id, reason=reason, cost=duty.replacement_cost or 0)
        for duty in day.duties
        if (reason := operation.breach(duty))
    ]
    costs = {
        "delay_cost": math.fsum(flight.delay_cost * minutes for flight, minutes in delays),
        "cancel_cost": math.fsum(each.cancel_cost for each in cancelled),
        "spill_cost": prices.spill * spilled,
        "fleet_change_cost": prices.fleet_change * fleet_changes,
        "swap_cost": prices.swap * len(swaps),
        "ferry_cost": prices.ferry * (len(legs) - len(flown)),
        "flying_cost": math.fsum(
            (fleet_of[leg.aircraft].cost_per_hour or 0) * (leg.end - leg.start) / 60 for leg in legs
        ),
        "shortfall_cost": math.fsum(each.cost for each in shortfalls),
        "connection_cost": math.fsum(each.cost for each in missed),
        "crew_cost": math.fsum(each.cost for each in replaced),
    }
    cost, delay = math.fsum(costs.values()), sum(minutes for _, minutes in delays)
    missed_bookings = len(list(operation.missed_bookings()))
    return RecoveryKpis(
        cost=cost,
        do_nothing_cost=idle.cost if idle else cost,
        saving=idle.cost - cost if idle else 0,
        do_nothing_cancellations=idle.cancellations if idle else len(cancelled),
        do_nothing_delay_minutes=idle.delay_minutes if idle else delay,
        do_nothing_missed_bookings=idle.missed_bookings if idle else missed_bookings,
        open_flights=len(day.open),
        cancellations=len(cancelled),
        delayed_flights=len(delays),
        delay_minutes=delay,
        max_delay_minutes=max((minutes for _, minutes in delays), default=0),
        passenger_delay_minutes=sum(flight.passengers * minutes for flight, minutes in delays),
        swaps=len(swaps),
        fleet_changes=fleet_changes,
        aircraft_touched=len(touched),
        ferries=len(legs) - len(flown),
        cancelled_passengers=sum(each.passengers for each in cancelled),
        spilled_passengers=spilled,
        missed_connections=len(missed),
        missed_passengers=sum(each.passengers for each in missed),
        missed_bookings=missed_bookings,
        replaced_crews=len(replaced),
        **costs,
        shortfalls=shortfalls,
        broken_connections=missed,
        broken_duties=replaced,
    )


def objectives_of(kpis: RecoveryKpis) -> dict[str, float]:
    return {
        "cost": kpis.cost,
        "swaps": kpis.swaps,
        "missed_bookings": kpis.missed_bookings,
        "cancellations": kpis.cancellations,
        "delay": kpis.delay_minutes,
        "delayed_flights": kpis.delayed_flights,
        "passenger_delay": kpis.passenger_delay_minutes,
        "missed_connections": kpis.missed_connections,
    }


def _shortfalls(operation: Operation) -> Iterator[RecoveryShortfall]:
    places = operation.end_places()
    for airport, fleets, wanted, cost in operation.day.end_positions:
        if (missing := wanted - sum(places[airport, each] for each in set(fleets))) > 0:
            yield RecoveryShortfall(
                airport=airport,
                fleets=listed(fleets, joiner="or"),
                wanted=wanted,
                missing=missing,
                cost=missing * cost,
            )


def _missed_connections(operation: Operation) -> Iterator[RecoveryMissedConnection]:
    for link in operation.day.connections:
        if minutes := operation.short_minutes(link):
            yield RecoveryMissedConnection(
                from_flight=link.first.id,
                to_flight=link.second.id,
                passengers=link.passengers,
                short_minutes=minutes,
                cost=link.cost,
            )
