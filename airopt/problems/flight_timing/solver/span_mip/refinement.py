"""Solves the span model again and again, finer each time, until its optimum breaks no rule."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from airopt.problems.flight_timing.solver import greedy
from airopt.problems.flight_timing.solver.bounds.counting import LowerBounds
from airopt.problems.flight_timing.solver.instance import NONE, Instance, Schedule
from airopt.problems.flight_timing.solver.local_search.driver import ANY_SCORE, can_search, improve
from airopt.problems.flight_timing.solver.params import PARAMS
from airopt.problems.flight_timing.solver.pools import crowded_trips, hand_out
from airopt.problems.flight_timing.solver.presolve import narrowed, with_slots
from airopt.problems.flight_timing.solver.span_mip.times import SpanModel
from airopt.problems.flight_timing.solver.spans import Discretisation
from airopt.problems.flight_timing.solver.state import State, TimingGoal
from airopt.solving.arrays import Flags, Floats, Ints
from airopt.solving.backends.fixing import ReducedCosts
from airopt.solving.backends.linear import LinearModel, LinearResult
from airopt.solving.budget import Budget, TooLargeError

# The relaxation is nearly whole, so these two cost more than they find.
_HIGHS_OPTIONS = {"mip_heuristic_run_feasibility_jump": False, "mip_detect_symmetry": False}
_ROUNDING = 1e-14  # of the terms of a sum in floating point


def minimise(state: State, goal: TimingGoal, budget: Budget) -> None:
    if [*goal.weights] == ["imbalance"]:
        weight, least = goal.weights["imbalance"], state.bounds(goal).imbalance
        if goal.bound <= weight * least <= weight * goal.caps.get("imbalance", least):
            # Whether imbalance can reach its bound is far easier to tell than how near it gets.
            caps, part = {**goal.caps, "imbalance": least}, budget.part(PARAMS.bisection_share)
            level = TimingGoal({}, caps, part, goal.archive, goal.offer)
            Refinement(state, level, part).run()
            # Holds since no plan reaches `least`, and a move changes imbalance by an even number.
            goal.prove(weight * (least + 2) if level.bound == math.inf else 0)
    Refinement(state, goal, budget).run()


class Refinement:
    def __init__(
        self, state: State, goal: TimingGoal, budget: Budget, within: Instance | None = None
    ) -> None:
        self.state, self.goal, self._restricted = state, goal, within is not None
        self.budget = budget.until(lambda: goal.settled)
        self.names = sorted({*goal.weights, *goal.caps})
        self.bounds = LowerBounds(within) if within else state.bounds(goal)
        discretisation = Discretisation if within else state.discretisation
        self.detail = discretisation(self.bounds, frozenset(self.names))
        self._constant = 0.0  # the goal's sum is the model's plus this
        self._last_bound = -math.inf
        self._offered: Ints = np.zeros(0, dtype=np.int64)  # the times last offered

    def run(self) -> None:
        """Unless the goal counts aircraft, they join once finer times stop raising the bound."""
        if "aircraft_used" in self.names:
            self.detail.watch_aircraft()
        with suppress(TooLargeError):
            while not self.budget.expired:
                if not (self._solve() or self.budget.expired or self.detail.watch_aircraft()):
                    return

    def _solve(self) -> bool:
        """True where the model has been refined, and another round may help."""
        edges, budget = self.detail.cell_edges(), self.budget
        most = min(PARAMS.most_spans, PARAMS.spans_per_second * budget.remaining)
        if (spans := self.detail.spans(edges, most, budget)) is None:
            return False
        model = SpanModel(self.bounds, self.detail.watched, edges, spans, budget)
        solver = self._load(model)
        relaxed = self._relax(model, solver)
        self._prove(relaxed.bound)
        if relaxed.values is None or relaxed.fixing is None or budget.expired:
            return False
        # Far cheaper than branching, the relaxation already shows where the model is too coarse.
        refined = self._refine(model, relaxed.values)
        stalled = self._stalled(model, relaxed.values, relaxed.bound)
        if stalled and refined and model.trips and not self._restricted:
            taken = model.read(relaxed.values)
            self.search_around(spans.first[taken], spans.last[taken])
        # Branching adds nothing to a whole optimum, so only aircraft can be amiss.
        stalled |= not refined and np.allclose(relaxed.values, relaxed.values.round())
        if (stalled and not budget.expired and self.detail.watch_aircraft()) or refined:
            return True
        # The few spans of least reduced cost are tried first.
        costs = replace(relaxed.fixing, rates=relaxed.fixing.rates[model.chosen])
        unit = min(self.goal.weights.values(), default=1.0)
        for ceiling, share in ((relaxed.bound + unit, PARAMS.core_share), (math.inf, 1.0)):
            if budget.expired:
                break
            values = self._branch(model, solver, costs, ceiling + 1e-4 * unit, budget.part(share))
            if values is not None and self._refine(model, values):
                return True
        return False

    def _relax(self, model: SpanModel, solver: LinearModel) -> LinearResult:
        """Solves the LP, without presolve: that cannot be stopped, and is slow on running sums."""
        columns = model.program.columns
        # With no cost on any time, the simplex method stalls among equal plans.
        flat = [*self.goal.weights] == ["aircraft_used"] and columns > PARAMS.interior_point_columns
        solver.configure(presolve="off", solver="ipm" if flat else "choose")
        relaxed = solver.solve_relaxation(self.budget)
        slow = columns > PARAMS.presolved_columns_per_second * self.budget.remaining
        solver.configure(presolve="off" if model.trips or slow else "choose", solver="choose")
        return relaxed

    def _stalled(self, model: SpanModel, values: Floats, bound: float) -> bool:
        """Whether the last round raised the bound so little that aircraft should join."""
        gain, self._last_bound = bound - self._last_bound, bound
        if {*self.names} <= {"imbalance", "peak"} or model.spans.far[model.read(values)].any():
            return False
        return gain < PARAMS.stalled_gain * (self.goal.value - self._constant - bound)

    def search_around(self, first: Ints, last: Ints) -> None:
        """Relaxation-enforced neighbourhood search: the exact model, near each flight's slots.

        Trips follow each other so closely that moving one flight at a time finds no good plan.
        """
        goal, instance = self.goal, self.bounds.instance
        margin = max(PARAMS.fine_minutes // instance.grid.step, 1)
        first = np.maximum(first - margin, instance.flights.first)
        last = np.minimum(last + margin, instance.flights.last)
        near = narrowed(with_slots(instance, first, last))
        if near and (last - first).sum() < PARAMS.trip_columns:
            # A goal of its own, since a bound for these slots says nothing about the others.
            budget = self.budget.part(PARAMS.quick_share)
            own = TimingGoal(goal.weights, goal.caps, budget, goal.archive, goal.offer)
            search = Refinement(self.state, own, budget, near)
            search.detail.split_everything()
            search.run()

    def _branch(
        self, model: SpanModel, solver: LinearModel, costs: ReducedCosts, top: float, budget: Budget
    ) -> Floats | None:
        """Branch and bound after reduced-cost fixing: spans dearer than `top` are left out."""
        goal, best = self.goal, self.goal.best
        left_out, cutoff = costs.ruled_out(min(top, goal.value - self._constant + goal.allowance))

        def found(values: Floats) -> None:
            if not self.detail.breaks_a_rule(slot := model.spans.best[model.read(values)]):
                self._pass_on(model, values, slot)

        fits = best and not self._restricted
        start = model.values_of(self.state.incumbent(goal).slot) if fits else None
        start = None if start is None or start[left_out].any() else start
        if start is not None and not model.trips:
            # With the times fixed, an LP fills in the other columns far sooner than a MIP.
            with solver.restricted(model.chosen, start, start):
                start = solver.solve_relaxation(budget).values
        with solver.restricted(model.chosen[left_out], 0, 0, cutoff):
            return solver.solve(budget, start=start, on_solution=found, on_bound=self._prove).values

    def _prove(self, bound: float) -> None:
        margin = _ROUNDING * (abs(bound) + abs(self._constant)) if math.isfinite(bound) else 0
        # Holds since the model is a relaxation, and the driver caps a restricted one's bound.
        self.goal.prove(bound + self._constant - margin)

    def _refine(self, model: SpanModel, values: Floats) -> bool:
        taken = model.read(values)
        crowded = self._pass_on(model, values, model.spans.best[taken])
        return self.detail.refine(model.spans, taken, crowded)

    def _pass_on(self, model: SpanModel, values: Floats, slot: Ints) -> Flags:
        """Makes a plan of these times. Returns the flights that are short of an aircraft."""
        crowded = np.zeros(slot.size, dtype=bool)
        aircraft = None if self.state.has_aircraft else np.full(slot.size, NONE)
        if trips := model.trips:
            pool, used = trips.read(values)
            room = used if "aircraft_used" in self.names else trips.pools.size
            crowded = crowded_trips(trips.fleet, slot, pool, room)
            aircraft = hand_out(trips.fleet, trips.pools, slot, pool, room)
        valid = not (crowded.any() or self.detail.breaks_a_rule(slot))
        state, goal, budget = self.state, self.goal, self.budget.part(PARAMS.quick_share)
        times = Schedule(slot, state.incumbent(goal).aircraft if aircraft is None else aircraft)
        if valid and not state.has_aircraft:
            if not np.array_equal(slot, self._offered):
                goal.offer(state.plan_of(times))
            self._offered = slot
        elif not can_search(state):
            greedy.construct(state, goal, times, budget)
        elif not state.has_aircraft:
            improve(state, goal, times, budget, PARAMS.repair_sweeps)
        else:
            budget = budget.part(at_most=PARAMS.repair_seconds_per_flight * slot.size)
            if valid:
                part, sweeps = budget.part(PARAMS.pinned_share), PARAMS.long_sweeps
                improve(state, goal, times, part, sweeps, pinned=True, enough=ANY_SCORE)
            improve(state, goal, times, budget, PARAMS.short_sweeps)
        return crowded

    def _load(self, model: SpanModel) -> LinearModel:
        goal, program = self.goal, model.program
        sums = {name: model.objective(name, goal.caps) for name in self.names}
        for name, cap in goal.caps.items():
            if sums[name].columns.size and cap < math.inf:
                row = program.add_rows(1, upper=math.floor(cap + 1e-6) - sums[name].constant)
                program.add_entries(row, sums[name].columns, sums[name].factors)
        costs = np.zeros(program.columns)
        for name, weight in goal.weights.items():
            costs[sums[name].columns] += weight * sums[name].factors
        self._constant = goal.score({name: each.constant for name, each in sums.items()})
        solver = LinearModel(self.state.next_seed(), **_HIGHS_OPTIONS)
        program.load(solver)
        solver.set_costs(np.arange(program.columns), costs)
        return solver
