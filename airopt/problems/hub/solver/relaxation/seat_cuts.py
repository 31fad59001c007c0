"""Rows that charge each link for the seats that whole flights must leave empty."""

import numpy as np

from airopt.problems.hub.solver.params import PARAMS
from airopt.problems.hub.solver.relaxation.constraints import Variables, add_rows
from airopt.solving.arrays import Floats, Ints
from airopt.solving.budget import Budget


def least_cover_cost(seats: Ints, prices: Floats, wanted: Ints, base: int) -> Floats:
    """For each link, a bound on the price of whole flights with at least `wanted` seats.

    Type `base` has the lowest price a seat on every link. Letting its flights go negative leaves
    a shortest path over the seats modulo its own: Gomory's group relaxation.
    """
    step = int(np.gcd.reduce(seats))
    sizes, wanted = seats // step, -(-wanted // step)
    modulus = int(sizes[base])
    rate = prices[:, base] / modulus
    rests, extra = np.arange(modulus), np.full((len(prices), modulus), np.inf)
    extra[:, 0] = 0
    for size, price in zip(sizes.tolist(), prices.T, strict=True):
        premium = (price - rate * size).clip(0)[:, None]
        for count in (1 << power for power in range(modulus.bit_length())):
            extra = np.minimum(extra, extra[:, (rests - count * size) % modulus] + count * premium)
    empty = (rests - wanted[:, None]) % modulus
    return np.asarray(rate * wanted + (extra + rate[:, None] * empty).min(axis=1))


def add_seat_cuts(
    variables: Variables, prices: Floats, flights: Floats, tolerance: float, budget: Budget
) -> bool:
    """`prices` and `flights` are a relaxation's. Cuts only if that is worth over `tolerance`."""
    star, seats = variables.star, variables.star.instance.seats
    prices = np.where(star.in_range, prices, np.inf)
    usable = (prices > 1e-9).all(axis=1) & star.in_range.any(axis=1)
    cheapest = (prices / seats).argmin(axis=1)
    least = np.zeros(len(prices))
    for base in np.unique(cheapest[usable]).tolist():
        alike = np.flatnonzero(usable & (cheapest == base))
        for links in np.array_split(alike, 1 + len(alike) // PARAMS.links_at_once):
            budget.check()
            least[links] = least_cover_cost(seats, prices[links], star.min_seats[links], base)

    size = prices.min(axis=1)
    prices = np.where(star.in_range, prices, 0)
    violation = least - (prices * flights).sum(axis=1)
    cut = usable & (violation > PARAMS.least_cut_flights * size) & (prices.max(axis=1) < 1e4 * size)
    if violation[cut].sum() <= tolerance:
        return False
    lower = least[cut] / size[cut] * (1 - 1e-12)
    add_rows(variables.model, variables.flights[cut], prices[cut] / size[cut, None], lower)
    return True
