"""Lagrangian bounds from earlier goals, which let later goals skip a hub."""

import math

import numpy as np

from airopt.problems.hub.solver.instance import Star
from airopt.problems.hub.solver.objective import AIRLINE, PASSENGERS, Objective
from airopt.problems.hub.solver.params import PARAMS
from airopt.problems.hub.solver.relaxation import Box, Relaxed, StarModel
from airopt.solving.arrays import Floats

# Bounds are lowered by this share, so that rounding never rules out a plan that sits on its cap.
_MARGIN = 1e-9


class BoundCache:
    """Caches valid inequalities in the two costs, to prune this hub without another LP."""

    def __init__(self, star: Star, seed: int) -> None:
        self.star, self.seed = star, seed
        self.frequencies: Floats = star.fewest_flights.astype(float)
        self._least = star.least_costs()
        self._lines: list[tuple[float, float]] = []  # passengers >= height - slope x airline

        # A model's scale: the least costs, unless those are tiny beside one aircraft or one wait.
        dearest = max(star.flight_cost.max(initial=0), star.instance.price.max())
        largest = np.array([dearest, star.passenger_cost(star.fewest_flights)])
        sizes = np.maximum(self._least, largest / 1e4)
        self._typical_costs = np.where(sizes > 0, sizes, 1.0)

    def model(self, box: Box, objective: Objective, frequencies: Floats) -> StarModel:
        return StarModel(self.star, box, objective, self._typical_costs, frequencies, self.seed)

    def learn(self, objective: Objective, relaxed: Relaxed) -> None:
        """From a relaxation of all the hub's plans. Its caps' prices make it hold without them."""
        self.frequencies = relaxed.flights.sum(axis=1)
        prices = relaxed.prices[-2:]
        weights = objective.weights + prices
        bound = relaxed.bound + float(prices @ np.where(prices > 0, objective.caps, 0))
        if not math.isfinite(bound):
            return
        if weights.all():
            airline, passengers = weights.tolist()
            kept = self._lines[-PARAMS.cached_inequalities :]
            self._lines = [*kept, (bound / passengers, airline / passengers)]
        elif weights.any():
            only = int(weights.argmax())
            self._least[only] = max(self._least[only], bound / weights[only])

    def bound(self, objective: Objective) -> float:
        least = self._least * (1 - _MARGIN)
        heights, slopes = np.array([(least[PASSENGERS], 0), *self._lines]).T
        heights[1:] -= _MARGIN * np.abs(heights[1:])
        left = ((heights[1:] - objective.caps[PASSENGERS]) / slopes[1:]).max(initial=least[AIRLINE])
        if left > objective.caps[AIRLINE] or least[PASSENGERS] > objective.caps[PASSENGERS]:
            return math.inf
        # The least of a linear sum over the node lies where two of its edges cross.
        steeper = slopes[:, None] - slopes
        crossings = (heights[:, None] - heights)[steeper > 0] / steeper[steeper > 0]
        airline = np.append(crossings, left).clip(left, objective.caps[AIRLINE])
        passengers = (heights - np.outer(airline, slopes)).max(axis=1)
        return float((objective.weights @ np.array([airline, passengers])).min())
