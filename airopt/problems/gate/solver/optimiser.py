"""Answers each goal with the exact model on one core, and with heuristics on the others."""

import threading
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np

from airopt.documents.base import Note
from airopt.problems.gate.plan import GatePlan
from airopt.problems.gate.solver.conflicts import conflict, shortage
from airopt.problems.gate.solver.front import Explorer
from airopt.problems.gate.solver.heuristic import GateRun, Heuristic, Stop
from airopt.problems.gate.solver.mip import build
from airopt.problems.gate.solver.mip.program import TooLargeError
from airopt.problems.gate.solver.mip.subproblem import Exact, Subproblem
from airopt.problems.gate.solver.translation import Translator
from airopt.solving.archive import noise
from airopt.solving.budget import Budget
from airopt.solving.goal import Goal, Optimiser

_MOST_HEURISTICS = 4
_REWARD = 4  # a turn that incumbents a better plan counts as this many times shorter
# CP-SAT needs seconds just to load and presolve more free columns than this.
_MOST_COLUMNS_TO_BRANCH = 60_000
_MOST_COLUMNS_OF_A_LARGE_MODEL = 5_000
_SECONDS_TO_BRANCH_WIDELY = 30
_FEW_FLIGHTS = 12  # a part of so small a plan is no easier than the whole


