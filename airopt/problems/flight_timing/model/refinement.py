"""Solves the span model again and again, finer each time, until its optimum breaks no rule."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from airopt.problems.flight_timing.bounds import Floors
from airopt.problems.flight_timing.model.program import TooLargeError
from airopt.problems.flight_timing.model.spans import Detail
from airopt.problems.flight_timing.model.times import SpanModel
from airopt.problems.flight_timing.windows import Ints
from airopt.solving.budget import Budget
from airopt.solving.goal import Goal
from airopt.solving.linear import Floats, LinearModel

_MAX_SPANS = 600_000
_SPANS_WITHOUT_LUMPS = 150_000
# A weight this far under the largest would drown in the tolerances, so it counts as its floor.
_SMALLEST_WEIGHT = 1e-7

_HIGHS_OPTIONS: dict[str, Any] = {}

# Takes each flight's slot, and whether those keep every rule on times.
OnTimes = Callable[[Ints, bool], None]


class Refinement:
    def __init__(
        self,
        goal: Goal[Any],
        floors: Floors,
        on_times: OnTimes,
        slots_of: Callable[[Any], Ints],
        seed: int,
    ) -> None:
        self.goal, self.floors, self.seed = goal, floors, seed
        self.on_times, self.slots_of = on_times, slots_of
        self.names = sorted({*goal.weights, *goal.caps})
        by_period = "imbalance" in self.names or "peak" in self.names
        self.detail = Detail(floors.instance, by_period, "changes" in self.names)
        if "displacement" not in self.names:
            # Nothing then keeps a flight near its request.
            self.detail.open_up(self.detail.cell_edges(), _SPANS_WITHOUT_LUMPS)

    def run(self, budget: Budget) -> None:
        with suppress(TooLargeError):
            while not (budget.expired or self.goal.settled) and self._solve(budget):
                pass

    def _solve(self, budget: Budget) -> bool:
        """True where the model has been refined, and another round may help."""
        edges = self.detail.cell_edges()
        if (spans := self.detail.spans(edges, _MAX_SPANS)) is None:
            return False
        model = SpanModel(self.floors, self.detail, edges, spans)
        solver, prove = self._load(model)
        relaxed = solver.solve_relaxation(budget)
        prove(relaxed.bound)
        if relaxed.values is None or self.goal.settled:
            return False
        # Far cheaper than branching, the relaxation already shows where the model is too coarse.
        if self._look_closer(model, relaxed.values):
            return True
        if self.goal.settled or budget.expired:
            return False

        def found(values: Floats) -> None:
            if not self.detail.breaks_a_rule(slot := spans.best[model.read(values)]):
                self.on_times(slot, True)

        best = self.goal.best
        result = solver.solve(
            budget,
            start=model.values_of(self.slots_of(best.plan)) if best else None,
            on_solution=found,
            on_bound=prove,
            should_stop=lambda: self.goal.settled,
        )
        return result.values is not None and self._look_closer(model, result.values)

    def _look_closer(self, model: SpanModel, values: Floats) -> bool:
        taken = model.read(values)
        slot = model.spans.best[taken]
        self.on_times(slot, not self.detail.breaks_a_rule(slot))
        return self.detail.refine(model.spans, taken)

    def _load(self, model: SpanModel) -> tuple[LinearModel, Callable[[float], None]]:
        """The solver, and what turns its bounds into the goal's."""
        goal, program = self.goal, model.program
        sums = {name: model.objective(name, goal.caps) for name in self.names}
        for name, cap in goal.caps.items():
            if sums[name].columns.size:
                row = program.rows(1, upper=math.floor(cap + 1e-6) - sums[name].constant)
                program.add(row, sums[name].columns, sums[name].factors)
        least = _SMALLEST_WEIGHT * max(goal.weights.values(), default=0)
        unit = min((weight for weight in goal.weights.values() if weight >= least), default=1.0)
        costs, constant = np.zeros(program.size), 0.0
        for name, weight in goal.weights.items():
            constant += weight * (sums[name].constant if weight >= least else self.floors.of(name))
            if weight >= least:
                costs[sums[name].columns] += weight / unit * sums[name].factors
        solver = LinearModel(self.seed, **_HIGHS_OPTIONS)
        program.load(solver)
        solver.set_costs(np.arange(program.size), costs)
        return solver, lambda bound: goal.prove(bound * unit + constant)
