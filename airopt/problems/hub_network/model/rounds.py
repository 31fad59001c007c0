"""Raises one branch's bound round by round: cut, solve, bound, rule options out."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from airopt.problems.hub_network.aim import Aim
from airopt.problems.hub_network.instance import Flags, Floats, Layout, Rows, layout_around
from airopt.problems.hub_network.model.branch import Branch, Cuts
from airopt.problems.hub_network.model.formulation import Formulation
from airopt.problems.hub_network.model.master import Master
from airopt.problems.hub_network.model.median import Median, ascend, hub_bounds, probe

MAX_COLUMNS = 1500
_COLUMNS_PER_NODE = 10
_MAX_IDLE_ROUNDS = 6
_ASCENT_STEPS = 300
_PROBE_STEPS = 30
_SLICE_STEPS = 5e7
_PULL = 0.5


class Rounds:
    """`discard` is told the least bound of whatever is ruled out for its score."""

    def __init__(
        self, formulation: Formulation, aim: Aim, discard: Callable[[float], None]
    ) -> None:
        self.formulation, self.aim, self.discard = formulation, aim, discard
        self.network = formulation.network
        self._tried: set[bytes] = set()
        traffic = self.network.traffic
        self._pace = traffic / traffic.mean() + 0.02 if traffic.any() else np.ones(traffic.size)

    def root(self) -> Branch | None:
        size, allocates = self._pace.size, self.formulation.allocates
        possible = np.ones((size, size), dtype=bool) if allocates else np.eye(size, dtype=bool)
        node, hub = np.divmod(np.flatnonzero(possible & self.network.candidate), size)
        cuts = Cuts.fresh(np.zeros(0, dtype=np.int64), np.zeros(0), np.zeros((0, node.size)))
        centre = (self.aim.incumbent()[node] == hub).astype(float)
        branch = Branch(node, hub, self.network.fixed, cuts, centre, np.zeros(size), np.zeros(2))
        if allocates:
            values = self.aim.weights @ self.formulation.option_values(branch)
            branch.prices = np.bincount(node, values * centre)
        return self.narrow(branch, np.ones(node.size, dtype=bool), branch.forced)

    def narrow(self, branch: Branch, kept: Flags, forced: Flags) -> Branch | None:
        return branch.narrowed(self.network, self.formulation.allocates, kept, forced)

    def advance(self, branch: Branch) -> tuple[Branch | None, Floats]:
        """One round. Returns what is left of the branch, and the fractional plan over that."""
        point = branch.centre
        if branch.cuts.estimate.size:
            point = self._solve_master(branch)
            self._try(self._rounded(branch, point))
        else:
            self._add_first_cuts(branch)
            return self._rule_out(branch, point, polish=True)
        left, point = self._rule_out(branch, point, polish=branch.node.size > self._max_columns)
        if left:
            self._add_cuts(left, point)
        return left, point

    @property
    def _max_columns(self) -> int:
        return max(MAX_COLUMNS, _COLUMNS_PER_NODE * self._pace.size)

    def _add_first_cuts(self, branch: Branch) -> None:
        cuts = self.formulation.cuts_at(self.aim, branch, branch.centre)
        worth = self.aim.weights @ self.formulation.estimate_factors
        branch.cuts = replace(cuts, weight=worth[cuts.estimate])

    def _add_cuts(self, branch: Branch, point: Floats) -> None:
        """Cuts between the last centre and the point: steadier, and stronger all round, than at it."""
        branch.centre = _PULL * point + (1 - _PULL) * branch.centre
        cuts = self.formulation.cuts_at(self.aim, branch, branch.centre)
        branch.cuts = branch.cuts.rows(branch.cuts.idle <= _MAX_IDLE_ROUNDS).joined(cuts)

    def _solve_master(self, branch: Branch) -> Floats:
        options = self._promising_options(branch)
        suggestion = Master(self.formulation, self.aim, branch, options).solve()
        if suggestion is None:
            return branch.centre
        idle = np.where(suggestion.cut_weights > 0, 0, branch.cuts.idle + 1)
        branch.cuts = replace(branch.cuts, weight=suggestion.cut_weights, idle=idle)
        branch.cap_prices = suggestion.cap_prices
        if options.size == branch.node.size:
            branch.prices = suggestion.prices
        return suggestion.point

    def _promising_options(self, branch: Branch) -> Rows:
        if branch.node.size <= self._max_columns:
            return np.arange(branch.node.size)
        median = self._median(branch)
        if_open = hub_bounds(median, branch.prices)[0]
        # A node's excess is scaled up to a whole hub's traffic, to compare with the hub's own.
        scale = self._pace.size / self._pace[branch.node] / branch.centre[branch.own].sum().clip(1)
        rank = if_open[branch.hub] + _excess(median, branch.prices) * scale
        taken = (rank < np.partition(rank, self._max_columns)[self._max_columns]) | (
            branch.centre > 0.01
        )
        hubs = branch.forced.copy()
        hubs[branch.hub[taken]] = True
        return np.flatnonzero(taken | (branch.own & hubs[branch.hub]))

    def _median(self, branch: Branch) -> Median:
        """Folds caps and cuts into the options' costs. Any multipliers give a true bound."""
        aim, cuts = self.aim, branch.cuts
        weights = aim.weights + branch.cap_prices
        worth = weights @ self.formulation.estimate_factors
        claimed = np.bincount(cuts.estimate, cuts.weight, worth.size)
        excess = np.divide(worth, claimed, out=np.ones(worth.size), where=claimed > worth)
        cut_weights = cuts.weight * excess[cuts.estimate]
        cost = np.einsum("m,mo->o", weights, self.formulation.option_values(branch))
        cost += np.einsum("c,co->o", cut_weights, cuts.slopes)
        caps = np.where(branch.cap_prices > 0, aim.caps, 0.0)
        return Median(
            node=branch.node,
            hub=branch.hub,
            cost=cost,
            constant=float(cut_weights @ cuts.constant - branch.cap_prices @ caps),
            hubs=branch.hub[branch.own],
            state=branch.forced.astype(np.int64),
            fewest=self.network.fewest,
            most=self.network.most,
            pace=self._pace,
        )

    def _rule_out(
        self, branch: Branch, point: Floats, polish: bool
    ) -> tuple[Branch | None, Floats]:
        median, prices, cutoff = self._median(branch), branch.prices.copy(), self.aim.cutoff
        allocates, budget = self.formulation.allocates, self.aim.goal.budget
        target = min(self.aim.value, self.aim.ceiling)
        steps = min(_ASCENT_STEPS, int(2 * _SLICE_STEPS / branch.node.size))
        bound = ascend(median, prices, target, steps if polish and allocates else 0)
        branch.prices, branch.bound = prices, max(branch.bound, bound)
        if branch.bound >= cutoff:
            self.discard(branch.bound)
            return None, point
        by_hub = hub_bounds(median, prices)
        by_option = by_hub[0, branch.hub] + _excess(median, prices)
        sites = branch.free_hubs[by_hub[:, branch.free_hubs].max(axis=0) < cutoff]
        if allocates and cutoff - bound < 0.05 * cutoff:
            step = max(1, int(_SLICE_STEPS / _PROBE_STEPS / branch.node.size))
            for first in range(0, sites.size, step):
                if not budget.expired:
                    some = sites[first : first + step]
                    probe(median, prices, target, _PROBE_STEPS, some, by_hub, by_option)
        kept, needed = by_option < cutoff, by_hub[1] >= cutoff
        self.discard(
            min(by_option[~kept].min(initial=np.inf), by_hub[1, needed].min(initial=np.inf))
        )
        left = self.narrow(branch, kept, branch.forced | needed)
        return left, point[_positions(branch, left)] if left else point

    def _rounded(self, branch: Branch, point: Floats) -> Layout:
        own = branch.own
        count = np.clip(round(point[own].sum()), self.network.fewest, self.network.most)
        hubs = branch.hub[own]
        hubs = hubs[np.argsort(-point[own] - 2 * branch.forced[hubs], kind="stable")[:count]]
        wished, used = np.full(self._pace.size, -1), point > 0.5
        wished[branch.node[used]] = branch.hub[used]
        return layout_around(self.network, hubs, wished)

    def _try(self, layout: Layout) -> None:
        if (key := layout.tobytes()) not in self._tried:
            if len(self._tried) > 1000:
                self._tried.clear()
            self._tried.add(key)
            self.formulation.try_layout(self.aim, layout)


def _excess(median: Median, prices: Floats) -> Floats:
    """By option: what it adds to the bound, once its hub is open."""
    return np.maximum(0, median.cost - prices[median.node]) * (median.node != median.hub)


def _positions(branch: Branch, part: Branch) -> Rows:
    size = branch.forced.size
    return np.searchsorted(branch.node * size + branch.hub, part.node * size + part.hub)
