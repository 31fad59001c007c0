"""Whole flights: a first plan at once, and good plans near a fractional one."""

import itertools
import math
from functools import cache

import numpy as np

from airopt.problems.hub.aim import AIRLINE, PASSENGERS, Aim
from airopt.problems.hub.instance import Floats, Ints, Star
from airopt.problems.hub.moves import Network, exchange, sweep
from airopt.solving.budget import Budget

_MOST_STEPS = 800
_MOST_SWEEPS = 12
_MOST_EXCHANGES = 150
_LEAST_GAIN = 1e-11
# Going over a limit first costs a little more than its price, and at last far more than any gain.
_SURCHARGES = (1e-3, 1e-2, 0.1, 1, 10, 1e3, 1e6)
# Whole flights waste a little of a cap, so a tight one is dearer than the relaxation says.
_PRICE_BOOSTS = (1, 2, 8, 100)


@cache
def _steps(types: int) -> Ints:
    """Changes to up to three types, as large as keeps them few. The first changes nothing."""
    shapes = [(3, 4), (3, 3), (3, 2), (2, 3), (2, 2), (2, 1)]
    for changed, size in ((min(types, changed), size) for changed, size in shapes):
        if math.comb(types, changed) * (2 * size + 1) ** changed <= 2 * _MOST_STEPS:
            break
    amounts = np.array(list(itertools.product(range(-size, size + 1), repeat=changed)))
    choices = itertools.combinations(np.eye(types, dtype=np.int64), changed)
    steps = np.unique(np.vstack([amounts @ np.array(each) for each in choices]), axis=0)
    return np.ascontiguousarray(steps[np.argsort(np.abs(steps).sum(axis=1), kind="stable")])


def _network(star: Star) -> Network:
    instance, weight = star.instance, np.diag(star.local_weight)
    weight[star.pairs[0], star.pairs[1]] = weight[star.pairs[1], star.pairs[0]] = star.pair_weight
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
        _steps(len(instance.seats)),
    )


def cheapest_types(star: Star, start: Ints | None = None) -> Ints:
    """Flies each link with its cheapest type, or as in `start` where that keeps the link's rules.

    Each link is then mended by itself, so the result may still need aircraft that are not for sale.
    """
    instance = star.instance
    count = np.maximum(-(-star.min_seats[:, None] // instance.seats), star.min_flights[:, None])
    hourly = instance.price / instance.hours_each
    cost = count * (star.flight_cost + np.outer(star.flight_hours, hourly))
    type_ = np.lexsort((cost, ~instance.for_sale & star.in_range, ~star.in_range))[:, 0]
    flights = count * (np.arange(len(hourly)) == type_[:, None]) * star.in_range
    if start is not None:
        flights = np.where(star.broken_links(start)[:, None], flights, start)
    net, prices = _network(star), np.append(hourly, [1.0, 0.0])
    for _ in range(_MOST_SWEEPS):
        if not star.broken_links(flights).any() or not sweep(net, flights, prices, math.inf):
            break
    return np.asarray(flights)


def whole_flights(
    star: Star, aim: Aim, near: Floats | Ints, purchases: Ints, prices: Floats, budget: Budget
) -> Ints:
    """Searches from `near` for the best plan within the caps and these purchases; may find none.

    `prices` are the relaxation's, for each type's hours and the two caps.
    """
    net, limits = _network(star), _limits(star, aim, purchases)
    costs = np.append(np.zeros(len(purchases)), aim.weights)
    for boost in _PRICE_BOOSTS:
        flights = np.rint(near).astype(np.int64)
        if _settle(star, net, flights, limits, costs, prices * boost, budget) or not prices.any():
            break
    return flights


def _settle(
    star: Star,
    net: Network,
    flights: Ints,
    limits: Floats,
    costs: Floats,
    prices: Floats,
    budget: Budget,
) -> bool:
    """Moves each link to its best at these prices, then trades between links. True if in limits."""
    worth = float((costs + prices)[-2:] @ star.costs(flights)) or 1.0
    for _ in range(_MOST_SWEEPS):
        if budget.expired or not sweep(net, flights, costs + prices, _LEAST_GAIN * worth):
            break

    used = _resources(star, flights)
    excess = used - limits
    # A resource that the relaxation found free is fined by its share of the whole plan's worth.
    sizes = np.append(np.full(len(used) - 2, used[:-2].sum()), used[-2:]).clip(1e-9)
    base, exchanges = np.maximum(prices, worth / sizes), iter(range(_MOST_EXCHANGES))
    for surcharge in _SURCHARGES:
        fines = prices + surcharge * base
        for _ in exchanges:
            if budget.expired:
                return False
            if not exchange(net, flights, excess, costs, prices, fines, _LEAST_GAIN * worth):
                break
        if (excess <= 0).all():
            return True
    return False


def _resources(star: Star, flights: Ints) -> Floats:
    flying = (star.flight_cost * flights).sum()
    return np.append(
        star.flight_hours @ flights, [flying, star.passenger_cost(flights.sum(axis=1))]
    )


def _limits(star: Star, aim: Aim, purchases: Ints) -> Floats:
    instance = star.instance
    caps = [aim.caps[AIRLINE] - instance.price @ purchases, aim.caps[PASSENGERS]]
    return np.append(instance.hours_each * (instance.owned + purchases), caps)
