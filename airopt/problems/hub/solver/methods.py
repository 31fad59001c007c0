"""Answers a goal: bound every hub, round the relaxations that might win, then prove."""

import math
from collections.abc import Sequence

from airopt.documents.base import Note
from airopt.problems.hub.plan import HubKpis, HubPlan
from airopt.problems.hub.schema import HubProblem
from airopt.problems.hub.solver.bound_cache import BoundCache
from airopt.problems.hub.solver.conflicts import why_infeasible
from airopt.problems.hub.solver.instance import Instance
from airopt.problems.hub.solver.mip import close_nodes
from airopt.problems.hub.solver.purchase_branching import branch_on_purchases
from airopt.problems.hub.solver.tree import Tree
from airopt.solving.budget import Budget
from airopt.solving.goal import Goal, Optimiser, relative_gap
from airopt.solving.run import Run

HubRun = Run[HubProblem, HubPlan, HubKpis]

_GOOD_PROBE_GAP = 1e-3


class HubOptimiser(Optimiser[HubPlan]):
    def __init__(
        self, run: HubRun, instance: Instance, hubs: Sequence[str], proof_seconds: float = math.inf
    ) -> None:
        self.run, self.instance, self.hubs = run, instance, hubs
        self.proof_seconds = proof_seconds  # for each goal
        self.trading = False  # a goal has weighed both costs, so the payoff table is filled
        self._memories: list[BoundCache] = []

    def minimise(self, goal: Goal[HubPlan]) -> None:
        self.trading |= len(goal.weights) > 1
        for hub in self.hubs[len(self._memories) :]:
            if goal.budget.expired:
                return
            self._memories.append(BoundCache(self.instance.star(hub), self.run.options.seed))
        tree = Tree(goal, self._memories)
        for root in tree.open_nodes():
            if root.bound < tree.cutoff and not goal.done:
                branch_on_purchases(tree, root)
        if not goal.done and not self._found_a_point(goal):
            close_nodes(tree, goal.budget.part(at_most=self.proof_seconds), self.run.cores)

    def _found_a_point(self, goal: Goal[HubPlan]) -> bool:
        """Most points of a front are never listed, and those that are come back to be proved."""
        if self.run.request.objective.mode != "pareto" or len(goal.weights) < 2 or not goal.best:
            return False
        inside = any(value < goal.caps.get(n, math.inf) for n, value in goal.best.values.items())
        return inside and relative_gap(goal.value, goal.bound) <= _GOOD_PROBE_GAP

    def explain(self, budget: Budget) -> list[Note]:
        candidates, far = self.run.problem.candidates, self.instance.out_of_range
        left_out = [far[hub] for hub in candidates if hub in far]
        return [*left_out, *why_infeasible(self.instance, self.hubs, budget)]
