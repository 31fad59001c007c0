"""The weighted sum, and the payoff table that puts its terms on one scale."""

import math
from collections.abc import Mapping
from typing import Any

from airopt.documents.request import PlanT
from airopt.solving.archive import Candidate, noise
from airopt.solving.budget import Budget
from airopt.solving.goal import Optimiser
from airopt.solving.modes.lexicographic import minimise_in_order, pursue
from airopt.solving.run import Run

_PAYOFF_SHARE = 0.6
_LEAST_WEIGHT, _MOST_WEIGHT = 2.0**-10, 2.0**60


def payoff_orders(run: Run[Any, Any, Any]) -> list[list[str]]:
    """One order for each term: it first, then the others as the request lists them."""
    return [[first, *(name for name in run.terms if name != first)] for first in run.terms]


def fill_payoff_table(
    run: Run[Any, PlanT, Any],
    optimiser: Optimiser[PlanT],
    caps: Mapping[str, float],
    budget: Budget,
) -> bool:
    """Finds each term's best plan. True where time ran short."""
    orders = payoff_orders(run)
    cut_short = False
    for row, order in enumerate(orders):
        share = budget.part(1 / (len(orders) - row))
        cut_short |= minimise_in_order(run, optimiser, order, caps, share)
    return cut_short


def ideal_and_nadir(
    run: Run[Any, Any, Any], caps: Mapping[str, float]
) -> tuple[list[float], list[float]]:
    """The best and worst of each term over the payoff table. There must be a plan."""
    rows = [row for order in payoff_orders(run) if (row := run.archive.first_by(order, caps))]
    columns = [[row.values[name] for row in rows] for name in run.terms]
    return [min(column) for column in columns], [max(column) for column in columns]


def sum_unit(run: Run[Any, Any, Any]) -> float:
    """What 1 of a goal's sum is in the request's. Tiny weights would sink it under the noise."""
    weights = [weight for weight in run.weights if weight > 0]
    unit = max(min(weights) / _LEAST_WEIGHT, max(weights) / _MOST_WEIGHT)
    return min(1.0, 2.0 ** math.floor(math.log2(unit)))


def weighted_sum(
    run: Run[Any, Any, Any], scales: tuple[list[float], list[float]] | None
) -> tuple[dict[str, float], float]:
    """The sum's weight for each term in its own units, and its constant, over `sum_unit`."""
    unit, offset = sum_unit(run), 0.0
    weights = {name: weight / unit for name, weight in zip(run.terms, run.weights, strict=True)}
    for name, ideal, nadir in zip(run.terms, *scales, strict=True) if scales else ():
        weights[name] /= nadir - ideal if nadir - ideal > noise(ideal) else max(1.0, abs(ideal))
        offset -= weights[name] * ideal
    return {name: weight for name, weight in weights.items() if weight > 0}, offset


def least_sum(
    run: Run[Any, PlanT, Any], weights: Mapping[str, float], caps: Mapping[str, float]
) -> Candidate[PlanT, Any]:
    """There must be a plan. Ties go by the terms' order, so that every caller picks the same."""

    def rank(each: Candidate[PlanT, Any]) -> list[float]:
        total = math.fsum(weight * each.values[name] for name, weight in weights.items())
        return [total, *(each.values[name] for name in run.terms)]

    return min(run.archive.within(caps), key=rank)


def minimise_weighted(
    run: Run[Any, PlanT, Any], optimiser: Optimiser[PlanT], caps: Mapping[str, float]
) -> bool:
    """True where time ran short."""
    cut_short = False
    if run.request.objective.normalize:
        cut_short = fill_payoff_table(run, optimiser, caps, run.budget.part(_PAYOFF_SHARE))
        if not run.archive.within(caps):
            minimise_in_order(run, optimiser, run.terms[:1], caps, run.budget)
            return cut_short
        run.proofs.scales = ideal_and_nadir(run, caps)
    weights, offset = weighted_sum(run, run.proofs.scales)
    goal = run.goal(weights, caps, run.budget.part(), offset=offset)
    cut_short |= pursue(goal, optimiser)
    # A term of weight 0 is free, but nobody wants a plan that is needlessly bad in it.
    if (free := [name for name in run.terms if name not in weights]) and (best := goal.best):
        held = {**caps, **{name: best.values[name] for name in weights}}
        minimise_in_order(run, optimiser, free, held, run.budget.part(0.25))
    return cut_short
