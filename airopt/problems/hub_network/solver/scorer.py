"""A goal in the solver's own terms: weights and caps on cost and length."""

import math
from collections.abc import Mapping

import numpy as np

from airopt.problems.hub_network.plan import HubNetworkKpis, HubNetworkPlan
from airopt.problems.hub_network.schema import HubNetworkProblem
from airopt.problems.hub_network.solver.instance import (
    MEASURES,
    Allocation,
    Network,
    allocation_around,
    plan_of,
    read_plan,
)
from airopt.solving.archive import Candidate, noise
from airopt.solving.arrays import Floats
from airopt.solving.goal import Goal

# The share by which the solver's sum and the checker's may differ through rounding.
ROUNDING = 1e-13
# To a local search, one percent over a cap is as bad as this many percent on the score.
_CAP_PENALTY = 30


class Scorer:
    """Scores here are the goal's plus `shift`, since they count length where it counts detour."""

    def __init__(
        self, problem: HubNetworkProblem, network: Network, goal: Goal[HubNetworkPlan]
    ) -> None:
        self.problem, self.network, self.goal = problem, network, goal
        self._direct: Floats = np.array([0.0, (network.flow * network.distance).sum()])
        self.weights = np.array([goal.weights.get(name, 0.0) for name in MEASURES], dtype=float)
        self.shift = float(self.weights @ self._direct)
        self._nearest = goal.best or min(goal.archive.within({}), key=self._overshoot)
        typical = self._values(self._nearest.verdict.objectives)
        self.typical: Floats = np.where(typical > 0, typical, 1.0)  # sets scales and tolerances
        self.caps: Floats = self._values(goal.caps) * (1 + ROUNDING) + ROUNDING * self._direct
        self.caps += [noise(goal.caps.get(name, 0.0)) for name in MEASURES]
        self.counted = (self.weights > 0) | np.isfinite(self.caps)
        longest = network.factors.sum(axis=1) * network.flow.sum() * network.distance.max()
        worst = longest + np.array([network.fixed_cost.sum(), 0.0])
        # No plan within the caps scores as much.
        self.ceiling = float(self.weights @ np.minimum(self.caps, worst)) * (1 + 1e-9) + 1e-300

    def _values(self, objectives: Mapping[str, float]) -> Floats:
        values: Floats = np.array([objectives.get(name, math.inf) for name in MEASURES])
        return values + self._direct

    def _overshoot(self, candidate: Candidate[HubNetworkPlan, HubNetworkKpis]) -> float:
        pairs = ((candidate.values[name], cap) for name, cap in self.goal.caps.items())
        return sum(max(0.0, value - cap) / max(abs(value), 1e-9) for value, cap in pairs)

    @property
    def terms(self) -> Floats:
        """For a local search: rows of weights, caps, and penalties for exceeding them."""
        penalties = _CAP_PENALTY * (self.weights @ self.typical) / self.typical
        return np.array([self.weights, self.caps, penalties * np.isfinite(self.caps)])

    @property
    def value(self) -> float:
        return self.goal.value + self.shift

    @property
    def target(self) -> float:
        """The score to beat, which is finite even while no plan is within the caps."""
        return min(self.value, self.ceiling)

    @property
    def cutoff(self) -> float:
        """A part of the search whose bound reaches this holds nothing that the goal needs."""
        # Where a proof is asked, it costs little to close the gap altogether.
        allowed = self.goal.allowance * (0.99 if self.goal.gap else 0.001)
        return min(self.ceiling, self.value * (1 - ROUNDING) - allowed)

    def incumbent(self) -> Allocation:
        """The best plan within the caps or, while there is none, the nearest to them."""
        plan = (self.goal.best or self._nearest).plan
        return allocation_around(self.network, *read_plan(self.problem, plan))

    def improves(self, values: Floats) -> np.ndarray:
        """For a pair of cost and length, or rows of them: within the caps, and better."""
        better = values @ self.weights < self.value * (1 - ROUNDING)
        return np.asarray((values <= self.caps).all(axis=-1) & better)

    def consider(self, allocation: Allocation, values: Floats) -> None:
        if self.improves(values):
            self.goal.offer(plan_of(self.problem, allocation))

    def prove(self, bound: float) -> None:
        if bound >= min(self.ceiling, self.value * (1 - ROUNDING)):
            self.goal.prove(self.goal.value)
        else:
            self.goal.prove(bound - self.shift)
