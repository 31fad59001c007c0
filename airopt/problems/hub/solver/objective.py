"""A goal as two-element arrays: the airline's cost, then the passengers'."""

import math
from dataclasses import dataclass

import numpy as np

from airopt.problems.hub.plan import HubPlan
from airopt.problems.hub.solver.instance import Floats
from airopt.solving.archive import noise
from airopt.solving.goal import Goal

NAMES = ("airline_cost", "passenger_cost")
AIRLINE, PASSENGERS = 0, 1


@dataclass(frozen=True, eq=False)
class Objective:
    weights: Floats
    caps: Floats  # infinite where there is none

    @classmethod
    def of(cls, goal: Goal[HubPlan]) -> "Objective":
        caps = [goal.caps.get(name, math.inf) for name in NAMES]
        weights = [goal.weights.get(name, 0.0) for name in NAMES]
        return cls(np.array(weights, dtype=float), np.array([cap + noise(cap) for cap in caps]))

    def concerns(self, cost: int) -> bool:
        return bool(self.weights[cost] > 0 or self.caps[cost] < math.inf)

    def score(self, costs: Floats) -> float:
        return float(self.weights @ costs) if (costs <= self.caps).all() else math.inf
