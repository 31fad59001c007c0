"""A first plan at once, and better ones by ever longer rounds of annealing."""

import time
from collections.abc import Callable
from itertools import cycle
from typing import Any

import numpy as np

from airopt.problems.crew.plan import CrewPlan
from airopt.problems.crew.solver.instance import Instance
from airopt.problems.crew.solver.local_search import indices as at
from airopt.problems.crew.solver.local_search import kernel
from airopt.problems.crew.solver.local_search.cooling import (
    STAFFING,
    Round,
    Scales,
    set_goal,
    set_moves,
)
from airopt.problems.crew.solver.local_search.cross_exchange import cheaper_crews
from airopt.problems.crew.solver.local_search.driver import Driver
from airopt.problems.crew.solver.local_search.setup import Fixed
from airopt.problems.crew.solver.params import PARAMS
from airopt.problems.crew.solver.presolve import only_order_matters
from airopt.problems.crew.solver.schedule import Schedule, plan_of, schedule_of
from airopt.solving.archive import Candidate
from airopt.solving.budget import Budget
from airopt.solving.goal import Goal

CrewGoal = Goal[CrewPlan]


class Annealer:
    """One thread's search. A draft is a schedule that may break rules."""

    def __init__(self, instance: Instance, fixed: Fixed, seed: int) -> None:
        self.instance, self.scales = instance, Scales.of(instance)
        self.driver = Driver(instance, fixed, seed)
        self.times_matter = not only_order_matters(instance)
        set_moves(self.driver.state, instance, self.times_matter)
        self.load([])
        self.first_steps = PARAMS.first_steps_a_flight * (instance.flights + 10)
        self._heats = cycle((*PARAMS.reheats, STAFFING))
        self._heat = next(self._heats)
        self._steps_a_second = 1e4
        writing = instance.flights * PARAMS.writing_seconds_a_flight
        self._offered, self._next_offer = 0, time.monotonic() + PARAMS.writing_pause * writing
        # The time to leave for writing the last plan, beyond what the runner allows for that.
        self.reserve = max(0.0, writing - PARAMS.allowed_writing_seconds)

    def load(self, schedule: Schedule) -> None:
        self.driver.load(schedule, keep_times=self.times_matter)

    def construct(self, budget: Budget) -> Schedule:
        """Places flights in order of departure. Returns a draft, and loads its legal part.

        Where crews must get home, whole round trips strand nobody. Leg by leg suits other routes.
        """
        instance, driver, flights = self.instance, self.driver, self.instance.flights
        order = np.lexsort((instance.latest[:flights], instance.earliest[:flights]))
        tried: list[tuple[float, Schedule, Schedule]] = []

        def attempt(job: int) -> None:
            self.load([])
            driver.place(order, budget, look_ahead=instance.has_ferries, job=job)
            draft = driver.schedule()
            driver.do(kernel.LEGALISE)
            left_out = driver.state.totals[at.UNCOVERED] + flights * (not driver.is_legal)
            tried.append((left_out, draft, driver.schedule()))

        by_trips = not instance.untimed and any(unit.base >= 0 for unit in instance.units)
        for driver.state.problem.detour_minutes in PARAMS.detour_minutes if by_trips else ():
            if not tried or (tried[-1][0] and budget.elapsed < PARAMS.retrying_seconds):
                attempt(kernel.PLACE_TRIPS)
        enough = any(each[0] <= (1 - PARAMS.enough_by_trips) * flights for each in tried)
        if not tried or not (enough or budget.expired):
            attempt(kernel.PLACE)
        _, draft, legal = min(tried, key=lambda each: each[0])
        self.load(legal)
        return draft

    def repair(self, draft: Schedule) -> Schedule:
        self.load(draft)
        self.driver.do(kernel.REPAIR)
        return self.driver.schedule()

    def legal_plan(self) -> CrewPlan | None:
        """What is left of the loaded schedule once all that breaks a rule is dropped."""
        self.driver.do(kernel.LEGALISE)
        return plan_of(self.instance, self.driver.schedule()) if self.driver.is_legal else None

    def search(
        self, goal: CrewGoal, draft: Schedule | None, posted: Callable[[], Schedule | None]
    ) -> None:
        """Rounds grow longer, and each starts from the best plan.

        One that finds nothing changes the next one's heat, and while flights are left out, whether
        it starts from the draft instead. `posted` gives another method's newest draft, which is
        taken up at once.
        """
        steps, from_draft, taken = float(self.first_steps), True, None

        def has_news() -> bool:
            return posted() is not taken

        while not goal.done and goal.budget.remaining > self.reserve:
            before, covering = goal.value, self._is_covering(goal)
            if (newest := posted()) is not taken and newest is not None:
                draft = taken = newest
                steps, from_draft = PARAMS.draft_rounds * self.first_steps, True
                if not covering:
                    self.load(newest)
                    self.cool(goal, STAFFING, steps, goal.budget)
                    self._cross_exchange(goal, steps * PARAMS.cross_steps_a_step[1], goal.budget)
                    self._heat = STAFFING if goal.value < before else self._heat
                    continue
            from_draft = from_draft or not goal.archive.version
            start = draft if from_draft and (covering or goal.best is None) else None
            self.load(self._nearest(goal) if start is None else start)
            # Rather one round that takes all the time left than a short last one.
            left = goal.budget.remaining * self._steps_a_second
            length = 1 + (left if left < 2 * steps else min(steps, left / 3))
            budget = goal.budget.until(has_news)
            self.cool(goal, self._heat, length, budget)
            self._cross_exchange(goal, length * PARAMS.cross_steps_a_step[bool(taken)], budget)
            if goal.value >= before:
                self._heat, from_draft = next(self._heats), not from_draft
            steps = min(steps * PARAMS.round_growth, max(left / 3, self.first_steps))

    def _cross_exchange(self, goal: CrewGoal, steps: float, budget: Budget) -> None:
        """Goes on from the best plan of the round that has just ended."""
        driver, applies = self.driver, not self.times_matter and goal.weights.keys() == {"cost"}
        if applies and self.instance.crews > 1 and driver.control.best_score < np.inf:
            start = driver.best_schedule()
            if found := cheaper_crews(self.instance, start, steps, budget, driver.random):
                self.load(found)
                self.offer_as_it_stands(goal)

    def offer_as_it_stands(self, goal: CrewGoal) -> None:
        self._begin(goal, STAFFING)
        self._offer(goal, at_once=True)

    @staticmethod
    def _is_covering(goal: CrewGoal) -> bool:
        """All that counts for now is a legal plan that leaves few flights out."""
        return set(goal.weights) <= {"uncovered"} or not goal.archive.version

    def _nearest(self, goal: CrewGoal) -> Schedule:
        """The best plan within the caps, or else the one least over them."""

        def excess(plan: Candidate[CrewPlan, Any]) -> float:
            caps = goal.caps.items()
            return sum(max(0, plan.values[name] - cap) / (1 + abs(cap)) for name, cap in caps)

        nearest = goal.best or min(goal.archive.within({}), key=excess, default=None)
        return schedule_of(self.instance, nearest.plan) if nearest else []

    def _begin(self, goal: CrewGoal, heat: float) -> Round:
        driver, scales = self.driver, self.scales
        if goal.best and scales.dearest_leg > (cost := goal.best.verdict.objectives["cost"]) > 0:
            scales = Scales.of(self.instance, affordable=cost)
        set_goal(driver.state, goal)
        round_ = Round(driver.state, scales, self._is_covering(goal), heat)
        driver.forget_best()
        self._offered = driver.control.records
        driver.do(kernel.RECOUNT)
        return round_

    def cool(self, goal: CrewGoal, heat: float, steps: float, budget: Budget) -> None:
        driver, round_ = self.driver, self._begin(goal, heat)
        done, progress = 0, 0.0
        seconds = max(1e-9, budget.remaining - self.reserve)
        seconds *= PARAMS.covering_time_share if round_.covering else 1
        began = time.monotonic()
        while progress < 1 and not (goal.done or budget.expired):
            round_.set_progress(progress, steps)
            done += self._anneal(steps / PARAMS.slices_a_round)
            progress = max(done / steps, (time.monotonic() - began) / seconds)
            self._offer(goal, at_once=driver.control.best_score <= goal.bound)
        if round_.covering and progress >= 1:
            driver.do(kernel.LEGALISE)
        self._offer(goal, at_once=progress >= 1 or goal.done)

    def _anneal(self, most_steps: float) -> int:
        steps = 1 + int(min(most_steps, self._steps_a_second * PARAMS.slice_seconds))
        started = time.monotonic()
        self.driver.do(kernel.ANNEAL, steps)
        seconds = max(time.monotonic() - started, 1e-6)
        old, new = PARAMS.pace_weights
        self._steps_a_second = 1 / (old / self._steps_a_second + new * seconds / steps)
        return steps

    def _offer(self, goal: CrewGoal, at_once: bool) -> None:
        """Writing and checking a plan holds up the other threads, so it is done sparingly."""
        control, started = self.driver.control, time.monotonic()
        if control.records == self._offered or not (at_once or started >= self._next_offer):
            return
        self._offered = control.records
        if best := goal.best:
            gain, noise = goal.value - control.best_score, 1e-10 * abs(control.best_score)
            tied = bool(goal.then) and control.best_tie < best.values[goal.then[0]] * (1 - 1e-10)
            if gain < -noise or (gain <= noise and not tied):
                return
        goal.offer(plan_of(self.instance, self.driver.best_schedule()))
        self._next_offer = started + PARAMS.writing_pause * (time.monotonic() - started)
