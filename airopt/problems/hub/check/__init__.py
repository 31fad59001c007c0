"""Judges a plan against the rules, without any help from the solver."""

from collections.abc import Iterator

import numpy as np

from airopt.documents.base import Note
from airopt.documents.kind import Verdict
from airopt.problems.hub.check.kpis import measure
from airopt.problems.hub.check.traffic import FROM_HUB, TO_HUB, Traffic
from airopt.problems.hub.plan import HubFleetCount, HubKpis, HubPlan
from airopt.problems.hub.rules import PASSENGER_ROUNDING
from airopt.problems.hub.schema import HubProblem


def check(problem: HubProblem, plan: HubPlan, reference: HubPlan | None = None) -> Verdict[HubKpis]:
    traffic = Traffic(problem, plan)
    violations = list(hub_is_a_candidate(traffic))
    if traffic.has_hub:
        violations += [
            *legs_are_spokes(traffic),
            *seats_cover_passengers(traffic),
            *types_stay_in_range(traffic),
            *aircraft_fly_back(traffic),
            *spokes_are_full_enough(traffic),
            *markets_have_their_frequency(traffic),
            *aircraft_are_owned_or_for_sale(traffic),
        ]
    objectives, kpis = measure(traffic)
    return Verdict(violations, objectives if traffic.has_hub else {}, kpis)


def complete(problem: HubProblem, plan: HubPlan) -> HubPlan:
    traffic = Traffic(problem, plan)
    fleet = [
        HubFleetCount(fleet=id_, needed=traffic.needed[column], purchased=traffic.purchased[column])
        for id_, column in traffic.types.items()
    ]
    return plan.model_copy(update={"fleet": fleet})


def hub_is_a_candidate(traffic: Traffic) -> Iterator[Note]:
    if (hub := traffic.plan.hub) not in traffic.problem.candidates:
        yield Note(code="not_a_candidate", message=f"Hub {hub} is not a candidate.", items=[hub])


def legs_are_spokes(traffic: Traffic) -> Iterator[Note]:
    yield from traffic.stray_legs


def seats_cover_passengers(traffic: Traffic) -> Iterator[Note]:
    rounding = PASSENGER_ROUNDING * (traffic.leg_seats > 0)
    short = traffic.leg_passengers > traffic.leg_seats + rounding
    for direction, airport in np.argwhere(short):
        ends = traffic.leg_ends(direction, airport)
        message = (
            f"Leg {ends[0]} to {ends[1]} has {traffic.leg_seats[direction, airport]:,} seats for "
            f"{traffic.leg_passengers[direction, airport]:,.12g} passengers."
        )
        yield Note(code="too_few_seats", message=message, items=ends)


def types_stay_in_range(traffic: Traffic) -> Iterator[Note]:
    fleet = traffic.problem.fleet
    too_far = traffic.km[:, None] > np.array([each.range_km for each in fleet])
    for direction, airport, column in np.argwhere((traffic.flights > 0) & too_far):
        ends, type_ = traffic.leg_ends(direction, airport), fleet[column]
        message = (
            f"Leg {ends[0]} to {ends[1]} is {traffic.km[airport]:,.1f} km, beyond the "
            f"{type_.range_km:,g} km range of {type_.id}."
        )
        yield Note(code="out_of_range", message=message, items=[*ends, type_.id])


def aircraft_fly_back(traffic: Traffic) -> Iterator[Note]:
    if not traffic.problem.rules.round_trips:
        return
    for airport, column in np.argwhere(traffic.flights[TO_HUB] != traffic.flights[FROM_HUB]):
        ends, type_ = traffic.leg_ends(TO_HUB, airport), traffic.problem.fleet[column].id
        there, back = traffic.flights[:, airport, column]
        message = f"Type {type_} has {there:,} flights from {ends[0]} to {ends[1]}, {back:,} back."
        yield Note(code="unbalanced_spoke", message=message, items=[*ends, type_])


def spokes_are_full_enough(traffic: Traffic) -> Iterator[Note]:
    least = traffic.problem.rules.min_load_factor
    passengers, seats = traffic.leg_passengers.sum(axis=0), traffic.leg_seats.sum(axis=0)
    required = np.ones(len(traffic.ids), dtype=np.int64)
    for end in traffic.ends:
        np.maximum.at(required, end, traffic.min_frequency)
    too_empty = passengers + PASSENGER_ROUNDING < least * seats
    for airport in np.flatnonzero(too_empty & (traffic.leg_flights.max(axis=0) > required)):
        message = (
            f"The spoke to {traffic.ids[airport]} has a load factor of "
            f"{passengers[airport] / seats[airport]:.6g}, under the least allowed, {least:g}."
        )
        yield Note(code="low_load_factor", message=message, items=[traffic.ids[airport]])


def markets_have_their_frequency(traffic: Traffic) -> Iterator[Note]:
    frequencies = traffic.frequencies()
    for row in np.flatnonzero(frequencies < traffic.min_frequency):
        market = traffic.problem.demand[row]
        message = (
            f"Market {market.origin} to {market.destination} has a frequency of "
            f"{frequencies[row]:,}, under its minimum of {traffic.min_frequency[row]:,}."
        )
        yield Note(code="low_frequency", message=message, items=[market.origin, market.destination])


def aircraft_are_owned_or_for_sale(traffic: Traffic) -> Iterator[Note]:
    flown = traffic.flights.sum(axis=(0, 1)) > 0
    for type_, needed, flies in zip(traffic.problem.fleet, traffic.needed, flown, strict=True):
        needed = max(needed, int(flies))  # even a flight of no length takes an aircraft
        if needed > type_.owned and type_.price is None:
            message = (
                f"The flights need {needed:,} aircraft of type {type_.id}, but {type_.owned:,} "
                "are owned and it has no price."
            )
            yield Note(code="too_few_aircraft", message=message, items=[type_.id])
    yield from _fleet_follows_from_the_legs(traffic)


def _fleet_follows_from_the_legs(traffic: Traffic) -> Iterator[Note]:
    seen = set()
    for count in traffic.plan.fleet:
        name, column = count.fleet, traffic.types.get(count.fleet)
        if column is None:
            message = f"Type {name} is not in the problem's fleet."
            yield Note(code="unknown_fleet", message=message, items=[name])
        elif name in seen:
            yield Note(code="repeated_fleet", message=f"Type {name} is listed twice.", items=[name])
        else:
            needed, purchased = traffic.needed[column], traffic.purchased[column]
            if count.needed not in (None, needed) or count.purchased not in (None, purchased):
                message = (
                    f"The flights need {needed:,} aircraft of type {name}, {purchased:,} of them "
                    "purchased; the plan's fleet says otherwise."
                )
                yield Note(code="wrong_fleet_count", message=message, items=[name])
        seen.add(name)
