"""Answers each goal with the cheapest method that settles it."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import lru_cache, partial
from threading import Event

import numpy as np

from airopt.problems.flight_timing.plan import FlightTimingKpis, FlightTimingPlan
from airopt.problems.flight_timing.schema import FlightTimingProblem
from airopt.problems.flight_timing.solver.bisection import LARGEST_MOVE, minimise_with_largest_move
from airopt.problems.flight_timing.solver.bounds.assignment import least_aircraft
from airopt.problems.flight_timing.solver.bounds.counting import LowerBounds
from airopt.problems.flight_timing.solver.bounds.overload import crowded_span
from airopt.problems.flight_timing.solver.cp_sat.driver import WholeSearch
from airopt.problems.flight_timing.solver.instance import NONE, Encoder, Schedule
from airopt.problems.flight_timing.solver.local_search.driver import LocalSearch
from airopt.problems.flight_timing.solver.pools import fewest_for, linked_pools
from airopt.problems.flight_timing.solver.presolve import narrowed, with_slots
from airopt.problems.flight_timing.solver.span_mip.program import TooLargeError
from airopt.problems.flight_timing.solver.span_mip.refinement import Refinement
from airopt.problems.flight_timing.solver.span_mip.spans import Detail
from airopt.problems.flight_timing.solver.writing import plan_of
from airopt.solving.arrays import Ints
from airopt.solving.budget import Budget
from airopt.solving.goal import Goal
from airopt.solving.run import Run

TimingRun = Run[FlightTimingProblem, FlightTimingPlan, FlightTimingKpis]
TimingGoal = Goal[FlightTimingPlan]

_MOVE_OBJECTIVES = {"displacement", "moved_flights", "changes"}
_TRIP_OBJECTIVES = {*_MOVE_OBJECTIVES, "aircraft_used"}
_ANY_SCORE = 1e200
_SMALL_DAY_FLIGHTS = 60  # up to here, CP-SAT may settle what the span model does not
_PAUSE_SECONDS = 0.2
_MENDING_SECONDS_PER_FLIGHT = 0.002
_MAX_ROSTER_CHOICES = 50_000
_FEW_SWEEPS, _SOME_SWEEPS, _MANY_SWEEPS = 2, 50, 2000


class Planner:
    """What all the goals of one run share."""

    def __init__(self, run: TimingRun) -> None:
        self.run = run
        self.encoder = Encoder(run.problem)
        self.instance = self.encoder.instance(run.request.reference_plan)
        self.has_aircraft = bool(self.instance.fleet.away.any())
        self.bounds = lru_cache(8)(self._floors)
        self.whole = WholeSearch(self.encoder.series, self.plan_of, run.options.seed)
        # What one goal learns about where to look closely also serves the next.
        self.detail = lru_cache(8)(lambda bounds, names: Detail(bounds.instance, names))
        self._searches = 0
        self._least_aircraft: float | None = None

    def _floors(self, largest_move: int | None) -> LowerBounds | None:
        """Bounds for the instance in which no flight moves further; None if it has no plan."""
        instance = narrowed(self.instance, largest_move)
        return LowerBounds(instance) if instance else None

    def next_seed(self) -> int:
        self._searches += 1
        return (self.run.options.seed * 7919 + self._searches) % 2**31

    def plan_of(self, schedule: Schedule) -> FlightTimingPlan:
        return plan_of(self.encoder, self.instance, schedule, self.run.start_plan)

    def slots_of(self, plan: FlightTimingPlan) -> Ints:
        return self.encoder.schedule(plan).slot

    def offer(self, schedule: Schedule) -> None:
        self.run.offer(self.plan_of(schedule))

    def minimise(self, goal: TimingGoal) -> None:
        if LARGEST_MOVE in goal.weights:
            bounds = self.bounds(None)
            least = bounds.max_displacement if bounds else 0
            minimise_with_largest_move(self.run, goal, least, self.minimise)
            return
        cap = goal.caps.get(LARGEST_MOVE)
        bounds = self.bounds(None if cap is None else math.floor(cap + 1e-6))
        prove_floors(goal, bounds)
        if bounds:
            Attempt(self, goal, bounds).run()

    def least_aircraft(self, budget: Budget) -> float:
        """A bound that ignores times, so it is worked out once."""
        if self._least_aircraft is None:
            self._least_aircraft = 0.0
            if self.instance.fleet.choices.items.size <= _MAX_ROSTER_CHOICES:
                self._least_aircraft = max(least_aircraft(self.instance.fleet, budget), 0.0)
        return self._least_aircraft


class Attempt:
    """The work on one goal, in which the largest move is at most a cap."""

    def __init__(self, planner: Planner, goal: TimingGoal, bounds: LowerBounds) -> None:
        self.planner, self.goal, self.bounds = planner, goal, bounds
        self.instance = bounds.instance
        self.names = {*goal.weights, *goal.caps}
        # Aircraft, and spacing among flights that could be anywhere, are sequencing problems.
        loose = (self.instance.ties.route != NONE) & ~self.instance.flights.has_request
        self.sequencing = planner.has_aircraft or bool(loose.any())

    def run(self) -> None:
        quick = (self._find_a_plan, self._count, self._count_aircraft, self._search_a_while)
        for step in (*quick, self._solve_exactly):
            if not self.goal.done:
                step()

    def _incumbent(self) -> Schedule:
        """The best plan within the caps; failing that, any plan to repair."""
        run, goal = self.planner.run, self.goal
        best = goal.best or min(
            run.archive.within({}), key=lambda each: goal.score(each.values), default=None
        )
        return self.planner.encoder.schedule(best.plan if best else run.start_plan)

    def _search(
        self,
        start: Schedule,
        budget: Budget,
        sweeps: float,
        *,
        pinned: bool = False,
        enough: float = -math.inf,
    ) -> None:
        """Stops at a score of `enough`. `pinned` keeps the start's times, to find aircraft."""
        goal = self.goal
        instance = with_slots(self.instance, start.slot, start.slot) if pinned else self.instance
        search = LocalSearch(instance, goal.weights, goal.caps, start, self.planner.next_seed())
        next_offer = 0.0
        while True:
            search.advance(target := max(goal.bound, enough))
            over = budget.expired or search.sweeps >= sweeps or search.score <= target + 1e-6
            if (over or budget.elapsed >= next_offer) and search.score < goal.value - 1e-9:
                started = budget.elapsed
                self.planner.offer(search.best())
                # Checking a plan costs as much as many sweeps, so not every gain is offered.
                next_offer = budget.elapsed + 10 * (budget.elapsed - started)
            if over or goal.settled:
                return

    def _find_a_plan(self) -> None:
        if not self.goal.best:
            self._search(self._incumbent(), self.goal.budget, _SOME_SWEEPS, enough=_ANY_SCORE)

    def _count(self) -> None:
        if not self.goal.best and crowded_span(self.instance, self.goal.budget.part(0.2)):
            self.goal.prove(math.inf)

    def _count_aircraft(self) -> None:
        if self.planner.has_aircraft and "aircraft_used" in self.names:
            self._pack_aircraft()
            self._bound_aircraft()

    def _pack_aircraft(self) -> None:
        """Moving one flight at a time is slow to empty an aircraft, so all are handed out anew."""
        fleet, slot = self.instance.fleet, self._incumbent().slot
        if (slot != NONE).all():
            packed = Schedule(slot, fewest_for(fleet, linked_pools(fleet), slot))
            self._search(packed, self.goal.budget.part(0.2), _SOME_SWEEPS, enough=_ANY_SCORE)

    def _bound_aircraft(self) -> None:
        least = self.planner.least_aircraft(self.goal.budget.part(0.2, at_most=3))
        if least == math.inf:
            self.goal.prove(math.inf)
        else:
            self.bounds.aircraft_used = max(self.bounds.aircraft_used, math.ceil(least - 1e-4))
            prove_floors(self.goal, self.bounds)

    def _search_a_while(self) -> None:
        """Where moves count and nothing is sequenced, the span model is the quicker."""
        goal = self.goal
        for_moves = bool(_MOVE_OBJECTIVES & self.names)
        if self.sequencing or not for_moves:
            brief = for_moves or [*goal.weights] == ["aircraft_used"]
            seconds = 0.25 if brief else max(0.5, self.instance.flights.first.size / 100)
            sweeps = _MANY_SWEEPS if self.sequencing else _SOME_SWEEPS
            self._search(self._incumbent(), goal.budget.part(0.3, at_most=seconds), sweeps)

    def _solve_exactly(self) -> None:
        goal = self.goal
        if not self.sequencing:
            with self._meanwhile(self._search_on):
                small = self.instance.flights.first.size <= _SMALL_DAY_FLIGHTS
                self._solve_spans(goal.budget.part(0.5 if small else 1.0))
            if not goal.done:
                self._solve_whole(goal.budget)
        elif goal.best and self.planner.has_aircraft and _TRIP_OBJECTIVES & {*goal.weights}:
            # Here CP-SAT's bounds are far the weaker, so it must leave the span model a core.
            with self._meanwhile(partial(self._solve_whole, spare_cores=1)):
                self._solve_spans(goal.budget.part(0.7))
            if not goal.done:
                with self._meanwhile(self._search_on):
                    self._solve_whole(goal.budget)
        else:
            with self._meanwhile(self._relax_and_search):
                self._solve_whole(goal.budget)

    @contextmanager
    def _meanwhile(self, work: Callable[[Budget], None]) -> Iterator[None]:
        """Runs the work in a second thread until the block ends."""
        ended = Event()

        def after_a_pause() -> None:
            # Most goals are settled before a second method could add anything.
            if not ended.wait(_PAUSE_SECONDS):
                work(Budget(self.goal.budget.remaining, ended))

        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(after_a_pause)
            try:
                yield
            finally:
                ended.set()
            running.result()

    def _search_on(self, budget: Budget) -> None:
        if not (budget.expired or self.goal.settled):
            self._search(self._incumbent(), budget, math.inf)

    def _relax_and_search(self, budget: Budget) -> None:
        """The span model, and aircraft without times, give bounds that CP-SAT lacks."""
        if self.planner.has_aircraft and not self.goal.best:
            self._bound_aircraft()
        self._solve_spans(budget.part(0.5))
        self._search_on(budget)

    def _solve_spans(self, budget: Budget) -> None:
        goal, floor = self.goal, self.bounds.imbalance if "imbalance" in self.goal.weights else 0
        if [*goal.weights] == ["imbalance"] and goal.bound <= goal.weights["imbalance"] * floor:
            # Whether imbalance can reach its floor is a far easier question than how near it gets.
            level = self.planner.run.goal({}, {**goal.caps, "imbalance": floor}, budget.part(0.4))
            Attempt(self.planner, level, self.bounds)._solve_spans(level.budget)
            if level.bound == math.inf:
                # Moving a flight changes the imbalance by an even number.
                goal.prove(goal.weights["imbalance"] * (floor + 2))
        take_times, planner = partial(self._take_times, budget), self.planner
        detail = planner.detail(self.bounds, frozenset(self.names))
        # Otherwise aircraft wait until the times alone have nothing more to show.
        if "aircraft_used" in self.names:
            detail.watch_aircraft()
        Refinement(
            goal, self.bounds, detail, take_times, planner.slots_of, planner.next_seed()
        ).run(budget)

    def _take_times(self, budget: Budget, slot: Ints, aircraft: Ints | None, valid: bool) -> None:
        """Makes a plan of the span model's times, finding aircraft or mending them as needed."""
        if not self.planner.has_aircraft:
            times = Schedule(slot, np.full(slot.size, NONE))
            if valid:
                self.planner.offer(times)
            elif not budget.expired:
                self._search(times, budget.part(0.2, at_most=1.0), _FEW_SWEEPS)
            return
        budget = budget.part(0.2, at_most=_MENDING_SECONDS_PER_FLIGHT * slot.size)
        times = Schedule(slot, self._incumbent().aircraft if aircraft is None else aircraft)
        if valid:
            self._search(times, budget.part(0.5), _MANY_SWEEPS, pinned=True, enough=_ANY_SCORE)
        if not self.goal.settled:
            self._search(times, budget, _SOME_SWEEPS)

    def _solve_whole(self, budget: Budget, spare_cores: int = 0) -> None:
        workers = max(self.planner.run.cores - spare_cores, 1)
        try:
            self.planner.whole.minimise(self.goal, self.bounds, self._incumbent(), budget, workers)
        except TooLargeError:
            self._search_on(budget)


def prove_floors(goal: TimingGoal, bounds: LowerBounds | None) -> None:
    if bounds is None or any(bounds.of(name) > cap + 1e-6 for name, cap in goal.caps.items()):
        goal.prove(math.inf)
    else:
        goal.prove(sum(weight * bounds.of(name) for name, weight in goal.weights.items()))
