"""A first plan at once, and better ones by rounds of annealing."""

import time
from collections import deque
from collections.abc import Callable
from itertools import cycle
from typing import Any

import numpy as np

from airopt.problems.crew.plan import CrewPlan
from airopt.problems.crew.solver.instance import Instance
from airopt.problems.crew.solver.local_search import kernel
from airopt.problems.crew.solver.local_search import layout as at
from airopt.problems.crew.solver.local_search.cooling import (
    CLOSING,
    STAFFING,
    Round,
    Scales,
    set_goal,
    set_moves,
)
from airopt.problems.crew.solver.local_search.driver import Workbench
from airopt.problems.crew.solver.local_search.layout import Array
from airopt.problems.crew.solver.schedule import Schedule, plan_of, schedule_of
from airopt.solving.archive import Candidate
from airopt.solving.budget import Budget
from airopt.solving.goal import Goal

_SLICE_SECONDS = 0.02
_SLICES_A_ROUND = 40
_FIRST_STEPS_A_FLIGHT = 100
_GROWTH = 2.5
_LAST_SHARE = 0.95  # a covering round leaves time to make its plan legal
# Each round starts from the best plan, reheated to one of these shares of the full heat.
_HEATS = (1.0, 0.3, STAFFING)
_DRAFT_ROUNDS = 25  # a draft's round is so many times as long as a first one

CrewGoal = Goal[CrewPlan]
Stop = Callable[[], bool]


