"""One goal on the exact model: bound it, round the relaxation, rebuild parts, and branch."""

import math
from dataclasses import dataclass, replace

import numpy as np

from airopt.problems.gate.plan import GatePlan
from airopt.problems.gate.solver.instance import Placement
from airopt.problems.gate.solver.lagrangian import Lagrangian
from airopt.problems.gate.solver.mip.branching import Branching
from airopt.problems.gate.solver.mip.matrix import Matrix
from airopt.problems.gate.solver.mip.neighbourhoods import close_in_time, in_each_others_way
from airopt.problems.gate.solver.mip.relaxation import Relaxation, linear_relaxation, sharper_bound
from airopt.problems.gate.solver.mip.variables import GateModel
from airopt.problems.gate.solver.ragged import Flags, Ints
from airopt.problems.gate.solver.translation import Translator
from airopt.solving.archive import noise
from airopt.solving.budget import Budget
from airopt.solving.goal import Goal

# With more rows than this to keep stays apart, the simplex method takes minutes.
_MOST_SIMPLEX_ROWS = 6_000
# Among this many pools, CP-SAT and the annealer miss the long chains of displacements.
_MANY_POOLS, _MOST_SIMPLEX_ROWS_OF_MANY_POOLS = 40, 2_000
_SECONDS_TO_SHARPEN = 8
_SHARPENING_REACH = 0.1  # as a share of a usual cost
_GAIN_WORTH_SHARPENING = 0.002  # as a share of the bound
_PRICING_STEPS = 9_000
_REBUILD_SECONDS = 0.4
_REMEMBERED = 12


class Exact:
    """The model, and what earlier goals have taught about it."""

    def __init__(self, model: GateModel, translator: Translator) -> None:
        self.model, self.translator = model, translator
        self.matrix = model.finish(model.instance.names).tightened()
        self.branching = Branching(model, self.matrix, translator)
        self.rebuild_sizes = [60.0, 40.0]  # in flights, for each kind of neighbourhood
        self.lessons: list[Lesson] = []

    def holds_every_plan(self, caps: dict[str, float]) -> bool:
        """A model with fewer starts than the problem proves nothing, unless no flight may wait."""
        instance = self.translator.instance
        least_delay = int((instance.earliest - instance.arrival).sum())
        return self.model.instance is instance or caps.get("delay", math.inf) <= least_delay


@dataclass(frozen=True)
class Lesson:
    """The relaxation of one objective within some caps."""

    name: str
    caps: dict[str, float]
    relaxation: Relaxation

    def applied_to(self, matrix: Matrix, caps: dict[str, float]) -> Matrix:
        if self.name not in caps or any(caps.get(n, math.inf) > c for n, c in self.caps.items()):
            return matrix
        return self.relaxation.within(matrix, caps[self.name] + noise(caps[self.name]))


