"""Solves the span model again and again, finer each time, until its optimum breaks no rule."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from airopt.problems.flight_timing.solver.bounds.counting import LowerBounds
from airopt.problems.flight_timing.solver.pools import crowded_trips, hand_out
from airopt.problems.flight_timing.solver.span_mip.program import TooLargeError
from airopt.problems.flight_timing.solver.span_mip.spans import Detail
from airopt.problems.flight_timing.solver.span_mip.times import SpanModel
from airopt.solving.arrays import Flags, Floats, Ints
from airopt.solving.backends.linear import LinearModel, LinearResult
from airopt.solving.budget import Budget
from airopt.solving.goal import Goal

_MAX_SPANS = 600_000
# A weight this far under the largest would drown in the tolerances, so it counts as its floor.
_SMALLEST_WEIGHT = 1e-7

_FIRST_MARGIN = 1.0
_FEW_COLUMNS = 5000
_LITTLE = 0.25  # of the gap
# The relaxation is nearly whole, so these two cost more than they find.
_HIGHS_OPTIONS = {"mip_heuristic_run_feasibility_jump": False, "mip_detect_symmetry": False}

# Takes each flight's slot, its aircraft if the model has those, and whether the times may be valid.
OnTimes = Callable[[Ints, Ints | None, bool], None]


class Refinement:
    def __init__(
        self,
        goal: Goal[Any],
        bounds: LowerBounds,
        detail: Detail,
        on_times: OnTimes,
        slots_of: Callable[[Any], Ints],
        seed: int,
    ) -> None:
        self.goal, self.bounds, self.detail, self.seed = goal, bounds, detail, seed
        self.on_times, self.slots_of = on_times, slots_of
        self.names = sorted({*goal.weights, *goal.caps})
        # The goal's sum is the model's times `_unit`, plus `_constant`.
        least = _SMALLEST_WEIGHT * max(goal.weights.values(), default=0)
        self._unit = min((each for each in goal.weights.values() if each >= least), default=1.0)
        self._constant = 0.0
        self._last_bound = -math.inf

    def run(self, budget: Budget) -> None:
        with suppress(TooLargeError):
            refined = True
            while not (budget.expired or self.goal.settled) and (
                refined or self.detail.watch_aircraft()
            ):
                refined = self._solve(budget)

    def _solve(self, budget: Budget) -> bool:
        """True where the model has been refined, and another round may help."""
        edges = self.detail.cell_edges()
        if (spans := self.detail.spans(edges, _MAX_SPANS, budget)) is None:
            return False
        model = SpanModel(self.bounds, self.detail, edges, spans)
        if budget.expired:
            return False
        solver = self._load(model)
        relaxed = self._relax(model, solver, budget)
        self._prove(relaxed.bound)
        if relaxed.values is None or relaxed.reduced_costs is None or self.goal.settled:
            return False
        # Far cheaper than branching, the relaxation already shows where the model is too coarse.
        refined = self._look_closer(model, relaxed.values)
        stalled = self._stalled(model, relaxed.values, relaxed.bound)
        # Branching adds nothing to a whole optimum, so only aircraft can be amiss.
        stalled |= not refined and np.allclose(relaxed.values, relaxed.values.round())
        if (stalled and not self.goal.settled and self.detail.watch_aircraft()) or refined:
            return True
        # No plan that uses a span costs less than this. The few cheap spans are tried first.
        least = relaxed.bound + np.maximum(relaxed.reduced_costs[model.chosen], 0)
        for ceiling in (relaxed.bound + _FIRST_MARGIN, math.inf):
            if self.goal.settled or budget.expired:
                break
            part = budget.part(1.0 if ceiling == math.inf else 0.3)
            values = self._branch(model, solver, least, ceiling, part)
            if values is not None and self._look_closer(model, values):
                return True
        return False

    def _relax(self, model: SpanModel, solver: LinearModel, budget: Budget) -> LinearResult:
        """Presolve cannot be interrupted, and along running sums it can outlast the solve."""
        # With no cost on any time, the simplex method stalls among equal plans.
        flat = [*self.goal.weights] == ["aircraft_used"] and model.program.size > _FEW_COLUMNS
        solver.configure(presolve="off", solver="ipm" if flat else "choose")
        relaxed = solver.solve_relaxation(budget)
        solver.configure(presolve="off" if model.trips else "choose", solver="choose")
        return relaxed

    def _stalled(self, model: SpanModel, values: Floats, bound: float) -> bool:
        """Finer times no longer raise the bound by much, so it is the aircraft that it lacks."""
        gain, self._last_bound = bound - self._last_bound, bound
        if {*self.names} <= {"imbalance", "peak"} or model.spans.far[model.read(values)].any():
            return False
        return gain < _LITTLE * ((self.goal.value - self._constant) / self._unit - bound)

    def _branch(
        self, model: SpanModel, solver: LinearModel, least: Floats, ceiling: float, budget: Budget
    ) -> Floats | None:
        """Solves in whole numbers, without the spans that only dearer plans use."""
        goal, best = self.goal, self.goal.best
        ceiling = min(ceiling, (goal.value - self._constant) / self._unit)
        left_out = least > ceiling + 1e-4
        beyond = float(least[left_out].min(initial=math.inf))
        solver.set_bounds(model.chosen, 0, np.where(left_out, 0, model.most_flights))

        def found(values: Floats) -> None:
            if not self.detail.breaks_a_rule(slot := model.spans.best[model.read(values)]):
                self._pass_on(model, values, slot)

        start = model.values_of(self.slots_of(best.plan)) if best else None
        return solver.solve(
            budget,
            start=None if start is None or start[left_out].any() else start,
            on_solution=found,
            on_bound=lambda bound: self._prove(min(bound, beyond)),
            should_stop=lambda: goal.settled,
        ).values

    def _prove(self, bound: float) -> None:
        self.goal.prove(bound * self._unit + self._constant)

    def _look_closer(self, model: SpanModel, values: Floats) -> bool:
        taken = model.read(values)
        crowded = self._pass_on(model, values, model.spans.best[taken])
        return self.detail.refine(model.spans, taken, crowded)

    def _pass_on(self, model: SpanModel, values: Floats, slot: Ints) -> Flags:
        """Hands these times to `on_times`. Returns the flights that are short of an aircraft."""
        crowded, aircraft = np.zeros(slot.size, dtype=bool), None
        if trips := model.trips:
            pool, used = trips.read(values)
            room = used if "aircraft_used" in self.names else trips.pools.size
            crowded = crowded_trips(trips.fleet, slot, pool, room)
            aircraft = hand_out(trips.fleet, trips.pools, slot, pool, room)
        self.on_times(slot, aircraft, not (crowded.any() or self.detail.breaks_a_rule(slot)))
        return crowded

    def _load(self, model: SpanModel) -> LinearModel:
        goal, program = self.goal, model.program
        sums = {name: model.objective(name, goal.caps) for name in self.names}
        for name, cap in goal.caps.items():
            if sums[name].columns.size:
                row = program.rows(1, upper=math.floor(cap + 1e-6) - sums[name].constant)
                program.add(row, sums[name].columns, sums[name].factors)
        costs, self._constant = np.zeros(program.size), 0.0
        for name, weight in goal.weights.items():
            if weight >= self._unit:
                costs[sums[name].columns] += weight / self._unit * sums[name].factors
                self._constant += weight * sums[name].constant
            else:
                self._constant += weight * self.bounds.of(name)
        solver = LinearModel(self.seed, **_HIGHS_OPTIONS)
        program.load(solver)
        solver.set_costs(np.arange(program.size), costs)
        return solver
