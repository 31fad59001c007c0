"""Answers a goal with the flows of an untimed instance: column generation, cuts, then branching."""

import math
from collections.abc import Callable
from itertools import chain
from random import Random

import numpy as np
from scipy import sparse

from airopt.problems.crew.instance import Floats
from airopt.problems.crew.model.columns import Column, Columns
from airopt.problems.crew.model.cuts import broken_cuts
from airopt.problems.crew.model.flows import Flows, Matrix
from airopt.problems.crew.model.timed import scale_of
from airopt.problems.crew.plan import CrewPlan
from airopt.solving.budget import Budget
from airopt.solving.goal import Goal
from airopt.solving.linear import LinearModel

_COLUMNS_A_ROUND = 300
_TOLERANCE = 2e-7  # just above the LP solver's own
_SLACK_COST = 200.0
LOG = slice if False else (lambda *_: None)


class UntimedFlows:
    """Slack columns keep the master feasible. They only relax it, so its bound stays true."""

    def __init__(self, goal: Goal[CrewPlan], flows: Flows, seed: int, plain: bool = False) -> None:
        """`plain` drops the objective, to ask only whether the rows can hold."""
        self.goal, self.flows, self.random = goal, flows, Random(seed)
        self.columns = Columns(flows)
        self.rows, self.lower, self.upper = flows.rows_for({*goal.weights, *goal.caps}, goal.caps)
        costs = flows.costs({} if plain else goal.weights)
        self.scale, self.plain = scale_of(costs), plain
        self.costs = costs / self.scale
        self.bound, self.reduced = -math.inf, self.costs
        self.chosen: dict[Column, None] = {}
        self._incidence = sparse.csc_array((flows.size, 0))
        self._master = master = LinearModel(seed, presolve="off", threads=1)
        master.add_rows(sparse.csr_array((len(self.lower), 0)), self.lower, self.upper)
        short = np.flatnonzero(self.lower > 0)
        slack = sparse.eye_array(len(self.lower), format="csc")[:, short]
        dear = 1.0 if plain else _SLACK_COST * max(1.0, self.costs.max() / 10)
        self._slacks = len(master.add_columns(np.full(len(short), dear), entries=slack))
        self._extend([(k,) for k in self.columns.singles.tolist() if self.costs[k] == 0][:5000])

    def relax(self, budget: Budget) -> bool:
        """Proves the LP's bound, cut by cut. True once it has an optimum that needs no slack."""
        solved, stalled = False, 0
        while not (budget.expired or self.goal.done):
            result = self._master.solve_relaxation(budget)
            if result.values is None or result.row_duals is None:
                break
            reduced = self.costs - self.rows.T @ result.row_duals
            self._master.configure(simplex_strategy=4)
            if self._extend(self.columns.improving(reduced, -_TOLERANCE, _COLUMNS_A_ROUND)):
                continue
            if result.values[: self._slacks].sum() > 1e-5:
                if self.plain:
                    self.goal.prove(math.inf)
                else:
                    self.goal.prove(result.bound * self.scale)
                    UntimedFlows(self.goal, self.flows, 0, plain=True).relax(budget)
                return False
            stalled = stalled + 1 if result.bound - self.bound < 2e-5 * result.bound else 0
            solved, self.bound, self.reduced = True, result.bound, reduced
            self.goal.prove(self.bound * self.scale)
            LOG(
                "lp",
                self.flows.joint,
                round(self.goal.budget.elapsed, 1),
                self.bound * self.scale,
                len(self.chosen),
                len(self.lower),
            )
            values = self._incidence @ result.values[self._slacks :]
            if stalled == 3 or not self._cut(values, budget):
                break
            self._master.configure(simplex_strategy=1)
        return solved

    def branch(self, most: int, budget: Budget, draft: Callable[[list[Column]], object]) -> bool:
        """Solves in whole numbers over the columns of least reduced cost.

        A plan that uses any other column costs at least the LP's bound plus that column's reduced
        cost, which caps what is proved. True where nothing more is to be gained from this model.
        """
        goal, needed = self.goal, self.goal.value / self.scale - self.bound
        ceiling, columns = self._cheapest(min(needed, 1e3), most)
        if not columns:
            return False
        beyond = (self.bound + ceiling) * self.scale
        incidence = self._incidence_of(columns)
        found: list[Floats] = []

        def on_solution(values: Floats) -> None:
            if not found or not np.allclose(incidence @ values, found[-1]):
                found.append(incidence @ values)
                counts = np.round(values).astype(int)
                LOG("  sol", round(goal.budget.elapsed, 1), found[-1] @ self.costs * self.scale)
                draft([columns[k] for k in np.repeat(np.arange(len(counts)), counts)])

        model = LinearModel(self.random.getrandbits(30), threads=1)
        model.add_columns(self.costs @ incidence, whole=True)
        model.add_rows(self.rows @ incidence, self.lower, self.upper)
        result = model.solve(
            budget,
            gap=goal.gap / 2,
            on_solution=on_solution,
            on_bound=lambda bound: goal.prove(min(bound * self.scale, beyond)),
            should_stop=lambda: goal.done,
        )
        cuts = [self._cut(values, budget) for values in found[-5:]]
        LOG(
            "mip",
            round(goal.budget.elapsed, 1),
            len(columns),
            result.status,
            result.bound * self.scale,
            beyond,
            cuts,
            goal.value,
        )
        return (
            result.status != "stopped"
            and result.bound * self.scale <= beyond
            and not any(cuts[-1:])
        )

    def _cheapest(self, ceiling: float, most: int) -> tuple[float, list[Column]]:
        """About the highest ceiling on reduced costs that lets in no more than so many columns."""
        low, high, columns = 0.0, ceiling, list[Column]()
        for _ in range(14):
            if (found := self.columns.within(self.reduced, ceiling + _TOLERANCE, most)) is None:
                high = ceiling
            else:
                low, columns = ceiling, found
            if high - low <= 0.1 * low or self.goal.done:
                break
            ceiling = (low + high) / 2 if low else high / 3
        return low, columns

    def _incidence_of(self, columns: list[Column]) -> Matrix:
        arcs = np.fromiter(chain.from_iterable(columns), dtype=np.int64)
        owners = np.repeat(np.arange(len(columns)), [len(each) for each in columns])
        entries = np.ones(len(arcs)), (arcs, owners)
        return sparse.csc_array(entries, shape=(self.flows.size, len(columns)))

    def _extend(self, columns: list[Column]) -> bool:
        if new := [each for each in columns if each not in self.chosen]:
            self.chosen.update(dict.fromkeys(new))
            incidence = self._incidence_of(new)
            self._master.add_columns(self.costs @ incidence, entries=self.rows @ incidence)
            self._incidence = sparse.hstack([self._incidence, incidence], format="csc")
        return bool(new)

    def _cut(self, values: Floats, budget: Budget) -> bool:
        cuts = broken_cuts(self.flows, values, budget)
        if count := cuts.shape[0]:
            slack = sparse.csr_array((count, self._slacks))
            self._master.add_rows(sparse.hstack([slack, cuts @ self._incidence]), lower=0)
            self.rows = sparse.vstack([self.rows, cuts], format="csc")
            self.lower = np.append(self.lower, np.zeros(count))
            self.upper = np.append(self.upper, np.full(count, np.inf))
        return bool(count)