class Subproblem:
    def __init__(self, exact: Exact, goal: Goal[GatePlan]) -> None:
        self.exact, self.model, self.goal = exact, exact.model, goal
        self.caps = {name: cap for name, cap in goal.caps.items() if cap < math.inf}
        self.matrix = exact.matrix
        self.can_prove = exact.holds_every_plan(self.caps)
        for name, cap in self.caps.items():
            if (costs := self.matrix.costs[name]).min(initial=0) >= 0:
                self.matrix = self.matrix.without(np.flatnonzero(costs > cap + noise(cap)))
        for lesson in exact.lessons:
            self.matrix = lesson.applied_to(self.matrix, self.caps)
        flights = self.model.instance.flights
        self.costs = self.matrix.weighted(goal.weights)
        self.costs_lie_on_options = not self.costs[len(self.model.options) + flights :].any()
        self.relaxation: Relaxation | None = None
        rows = self.model.stay_rows.stop - self.model.stay_rows.start
        self.is_large = rows > _MOST_SIMPLEX_ROWS or (
            rows > _MOST_SIMPLEX_ROWS_OF_MANY_POOLS and self._suits_beliefs()
        )

    def _suits_beliefs(self) -> bool:
        instance = self.model.instance
        unseen_rules = instance.counters or instance.group_names or instance.rules.terminal_balance
        many_pools = len(self.model.pools.sizes) >= _MANY_POOLS
        return many_pools and self.costs_lie_on_options and not unseen_rules

    def relax(self) -> None:
        goal, capped = self.goal, self.matrix.capped(self.caps)
        if self.is_large:
            self.relaxation = self._priced(capped, goal.budget.part(0.3))
        else:
            budget = goal.budget.part(0.5)
            self.relaxation = linear_relaxation(capped, self.costs, budget)
            if self.relaxation is None and budget.expired and budget.elapsed > 1:
                self.relaxation = self._priced(capped, goal.budget.part(0.2))
        if self.relaxation is None:
            return
        if self.can_prove:
            goal.prove(self.relaxation.bound)
        if list(goal.weights.values()) == [1]:
            lesson = Lesson(next(iter(goal.weights)), self.caps, self.relaxation)
            self.exact.lessons = [*self.exact.lessons[-_REMEMBERED:], lesson]

    def _priced(self, capped: Matrix, budget: Budget) -> Relaxation | None:
        pricing = Lagrangian(self.model, capped, self.costs)
        pricing.improve(_PRICING_STEPS, budget, lambda: self.goal.done)
        return None if self.goal.done else pricing.relaxation()

    def sharpen(self) -> None:
        """Subgradients stall just short of the linear bound. Goes the rest of the way."""
        goal, rough, sizes = self.goal, self.relaxation, np.abs(self.costs[self.costs != 0])
        if rough is None or rough.values is not None or not self.can_prove or not len(sizes):
            return
        reach = _SHARPENING_REACH * float(sizes.mean())
        gain = rough.bound + reach - goal.bound
        if (
            gain > _GAIN_WORTH_SHARPENING * abs(goal.bound)
            and goal.budget.remaining > _SECONDS_TO_SHARPEN
        ):
            goal.prove(sharper_bound(rough, self.costs, reach, goal.budget.part(0.5, at_most=12)))

    def price_of_cap(self, name: str) -> float:
        """What one more unit of this objective would save in the relaxation."""
        assert self.relaxation
        row = list(self.caps).index(name) - len(self.caps)
        scale = np.abs(self.matrix.costs[name]).max(initial=0) or 1
        return float(-self.relaxation.prices[row] / scale)

    def round_relaxation(self, seed: int) -> None:
        """Searches the plans that agree with the relaxation wherever it is whole."""
        if self.relaxation is None or (values := self.relaxation.values) is None:
            return
        matrix = self.matrix
        least = np.where(matrix.decisive, np.floor(values + 1e-6).astype(int), matrix.least)
        most = np.where(matrix.decisive, np.ceil(values - 1e-6).astype(int), matrix.most)
        rounded, budget = replace(matrix, least=least, most=most), self.goal.budget.part(0.15, 2)
        self.exact.branching.minimise(self.goal, rounded, None, budget, seed)

    def promising(self) -> Matrix:
        """Keeps every plan that is at least as good as the best so far."""
        if self.relaxation is None or (value := self.goal.value) == math.inf:
            return self.matrix
        return self.relaxation.within(self.matrix, value)

    def incumbent(self) -> Placement | None:
        best = self.goal.best
        return self.exact.translator.placement_of(best.plan) if best else None

    def branch(self, budget: Budget, seed: int, workers: int) -> None:
        matrix, hint = self.promising(), self.incumbent()
        self.exact.branching.minimise(
            self.goal, matrix, hint, budget, seed, self.can_prove, workers
        )

    def rebuild_a_part(self, random: np.random.Generator, budget: Budget) -> None:
        """Solves a neighbourhood of the best plan exactly, sized so that this just succeeds."""
        if (placement := self.incumbent()) is None:
            return
        sizes, by_time = self.exact.rebuild_sizes, bool(random.random() < 0.5)
        free = self.neighbourhood(placement, round(sizes[by_time]), by_time, random)
        part, seed = budget.part(at_most=_REBUILD_SECONDS), int(random.integers(2**31))
        matrix = self.holding(self.promising(), placement, ~free)
        finished = self.exact.branching.minimise(self.goal, matrix, placement, part, seed)
        if not budget.expired:
            sizes[by_time] = min(max(sizes[by_time] * (1.08 if finished else 0.85), 6), len(free))

    def neighbourhood(
        self, placement: Placement, size: int, by_time: bool, random: np.random.Generator
    ) -> Flags:
        """About this many flights, close in time or in each other's way."""
        model = self.model
        if by_time:
            return close_in_time(model, size, random)
        decided, flights, taken = model.decisions_of(placement)
        root = self._regretted(flights[taken], decided[taken], random)
        usable = np.flatnonzero(self.promising().most[model.options])
        chosen = np.flatnonzero(taken[model.options])
        return in_each_others_way(model, chosen, usable, root, size, random)

    def holding(self, matrix: Matrix, placement: Placement, stands: Flags) -> Matrix:
        """What is left of the matrix where these flights keep their places."""
        decided, flights, taken = self.model.decisions_of(placement)
        held = stands[flights]
        return (
            matrix.without(decided[held & ~taken]).insisting_on(decided[held & taken]).tightened()
        )

    def _regretted(self, flights: Ints, columns: Ints, random: np.random.Generator) -> int:
        """A flight, more likely one whose place the relaxation would not give it."""
        if not len(flights):
            return 0
        regret = np.ones(len(columns))
        if self.relaxation:
            penalties = self.relaxation.penalties[columns].clip(0)
            regret += penalties / (penalties.mean() / 4 or 1)
        return int(random.choice(flights, p=regret / regret.sum()))
