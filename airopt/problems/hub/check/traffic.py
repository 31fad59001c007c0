"""A plan laid over its problem, as the checker counts it: who and what flies on each leg."""

import math

import numpy as np
from numpy.typing import NDArray

from airopt.documents.base import Note
from airopt.problems.hub.plan import HubLeg, HubPlan
from airopt.problems.hub.rules import AIRCRAFT_ROUNDING
from airopt.problems.hub.schema import HubProblem
from airopt.problems.hub.validation.ranges import distances_km

TO_HUB, FROM_HUB = 0, 1


class Traffic:
    """Legs are indexed [direction, airport], and flights [direction, airport, type]."""

    def __init__(self, problem: HubProblem, plan: HubPlan) -> None:
        self.problem, self.plan = problem, plan
        self.ids = [airport.id for airport in problem.airports]
        self.rows = {id_: row for row, id_ in enumerate(self.ids)}
        self.types = {each.id: column for column, each in enumerate(problem.fleet)}
        self.has_hub = plan.hub in self.rows and plan.hub != problem.home_market
        self.hub = self.rows[plan.hub if self.has_hub else problem.candidates[0]]
        distances = distances_km(problem)
        self.km = distances[self.hub]
        self._route_markets()
        self.direct_km = distances[self.origin, self.destination]

        self.stray_legs: list[Note] = []
        self.flights = np.zeros((2, len(self.ids), len(problem.fleet)), dtype=np.int64)
        self._place_legs()
        self.leg_flights = self.flights.sum(axis=2)
        self.leg_seats = self.flights @ np.array([each.seats for each in problem.fleet])
        self.type_km: list[float] = (self.km @ self.flights.sum(axis=0)).tolist()
        self.hours = [km / problem.rules.speed_kmh for km in self.type_km]
        self.needed = [
            math.ceil(hours / each.hours_per_aircraft - AIRCRAFT_ROUNDING)
            for hours, each in zip(self.hours, problem.fleet, strict=True)
        ]
        self.purchased = [
            max(0, needed - each.owned)
            for needed, each in zip(self.needed, problem.fleet, strict=True)
        ]

    def _route_markets(self) -> None:
        problem, demand = self.problem, self.problem.demand
        ends = self.rows | ({problem.home_market: self.hub} if problem.home_market else {})
        self.origin = np.array([ends[market.origin] for market in demand])
        self.destination = np.array([ends[market.destination] for market in demand])
        # Between the home market and the hub itself nobody needs to fly.
        flies = self.origin != self.destination
        self.passengers = np.array([market.passengers for market in demand]) * flies
        self.min_frequency = np.array([market.min_frequency for market in demand]) * flies
        if problem.rules.competitive_frequency:
            alone = np.ceil(self.passengers / max(each.seats for each in problem.fleet))
            self.min_frequency = np.maximum(self.min_frequency, alone.astype(np.int64))
        self.leg_passengers = np.array(
            [np.bincount(end, self.passengers, len(self.ids)) for end in self.ends]
        )
        self.leg_passengers[:, self.hub] = 0

    @property
    def ends(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """For each direction, the airport whose leg each market takes."""
        return self.origin, self.destination

    def _place_legs(self) -> None:
        seen = set()
        for leg in self.plan.legs:
            ends = (leg.origin, leg.destination)
            if strangers := [
                e for e in ends if e not in self.rows or e == self.problem.home_market
            ]:
                self._stray(leg, "unknown_airport", f"names {strangers[0]}, which is no airport")
            elif leg.fleet not in self.types:
                self._stray(leg, "unknown_fleet", "names a type that is not in the fleet")
            elif ends.count(self.plan.hub) != 1:
                self._stray(leg, "not_a_spoke", f"does not join {self.plan.hub} to another airport")
            else:
                if (ends, leg.fleet) in seen:
                    self._stray(leg, "repeated_leg", "is listed twice")
                seen.add((ends, leg.fleet))
                direction = TO_HUB if leg.destination == self.plan.hub else FROM_HUB
                airport = self.rows[ends[direction]]
                self.flights[direction, airport, self.types[leg.fleet]] += leg.flights

    def _stray(self, leg: HubLeg, code: str, cause: str) -> None:
        message = f"Leg {leg.origin} to {leg.destination} by {leg.fleet} {cause}."
        items = [leg.origin, leg.destination, leg.fleet]
        self.stray_legs.append(Note(code=code, message=message, items=items))

    def leg_ends(self, direction: int, airport: int) -> list[str]:
        ends = [self.ids[airport], self.ids[self.hub]]
        return ends if direction == TO_HUB else ends[::-1]

    def frequencies(self) -> NDArray[np.int64]:
        """Of each market: the smaller flight count of its legs, of which it may have only one."""
        counts = self.leg_flights.copy()
        counts[:, self.hub] = counts.max()
        return np.asarray(
            np.minimum(counts[TO_HUB, self.origin], counts[FROM_HUB, self.destination])
        )
