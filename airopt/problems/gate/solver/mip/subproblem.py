"""One goal on the integer program, narrowed by reduced-cost fixing. Several methods share it."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from airopt.problems.gate.plan import GatePlan
from airopt.problems.gate.solver.instance import Placement
from airopt.problems.gate.solver.mip.branching import branch
from airopt.problems.gate.solver.mip.build import Models
from airopt.problems.gate.solver.mip.matrix import Matrix
from airopt.problems.gate.solver.mip.relaxation import Relaxation, linear_relaxation
from airopt.problems.gate.solver.mip.variables import GateModel
from airopt.problems.gate.solver.params import PARAMS
from airopt.problems.gate.solver.translation import Translator
from airopt.solving.archive import noise
from airopt.solving.arrays import Flags
from airopt.solving.budget import Budget
from airopt.solving.goal import Goal
from airopt.solving.portfolio import Turn


@dataclass(frozen=True)
class EarlierRelaxation:
    """That of one objective within some caps. It narrows later goals that cap the objective."""

    name: str
    caps: dict[str, float]
    model: GateModel
    relaxation: Relaxation

    def applied_to(self, model: GateModel, matrix: Matrix, caps: dict[str, float]) -> Matrix:
        if self.name not in caps or any(caps.get(n, math.inf) > c for n, c in self.caps.items()):
            return matrix
        cap, own = caps[self.name] + noise(caps[self.name]), self.model
        if own is model:
            return self.relaxation.within(matrix, cap)
        if not set(own.names) <= set(model.names):
            return matrix
        # This model's pools are parts of the earlier one's, so each option has its like there.
        # But that one had no tow within a pool without a buffer, so it cannot rule out such parts.
        narrowed = self.relaxation.within(self.relaxation.matrix, cap)
        known = (own.segment < own.instance.flights) | (own.pools.sizes[own.pool] == 1)
        known |= own.instance.buffer[own.gate] > 0
        banned = own.keys_of(own)[known & (narrowed.most[own.options] == 0)]
        matrix = matrix.without(model.options[np.isin(own.keys_of(model), banned)])
        matrix = matrix.without(model.left_out[narrowed.most[own.left_out] == 0])
        return matrix.insisting_on(model.left_out[narrowed.least[own.left_out] == 1]).tightened()


class Subproblem:
    """Raises `TooLargeError`. Each method passes its own copy of the goal."""

    def __init__(
        self,
        models: Models,
        translator: Translator,
        goal: Goal[GatePlan],
        earlier: list[EarlierRelaxation],
    ) -> None:
        self.translator, self.earlier = translator, earlier
        self.caps = {name: cap for name, cap in goal.caps.items() if cap < math.inf}
        most_delay = self.caps.get("delay", math.inf)
        self.model, self.matrix = models.of({*goal.weights, *self.caps}, most_delay)
        # No flight waits longer than all may wait together, so only a longer step loses plans.
        self.holds_every_plan = self.model.instance.step == models.instance.step
        for name, cap in self.caps.items():
            if (costs := self.matrix.costs[name]).min(initial=0) >= 0:
                self.matrix = self.matrix.without(np.flatnonzero(costs > cap + noise(cap)))
        for each in earlier:
            self.matrix = each.applied_to(self.model, self.matrix, self.caps)
        self.costs = self.matrix.weighted(goal.weights)
        decisions = len(self.model.options) + len(self.model.left_out)
        elsewhere = self.costs.copy()
        for _, columns in self.model.raises:
            elsewhere[columns] = 0
        self.costs_lie_on_options = not elsewhere[decisions:].any()
        self.relaxation: Relaxation | None = None

    @property
    def solved_by_simplex(self) -> bool:
        return self.relaxation is not None and self.relaxation.values is not None

    @property
    def suits_the_tree(self) -> bool:
        """See `lagrangian.tree`. Its nodes cannot be interrupted, so they must be quick."""
        model = self.model
        plain = not model.instance.towable.any() and not len(model.gates_open)
        small = len(model.options) <= PARAMS.most_options_for_the_tree
        return plain and small and self.holds_every_plan and self.costs_lie_on_options

    def adopt(self, relaxation: Relaxation | None, goal: Goal[GatePlan]) -> None:
        if relaxation is None or self.solved_by_simplex:
            return
        if self.holds_every_plan:
            # Holds since the program has every plan within the caps, and this relaxes it.
            goal.prove(relaxation.bound)
        if relaxation.bound == math.inf:
            return
        self.relaxation = relaxation
        if self.holds_every_plan and list(goal.weights.values()) == [1]:
            latest = EarlierRelaxation(next(iter(goal.weights)), self.caps, self.model, relaxation)
            self.earlier[:] = [*self.earlier[-PARAMS.relaxations_kept :], latest]

    def simplex(self, goal: Goal[GatePlan], budget: Budget) -> None:
        self.adopt(linear_relaxation(self.matrix.capped(self.caps), self.costs, budget), goal)

    def rounding(self, goal: Goal[GatePlan], turn: Turn) -> None:
        """Searches the plans that agree with the relaxation wherever it is whole (RENS)."""
        if self.relaxation is None or (values := self.relaxation.values) is None:
            return
        matrix = self.matrix
        least = np.where(matrix.decisive, np.floor(values + 1e-6).astype(int), matrix.least)
        most = np.where(matrix.decisive, np.ceil(values - 1e-6).astype(int), matrix.most)
        budget = goal.budget.part(PARAMS.rounding_share, PARAMS.rounding_seconds)
        seed = turn.run.options.seed
        self.search(replace(matrix, least=least, most=most), goal, budget, seed)
        # Failing that, the plans that cost about as little as the bound, which is often met.
        cheap = self.relaxation.within(matrix, max(goal.bound, self.relaxation.bound))
        taken = np.flatnonzero(least[self.model.options])
        for part in (cheap.insisting_on(taken).tightened(), cheap):
            # Once a good plan has narrowed the program about as far, branch and bound is no slower.
            if not budget.expired and 2 * part.free_columns < self.promising(goal).free_columns:
                self.search(part, goal, budget, seed)

    def branch_and_bound(self, goal: Goal[GatePlan], turn: Turn) -> None:
        """Waits for better plans while too much is free, since each of them narrows the program."""
        most = PARAMS.most_columns_to_branch
        most = most if self.solved_by_simplex else PARAMS.columns_to_branch_unsolved
        while not goal.done:
            matrix = self.promising(goal)
            if matrix.free_columns <= most:
                self._branch(matrix, goal, turn, num_workers=turn.cores)
                return
            before, lent = goal.value, goal.budget.part(at_most=PARAMS.seconds_between_branchings)
            turn.lend(lent)
            has_time = goal.best is None or goal.budget.remaining > PARAMS.seconds_to_branch_widely
            if not lent.expired:  # no heuristic wants the time
                most *= 2
            elif goal.value == before and has_time:
                most = min(2 * most, PARAMS.most_columns_to_branch)

    def core_search(self, goal: Goal[GatePlan], turn: Turn) -> bool:
        """Core-guided search with no LP. It settles goals whose LP says little, as with groups."""
        matrix = self.promising(goal)
        if (matrix.least < matrix.most)[matrix.rows.indices].sum() <= PARAMS.most_entries_for_cores:
            self._branch(
                matrix,
                goal,
                turn,
                optimize_with_core=True,
                linearization_level=0,
                max_deterministic_time=PARAMS.core_seconds,
            )
        return False

    def _branch(self, matrix: Matrix, goal: Goal[GatePlan], turn: Turn, **settings: Any) -> None:
        budget, seed, exact = goal.budget, turn.run.options.seed, self.holds_every_plan
        branch(self.model, matrix, self.translator, goal, budget, seed, exact, **settings)

    def search(self, part: Matrix, goal: Goal[GatePlan], budget: Budget, seed: int) -> bool:
        return branch(self.model, part, self.translator, goal, budget, seed)

    def dual_of_cap(self, name: str) -> float:
        """What one more unit of this objective would save in the relaxation."""
        assert self.relaxation
        row = list(self.caps).index(name) - len(self.caps)
        scale = np.abs(self.matrix.costs[name]).max(initial=0) or 1
        return float(-self.relaxation.duals[row] / scale)

    def promising(self, goal: Goal[GatePlan]) -> Matrix:
        """Keeps every plan that is at least as good as the best so far."""
        if self.relaxation is None or (value := goal.value) == math.inf:
            return self.matrix
        return self.relaxation.within(self.matrix, value)

    def holding(self, matrix: Matrix, placement: Placement, stands: Flags) -> Matrix:
        """What is left of the matrix where these flights keep their places."""
        decided, flights, taken = self.model.decisions_of(placement)
        held = stands[flights]
        return (
            matrix.without(decided[held & ~taken]).insisting_on(decided[held & taken]).tightened()
        )
