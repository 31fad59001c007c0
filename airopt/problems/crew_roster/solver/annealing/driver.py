"""Shares the parts of a roster among the threads, and joins their best results into plans."""

import math
import random
import threading
import time
from collections import Counter
from collections.abc import Callable

import numpy as np

from airopt.problems.crew_roster.generate import small_week
from airopt.problems.crew_roster.plan import CrewRosterPlan
from airopt.problems.crew_roster.schema import CrewRosterProblem
from airopt.problems.crew_roster.solver.annealing.arrays import Month, Search, month_of, new_search
from airopt.problems.crew_roster.solver.annealing.cooling import PartGoal, anneal
from airopt.problems.crew_roster.solver.annealing.walk import load, walk
from airopt.problems.crew_roster.solver.instance import NOBODY, OBJECTIVES, Instance
from airopt.problems.crew_roster.solver.params import PARAMS
from airopt.problems.crew_roster.solver.state import RosterGoal, State
from airopt.solving.archive import noise
from airopt.solving.arrays import Floats, Ints, caps_of, weights_of
from airopt.solving.backends.kernels import Kernels
from airopt.solving.budget import Budget
from airopt.solving.portfolio import Turn

_IDLE_SECONDS = 0.01


class Annealer:
    """Lasts for a whole solve. It holds the best roster of each part for the present goal."""

    def __init__(self, state: State) -> None:
        self.state, self.instance = state, state.instance
        self.months = [month_of(part) for part in self.instance.parts]
        self.dice = random.Random(state.run.options.seed)
        self.lock = threading.RLock()
        self.holders: list[Ints] = []
        self.values = np.zeros((len(self.months), len(OBJECTIVES)))
        self.part_goal = PartGoal(np.zeros(0), np.zeros(0), [])
        self.rounds, self.busy = Counter[int](), Counter[int]()
        self.rates: dict[int, float] = {}  # moves in a second
        self.unoffered, self.offering = False, False
        self.offered_at = self.offer_seconds = 0.0
        self._goal: object = None
        self._seen: object = None

    def follow(self, goal: RosterGoal) -> bool:
        """Takes up a new goal, or another method's better plan. False where it has no start."""
        with self.lock:
            is_new = self._goal is not goal.weights
            if is_new:
                ties = [OBJECTIVES.index(name) for name in goal.then]
                self.part_goal = PartGoal(
                    weights_of(goal, OBJECTIVES), caps_of(goal, OBJECTIVES), ties
                )
                self._goal, self.rounds, self.unoffered = goal.weights, Counter(), False
            best = goal.best
            if is_new or (best and best is not self._seen and not self.offering):
                self._seen = best
                known = best or goal.archive.first_by(self.state.run.names, {})
                self._start_from(known.plan if known else self.state.run.start_plan, is_new)
                self.unoffered |= best is None and bool(self.holders)
            return bool(self.holders)

    def _start_from(self, plan: CrewRosterPlan | None, always: bool) -> None:
        seated, searches = [*self.instance.fixed, *self.instance.seated(plan)], []
        for part, month in zip(self.instance.parts, self.months, strict=True):
            if (search := _loaded(month, part.holders(seated))) is None:
                self.holders = []
                return
            searches.append(search)
        values = np.array([each.values for each in searches]).reshape(self.values.shape)
        if always or not self.holders or self._key(values) < self._key(self.values):
            self.holders, self.values = [each.holder for each in searches], values

    def _key(self, values: Floats) -> tuple[float, ...]:
        total = values.sum(axis=0) + self.instance.offsets
        excess = np.maximum(0, total - self.part_goal.caps).sum()
        return excess, self.part_goal.weights @ total, *total[self.part_goal.ties], *total

    def _caps_for(self, part: int) -> Floats:
        others = self.values.sum(axis=0) - self.values[part] + self.instance.offsets
        caps: Floats = self.part_goal.caps - others
        return caps

    def _is_enough(self, part: int, caps: Floats) -> Callable[[Floats], bool]:
        """Whether a part's values are within its caps, and meet its bound."""

        def is_enough(values: Floats) -> bool:
            least = self.part_goal.weights @ self.state.floors(self.part_goal.caps)[part]
            return bool(
                (values <= caps).all() and self.part_goal.weights @ values <= least + noise(least)
            )

        return is_enough

    def unfinished(self) -> list[int]:
        return [
            part
            for part, month in enumerate(self.months)
            if (
                month.seats["fixed"][np.diff(month.seats["candidates_to"], prepend=0) > 0] == NOBODY
            ).any()
            and not self._is_enough(part, self._caps_for(part))(self.values[part])
        ]

    def improve(self, budget: Budget, threads: int, last_round: float = math.inf) -> bool:
        """Anneals the part that has had the fewest runs. False where none wants another."""
        with self.lock:
            waiting = [p for p in self.unfinished() if self.rounds[p] <= last_round]
            if not waiting or not self.holders:
                return False
            part = min(waiting, key=lambda each: (self.busy[each], self.rounds[each]))
            round_, month, holder = self.rounds[part], self.months[part], self.holders[part]
            due = sum(len(self.months[p].seats) for p in waiting if self.rounds[p] <= round_)
            self.rounds[part] += 1
            self.busy[part] += 1
            part_goal = self.part_goal._replace(caps=self._caps_for(part))
            dice = random.Random(self.dice.getrandbits(32))
        budget = budget.part(threads * len(month.seats) / due)
        growth = PARAMS.growth ** min(round_, PARAMS.longest_round)
        moves = float(PARAMS.first_moves * len(month.seats) * growth)
        if moves / self.rates.get(part, math.inf) > PARAMS.last_run_share * budget.remaining:
            moves = math.inf
        search = _loaded(month, holder)
        assert search
        tried = anneal(
            month, search, part_goal, moves, budget, self._is_enough(part, part_goal.caps), dice
        )
        with self.lock:
            self.busy[part] -= 1
            self.rates[part] = max(tried, 1) / max(budget.elapsed, 1e-6)
            values = self.values.copy()
            values[part] = search.best_values
            if self.holders and self._key(values) < self._key(self.values):
                asked = [OBJECTIVES.index(name) for name in self.state.run.names]
                self.unoffered |= bool((values != self.values)[part, asked].any())
                self.holders[part], self.values = search.best_holder, values
        return True

    def _halves_the_gap(self, goal: RosterGoal) -> bool:
        """Such a gain is offered at once, since the next run may take all the time left."""
        excess, score, *_ = self._key(self.values)
        return not excess and score - goal.bound < (goal.value - goal.bound) / 2

    def offer(self, goal: RosterGoal, at_once: bool) -> None:
        with self.lock:
            waited = time.monotonic() - self.offered_at
            is_due = at_once or waited * PARAMS.offering_share > self.offer_seconds
            if not (self.unoffered and (is_due or self._halves_the_gap(goal))) or self.offering:
                return
            holders, self.unoffered, self.offering = list(self.holders), False, True
        began = time.monotonic()
        try:
            goal.offer(self.instance.plan(holders))
        finally:
            self.offered_at, self.offering = time.monotonic(), False
            self.offer_seconds, self._seen = self.offered_at - began, goal.best
        if at_once:
            self.offer(goal, at_once)

    def time_for(self, goal: RosterGoal) -> Budget:
        """The goal's, less what is needed to check and explain the last plan of the solve."""
        return goal.budget.part(
            at_most=max(0, self.state.run.budget.remaining - self.offer_seconds)
        )


