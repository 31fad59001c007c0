"""A goal as two-element arrays: the airline's cost, then the passengers'."""

import math
from dataclasses import dataclass

from airopt.problems.hub.plan import HubPlan
from airopt.solving.arrays import Floats, caps_of, weights_of
from airopt.solving.goal import Goal

NAMES = ("airline_cost", "passenger_cost")
AIRLINE, PASSENGERS = 0, 1


@dataclass(frozen=True, eq=False)
class Objective:
    weights: Floats
    caps: Floats  # infinite where there is none

    @classmethod
    def of(cls, goal: Goal[HubPlan]) -> "Objective":
        return cls(weights_of(goal, NAMES), caps_of(goal, NAMES))

    def concerns(self, cost: int) -> bool:
        return bool(self.weights[cost] > 0 or self.caps[cost] < math.inf)

    def score(self, costs: Floats) -> float:
        return float(self.weights @ costs) if (costs <= self.caps).all() else math.inf
