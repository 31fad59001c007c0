"""Whole flights: a first plan at once, and good plans near a fractional one."""

import itertools
import math
from functools import cache

import numpy as np

from airopt.problems.hub.generate import continent
from airopt.problems.hub.schema import HubProblem
from airopt.problems.hub.solver.instance import Instance, Star
from airopt.problems.hub.solver.local_search.moves import Network, exchange, sweep
from airopt.problems.hub.solver.objective import AIRLINE, PASSENGERS, Objective
from airopt.problems.hub.solver.params import PARAMS
from airopt.problems.hub.solver.relaxation import Relaxed
from airopt.solving.arrays import Floats, Ints
from airopt.solving.backends.kernels import Kernels
from airopt.solving.budget import Budget


@cache
def _steps(types: int) -> Ints:
    """Changes to up to three types, as large as keeps them few. The first changes nothing."""
    shapes = [(3, 4), (3, 3), (3, 2), (2, 3), (2, 2), (2, 1)]
    for changed, size in ((min(types, changed), size) for changed, size in shapes):
        if math.comb(types, changed) * (2 * size + 1) ** changed <= PARAMS.most_steps:
            break
    amounts = np.array(list(itertools.product(range(-size, size + 1), repeat=changed)))
    choices = itertools.combinations(np.eye(types, dtype=np.int64), changed)
    steps = np.unique(np.vstack([amounts @ np.array(each) for each in choices]), axis=0)
    return np.ascontiguousarray(steps[np.argsort(np.abs(steps).sum(axis=1), kind="stable")])


def _network(star: Star) -> Network:
    instance, weight = star.instance, np.diag(star.local_weight)
    weight[star.pairs[0], star.pairs[1]] = weight[star.pairs[1], star.pairs[0]] = star.pair_weight
    steps = _steps(len(instance.seats))
    return Network(
        instance.seats,
        star.in_range,
        star.partner,
        star.min_seats,
        star.max_seats,
        star.min_flights,
        star.exempt_flights,
        star.flight_hours,
        star.flight_cost,
        weight,
        instance.rules.period_hours / 4,
        instance.delay_lines,
        steps,
        steps @ instance.seats,
        steps.sum(axis=1),
    )


def cheapest_types(star: Star, budget: Budget, start: Ints | None = None) -> Ints:
    """Flies each link with its cheapest type, or as in `start` where that keeps the link's rules.

    Once the local search is compiled, it mends each link by itself. The result may still need
    aircraft that are not for sale.
    """
    instance = star.instance
    count = np.maximum(-(-star.min_seats[:, None] // instance.seats), star.min_flights[:, None])
    hourly = instance.price / instance.hours_each
    cost = count * (star.flight_cost + np.outer(star.flight_hours, hourly))
    type_ = np.lexsort((cost, ~instance.for_sale & star.in_range, ~star.in_range))[:, 0]
    flights = count * (np.arange(len(hourly)) == type_[:, None]) * star.in_range
    if start is not None:
        flights = np.where(star.broken_links(start)[:, None], flights, start)
    prices = np.append(hourly, [1.0, 0.0])
    for count in range(PARAMS.most_sweeps if LOCAL_SEARCH.loaded else 0):
        if not star.broken_links(flights).any() or (count and budget.expired):
            break
        sweep(_network(star), flights, prices, math.inf)
    return np.asarray(flights)


def without_spare_flights(star: Star, flights: Ints) -> Ints:
    """Drops the flights that no rule needs and that shorten nobody's wait, dearest type first."""
    instance, frequencies = star.instance, flights.sum(axis=1)
    delay = instance.delay_hours(frequencies)
    tolerated = np.where(star.local_weight > 0, delay, np.inf)
    for links in star.pairs:
        np.minimum.at(tolerated, links, delay[star.pairs].max(axis=0))
    low, enough = star.fewest_flights, frequencies
    while (low < enough).any():  # bisection, on every link at once
        middle = (low + enough) // 2
        fits = instance.delay_hours(middle) <= tolerated
        low, enough = np.where(fits, low, middle + 1), np.where(fits, middle, enough)
    for type_ in np.argsort(-instance.cost_per_km):
        empty = (flights @ instance.seats - star.min_seats) // instance.seats[type_]
        flights[:, type_] -= np.minimum(empty, flights.sum(axis=1) - enough).clip(
            0, flights[:, type_]
        )
    return flights


class LocalSearch:
    """Searches near a relaxation for the best plan within the caps and its purchases, rounded up.

    Moves that gain less than `least_gain` are not worth their time.
    """

    def __init__(
        self, star: Star, objective: Objective, relaxed: Relaxed, least_gain: float, budget: Budget
    ) -> None:
        self.star, self.relaxed, self.least_gain, self.budget = star, relaxed, least_gain, budget
        self.net = _network(star)
        self.costs = np.append(np.zeros(len(relaxed.purchases)), objective.weights)
        instance, bought = star.instance, relaxed.whole_purchases
        caps = [objective.caps[AIRLINE] - instance.price @ bought, objective.caps[PASSENGERS]]
        self.limits = np.append(instance.hours_each * (instance.owned + bought), caps)

    def spare_hours(self, worth: float) -> None:
        """Holds back some of each scarce type's hours: about `worth` at their dual price."""
        prices = self.relaxed.prices[:-2]
        scarce = np.flatnonzero(prices > 0)
        self.limits[scarce] -= np.minimum(worth / prices[scarce], PARAMS.most_spared_hours)

    def whole_flights(self) -> Ints:
        """They may still break a rule or a cap."""
        flights = np.rint(self.relaxed.flights).astype(np.int64)
        self._settle_each_link(flights, self.relaxed.prices)
        self._trade_between_links(flights, self.relaxed.prices)
        return flights

    def _settle_each_link(self, flights: Ints, prices: Floats) -> None:
        for count in range(PARAMS.most_sweeps):
            # Prices are not exact, so following them far would only lead away from the limits.
            enough = count >= PARAMS.usual_sweeps and not self.star.broken_links(flights).any()
            if enough or self.budget.expired:
                return
            sweep(self.net, flights, self.costs + prices, self.least_gain)

    def _trade_between_links(self, flights: Ints, prices: Floats) -> None:
        used = _resources(self.star, flights)
        excess = used - self.limits
        # A resource without a dual price is penalised by its share of the whole plan's worth.
        worth = float((self.costs + prices)[-2:] @ used[-2:]) or 1.0
        sizes = np.append(np.full(len(used) - 2, used[:-2].sum()), used[-2:]).clip(1e-9)
        base = np.maximum(prices, worth / sizes)
        for surcharge in PARAMS.penalties:
            penalties = prices + surcharge * base
            for _ in range(PARAMS.most_exchanges):
                if self.budget.expired:
                    return
                if not exchange(
                    self.net, flights, excess, self.costs, prices, penalties, self.least_gain
                ):
                    break
            if (excess <= 0).all():
                return


def _resources(star: Star, flights: Ints) -> Floats:
    flying = (star.flight_cost * flights).sum()
    return np.append(
        star.flight_hours @ flights, [flying, star.passenger_cost(flights.sum(axis=1))]
    )


def call_each_kernel() -> None:
    instance = Instance(HubProblem.model_validate(continent(3, 1)["problem"]), frozenset())
    star = instance.star(instance.hubs[0])
    start = Relaxed(0.0, np.ones(star.in_range.shape), np.zeros(3), np.zeros(5))
    LocalSearch(star, Objective(np.ones(2), np.ones(2)), start, 1.0, Budget(np.inf)).whole_flights()


LOCAL_SEARCH = Kernels("the hub's local search", call_each_kernel)