def _loaded(month: Month, holder: Ints) -> Search | None:
    search = new_search(month)
    return search if load(month, search, holder) else None


def _annealer(state: State) -> Annealer:
    with state.lock:
        if "annealer" not in state.run.models:
            state.run.models["annealer"] = Annealer(state)
    found: Annealer = state.run.models["annealer"]
    return found


def first_plan(state: State, goal: RosterGoal, _: Turn) -> None:
    """One short run on each part."""
    annealer = _annealer(state)
    if annealer.follow(goal):
        budget = goal.budget.part(PARAMS.first_run_share)
        while annealer.improve(budget, threads=1, last_round=0):
            pass
        annealer.offer(goal, at_once=True)


def take_turn(state: State, goal: RosterGoal, turn: Turn) -> bool:
    annealer = _annealer(state)
    if not annealer.follow(goal):
        return False
    budget = annealer.time_for(goal)
    is_quiet = bool(turn.thread) and state.is_small and goal.budget.elapsed < PARAMS.quiet_seconds
    last_round = PARAMS.last_quiet_round if is_quiet else math.inf
    worked = not budget.expired and annealer.improve(budget, min(2, turn.run.cores), last_round)
    with annealer.lock:
        is_over = not worked or budget.remaining < _IDLE_SECONDS or not annealer.unfinished()
        is_last = not annealer.busy.total()
    if is_last or not is_over:
        annealer.offer(goal, at_once=is_over)
    if not worked:
        time.sleep(_IDLE_SECONDS)
    return worked or is_quiet or budget.expired or not is_last


def warm_up() -> None:
    part = Instance(CrewRosterProblem.model_validate(small_week()["problem"]), None).parts[0]
    month = month_of(part)
    search = _loaded(month, part.fixed)
    assert search
    walk(month, search, 1, 1.0, 0.0, 0)


KERNELS = Kernels("the roster's annealing", warm_up)
