"""Runs the search, the relaxations and the exact model side by side."""

import math
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property

import numpy as np

from airopt.documents.base import Note
from airopt.problems.crew.generate import paper
from airopt.problems.crew.plan import CrewKpis, CrewPlan
from airopt.problems.crew.schema import CrewProblem
from airopt.problems.crew.solver.conflicts import explain, impossible_flights
from airopt.problems.crew.solver.exact.closing import MOST_ARCS, Closer, size_of
from airopt.problems.crew.solver.flows.bounds import Bounds
from airopt.problems.crew.solver.flows.columns import Columns
from airopt.problems.crew.solver.flows.cuts import broken_cuts
from airopt.problems.crew.solver.genetic import Genetic
from airopt.problems.crew.solver.instance import Instance
from airopt.problems.crew.solver.local_search.annealer import CrewGoal, Heuristic
from airopt.problems.crew.solver.local_search.setup import fixed_arrays
from airopt.problems.crew.solver.schedule import Schedule, schedule_of, with_former_crews
from airopt.solving.budget import Budget
from airopt.solving.goal import Optimiser
from airopt.solving.run import Run
from airopt.solving.search import search

CrewRun = Run[CrewProblem, CrewPlan, CrewKpis]

_TINY_ARCS = 400
_TINY_SECONDS = 2.0
_MOST_SEARCHES = 8


def solve(run: CrewRun) -> None:
    if conflict := impossible_flights(run.problem):
        run.method = "counting"
        run.refute(conflict)
        return
    instance, options = Instance(run.problem, run.request.reference_plan), run.options
    if options.method == "genetic":
        search(run, Genetic(instance, options.evolution, options.seed, run.cores))
        return
    run.method = "annealing+flows"
    optimiser = CrewOptimiser(run, instance)
    optimiser.start()
    search(run, optimiser)


def warm_up() -> None:
    instance = Instance(CrewProblem.model_validate(paper(2)["problem"]))
    Heuristic(instance, fixed_arrays(instance), 0)
    flows = Bounds(instance, 0).flows({"cost"}, 1)
    broken_cuts(flows, np.ones(flows.size), Budget(60))
    Columns(flows).within(flows.objectives["cost"], 0.0, 1000)


class CrewOptimiser(Optimiser[CrewPlan]):
    def __init__(self, run: CrewRun, instance: Instance) -> None:
        self.run, self.instance, seed = run, instance, run.options.seed
        self.fixed = fixed_arrays(instance)
        self.own = Heuristic(instance, self.fixed, seed)
        self.bounds, self.closer = Bounds(instance, seed), Closer(instance, seed)

    @cached_property
    def others(self) -> list[Heuristic]:
        """One search for each further core, and one even without, to work while a solver does."""
        count = min(max(self.run.cores - 1, 1), _MOST_SEARCHES)
        seeds = (self.own.bench.random.getrandbits(32) for _ in range(count))
        return [Heuristic(self.instance, self.fixed, seed) for seed in seeds]

    def start(self) -> None:
        """Offers a first plan, if there is one to be had without searching."""
        run, own = self.run, self.own
        if run.start_plan:
            own.adopt(schedule_of(self.instance, run.start_plan))
        else:
            own.construct(run.budget.part(0.5))
        if plan := own.legal_plan():
            run.offer(plan)

    def minimise(self, goal: CrewGoal) -> None:
        budget = goal.budget
        if size_of(self.instance, int(self.instance.has_ferries)) <= _TINY_ARCS:
            self.own.search(goal, budget.part(0.2), lambda: goal.done, rounds=1)
            self.closer.settle(goal, budget.part(0.5, at_most=_TINY_SECONDS))
        if goal.done:
            return
        ended = threading.Event()

        def stop() -> bool:
            return ended.is_set() or goal.done

        with ThreadPoolExecutor(len(self.others)) as pool:
            for each in self.others:
                each.begin_with(self.own.draft)
            searches = [pool.submit(each.search, goal, budget, stop) for each in self.others]
            try:
                self._prove(goal)
                self.own.search(goal, budget, lambda: stop() or any(s.done() for s in searches))
            finally:
                ended.set()
        for finished in searches:
            finished.result()

    def explain(self, budget: Budget) -> list[Note]:
        return explain(self.run.problem, budget)

    def _prove(self, goal: CrewGoal) -> None:
        budget, best_promise = goal.budget, math.inf

        def take(routes: Schedule, promise: float) -> None:
            """Makes a plan of a relaxation's routes, or has the other searches finish them."""
            nonlocal best_promise
            if promise >= min(goal.value, best_promise + 0.005 * abs(best_promise)):
                return
            best_promise = min(best_promise, promise)
            if "changes" in goal.weights:
                self.own.adopt(with_former_crews(self.instance, routes))
            else:
                self.own.staff(routes, budget)
            self.own.offer_as_it_stands(goal)
            if goal.value > promise + 1e-9 * abs(promise):
                for each in self.others:
                    each.turn_to(self.own.bench.schedule())

        exact = size_of(self.instance, 0) <= MOST_ARCS
        self.bounds.work_on(goal, budget.part(0.5 if exact else 0.9), take)
        self.closer.settle(goal, budget)
