"""The cutting-plane loop of one branch: add cuts, solve the master, bound, and fix options."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from airopt.problems.hub_network.solver.branch_and_cut import lagrangian
from airopt.problems.hub_network.solver.branch_and_cut.branch import Branch, Cuts
from airopt.problems.hub_network.solver.branch_and_cut.decomposition import Decomposition
from airopt.problems.hub_network.solver.branch_and_cut.master import solve_master
from airopt.problems.hub_network.solver.branch_and_cut.points import core_point, rounded
from airopt.problems.hub_network.solver.instance import COST, LENGTH, Allocation
from airopt.problems.hub_network.solver.params import PARAMS
from airopt.problems.hub_network.solver.scorer import Scorer
from airopt.solving.arrays import Flags, Floats, Ints
from airopt.solving.backends.fixing import ReducedCosts


class CuttingPlanes:
    """`discard` receives the lower bound of each part that is pruned."""

    def __init__(
        self, decomposition: Decomposition, scorer: Scorer, discard: Callable[[float], None]
    ) -> None:
        self.decomposition, self.scorer, self.discard = decomposition, scorer, discard
        self.network = decomposition.network
        self._tried: set[bytes] = set()
        traffic = self.network.traffic
        self._busyness = traffic / (traffic.mean() or 1) + PARAMS.least_busyness

    def root(self) -> Branch | None:
        size, allocates = self._busyness.size, self.decomposition.allocates
        possible = np.ones((size, size), dtype=bool) if allocates else np.eye(size, dtype=bool)
        node, hub = np.divmod(np.flatnonzero(possible & self.network.candidate), size)
        cuts = Cuts.fresh(np.zeros(0, dtype=np.int64), np.zeros(0), np.zeros((0, node.size)))
        centre = (self.scorer.incumbent()[node] == hub).astype(float)
        branch = Branch(node, hub, self.network.fixed, cuts, centre, np.zeros(size), np.zeros(2))
        if allocates:
            values = self.scorer.weights @ self.decomposition.option_values(branch)
            branch.duals = np.bincount(node, values * centre).astype(float)
            branch.centre = core_point(self.network, self.scorer.incumbent())[node, hub]
        return self.narrow(branch, np.ones(node.size, dtype=bool), branch.forced)

    def narrow(self, branch: Branch, kept: Flags, forced: Flags) -> Branch | None:
        return branch.narrowed(self.network, self.decomposition.allocates, kept, forced)

    def advance(self, branch: Branch) -> tuple[Branch | None, Floats]:
        """One round. Returns what is left of the branch, and the fractional plan over that."""
        branch.rounds += 1
        if not branch.cuts.estimate.size:
            self._add_first_cuts(branch)
            return self._fix_options(branch, branch.centre, ascend=True)
        point = self._solve_master(branch)
        if self.scorer.goal.done:
            return branch, point
        self._try(rounded(self.network, branch, point))
        left, point = self._fix_options(branch, point, ascend=branch.node.size > self._max_columns)
        if left and not self.scorer.goal.done:
            self._add_cuts(left, point)
        return left, point

    @property
    def _max_columns(self) -> int:
        return max(PARAMS.max_columns, PARAMS.columns_per_node * self._busyness.size)

    def _add_first_cuts(self, branch: Branch) -> None:
        cuts = self.decomposition.cuts_at(self.scorer, branch, branch.centre)
        weight = self.scorer.weights @ self.decomposition.estimate_factors
        branch.cuts = replace(cuts, weight=weight[cuts.estimate])

    def _add_cuts(self, branch: Branch, point: Floats) -> None:
        """In-out stabilisation: cuts midway between the LP solution and the stability centre."""
        branch.centre = PARAMS.centre_step * point + (1 - PARAMS.centre_step) * branch.centre
        cuts = self.decomposition.cuts_at(self.scorer, branch, branch.centre)
        branch.cuts = branch.cuts.rows(branch.cuts.idle <= PARAMS.max_idle_rounds).joined(cuts)

    def _solve_master(self, branch: Branch) -> Floats:
        options = self._promising_options(branch)
        least_duals = self._least_cap_duals(branch)
        solution = solve_master(self.decomposition, self.scorer, branch, options, least_duals)
        if solution is None:
            return branch.centre
        idle = np.where(solution.cut_weights > 0, 0, branch.cuts.idle + 1)
        branch.cuts = replace(branch.cuts, weight=solution.cut_weights, idle=idle)
        branch.cap_duals = solution.cap_duals
        if options.size == branch.node.size:
            branch.duals = solution.duals
        return solution.point

    def _least_cap_duals(self, branch: Branch) -> Floats:
        """Under multiple allocation, cost has a much stronger bound than length.

        So every other round puts a large dual on a cap on cost, to fix hubs by that cap alone.
        """
        scorer, duals = self.scorer, np.zeros(2)
        by_cost = not self.decomposition.allocates and np.isfinite(scorer.caps[COST])
        if by_cost and scorer.weights[LENGTH] and branch.rounds % 2:
            score = scorer.weights @ scorer.typical
            duals[COST] = PARAMS.cost_cap_dual * score / scorer.typical[COST]
        return duals

    def _promising_options(self, branch: Branch) -> Ints:
        if branch.node.size <= self._max_columns:
            return np.arange(branch.node.size)
        relaxed = self._relaxation(branch)
        if_open = lagrangian.hub_bounds(relaxed, branch.duals)[0]
        # A node's reduced cost is scaled up to a whole hub's traffic, to compare with the hub's.
        nodes_per_hub = self._busyness.size / branch.centre[branch.own].sum().clip(1)
        scale = nodes_per_hub / self._busyness[branch.node]
        rank = if_open[branch.hub] + _reduced_costs(relaxed, branch.duals) * scale
        worst = np.partition(rank, self._max_columns)[self._max_columns]
        taken = (rank < worst) | (branch.centre > PARAMS.kept_centre_share)
        hubs = branch.forced.copy()
        hubs[branch.hub[taken]] = True
        return np.flatnonzero(taken | (branch.own & hubs[branch.hub]))

    def _relaxation(self, branch: Branch) -> lagrangian.Relaxation:
        """Folds caps and cuts into the options' costs. Any duals give a true bound."""
        scorer, cuts = self.scorer, branch.cuts
        weights = scorer.weights + branch.cap_duals
        weight = weights @ self.decomposition.estimate_factors
        dual_sum = np.bincount(cuts.estimate, cuts.weight, weight.size)
        excess = np.divide(weight, dual_sum, out=np.ones(weight.size), where=dual_sum > weight)
        cut_weights = cuts.weight * excess[cuts.estimate]
        cost = np.einsum("m,mo->o", weights, self.decomposition.option_values(branch))
        cost += np.einsum("c,co->o", cut_weights, cuts.slopes)
        caps = np.where(branch.cap_duals > 0, scorer.caps, 0.0)
        terms = np.concatenate([cut_weights * cuts.constant, -branch.cap_duals * caps])
        return lagrangian.Relaxation(
            node=branch.node,
            hub=branch.hub,
            cost=cost,
            constant=float(terms.sum() - lagrangian.ERROR * np.abs(terms).sum()),
            hubs=branch.hub[branch.own],
            state=branch.forced.astype(np.int64),
            fewest=self.network.fewest,
            most=self.network.most,
            step_scale=self._busyness,
        )

    def _fix_options(
        self, branch: Branch, point: Floats, ascend: bool
    ) -> tuple[Branch | None, Floats]:
        """Raises the bound, then drops or forces options by their reduced costs."""
        relaxed, duals, cutoff = self._relaxation(branch), branch.duals.copy(), self.scorer.cutoff
        steps = min(PARAMS.subgradient_steps, int(PARAMS.max_subgradient_work / branch.node.size))
        steps = steps if ascend and self.decomposition.allocates else 0
        bound = lagrangian.subgradient_ascent(relaxed, duals, self.scorer.target, steps)
        branch.duals, branch.bound = duals, max(branch.bound, bound)
        if branch.bound >= cutoff:
            self.discard(branch.bound)
            return None, point
        if_open, if_closed = lagrangian.hub_bounds(relaxed, duals)
        fixing = ReducedCosts(if_open[branch.hub], _reduced_costs(relaxed, duals))
        dropped, least = fixing.ruled_out(cutoff)
        needed = if_closed >= cutoff
        self.discard(if_closed[needed].min(initial=least))
        left = self.narrow(branch, ~dropped, branch.forced | needed)
        return left, point[_positions(branch, left)] if left else point

    def _try(self, allocation: Allocation) -> None:
        if (key := allocation.tobytes()) not in self._tried:
            if len(self._tried) > 1000:
                self._tried.clear()
            self._tried.add(key)
            self.decomposition.try_allocation(self.scorer, allocation)


def _reduced_costs(relaxed: lagrangian.Relaxation, duals: Floats) -> Floats:
    """By option: what it adds to the bound, once its hub is open."""
    reduced = np.maximum(0, relaxed.cost - duals[relaxed.node])
    return np.where(relaxed.node == relaxed.hub, 0, reduced)


def _positions(branch: Branch, part: Branch) -> Ints:
    size = branch.forced.size
    return np.searchsorted(branch.node * size + branch.hub, part.node * size + part.hub)
