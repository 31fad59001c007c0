"""A goal as arrays: weights and caps on cost and length, and the way back to the goal."""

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
from airopt.problems.hub_network.solver.params import PARAMS
from airopt.solving.archive import Candidate
from airopt.solving.arrays import Floats, caps_of, weights_of
from airopt.solving.goal import Goal

# An error below this is no error, even where the best value is 0.
_NEGLIGIBLE = 1e-6
# The share by which the solver's sum and the checker's may differ through rounding.
ROUNDING = 1e-13


def key_of(goal: Goal[HubNetworkPlan]) -> object:
    """Equal for goals that ask the same."""
    return tuple(goal.weights.items()), tuple(goal.caps.items())


class Scorer:
    """Scores here are the goal's plus `shift`, since they count length where it counts detour."""

    def __init__(
        self, problem: HubNetworkProblem, network: Network, goal: Goal[HubNetworkPlan]
    ) -> None:
        self.problem, self.network, self.goal = problem, network, goal
        self._direct: Floats = np.array([0.0, (network.flow * network.distance).sum()])
        self.weights = weights_of(goal, MEASURES)
        self.shift = float(self.weights @ self._direct)
        self._nearest = goal.best or min(goal.archive.within({}), key=self._overshoot)
        typical = self._values(self._nearest.verdict.objectives)
        self.typical: Floats = np.where(typical > 0, typical, 1.0)  # sets scales and tolerances
        self.caps = (caps_of(goal, MEASURES) + self._direct) * (1 + ROUNDING)
        self.caps += ROUNDING * self._direct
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
        penalties = PARAMS.cap_penalty * (self.weights @ self.typical) / self.typical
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
        share = PARAMS.pruning_gap_share if self.goal.gap else PARAMS.proof_gap_share
        allowed = self.goal.allowance * share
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
        """`bound` holds for every plan within the caps that beats the incumbent."""
        value = self.goal.value
        if bound >= self.ceiling and value == math.inf:
            # Holds since every plan within the caps would score less than the ceiling.
            self.goal.prove(math.inf)
            return
        # A detour is a difference of lengths, so its error is that of the whole length.
        score = min(bound, value + self.shift)
        error = 2 * ROUNDING * score
        met = score >= (value + self.shift) * (1 - ROUNDING)
        exact = met and error <= max(_NEGLIGIBLE, 1e-9 * abs(value))
        # Holds by the caller's bound, less what rounding can have added to it.
        self.goal.prove(value if exact else score - self.shift - error)
