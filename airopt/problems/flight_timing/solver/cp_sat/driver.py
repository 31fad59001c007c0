"""Answers goals on the whole model, which it keeps for as long as the flights' slots stay."""

import math
from collections.abc import Callable
from typing import Any

from ortools.sat.python import cp_model

from airopt.problems.flight_timing.plan import FlightTimingPlan
from airopt.problems.flight_timing.solver.bisection import LARGEST_MOVE
from airopt.problems.flight_timing.solver.bounds.counting import LowerBounds
from airopt.problems.flight_timing.solver.cp_sat.constraints import (
    OutOfTimeError,
    WholeModel,
    build,
)
from airopt.problems.flight_timing.solver.cp_sat.objectives import Objectives
from airopt.problems.flight_timing.solver.instance import Schedule, ints
from airopt.problems.flight_timing.solver.windows import Series
from airopt.solving.backends import cpsat
from airopt.solving.budget import Budget
from airopt.solving.goal import Goal

_PARAMETERS: dict[str, Any] = {"cp_model_probing_level": 1}


class WholeSearch:
    def __init__(
        self, series: list[Series], plan_of: Callable[[Schedule], FlightTimingPlan], seed: int
    ) -> None:
        self._series, self._plan_of, self._seed = series, plan_of, seed
        self._built: tuple[Objectives, dict[str, cpsat.Expression]] | None = None

    def minimise(
        self,
        goal: Goal[FlightTimingPlan],
        bounds: LowerBounds,
        start: Schedule,
        budget: Budget,
        workers: int,
    ) -> None:
        """Raises `TooLargeError`."""
        try:
            whole, expressions = self._model(goal, bounds, budget)
        except OutOfTimeError:
            return
        whole.hint(start)

        def read_plan(values: cpsat.Values) -> FlightTimingPlan:
            return self._plan_of(whole.read(values))

        parameters = {**_PARAMETERS, "seed": self._seed, "num_workers": workers}
        if goal.weights:
            cpsat.minimise(goal, whole.model, expressions, read_plan, budget=budget, **parameters)
            return
        model = whole.model.clone()
        for name, cap in goal.caps.items():
            model.add(expressions[name].linear <= math.floor(cap + 1e-6))
        solver = cpsat.new_solver(budget, **parameters)
        status = cpsat.solve_until(solver, model, lambda: budget.expired or goal.done)
        if status == cp_model.INFEASIBLE:
            goal.prove(math.inf)
        elif status != cp_model.UNKNOWN:
            goal.offer(read_plan(ints(solver.response_proto.solution)))

    def _model(
        self, goal: Goal[FlightTimingPlan], bounds: LowerBounds, budget: Budget
    ) -> tuple[WholeModel, dict[str, cpsat.Expression]]:
        # A model that is interrupted while it grows is not kept.
        built, self._built = self._built, None
        if built is None or built[0].bounds is not bounds:
            objectives = Objectives(build(bounds.instance, self._series, budget), bounds)
            # The flights' slots keep the cap on the largest move already.
            built = objectives, {LARGEST_MOVE: cpsat.Expression(0)}
        objectives, expressions = built
        objectives.whole.budget = budget
        for name in sorted({*goal.weights, *goal.caps} - {*expressions}):
            expressions[name] = cpsat.Expression(objectives.of(name))
        self._built = built
        return objectives.whole, expressions