class Heuristic:
    """One thread's search. It lasts for the whole solve."""

    def __init__(self, instance: Instance, fixed: dict[str, Array], seed: int) -> None:
        self.instance, self.scales = instance, Scales.of(instance)
        self.bench = Workbench(instance, fixed, seed)
        set_moves(self.bench.board, instance)
        self.bench.load([])
        self._arrived: deque[Schedule] = deque(maxlen=1)
        self.first_steps = _FIRST_STEPS_A_FLIGHT * (instance.flights + 10)
        self._heats = cycle(_HEATS)
        self._heat = next(self._heats)
        self._steps_a_second = 1e4
        self._offered, self._next_offer = 0, 0.0
        self.draft: Schedule | None = None

    def construct(self, budget: Budget) -> None:
        """Places the flights in order of departure, and keeps the result as the draft."""
        instance, flights = self.instance, np.arange(self.instance.flights)
        order = np.lexsort((instance.latest[flights], instance.earliest[flights]))
        self.bench.load([])
        columns = order, np.full_like(order, -1), np.full_like(order, instance.has_ferries)
        self.bench.place(np.column_stack(columns), budget)
        self.draft = self.bench.schedule()

    def adopt(self, schedule: Schedule) -> None:
        """Takes a plan that may break rules as the draft."""
        self.bench.load(schedule, keep_times=not self.instance.order_only)
        self.bench.do(kernel.MEND)
        self.draft = self.bench.schedule()

    def staff(self, schedule: Schedule, budget: Budget) -> None:
        """Takes routes as the draft, and finds crews for the legs that have none."""
        self.bench.load(schedule, keep_times=not self.instance.order_only)
        self.bench.staff(budget)
        self.draft = self.bench.schedule()

    def legal_plan(self) -> CrewPlan | None:
        """What is left of the plan on the board once all that breaks a rule is dropped."""
        self.bench.legalise()
        return plan_of(self.instance, self.bench.schedule()) if self.bench.is_legal else None

    def begin_with(self, draft: Schedule | None) -> None:
        self.draft = draft
        self._arrived.clear()

    def turn_to(self, draft: Schedule) -> None:
        """From another thread: has the search go on from this draft."""
        self._arrived.append(draft)

    def search(self, goal: CrewGoal, budget: Budget, stop: Stop, rounds: int = 10**9) -> None:
        """Ever longer rounds from the best plan, in the manner that last bettered it.

        While flights are left out, going on with the draft is one such manner.
        """
        steps, from_draft = float(self.first_steps), True
        for _ in range(rounds):
            if stop() or budget.expired:
                return
            before, covering = goal.value, self.is_covering(goal)
            if self._arrived:
                self.draft, from_draft = self._arrived.pop(), True
                steps = _DRAFT_ROUNDS * self.first_steps
                if not covering:
                    self._load(self.draft)
                    self._cool(goal, STAFFING, steps, budget, stop)
                    self._heat = STAFFING if goal.value < before else self._heat
                    continue
            from_draft = from_draft or not goal.archive.version
            drafted = self.draft is not None and from_draft and (covering or goal.best is None)
            self._load(self.draft if drafted and self.draft is not None else self._nearest(goal))
            # Rather one round that takes all the time left than a short last one.
            left = budget.remaining * self._steps_a_second
            length = 1 + (left if left < 2 * steps else min(steps, left / 3))
            self._cool(
                goal, self._heat, length, budget, lambda: stop() or bool(self._arrived), drafted
            )
            if goal.value >= before:
                self._heat, from_draft = next(self._heats), not from_draft
            steps = min(steps * _GROWTH, max(left / 3, self.first_steps))

    def offer_as_it_stands(self, goal: CrewGoal) -> None:
        self._begin(goal, STAFFING)
        self._offer(goal, at_once=True)

    @staticmethod
    def is_covering(goal: CrewGoal) -> bool:
        """All that counts for now is a legal plan that leaves few flights out."""
        return set(goal.weights) <= {"uncovered"} or not goal.archive.version

    def _load(self, schedule: Schedule) -> None:
        self.bench.load(schedule, keep_times=not self.instance.order_only)

    def _nearest(self, goal: CrewGoal) -> Schedule:
        """The best plan within the caps, or else the one least over them."""

        def excess(plan: Candidate[CrewPlan, Any]) -> float:
            caps = goal.caps.items()
            return sum(max(0, plan.values[name] - cap) / (1 + abs(cap)) for name, cap in caps)

        nearest = goal.best or min(goal.archive.within({}), key=excess, default=None)
        return schedule_of(self.instance, nearest.plan) if nearest else []

    def _begin(self, goal: CrewGoal, heat: float) -> Round:
        bench = self.bench
        set_goal(bench.board, goal.weights, goal.caps, goal.then)
        round_ = Round(bench.board, self.scales, self.is_covering(goal), heat)
        bench.forget_best()
        self._offered = bench.records
        bench.do(kernel.RECOUNT)
        return round_

    def _cool(
        self,
        goal: CrewGoal,
        heat: float,
        steps: float,
        budget: Budget,
        stop: Stop,
        redraft: bool = False,
    ) -> None:
        """With `redraft`, a covering round keeps its board as the draft before it drops flights."""
        bench, round_ = self.bench, self._begin(goal, heat)
        done, progress, seconds = 0, 0.0, budget.part(_LAST_SHARE if round_.covering else 1)
        while progress < 1 and not stop():
            if progress >= CLOSING and redraft and round_.covering:
                self.draft, redraft = bench.schedule(), False
            round_.set_progress(progress, steps)
            done += self._anneal(steps / _SLICES_A_ROUND)
            progress = max(done / steps, seconds.elapsed / (seconds.elapsed + seconds.remaining))
            self._offer(goal, at_once=bench.board.dials[at.BEST_SCORE] <= goal.bound)
        if round_.covering and progress >= 1:
            bench.legalise()
        self._offer(goal, at_once=True)

    def _anneal(self, most_steps: float) -> int:
        steps = 1 + int(min(most_steps, self._steps_a_second * _SLICE_SECONDS))
        started = time.monotonic()
        self.bench.do(kernel.ANNEAL, steps)
        seconds = max(time.monotonic() - started, 1e-6)
        self._steps_a_second = 1 / (0.9 / self._steps_a_second + 0.1 * seconds / steps)
        return steps

    def _offer(self, goal: CrewGoal, at_once: bool) -> None:
        """Writing and checking plans gets a tenth of the time at most."""
        bench, started = self.bench, time.monotonic()
        if bench.records == self._offered or not (at_once or started >= self._next_offer):
            return
        self._offered = bench.records
        score, tie = bench.board.dials[[at.BEST_SCORE, at.BEST_TIE]]
        if best := goal.best:
            gain, noise = goal.value - score, 1e-10 * abs(score)
            tied = bool(goal.then) and tie < best.values[goal.then[0]] * (1 - 1e-10)
            if gain < -noise or (gain <= noise and not tied):
                return
        goal.offer(plan_of(self.instance, bench.best_schedule()))
        self._next_offer = started + 10 * (time.monotonic() - started)
