"""Bounds that need no program: each flight by itself, and each booking by itself."""

import math

import numpy as np

from airopt.problems.recovery.solver.state import RecoveryGoal, State
from airopt.solving.archive import noise


def each_alone(state: State, goal: RecoveryGoal, _: object) -> None:
    weights, baseline = goal.weights, state.baseline
    unreachable = sum(
        baseline.reach.why_not(*missed) is not None
        for missed in baseline.idle.missed_bookings()
        if "missed_bookings" in weights and not goal.budget.expired
    )
    bound = weights.get("missed_bookings", 0) * unreachable
    if set(weights) - {"missed_bookings", "swaps"}:
        bound += _cheapest_choices(state, goal)
    # Holds since every plan misses those bookings, and flies or cancels each flight at some price.
    goal.prove(bound - noise(bound))


def _cheapest_choices(state: State, goal: RecoveryGoal) -> float:
    instance, weights = state.instance, goal.weights
    least = weights.get("cost", 0) * instance.cancel_cost + weights.get("cancellations", 0)
    flights, first = np.unique(instance.copies.flight, return_index=True)
    soonest = instance.copies[first]
    for fleet in range(instance.fleet_turn.size):
        values = instance.values(
            soonest, np.full(flights.size, fleet), np.zeros(flights.size, bool)
        )
        price = sum((w * values[n] for n, w in weights.items() if n in values), 0.0 * flights)
        price[~instance.allows[flights, fleet]] = math.inf
        least[flights] = np.minimum(least[flights], price)
    return math.fsum(least)
