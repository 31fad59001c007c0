"""Solves a flight-timing request."""

import math

from airopt.documents.base import Note
from airopt.documents.validation import parse_request
from airopt.problems.flight_timing import FLIGHT_TIMING, FlightTimingPlan, FlightTimingProblem
from airopt.problems.flight_timing.generate import HubSize, hub_day
from airopt.problems.flight_timing.solver.bounds.overload import crowded_span
from airopt.problems.flight_timing.solver.conflicts import smallest_conflict
from airopt.problems.flight_timing.solver.shortfalls import Counting
from airopt.problems.flight_timing.solver.state import Planner, TimingGoal, TimingRun
from airopt.solving.budget import Budget
from airopt.solving.goal import Optimiser
from airopt.solving.run import Run
from airopt.solving.search import search

_EXPLAIN_SECONDS = 10


class TimingOptimiser(Optimiser[FlightTimingPlan]):
    def __init__(self, run: TimingRun) -> None:
        self.run = run
        self.planner = Planner(run)
        self.counting = Counting(self.planner.encoder, self.planner.instance)

    def minimise(self, goal: TimingGoal) -> None:
        self.planner.minimise(goal)

    def explain(self, budget: Budget) -> list[Note]:
        bounds = self.planner.bounds(None)
        if bounds and (overload := crowded_span(bounds.instance, budget.part(0.5))):
            return [self.counting.crowding(overload)]
        budget = budget.part(at_most=_EXPLAIN_SECONDS)
        return smallest_conflict(self.run.problem, self._impossible, budget)

    def _impossible(self, problem: FlightTimingProblem, budget: Budget) -> bool:
        if not problem.flights:
            return False
        trial = TimingOptimiser(self.run.variant(problem, budget))
        if trial.counting.shortfalls():
            return True
        trial.minimise(any_plan := trial.run.goal({}, {}, budget))
        return any_plan.bound == math.inf


def solve(run: TimingRun) -> None:
    run.method = "local-search+mip+cp-sat"
    optimiser = TimingOptimiser(run)
    if shortfalls := optimiser.counting.shortfalls():
        run.refute(shortfalls)
        return
    if not run.problem.flights:
        run.offer(FlightTimingPlan(flights=[]))
    search(run, optimiser)


def warm_up() -> None:
    """A small day passes through every kernel."""
    request = parse_request(FLIGHT_TIMING, hub_day(HubSize(8, 3, 10, 7)))
    solve(Run(FLIGHT_TIMING, request, Budget(math.inf)))
