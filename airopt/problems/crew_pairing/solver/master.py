"""Column generation over some of the flights: a restricted master, and its rounds of pricing."""

import copy

import numpy as np

from airopt.problems.crew_pairing.solver import pdhg
from airopt.problems.crew_pairing.solver.columns import (
    CHANGES,
    NO_BASE,
    UNCOVERED,
    Columns,
    joined,
    starts_of,
)
from airopt.problems.crew_pairing.solver.construction import usual_duty_cost
from airopt.problems.crew_pairing.solver.params import PARAMS, Effort
from airopt.problems.crew_pairing.solver.pricing import Pricer, Scope
from airopt.problems.crew_pairing.solver.pricing.records import FREE
from airopt.problems.crew_pairing.solver.target import Target
from airopt.solving.arrays import Flags, Floats
from airopt.solving.budget import Budget

_TOLERANCE = 1e-7  # of a flight's mean cost


class Master:
    """Every open flight has a column that leaves it uncovered, so there is always a solution.

    That column's price starts low and grows, which keeps the early duals in a small box. A row for
    each flight keeps `every_flight_once`.
    """

    def __init__(self, pricer: Pricer, target: Target, flights: Flags, plan: Columns) -> None:
        self.target, self.scope, self.room = target, Scope.of(flights), target.limits.copy()
        self.columns = pricer.costing.uncovered(np.flatnonzero(flights))
        self.values, self.reduced_costs = np.ones(len(self.columns)), np.zeros(len(self.columns))
        self.row_prices = np.zeros(target.limits.size)

        pairings = plan.where(plan.bases != NO_BASE)
        scores, operated = np.abs(pairings.values @ target.weights), pairings.operated[1].size
        least = usual_duty_cost(target.network, target.weights) / 20
        self.unit = max(float(scores.sum()) / max(1, operated), least)  # a flight's mean cost
        if not target.weights[UNCOVERED + 1 :].any():
            self.unit = PARAMS.covering_unit * (float(target.weights[UNCOVERED]) or 1.0)
        self.last_penalty = max(PARAMS.last_penalty * self.unit, 2 * scores.max(initial=0))
        self.penalty = PARAMS.first_penalty * self.unit
        if not target.must_cover:
            self.penalty = self.last_penalty = float(target.weights[UNCOVERED])
        self.duals = np.full(flights.size, min(self.penalty, self.unit / 2))
        usage = abs(target.usage(pairings))
        # Scaled so, a side row's entries are about 1.
        counts, sums = np.asarray((usage > 0).sum(axis=1)), np.asarray(usage.sum(axis=1))
        per_pairing = np.maximum(np.abs(target.limits) / max(1, len(pairings)), 1)
        self.scales = np.where(counts > 0, sums / np.maximum(counts, 1), per_pairing)
        self.add(joined(pairings, pricer.costing.kept))

    def narrowed(self, flights: Flags, room: Floats) -> "Master":
        """A master of its own for some of the flights, which starts from this one's solution."""
        other = copy.copy(self)
        other.scope, other.room = Scope.of(flights), room.copy()
        other.duals, other.row_prices = self.duals.copy(), self.row_prices.copy()
        other.penalty = self.last_penalty
        other.keep(other.scope.admits(self.columns))
        return other

    @property
    def costs(self) -> Floats:
        costs: Floats = self.columns.values @ self.target.weights
        if self.target.must_cover:
            weight = self.target.weights[UNCOVERED]
            costs[self.columns.bases == NO_BASE] = weight or self.penalty
        return costs

    @property
    def value(self) -> float:
        """An estimate of the relaxation's value over the columns in hand: the Lagrangian."""
        constant = self.duals[self.scope.open].sum() - self.row_prices @ self.room
        return float(constant + self.values @ self.reduced_costs)

    def keep(self, chosen: Flags) -> None:
        self.columns = self.columns.where(chosen)
        self.values, self.reduced_costs = self.values[chosen], self.reduced_costs[chosen]

    def drop_inadmissible(self) -> None:
        uncovered = self.columns.bases == NO_BASE
        still_open = self.scope.open[self.columns.steps[self.columns.starts[:-1]] >> 1]
        self.keep(np.where(uncovered, still_open, self.scope.admits(self.columns)))

    def add(self, columns: Columns, admitted: bool = False) -> int:
        """Gives the number that are new."""
        new = np.zeros(len(columns), bool)
        firsts = np.unique(np.concatenate([self.columns.keys, columns.keys]), return_index=True)[1]
        new[firsts[firsts >= len(self.columns)] - len(self.columns)] = True
        columns = columns.where(new if admitted else new & self.scope.admits(columns))
        self.columns, zeros = joined(self.columns, columns), np.zeros(len(columns))
        self.values = np.concatenate([self.values, zeros])
        self.reduced_costs = np.concatenate([self.reduced_costs, zeros])
        return len(columns)

    @property
    def uncovered(self) -> float:
        return float(self.values[self.columns.bases == NO_BASE].sum())

    def round(self, pricer: Pricer, effort: Effort, budget: Budget, care: float = 1) -> int:
        """Prices, and solves again. Gives the number of new columns."""
        return self.absorb(self.price(pricer, effort, budget), budget, care)

    def price(self, pricer: Pricer, effort: Effort, budget: Budget) -> Columns:
        """It changes nothing, so another thread may `absorb` meanwhile."""
        prices = self.target.prices(self.duals.copy(), self.row_prices)
        tolerance = _TOLERANCE * self.unit
        return pricer.price(self.scope, prices, effort, budget, tolerance, PARAMS.spread).columns

    def absorb(self, columns: Columns, budget: Budget, care: float = 1) -> int:
        late = self.uncovered <= PARAMS.late_share * self.scope.open.sum()
        growth = PARAMS.late_penalty_growth if late else PARAMS.penalty_growth
        self.penalty = min(self.penalty * growth, self.last_penalty)
        self._shrink()
        added = self.add(columns, admitted=True)
        self.solve(budget, care)
        return added

    def _shrink(self) -> None:
        most = int((1 + PARAMS.columns_per_flight) * self.scope.open.sum()) + 100
        if len(self.columns) > most:
            needed = (self.columns.bases == NO_BASE) | (self.columns.values[:, CHANGES] < 0)
            rank = np.where(needed | (self.values > 0), -np.inf, self.reduced_costs)
            self.keep(rank <= np.partition(rank, most)[most])

    def solve(self, budget: Budget, care: float = 1) -> None:
        """Moves toward the optimum, for `care` times the usual number of iterations."""
        flights = np.flatnonzero(self.scope.open)
        program = self._program(flights.size)
        duals = np.concatenate([self.duals[flights], -self.row_prices * self.scales]) / self.unit
        reduced = self.reduced_costs / self.unit
        self.values = self.values.copy()
        for _ in range(max(1, round(care * PARAMS.iterations / PARAMS.restart_iterations))):
            if budget.expired:
                break
            pdhg.iterate(
                program, self.values, duals, reduced,
                PARAMS.restart_iterations, float(PARAMS.primal_weight), PARAMS.idle_step,
            )  # fmt: skip
        self.duals[flights] = duals[: flights.size] * self.unit
        self.row_prices = -duals[flights.size :] * self.unit / self.scales
        self.reduced_costs = reduced * self.unit

    def _program(self, flight_count: int) -> pdhg.Program:
        (owners, flights), count = self.columns.operated, len(self.columns)
        row_of, usage = np.cumsum(self.scope.open) - 1, self.target.usage(self.columns)
        return pdhg.Program(
            self.costs / self.unit,
            starts_of(np.bincount(owners, minlength=count)).astype(np.uint32),
            row_of[flights].astype(np.uint32),
            usage.indptr.astype(np.uint32),
            (usage.indices + flight_count).astype(np.uint32),
            usage.data / self.scales[usage.indices],
            np.concatenate([np.ones(flight_count), self.room / self.scales]),
            flight_count,
            10.0 * PARAMS.last_penalty,
        )

    def take(self, chosen: Flags) -> Columns:
        """Fixes these columns at 1, and closes their flights."""
        taken = self.columns.where(chosen)
        flights = taken.operated[1]
        self.scope.open[flights] = False
        self.untie(flights)
        self.room = self.room - self.target.load(taken)
        return taken

    def untie(self, flights: np.ndarray) -> None:
        scope = self.scope
        after, before = scope.successor[flights], scope.predecessor[flights]
        scope.predecessor[after[after != FREE]] = scope.successor[before[before != FREE]] = FREE
        scope.successor[flights] = scope.predecessor[flights] = FREE
