"""Column generation with subtour cuts, for flights without times.

It ends with branch and bound on the columns of least reduced cost.
"""

import math
from itertools import chain, compress
from random import Random
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from airopt.problems.crew.plan import CrewPlan
from airopt.problems.crew.solver.flows.columns import Column, Columns
from airopt.problems.crew.solver.flows.network import RIDE
from airopt.problems.crew.solver.flows.relaxation import Flows, Matrix
from airopt.problems.crew.solver.flows.routes import untimed_routes
from airopt.problems.crew.solver.flows.subtour_cuts import broken_cuts
from airopt.problems.crew.solver.flows.timed import Draft
from airopt.problems.crew.solver.params import PARAMS
from airopt.solving.arrays import Flags, Floats
from airopt.solving.backends.linear import LinearModel
from airopt.solving.budget import Budget
from airopt.solving.goal import Goal

_DUAL, _PRIMAL = 1, 4  # simplex strategies: after new rows or bounds, and after new columns
# Few pivots lie between two solves, so exact edge weights and scaling cost more than they save.
_OPTIONS: dict[str, Any] = {
    "presolve": "off",
    "simplex_dual_edge_weight_strategy": 1,
    "simplex_scale_strategy": 0,
}


class Priced(NamedTuple):
    objective: float
    bound: float  # the Lagrangian bound
    amounts: Floats  # of the slacks, then the columns
    reduced: Floats  # by column of the flows, rounded down
    duals: Floats


