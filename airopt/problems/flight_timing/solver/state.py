"""What the methods of one solve share."""

import math
from functools import lru_cache
from itertools import count

from airopt.problems.flight_timing.plan import FlightTimingKpis, FlightTimingPlan
from airopt.problems.flight_timing.schema import FlightTimingProblem
from airopt.problems.flight_timing.solver.bisection import LARGEST_MOVE
from airopt.problems.flight_timing.solver.bounds.counting import LowerBounds
from airopt.problems.flight_timing.solver.instance import NONE, Encoder, Schedule
from airopt.problems.flight_timing.solver.params import PARAMS
from airopt.problems.flight_timing.solver.presolve import narrowed
from airopt.problems.flight_timing.solver.spans import Discretisation
from airopt.problems.flight_timing.solver.writing import plan_of
from airopt.solving.goal import Goal
from airopt.solving.run import Run

TimingRun = Run[FlightTimingProblem, FlightTimingPlan, FlightTimingKpis]
TimingGoal = Goal[FlightTimingPlan]


class State:
    def __init__(self, run: TimingRun) -> None:
        self.run, self.rules_in_use = run, run.rules_in_use
        self.encoder = Encoder(run.problem)
        self.instance = instance = self.encoder.instance(run.request.reference_plan)
        self.has_aircraft = bool(instance.fleet.away.any())
        # Aircraft, and spacing among flights that could be anywhere, are sequencing problems.
        unanchored = (instance.ties.route != NONE) & ~instance.flights.has_request
        self.is_sequencing = self.has_aircraft or bool(unanchored.any())
        self.presolved = lru_cache(8)(self._presolved)
        # What one goal learns about where spans must be short also serves the next.
        self.discretisation = lru_cache(8)(Discretisation)
        self.least_aircraft: float | None = None  # the assignment bound, once it is known
        self.cp_sat_leads = False
        tiny = len(run.problem.flights) <= PARAMS.tiny_day_flights
        self.tries_cp_sat_first = tiny and self.has_aircraft  # until that once fails
        self._seeds = count(run.options.seed * 7919 + 1)

    def _presolved(self, largest_move: float) -> LowerBounds | None:
        """The instance in which no flight moves further, and its bounds. None: it has no plan."""
        minutes = None if largest_move == math.inf else math.floor(largest_move + 1e-6)
        instance = narrowed(self.instance, minutes)
        return LowerBounds(instance) if instance else None

    def bounds(self, goal: TimingGoal) -> LowerBounds:
        bounds = self.presolved(goal.caps.get(LARGEST_MOVE, math.inf))
        assert bounds, "No method runs on a goal that presolve has settled."
        return bounds

    def next_seed(self) -> int:
        return next(self._seeds) % 2**31

    def plan_of(self, schedule: Schedule) -> FlightTimingPlan:
        return plan_of(self.encoder, self.instance, schedule, self.run.start_plan)

    def start_plan(self, goal: TimingGoal) -> FlightTimingPlan | None:
        """The best plan within the caps; failing that, any plan to repair."""
        plans = [goal.best] if goal.best else goal.archive.within({})
        best = min(plans, key=lambda each: goal.score(each.values), default=None)
        return best.plan if best else self.run.start_plan

    def incumbent(self, goal: TimingGoal) -> Schedule:
        return self.encoder.schedule(self.start_plan(goal))
