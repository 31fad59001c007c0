"""A greedy plan: pays more and more for a flight, and takes the pairings that are then worth it."""

import math
from collections.abc import Sequence

import numpy as np

from airopt.duty.table import DAY
from airopt.problems.crew_pairing.solver.columns import (
    COST,
    DEADHEADS,
    DUTIES,
    PAIRINGS,
    Columns,
    joined,
)
from airopt.problems.crew_pairing.solver.network import Network
from airopt.problems.crew_pairing.solver.params import PARAMS, Effort
from airopt.problems.crew_pairing.solver.pricing import Pricer, Prices, Scope
from airopt.problems.crew_pairing.solver.target import Target
from airopt.solving.arrays import Flags, Floats, Ints
from airopt.solving.budget import Budget

_PROHIBITIVE = 1e30


class Greedy:
    """Covers some flights within the `room` that the side rows have left."""

    def __init__(self, pricer: Pricer, target: Target, flights: Flags, room: Floats) -> None:
        self.pricer, self.target = pricer, target
        self.scope, self.room = Scope.of(flights), room.copy()
        self.taken: list[Columns] = []

    def at_rising_prices(self, multiples: Sequence[float], budget: Budget) -> None:
        usual = usual_duty_cost(self.pricer.network, self.target.weights)
        for multiple in multiples:
            left = math.inf
            while self.scope.open.sum() < (1 - PARAMS.greedy_gain) * left:
                left = self.scope.open.sum()
                self.take(multiple * usual, PARAMS.hasty, budget)
        for effort in (PARAMS.narrow, PARAMS.wide):
            while self.take(multiples[-1] * usual, effort, budget):
                pass

    def at_any_price(self, budget: Budget) -> None:
        while self.take(None, PARAMS.full, budget):
            pass

    def take(self, price: float | None, effort: Effort, budget: Budget) -> bool:
        """True where it covered a flight. With no `price`, costs count for nothing."""
        if budget.expired or not self.scope.open.any():
            return False
        target, duals = self.target, np.full(self.scope.open.size, price or 1.0)
        prices = target.prices(duals, np.where(target.hard & (self.room < 1), _PROHIBITIVE, 0.0))
        if price is None:
            prices = Prices(0 * prices.weights, duals, prices.credit, prices.dates)
        priced = self.pricer.price(self.scope, prices, effort, budget, spread=1)
        flights = priced.columns.sum_over_flights(np.ones(duals.size))
        return self.adopt(priced.columns, np.argsort(priced.reduced_costs / flights))

    def adopt(self, columns: Columns, order: Ints) -> bool:
        """Takes those that fit together. They operate only open flights."""
        taken = columns.where(self.target.disjoint(columns, order, self.room))
        self.taken.append(taken)
        self.scope.open[taken.operated[1]] = False
        self.room -= self.target.load(taken)
        return len(taken) > 0

    @property
    def columns(self) -> Columns:
        """One for each of its flights, covered or not."""
        return joined(*self.taken, self.pricer.costing.uncovered(np.flatnonzero(self.scope.open)))


def usual_duty_cost(network: Network, weights: Floats) -> float:
    """Roughly what a poor duty and the rest after it cost. It is never 0."""
    pay = network.pay
    cost = pay.cost_per_hour + pay.away_cost_per_hour * 24 + network.graph.hotels.mean()
    cost += np.abs(network.gap_costs(np.array([90, DAY // 2]))).sum()
    cost += (pay.deadhead_cost + pay.deadhead_cost_per_hour) / 4
    counts = weights[DUTIES] + weights[PAIRINGS] / 2 + weights[DEADHEADS] / 4
    return float(weights[COST] * cost + counts) or float(weights.max()) or 1.0


def impossible_flights(pricer: Pricer, target: Target, flights: Flags, budget: Budget) -> Flags:
    """Those of these flights that no legal pairing operates, or none if that cannot be shown.

    A pairing that operates one of them would be kept by a relaxed pass with rides on all its other
    flights, so only these need be open.
    """
    scope = Scope.of(flights)
    prices = target.prices(np.ones(flights.size), np.zeros(target.limits.size))
    prices = Prices(0 * prices.weights, prices.duals, prices.credit, prices.dates)
    while scope.open.any():
        priced = pricer.price(scope, prices, PARAMS.exact, budget)
        if priced.lowest >= 0:
            break
        scope.open[priced.columns.operated[1] if len(priced.columns) else slice(None)] = False
    return scope.open
