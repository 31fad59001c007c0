"""The objective values and KPIs of a plan, valid or not."""

import numpy as np
from numpy.typing import NDArray

from airopt.problems.hub.check.traffic import FROM_HUB, TO_HUB, Traffic
from airopt.problems.hub.plan import HubFleetKpis, HubKpis, HubSpokeKpis


def measure(traffic: Traffic) -> tuple[dict[str, float], HubKpis]:
    operating, purchases = _airline_costs(traffic)
    detour, delay = _detour_hours(traffic), _schedule_delay_hours(traffic)
    passengers = float(traffic.passengers.sum())
    connects = (traffic.origin != traffic.hub) & (traffic.destination != traffic.hub)
    kpis = HubKpis(
        passengers=passengers,
        connecting_passengers=traffic.passengers[connects].sum(),
        flights=int(traffic.flights.sum()),
        seat_km=traffic.leg_seats.sum(axis=0) @ traffic.km,
        load_factor=_share(traffic.leg_passengers.sum(), traffic.leg_seats.sum()),
        operating_cost=operating,
        purchase_cost=purchases,
        aircraft_needed=sum(traffic.needed),
        aircraft_purchased=sum(traffic.purchased),
        mean_detour_hours=_share((traffic.passengers * detour).sum(), passengers) or 0,
        mean_schedule_delay_hours=_share((traffic.passengers * delay).sum(), passengers) or 0,
        spokes=_spokes(traffic),
        fleet=_fleet(traffic),
    )
    objectives = {"airline_cost": operating + purchases}
    if (hourly := _cost_of_an_hour(traffic)) is not None:
        kpis.detour_cost = float((hourly * detour).sum())
        kpis.schedule_delay_cost = float((hourly * delay).sum())
        objectives["passenger_cost"] = kpis.detour_cost + kpis.schedule_delay_cost
    return objectives, kpis


def _share(part: float, whole: float) -> float | None:
    return float(part / whole) if whole else None


def _airline_costs(traffic: Traffic) -> tuple[float, float]:
    rows = list(zip(traffic.problem.fleet, traffic.type_km, traffic.purchased, strict=True))
    return (
        sum(km * each.seats * each.cost_per_seat_km for each, km, _ in rows),
        sum(bought * (each.price or 0.0) for each, _, bought in rows),
    )


def _detour_hours(traffic: Traffic) -> NDArray[np.float64]:
    flown_km = traffic.km[traffic.origin] + traffic.km[traffic.destination]
    return np.asarray((flown_km - traffic.direct_km).clip(0) / traffic.problem.rules.speed_kmh)


def _schedule_delay_hours(traffic: Traffic) -> NDArray[np.float64]:
    rules = traffic.problem.rules
    # A market without flights, which only an invalid plan has, counts as flown once.
    frequencies = traffic.frequencies().clip(1)
    if not rules.schedule_delay:
        return np.asarray(rules.period_hours / (4 * frequencies))
    delay = np.zeros(len(frequencies))
    for line in rules.schedule_delay:
        delay = np.maximum(delay, line.intercept_hours + line.slope_hours * frequencies)
    return delay


def _cost_of_an_hour(traffic: Traffic) -> NDArray[np.float64] | None:
    """For each market, to all its passengers; None where one has no value of time."""
    by_origin = {airport.id: airport.hourly_value for airport in traffic.problem.airports}
    values = [
        by_origin[market.origin] if market.value_of_time is None else market.value_of_time
        for market in traffic.problem.demand
    ]
    hourly = np.where(traffic.passengers > 0, traffic.passengers * np.array(values, dtype=float), 0)
    return None if np.isnan(hourly).any() else hourly


def _spokes(traffic: Traffic) -> list[HubSpokeKpis]:
    passengers, flights = traffic.leg_passengers.T.tolist(), traffic.leg_flights.T.tolist()
    seats, km = traffic.leg_seats.sum(axis=0).tolist(), traffic.km.tolist()
    return [
        HubSpokeKpis(
            airport=id_,
            distance_km=km[row],
            passengers_to_hub=passengers[row][TO_HUB],
            passengers_from_hub=passengers[row][FROM_HUB],
            flights_to_hub=flights[row][TO_HUB],
            flights_from_hub=flights[row][FROM_HUB],
            seats=seats[row],
            load_factor=_share(sum(passengers[row]), seats[row]),
        )
        for row, id_ in enumerate(traffic.ids)
        if seats[row] or any(passengers[row])
    ]


def _fleet(traffic: Traffic) -> list[HubFleetKpis]:
    flights = traffic.flights.sum(axis=(0, 1)).tolist()
    return [
        HubFleetKpis(
            fleet=each.id,
            flights=flights[row],
            hours=traffic.hours[row],
            needed=traffic.needed[row],
            purchased=traffic.purchased[row],
            utilisation=_share(traffic.hours[row], traffic.needed[row] * each.hours_per_aircraft),
        )
        for row, each in enumerate(traffic.problem.fleet)
    ]
