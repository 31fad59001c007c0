"""Answers each goal with the cheapest method that settles it."""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from threading import Event

import numpy as np

from airopt.problems.flight_timing import FlightTimingKpis, FlightTimingPlan, FlightTimingProblem
from airopt.problems.flight_timing.bounds import Floors
from airopt.problems.flight_timing.heuristic import LocalSearch
from airopt.problems.flight_timing.instance import NONE, Reader, Schedule
from airopt.problems.flight_timing.largest_move import LARGEST_MOVE, minimise_with_largest_move
from airopt.problems.flight_timing.model.program import TooLargeError
from airopt.problems.flight_timing.model.refinement import Refinement
from airopt.problems.flight_timing.model.whole_search import WholeSearch
from airopt.problems.flight_timing.narrowing import narrowed, with_slots
from airopt.problems.flight_timing.overload import crowded_span
from airopt.problems.flight_timing.windows import Ints
from airopt.problems.flight_timing.writing import plan_of
from airopt.solving.budget import Budget
from airopt.solving.goal import Goal
from airopt.solving.run import Run

TimingRun = Run[FlightTimingProblem, FlightTimingPlan, FlightTimingKpis]
TimingGoal = Goal[FlightTimingPlan]

_MOVE_OBJECTIVES = {"displacement", "moved_flights", "changes"}
_FEW_SWEEPS, _SOME_SWEEPS, _MANY_SWEEPS = 2, 50, 2000


class Planner:
    """What all the goals of one run share."""

    def __init__(self, run: TimingRun) -> None:
        self.run = run
        self.reader = Reader(run.problem)
        self.instance = self.reader.instance(run.request.reference_plan)
        self.has_aircraft = bool(self.instance.fleet.away.any())
        self.floors = lru_cache(8)(self._floors)
        self.whole = WholeSearch(self.reader.series, self.plan_of, run.options.seed)
        self._searches = 0

    def _floors(self, largest_move: int | None) -> Floors | None:
        """Bounds for the instance in which no flight moves further; None if it has no plan."""
        instance = narrowed(self.instance, largest_move)
        return Floors(instance) if instance else None

    def next_seed(self) -> int:
        self._searches += 1
        return (self.run.options.seed * 7919 + self._searches) % 2**31

    def plan_of(self, schedule: Schedule) -> FlightTimingPlan:
        return plan_of(self.reader, self.instance, schedule, self.run.start_plan)

    def offer(self, schedule: Schedule) -> None:
        self.run.offer(self.plan_of(schedule))

    def minimise(self, goal: TimingGoal) -> None:
        if LARGEST_MOVE in goal.weights:
            floors = self.floors(None)
            least = floors.max_displacement if floors else 0
            minimise_with_largest_move(self.run, goal, least, self.minimise)
            return
        cap = goal.caps.get(LARGEST_MOVE)
        floors = self.floors(None if cap is None else math.floor(cap + 1e-6))
        if floors is None or any(floors.of(name) > cap + 1e-6 for name, cap in goal.caps.items()):
            goal.prove(math.inf)
            return
        goal.prove(sum(weight * floors.of(name) for name, weight in goal.weights.items()))
        Attempt(self, goal, floors).run()


