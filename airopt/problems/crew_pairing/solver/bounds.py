"""A Lagrangian bound from any duals: lower them until exact pricing finds next to nothing."""

import math
from collections.abc import Iterator

import numpy as np

from airopt.problems.crew_pairing.solver.columns import UNCOVERED, Columns, starts_of
from airopt.problems.crew_pairing.solver.master import Master
from airopt.problems.crew_pairing.solver.params import PARAMS
from airopt.problems.crew_pairing.solver.pricing import Pricer, Prices
from airopt.solving.arrays import Floats, Ints
from airopt.solving.backends.compiled import kernel
from airopt.solving.budget import Budget

_ROUNDING = 1e-12  # of the largest sum that a reduced cost is the difference of
_TOLERANCE = 1e-10  # of a flight's mean cost


def lower_bounds(
    master: Master, pricer: Pricer, impossible: int, most_uncovered: int, budget: Budget
) -> Iterator[float]:
    """Each holds for every plan within the target's caps that leaves at most so many uncovered.

    The master has every flight that needs a crew, but for `impossible` that no pairing operates.
    """
    target, scope = master.target, master.scope
    prices, flights = target.prices(master.duals.copy(), master.row_prices), int(scope.open.sum())
    duals, leaving = prices.duals, prices.weights[UNCOVERED]
    # At most so many of the master's flights are uncovered. They need no row for that.
    may_leave = max(0, most_uncovered - impossible)
    constant = target.constant + impossible * leaving - master.row_prices @ target.limits
    pool = master.columns.where(master.columns.bases >= 0)
    _repair(duals, pool, _reduced_costs(master, pool, prices))
    for _ in range(PARAMS.repair_passes):
        priced = pricer.price(scope, prices, PARAMS.exact, budget, _TOLERANCE * master.unit)
        if priced.lowest == -math.inf:
            return
        # Pricing does not know that a pairing of the reference plan saves a change.
        kept = np.minimum(_reduced_costs(master, pricer.costing.kept, prices), 0).sum()
        left = np.sort(np.minimum(leaving - duals[scope.open], 0))[:may_leave].sum()
        size = np.abs(duals[scope.open]).sum() + master.row_prices @ np.abs(target.limits)
        # Each pairing operates a flight, so a plan has no more pairings than there are flights.
        lost = -flights * priced.lowest
        total = constant + duals[scope.open].sum() + left + kept
        yield float(total - lost - _ROUNDING * (size + abs(constant)))
        if lost <= 1e-8 * size or not priced.columns.operated[1].size:
            return
        _repair(duals, priced.columns, priced.reduced_costs)


def _reduced_costs(master: Master, columns: Columns, prices: Prices) -> Floats:
    target = master.target
    costs = columns.values @ target.weights + master.row_prices @ target.usage(columns)
    return np.asarray(costs - columns.sum_over_flights(prices.duals))


def _repair(duals: Floats, columns: Columns, reduced_costs: Floats) -> None:
    owners, flights = columns.operated
    counts = np.bincount(owners, minlength=len(columns))
    order = np.argsort(reduced_costs / np.maximum(counts, 1))
    lower_duals(duals, starts_of(counts), flights, reduced_costs, order)


@kernel
def lower_duals(
    duals: Floats, starts: Ints, flights: Ints, reduced_costs: Floats, order: Ints
) -> None:
    """Column after column, shares what is still missing from its reduced cost among its flights."""
    lowered = np.zeros(len(duals))
    for column in order:
        missing = -reduced_costs[column]
        for at in range(starts[column], starts[column + 1]):
            missing -= lowered[flights[at]]
        if missing > 0:
            for at in range(starts[column], starts[column + 1]):
                share = missing / (starts[column + 1] - starts[column])
                lowered[flights[at]] += share
                duals[flights[at]] -= share