class GateOptimiser(Optimiser[GatePlan]):
    def __init__(self, run: GateRun, translator: Translator) -> None:
        self.run, self.translator, self.instance = run, translator, translator.instance
        self.seed = run.options.seed
        self.own = Heuristic(run, translator, self.seed)

    @cached_property
    def helpers(self) -> list[Heuristic]:
        count = min(self.run.cores // 2, _MOST_HEURISTICS)
        return [Heuristic(self.run, self.translator, self.seed + 1 + n) for n in range(count)]

    @cached_property
    def explorers(self) -> dict[Heuristic, Explorer]:
        """One for each thread, with an annealer of its own that keeps its front between calls."""
        threads = [self.own, *self.helpers]
        return {
            each: Explorer(self.run, self.translator, self.seed + 100 + n)
            for n, each in enumerate(threads)
        }

    @cached_property
    def exact(self) -> Exact | None:
        """The model; failing that, one with fewer starts that still serves the heuristics."""
        instance = self.instance
        while not self.run.budget.expired:
            with suppress(TooLargeError):
                model = build(instance, self.run.budget)
                return None if self.run.budget.expired else Exact(model, self.translator)
            if instance.start_count.max(initial=1) == 1:
                break
            instance = instance.with_fewer_starts(5)
        return None

    @cached_property
    def floors(self) -> dict[str, float]:
        """What each flight costs at its own best gate: a bound that needs no model."""
        floors = {}
        for name in self.run.names:
            if costs := self.instance.choice_costs(name):
                cheapest = costs[1].copy()
                np.minimum.at(cheapest, self.instance.choices.owners, costs[0])
                floors[name] = float(cheapest.sum())
        return floors

    def minimise(self, goal: Goal[GatePlan]) -> None:
        goal.prove(sum(weight * self.floors.get(name, 0) for name, weight in goal.weights.items()))
        if any(cap + noise(cap) < self.floors.get(name, 0) for name, cap in goal.caps.items()):
            goal.prove(np.inf)
        # Building a large model takes a while, so the budget is looked at on both sides of it.
        exact = None if goal.done else self.exact
        if goal.done:
            return
        subproblem = Subproblem(exact, goal) if exact else None
        with self._beside(
            lambda helper, over: _improve(helper, goal, subproblem, goal.budget, over)
        ):
            if subproblem:
                self._prove(subproblem)
            else:
                _improve(self.own, goal, None, goal.budget)

    def _prove(self, subproblem: Subproblem) -> None:
        goal = subproblem.goal
        subproblem.relax()
        if not goal.done:
            subproblem.sharpen()
        if not goal.done:
            subproblem.round_relaxation(self.seed)
        if not self.helpers and self.instance.flights > _FEW_FLIGHTS:
            _improve(self.own, goal, subproblem, goal.budget.part(0.3, at_most=2))
        most = _MOST_COLUMNS_OF_A_LARGE_MODEL if subproblem.is_large else _MOST_COLUMNS_TO_BRANCH
        while not goal.done:
            matrix = subproblem.promising()
            if (matrix.least < matrix.most).sum() <= most:
                subproblem.branch(goal.budget, self.seed, self.run.cores - len(self.helpers))
                if not subproblem.can_prove:
                    _improve(self.own, goal, None, goal.budget)
                return
            # Better plans narrow the model. If they stop coming, branching is the only way on.
            before = goal.value
            _improve(self.own, goal, subproblem, goal.budget.part(at_most=5))
            has_time = goal.best is None or goal.budget.remaining > _SECONDS_TO_BRANCH_WIDELY
            if goal.value == before and has_time:
                most = min(2 * most, _MOST_COLUMNS_TO_BRANCH)

    def explore(self, caps: Mapping[str, float], budget: Budget) -> None:
        explorers = self.explorers
        with self._beside(lambda helper, _: explorers[helper].explore(caps, budget)):
            explorers[self.own].explore(caps, budget)

    def explain(self, budget: Budget) -> list[Note]:
        if counted := shortage(self.instance, budget.part(0.5)):
            return counted
        return conflict(self.exact.model, budget) if self.exact else []

    @contextmanager
    def _beside(self, work: Callable[[Heuristic, threading.Event], None]) -> Iterator[None]:
        """Runs the helpers until the block is over, and raises what they raise."""
        over = threading.Event()
        with ThreadPoolExecutor(max(1, len(self.helpers))) as pool:
            jobs = [pool.submit(work, helper, over) for helper in self.helpers]
            try:
                yield
            finally:
                over.set()
        for job in jobs:
            job.result()


def _improve(
    heuristic: Heuristic,
    goal: Goal[GatePlan],
    subproblem: Subproblem | None,
    budget: Budget,
    over: threading.Event | None = None,
) -> None:
    """Takes turns between the searches, with more time for one that has just found a plan."""

    def stop() -> bool:
        return budget.expired or goal.done or (over is not None and over.is_set())

    searches = _searches(heuristic, goal, subproblem, budget, stop)
    turns, spent = [0] * len(searches), np.zeros(len(searches))
    while not stop():
        turn = int(spent.argmin())
        began, before = time.monotonic(), goal.value
        searches[turn].run(turns[turn])
        turns[turn] += 1
        reward = _REWARD if goal.value < before else 1
        spent[turn] += (time.monotonic() - began) / searches[turn].share / reward


class _Search(NamedTuple):
    share: float  # of the time
    run: Callable[[int], None]  # given the number of turns that it has had


def _searches(
    heuristic: Heuristic,
    goal: Goal[GatePlan],
    subproblem: Subproblem | None,
    budget: Budget,
    stop: Stop,
) -> list[_Search]:
    flights = heuristic.instance.flights

    def anneal(turns: int) -> None:
        heuristic.anneal(goal, 30 * flights << min(turns, 8), budget.remaining / 2 + 0.01, stop)

    if subproblem is None or flights <= _FEW_FLIGHTS:
        return [_Search(1, anneal)]
    rebuild = _Search(1, lambda _: subproblem.rebuild_a_part(heuristic.random, budget))
    if not (subproblem.is_large and subproblem.costs_lie_on_options):
        return [_Search(1, anneal), rebuild]
    return [
        _Search(
            4, lambda turns: heuristic.propagate_beliefs(subproblem, 400 << min(turns, 2), stop)
        ),
        _Search(6, lambda _: heuristic.propagate_beliefs_near_the_best(subproblem, stop)),
        _Search(6, lambda _: heuristic.propagate_beliefs_in_a_part(subproblem, stop)),
        rebuild,
        _Search(0.5, anneal),
    ]