class ColumnGeneration:
    """Slack columns keep the master feasible. They only relax it, so its bound stays true."""

    def __init__(self, goal: Goal[CrewPlan], flows: Flows, seed: int, plain: bool = False) -> None:
        """`plain` drops the objective, to ask only whether the rows can hold."""
        self.goal, self.flows, self.random = goal, flows, Random(seed)
        self.columns = Columns(flows)
        rows, lower, upper = flows.rows_for({*goal.weights, *goal.caps}, goal.caps)
        # The first rows balance the nodes, which a string does by itself for those within it.
        binding = np.flatnonzero((abs(rows).sum(axis=1) > 0) | (lower > 0) | (upper < 0))
        kept = np.setdiff1d(binding, np.flatnonzero(self.columns.inner))
        self.rows, self.lower, self.upper = rows[kept], lower[kept], upper[kept]
        self.costs, self.plain = flows.costs({} if plain else goal.weights), plain
        self.typical = 1.0  # the cost of a flight in the last LP, by which tolerances go
        self._magnitudes = abs(self.rows).T
        self.bound, self.reduced = -math.inf, self.costs
        self.chosen: dict[Column, None] = {}
        self.incidence = sparse.csc_array((flows.size, 0))
        self.master = master = LinearModel(seed, restricted_master=True, **_OPTIONS)
        master.add_rows(sparse.csr_array((len(self.lower), 0)), self.lower, self.upper)
        short = np.flatnonzero(self.lower > 0)
        slack = sparse.eye_array(len(self.lower), format="csc")[:, short]
        # Dear slack would give wild duals, and a flood of useless columns.
        self._slack_cost, self._raises = PARAMS.first_slack_cost * (self.costs.max() or 1), 0
        self.slacks = len(master.add_columns(np.full(len(short), self._slack_cost), entries=slack))
        self._first_cut, self._binding_cuts = len(self.lower), np.zeros(0, dtype=np.int64)
        singles = self.columns.singles
        is_leg = np.append(flows.arcs.kind <= RIDE, np.zeros(flows.size, dtype=bool))[singles]
        self.extend([(k,) for k in singles[~is_leg].tolist()])

    def warm_start_from(self, other: "ColumnGeneration", closed: Flags | bool = False) -> None:
        """Takes the binding cuts and the best columns of a solved model, less the `closed` arcs.

        That model has the same flows, or their aircraft alone.
        """
        shared = len(other.flows.group_of)
        pairs = zip(self.flows.arcs, other.flows.arcs, strict=True)
        if all(np.array_equal(mine[:shared], theirs) for mine, theirs in pairs):
            reduced = np.where(closed, np.inf, other.reduced) @ other.incidence
            cheap = compress(other.chosen, reduced < PARAMS.warm_start_margin * other.typical)
            self.extend([column for column in cheap if column[0] < shared])
            cuts = sparse.csr_array(other.rows[other._binding_cuts, :shared])
            cuts.resize((cuts.shape[0], self.flows.size))
            self._add_cuts(cuts)

    def relax(self, budget: Budget) -> bool:
        """Proves the LP's bound, cut by cut. True once it has an optimum that needs no slack."""
        solved, stalled = False, 0
        while not (budget.expired or self.goal.done):
            if (priced := self.price(budget)) is None:
                break
            _, bound, amounts, reduced, duals = priced
            if amounts[: self.slacks].sum() > 1e-5:
                # Holds since slack only relaxes. If nothing else costs, above 0 shows it is needed.
                self.goal.prove((math.inf if bound > 0 else -math.inf) if self.plain else bound)
                if self._raise_slack_cost():
                    continue
                if not self.plain:
                    ColumnGeneration(self.goal, self.flows, 0, plain=True).relax(budget)
                return False
            stalled = stalled + 1 if bound - self.bound < 2e-5 * bound else 0
            solved, self.bound, self.reduced = True, bound, reduced
            self._binding_cuts = self._first_cut + np.flatnonzero(duals[self._first_cut :])
            if not self.plain:
                self.goal.prove(bound)  # holds by weak duality, with every absent column priced
            values = self.incidence @ amounts[self.slacks :]
            if stalled == 3 or not self.cut(values, budget):
                break
        return solved

    def branch(self, most: int, budget: Budget, draft: Draft) -> bool:
        """Solves in whole numbers over the columns of least reduced cost.

        True where nothing more is to be gained from this model.
        """
        goal, needed = self.goal, self.goal.value - self.bound
        ceiling, columns = self._cheapest(min(needed, 1e3 * self.typical), most)
        too_few = self.flows.joint and ceiling < PARAMS.least_joint_reach * needed < math.inf
        if not columns or too_few or budget.expired:
            return True
        incidence, beyond = self._incidence_of(columns), self.bound + ceiling
        found: list[Floats] = []

        def on_solution(values: Floats) -> None:
            if not found or not np.allclose(incidence @ values, found[-1]):
                found.append(incidence @ values)
                self.hand_over(columns, values, draft)

        model = LinearModel(self.random.getrandbits(30))
        model.add_columns(self.costs @ incidence, whole=True, implied_upper=self.flows.most_steps)
        model.add_rows(self.rows @ incidence, self.lower, self.upper)
        result = model.solve(
            budget,
            gap=goal.gap / 4,
            on_solution=on_solution,
            # Holds since a plan with any other column costs the LP's bound plus the ceiling.
            on_bound=lambda bound: goal.prove(min(bound, beyond)),
            should_stop=lambda: goal.done,
        )
        cuts = [self.cut(values, budget) for values in found[-5:]]
        is_whole = result.status == "optimal" and not any(cuts[-1:])
        return is_whole and result.bound <= beyond

    def price(
        self,
        budget: Budget,
        enough: float = -math.inf,
        rounds: float = math.inf,
        closed: Flags | None = None,
        cutoff: float = math.inf,
    ) -> Priced | None:
        """Adds columns while any helps, or until `enough` is reached or the rounds are over.

        The rounds do not end while the objective is above the cutoff.
        With `closed` arcs, which no new column takes, there is no bound.
        """
        budget = budget.until(lambda: self.goal.settled)
        most = PARAMS.columns_a_round + len(self.lower) // 10
        self.master.configure(simplex_strategy=_DUAL)
        while not budget.expired:
            result = self.master.solve_relaxation(budget)
            if result.values is None or result.row_duals is None:
                break
            duals, flows = result.row_duals, self.flows
            rounding = 1e-14 * (self.costs + self._magnitudes @ np.abs(duals))
            reduced = self.costs - self.rows.T @ duals - rounding
            self.typical = result.objective / flows.instance.flights or 1.0
            rounds -= result.values[: self.slacks].sum() < 1e-5
            if closed is not None:
                reduced[closed] = np.inf
            if result.objective <= enough or (rounds < 0 and result.objective < cutoff):
                return Priced(result.objective, -math.inf, result.values, reduced, duals)
            better, least = self.columns.improving(
                reduced, -PARAMS.pricing_tolerance * self.typical, most
            )
            if not self.extend(better):
                # A flow has a column for each aircraft's and crew's step, and for rides and ends.
                bound = result.bound_after_pricing(-least * 4 * flows.most_steps)
                bound = bound if closed is None else -math.inf
                return Priced(result.objective, bound, result.values, reduced, duals)
            self.master.configure(simplex_strategy=_PRIMAL)
        return None

    def hand_over(self, columns: list[Column], amounts: Floats, draft: Draft) -> None:
        flows, counts = self.flows, np.round(amounts).astype(int)
        chosen = [columns[k] for k in np.repeat(np.arange(len(counts)), counts)]
        values = self._incidence_of(chosen).sum(axis=1)
        routes = untimed_routes(flows, chosen, self.random)
        # Each flight that no unit reaches will cost something to fit in.
        flown = sum(leg.listed < flows.instance.flights for leg in routes)
        lost = flows.instance.flights - values[flows.uncovered].sum() - flown
        draft(routes, float(values @ self.costs + PARAMS.lost_flight_cost * lost * self.typical))

    def _raise_slack_cost(self) -> bool:
        self._slack_cost, self._raises = PARAMS.slack_growth * self._slack_cost, self._raises + 1
        self.master.set_costs(np.arange(self.slacks), self._slack_cost)
        return self._raises <= PARAMS.slack_raises

    def _cheapest(self, ceiling: float, most: int) -> tuple[float, list[Column]]:
        """About the highest ceiling on reduced costs that lets in no more than so many columns."""
        low, high, columns = 0.0, ceiling, list[Column]()
        tolerance = PARAMS.pricing_tolerance * self.typical
        for _ in range(14):
            if (found := self.columns.within(self.reduced, ceiling + tolerance, most)) is None:
                high = ceiling
            else:
                low, columns = ceiling, found
            if high - low <= PARAMS.ceiling_precision * low or self.goal.done:
                break
            ceiling = (low + high) / 2 if low else high / 3
        return low, columns

    def _incidence_of(self, columns: list[Column]) -> Matrix:
        arcs = np.fromiter(chain.from_iterable(columns), dtype=np.int64)
        owners = np.repeat(np.arange(len(columns)), [len(each) for each in columns])
        entries = np.ones(len(arcs)), (arcs, owners)
        return sparse.csc_array(entries, shape=(self.flows.size, len(columns)))

    def extend(self, columns: list[Column]) -> bool:
        if new := [each for each in columns if each not in self.chosen]:
            self.chosen.update(dict.fromkeys(new))
            incidence = self._incidence_of(new)
            self.master.add_columns(
                self.costs @ incidence,
                entries=self.rows @ incidence,
                implied_upper=self.flows.most_steps,
            )
            self.incidence = sparse.hstack([self.incidence, incidence], format="csc")
        return bool(new)

    def cut(self, values: Floats, budget: Budget) -> bool:
        return self._add_cuts(broken_cuts(self.flows, values, budget))

    def _add_cuts(self, cuts: Matrix) -> bool:
        if count := cuts.shape[0]:
            slack = sparse.csr_array((count, self.slacks))
            self.master.add_rows(sparse.hstack([slack, cuts @ self.incidence]), lower=0)
            self.rows = sparse.vstack([self.rows, cuts], format="csc")
            self._magnitudes = abs(self.rows).T
            self.lower = np.append(self.lower, np.zeros(count))
            self.upper = np.append(self.upper, np.full(count, np.inf))
        return bool(count)
