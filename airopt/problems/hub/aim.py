"""A goal as two-element arrays: the airline's cost, then the passengers'."""

import math
from dataclasses import dataclass

import numpy as np

from airopt.problems.hub.instance import Floats
from airopt.problems.hub.plan import HubPlan
from airopt.solving.archive import noise
from airopt.solving.goal import Goal

NAMES = ("airline_cost", "passenger_cost")
AIRLINE, PASSENGERS = 0, 1


@dataclass(frozen=True, eq=False)
class Aim:
    weights: Floats
    caps: Floats  # infinite where there is none

    @classmethod
    def of(cls, goal: Goal[HubPlan]) -> "Aim":
        caps = [goal.caps.get(name, math.inf) for name in NAMES]
        weights = [goal.weights.get(name, 0.0) for name in NAMES]
        return cls(np.array(weights, dtype=float), np.array([cap + noise(cap) for cap in caps]))

    def concerns(self, objective: int) -> bool:
        return bool(self.weights[objective] > 0 or self.caps[objective] < math.inf)

    def score(self, costs: Floats) -> float:
        return float(self.weights @ costs) if (costs <= self.caps).all() else math.inf


class Envelope:
    """Lines that no plan of one hub lies under. They let later goals skip the hub unsolved."""

    def __init__(self, least_costs: Floats) -> None:
        self._least = least_costs.copy()
        self._lines: list[tuple[float, float]] = []  # passengers >= height - slope x airline

    def add(self, weights: Floats, bound: float) -> None:
        """Every plan has `weights` x costs of at least `bound`."""
        if weights.all():
            airline, passengers = weights.tolist()
            self._lines = [*self._lines[-60:], (bound / passengers, airline / passengers)]
        elif weights.any():
            only = int(weights.argmax())
            self._least[only] = max(self._least[only], bound / weights[only])

    def bound(self, aim: Aim) -> float:
        # Lowered a little, so that rounding never rules out a plan that sits on its cap.
        least = self._least * (1 - 1e-9)
        heights, slopes = np.array([(least[PASSENGERS], 0), *self._lines]).T
        heights[1:] -= 1e-9 * np.abs(heights[1:])
        left = ((heights[1:] - aim.caps[PASSENGERS]) / slopes[1:]).max(initial=least[AIRLINE])
        if left > aim.caps[AIRLINE] or least[PASSENGERS] > aim.caps[PASSENGERS]:
            return math.inf
        # The least of a linear sum over the region lies where two of its edges cross.
        steeper = slopes[:, None] - slopes
        crossings = (heights[:, None] - heights)[steeper > 0] / steeper[steeper > 0]
        airline = np.append(crossings, left).clip(left, aim.caps[AIRLINE])
        passengers = (heights - np.outer(airline, slopes)).max(axis=1)
        return float((aim.weights @ np.array([airline, passengers])).min())