class Attempt:
    """The work on one goal, in which the largest move is at most a cap."""

    def __init__(self, planner: Planner, goal: TimingGoal, floors: Floors) -> None:
        self.planner, self.goal, self.floors = planner, goal, floors
        self.instance = floors.instance

    def run(self) -> None:
        quick = (self._find_a_plan, self._count, self._search_at_length)
        for step in (*quick, self._try_most_level, self._solve_spans, self._solve_whole):
            if not self.goal.done:
                step()

    def _incumbent(self) -> Schedule:
        """The best plan within the caps; failing that, any plan to repair."""
        run, best = self.planner.run, self.goal.best
        best = best or min(
            run.archive.within({}), key=lambda c: self.goal.score(c.values), default=None
        )
        return self.planner.reader.schedule(best.plan if best else run.start_plan)

    def _search(
        self,
        start: Schedule,
        budget: Budget,
        sweeps: float,
        pinned: bool = False,
        stop: Event | None = None,
    ) -> None:
        """`pinned` keeps the start's times, and looks only for aircraft."""
        goal = self.goal
        instance = with_slots(self.instance, start.slot, start.slot) if pinned else self.instance
        search = LocalSearch(instance, goal.weights, goal.caps, start, self.planner.next_seed())
        next_offer = 0.0
        while True:
            search.advance(goal.bound)
            over = budget.expired or search.sweeps >= sweeps or bool(stop and stop.is_set())
            due = over or search.score <= goal.bound + 1e-6 or budget.elapsed >= next_offer
            if due and search.score < goal.value - 1e-9:
                started = budget.elapsed
                self.planner.offer(search.best())
                # Checking a plan costs as much as many sweeps, so not every gain is offered.
                next_offer = budget.elapsed + 10 * (budget.elapsed - started)
            if over or goal.settled:
                return

    def _find_a_plan(self) -> None:
        if not self.goal.best:
            self._search(self._incumbent(), self.goal.budget, _FEW_SWEEPS)

    def _search_at_length(self) -> None:
        """The span model is far better at moves, unless aircraft are involved."""
        goal = self.goal
        for_moves = _MOVE_OBJECTIVES & {*goal.weights, *goal.caps}
        if self.planner.has_aircraft or not for_moves:
            budget = goal.budget.part(
                0.3, at_most=max(0.25, self.instance.flights.first.size / 100)
            )
            tangled = self.planner.has_aircraft or (self.instance.ties.route != NONE).any()
            self._search(self._incumbent(), budget, _MANY_SWEEPS if tangled else _SOME_SWEEPS)

    def _count(self) -> None:
        if not self.goal.best and crowded_span(self.instance, self.goal.budget.part(0.2)):
            self.goal.prove(math.inf)

    def _try_most_level(self) -> None:
        """Whether imbalance can reach its floor is a far easier question than how near it gets."""
        goal, floor = self.goal, self.floors.imbalance
        if [*goal.weights] != ["imbalance"] or goal.bound > goal.weights["imbalance"] * floor:
            return
        level = self.planner.run.goal({}, {**goal.caps, "imbalance": floor}, goal.budget.part(0.3))
        Attempt(self.planner, level, self.floors)._solve_spans()
        if level.bound == math.inf:
            # Moving a flight changes the imbalance by an even number.
            goal.prove(goal.weights["imbalance"] * (floor + 2))

    def _solve_spans(self) -> None:
        """The local search goes on beside the model, on a second core."""
        goal, planner, stop = self.goal, self.planner, Event()
        budget = goal.budget.part(0.25 if planner.has_aircraft else 0.8)
        refinement = Refinement(goal, self.floors, self._take_times, planner.run.options.seed)
        with ThreadPoolExecutor(1) as pool:
            beside = pool.submit(self._search_beside, budget, stop)
            try:
                refinement.run(budget)
            finally:
                stop.set()
            beside.result()

    def _search_beside(self, budget: Budget, stop: Event) -> None:
        # Most models are solved before a search could add anything.
        if self.planner.run.cores > 1 and not stop.wait(0.2):
            self._search(self._incumbent(), budget, math.inf, stop=stop)

    def _take_times(self, slot: Ints, valid: bool) -> None:
        """Makes a plan of the span model's times, finding aircraft or mending them as needed."""
        budget = self.goal.budget.part(0.2, at_most=1.0)
        if not self.planner.has_aircraft:
            times = Schedule(slot, np.full(slot.size, NONE))
            if valid:
                self.planner.offer(times)
            else:
                self._search(times, budget, _FEW_SWEEPS)
            return
        times = Schedule(slot, self._incumbent().aircraft)
        if valid:
            self._search(times, budget.part(0.5), _MANY_SWEEPS, pinned=True)
        if not self.goal.settled:
            self._search(times, budget, _SOME_SWEEPS)

    def _solve_whole(self) -> None:
        try:
            self.planner.whole.minimise(self.goal, self.floors, self._incumbent())
        except TooLargeError:
            self._search(self._incumbent(), self.goal.budget, math.inf)
