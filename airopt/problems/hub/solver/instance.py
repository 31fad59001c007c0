"""The problem as arrays: for each candidate, the star of links that it would have to fly."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from airopt.documents.base import Note
from airopt.documents.rules import Rule, valid_under
from airopt.problems.hub import rules
from airopt.problems.hub.plan import HubFleetCount, HubLeg, HubPlan
from airopt.problems.hub.rules import AIRCRAFT_ROUNDING, PASSENGER_ROUNDING
from airopt.problems.hub.schema import HubProblem
from airopt.problems.hub.validation.ranges import Ranges, distances_km
from airopt.solving.arrays import Flags, Floats, Ints

KNOWN = (
    rules.HUB_IS_A_CANDIDATE,
    rules.LEGS_ARE_SPOKES,
    rules.SEATS_COVER_PASSENGERS,
    rules.TYPES_STAY_IN_RANGE,
    rules.AIRCRAFT_FLY_BACK,
    rules.SPOKES_ARE_FULL_ENOUGH,
    rules.MARKETS_HAVE_THEIR_FREQUENCY,
    rules.AIRCRAFT_ARE_OWNED_OR_FOR_SALE,
)


@valid_under(*KNOWN)
def _unreachable_candidates(instance: "Instance") -> dict[str, Note]:
    return Ranges(instance.problem).out_of_range()


class Instance:
    """What every candidate shares. Absent values of time count as 0."""

    def __init__(self, problem: HubProblem, rules_in_use: frozenset[Rule]) -> None:
        self.rules_in_use = rules_in_use
        self.problem, self.rules = problem, problem.rules
        self.ids = [airport.id for airport in problem.airports]
        self.km = distances_km(problem)
        self.out_of_range = _unreachable_candidates(self) or {}
        self.hubs = [hub for hub in problem.candidates if hub not in self.out_of_range]
        self._stars: dict[str, Star] = {}

        fleet = problem.fleet
        self.seats = np.array([each.seats for each in fleet])
        self.range_km = np.array([each.range_km if each.available else -1.0 for each in fleet])
        self.cost_per_km = self.seats * np.array([each.cost_per_seat_km for each in fleet])
        self.hours_each = np.array([each.hours_per_aircraft for each in fleet])
        self.owned = np.array([each.owned for each in fleet])
        self.for_sale = np.array([each.price is not None for each in fleet])
        self.price = np.array([each.price or 0.0 for each in fleet])

        lines = [(each.intercept_hours, each.slope_hours) for each in self.rules.schedule_delay]
        self.delay_lines = np.array(lines, dtype=float).reshape(-1, 2)
        self._read_markets()

    def _read_markets(self) -> None:
        rows = {id_: row for row, id_ in enumerate(self.ids)}
        demand = [each for each in self.problem.demand if each.passengers or each.min_frequency]
        hourly = {airport.id: airport.hourly_value or 0.0 for airport in self.problem.airports}
        self.home = rows.get(self.problem.home_market or "", -1)
        self.ends = np.array(
            [[rows[each.origin] for each in demand], [rows[each.destination] for each in demand]],
            dtype=np.int64,
        )
        self.passengers = np.array([each.passengers for each in demand], dtype=float)
        self.hourly_cost = self.passengers * np.array(
            [hourly[m.origin] if m.value_of_time is None else m.value_of_time for m in demand]
        )
        self.min_frequency = np.array([each.min_frequency for each in demand], dtype=np.int64)
        if self.rules.competitive_frequency:
            alone = np.ceil(self.passengers / self.seats.max()).astype(np.int64)
            self.min_frequency = np.maximum(self.min_frequency, alone)

    def delay_hours(self, flights: Ints) -> Floats:
        """Convex, and never rising, in whole flights from 1 up."""
        if not len(self.delay_lines):
            return np.asarray(self.rules.period_hours / 4 / np.maximum(flights, 1))
        intercepts, slopes = self.delay_lines.T
        return np.asarray((intercepts + np.multiply.outer(flights, slopes)).max(axis=-1).clip(0))

    def delay_drop(self, flights: Ints) -> Floats:
        """What one more flight saves. Subtracting two delays would lose most of the digits."""
        if not len(self.delay_lines):
            return np.asarray(self.delay_hours(flights) / (flights + 1))
        (intercepts, slopes), here = self.delay_lines.T, self.delay_hours(flights)
        above = here[:, None] - (intercepts + np.multiply.outer(flights, slopes))
        return np.asarray(np.minimum((above - slopes).min(axis=1), here))

    def star(self, hub: str) -> "Star":
        if hub not in self._stars:
            self._stars[hub] = _star_of(self, hub)
        return self._stars[hub]


@dataclass(frozen=True, eq=False)
class Star:
    """One candidate's network (`hub_is_a_candidate`). A plan is its flights by link and type.

    A link is a spoke (`legs_are_spokes`), or one direction of it unless `aircraft_fly_back`.
    `spokes_are_full_enough` if a spoke's links together have at most `max_seats`, or if none of
    them has more than `exempt_flights`.
    """

    instance: Instance
    hub: str
    airport: Ints
    outbound: Flags  # a one-way link that leaves the hub
    partner: Ints  # the one-way link in the other direction, or -1
    flown_km: Floats  # by one flight of the link
    in_range: Flags  # by link and type: `types_stay_in_range`
    min_seats: Ints  # `seats_cover_passengers`
    max_seats: Ints
    min_flights: Ints  # `markets_have_their_frequency`
    exempt_flights: Ints
    # What an hour of delay costs the markets that use one link alone, and those that use two.
    local_weight: Floats
    pairs: Ints
    pair_weight: Floats
    detour_cost: float

    @cached_property
    def flight_hours(self) -> Floats:
        return self.flown_km / self.instance.rules.speed_kmh

    @cached_property
    def flight_cost(self) -> Floats:
        return np.outer(self.flown_km, self.instance.cost_per_km)

    @cached_property
    def largest_seats(self) -> Ints:
        return np.asarray((self.in_range * self.instance.seats).max(axis=1, initial=1))

    @cached_property
    def fewest_flights(self) -> Ints:
        return np.asarray(np.maximum(self.min_flights, -(-self.min_seats // self.largest_seats)))

    @cached_property
    def most_flights(self) -> Ints:
        smallest = np.where(self.in_range, self.instance.seats, self.largest_seats[:, None])
        room = self.max_seats - np.where(self.partner >= 0, self.min_seats[self.partner], 0)
        return np.asarray(np.maximum(room // smallest.min(axis=1), self.exempt_flights))

    def needed(self, flights: Ints) -> Ints:
        aircraft = self.flight_hours @ flights / self.instance.hours_each
        return np.asarray(np.ceil(aircraft - AIRCRAFT_ROUNDING), dtype=np.int64)

    def purchases(self, flights: Ints) -> Ints:
        return np.asarray((self.needed(flights) - self.instance.owned).clip(0))

    def passenger_cost(self, frequencies: Ints) -> float:
        delay = self.instance.delay_hours(frequencies)
        waits = self.local_weight @ delay + (self.pair_weight * delay[self.pairs].max(axis=0)).sum()
        return self.detour_cost + float(waits)

    def costs(self, flights: Ints) -> Floats:
        """The airline's and the passengers'."""
        airline = (self.flight_cost * flights).sum() + self.instance.price @ self.purchases(flights)
        return np.array([airline, self.passenger_cost(flights.sum(axis=1))])

    def least_costs(self) -> Floats:
        """No plan with this hub costs the airline, or the passengers, less."""
        cost = np.where(self.in_range, self.flight_cost, self.flight_cost.max(initial=0))
        by_seats = (cost / self.instance.seats).min(axis=1) * self.min_seats
        airline = np.maximum(by_seats, cost.min(axis=1) * self.fewest_flights).sum()
        return np.array([airline, self.passenger_cost(self.most_flights)])

    def broken_links(self, flights: Ints) -> Flags:
        seats, count = flights @ self.instance.seats, flights.sum(axis=1)
        paired = self.partner >= 0
        too_empty = (seats + seats[self.partner] * paired > self.max_seats) & (
            np.maximum(count, count[self.partner] * paired) > self.exempt_flights
        )
        return np.asarray(too_empty | (seats < self.min_seats) | (count < self.min_flights))

    def allows(self, flights: Ints) -> bool:
        lacking = self.purchases(flights)[~self.instance.for_sale]
        return not (self.broken_links(flights).any() or lacking.any())

    def _legs(self, link: int) -> list[tuple[str, str]]:
        inbound = (self.instance.ids[self.airport[link]], self.hub)
        if self.instance.rules.round_trips:
            return [inbound[::-1], inbound]
        return [inbound[::-1] if self.outbound[link] else inbound]

    def plan(self, flights: Ints) -> HubPlan:
        types = [each.id for each in self.instance.problem.fleet]
        legs = [
            HubLeg(origin=start, destination=end, fleet=types[type_], flights=count)
            for link, counts in enumerate(flights.tolist())
            for start, end in self._legs(link)
            for type_, count in enumerate(counts)
            if count
        ]
        sizes = zip(
            types, self.needed(flights).tolist(), self.purchases(flights).tolist(), strict=True
        )
        fleet = [HubFleetCount(fleet=id_, needed=n, purchased=bought) for id_, n, bought in sizes]
        return HubPlan(hub=self.hub, legs=legs, fleet=fleet)

    def flights_of(self, plan: HubPlan) -> Ints:
        """As much of any plan as fits this star."""
        links = {leg: link for link in range(len(self.airport)) for leg in self._legs(link)}
        types = {each.id: column for column, each in enumerate(self.instance.problem.fleet)}
        flights = np.zeros(self.in_range.shape, dtype=np.int64)
        for leg in plan.legs:
            if (
                link := links.get((leg.origin, leg.destination))
            ) is not None and leg.fleet in types:
                flights[link, types[leg.fleet]] = min(leg.flights, self.most_flights[link])
        return flights * self.in_range


def _star_of(instance: Instance, hub_id: str) -> Star:
    rules, hub, size = instance.rules, instance.ids.index(hub_id), len(instance.ids)
    ends = np.where(instance.ends == instance.home, hub, instance.ends)
    flown = ends != hub
    # Legs are numbered 2 x airport towards the hub, and one more away from it.
    legs = 2 * ends + np.arange(2)[:, None]
    load = np.bincount(legs.ravel(), (instance.passengers * flown).ravel(), 2 * size).reshape(-1, 2)
    least = np.zeros((size, 2), dtype=np.int64)
    np.maximum.at(least.ravel(), legs.ravel(), (instance.min_frequency * flown).ravel())
    # The division may be off by one seat, so the rule's own product decides.
    carried = load.sum(axis=1) + PASSENGER_ROUNDING
    near = np.floor(carried / rules.min_load_factor)
    max_seats = near + 1 - sum(rules.min_load_factor * (near + more) > carried for more in (0, 1))
    exempt = least.max(axis=1).clip(1)
    if rules.round_trips:
        legs, max_seats = 2 * ends, max_seats // 2
        load[:, 0], least[:, 0] = load.max(axis=1), least.max(axis=1)
    min_seats = np.maximum(np.floor(load) + (load > np.floor(load) + PASSENGER_ROUNDING), load > 0)

    used = np.flatnonzero(np.bincount(legs[flown], minlength=2 * size))
    link_of = np.full(2 * size, -1)
    link_of[used] = np.arange(len(used))
    airport, km = used // 2, instance.km[hub]
    detour_km = (km[ends].sum(axis=0) - instance.km[ends[0], ends[1]]).clip(0)
    local_weight, pairs, pair_weight = _delay_weights(
        link_of[legs], instance.hourly_cost, len(used)
    )
    return Star(
        instance=instance,
        hub=hub_id,
        airport=airport,
        outbound=used % 2 == 1,
        partner=link_of[used ^ 1],
        flown_km=km[airport] * (2 if rules.round_trips else 1),
        in_range=km[airport, None] <= instance.range_km,
        min_seats=min_seats.ravel()[used].astype(np.int64),
        max_seats=max_seats[airport].astype(np.int64),
        min_flights=least.ravel()[used],
        exempt_flights=exempt[airport],
        local_weight=local_weight,
        pairs=pairs,
        pair_weight=pair_weight,
        detour_cost=float((instance.hourly_cost * detour_km).sum()) / rules.speed_kmh,
    )


def _delay_weights(links: Ints, hourly_cost: Floats, count: int) -> tuple[Floats, Ints, Floats]:
    """Merges markets by the links that they use; -1 stands for an end that is the hub."""
    low, high = links.min(axis=0), links.max(axis=0)
    local, through = (low < 0) & (high >= 0), low >= 0
    by_pair = np.bincount((low * count + high)[through], hourly_cost[through]).astype(float)
    keys = np.flatnonzero(by_pair)
    return (
        np.bincount(high[local], hourly_cost[local], count).astype(float),
        np.array(np.divmod(keys, max(count, 1))),
        by_pair[keys],
    )
