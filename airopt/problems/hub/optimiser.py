"""Answers one goal: relax every hub that might win, round the best, then prove by branching."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from airopt.documents.base import Note
from airopt.problems.hub.aim import Aim, Envelope
from airopt.problems.hub.conflicts import why_infeasible
from airopt.problems.hub.heuristic import whole_flights
from airopt.problems.hub.instance import Floats, Instance, Ints, Star
from airopt.problems.hub.model import Relaxed, StarModel
from airopt.problems.hub.plan import HubPlan
from airopt.solving.budget import Budget
from airopt.solving.goal import PROOF_GAP, Goal, Optimiser

_MOST_FLEETS = 100  # relaxations of one hub for one goal; the MIP takes over what is left
_WHOLE = 1e-6
_FINE_CHORDS = np.r_[
    -np.geomspace(0.2, 0.012, 6), np.arange(-0.01, 0.0101, 0.001), np.geomspace(0.012, 0.2, 6)
]


class Memory:
    """What earlier goals have shown about one hub."""

    def __init__(self, star: Star) -> None:
        self.star = star
        self.least_costs = star.least_costs()
        self.envelope = Envelope(self.least_costs)
        self.frequencies: Floats = star.fewest_flights.astype(float)

    def typical_costs(self, aim: Aim) -> Floats:
        """The size that each cost is likely to have, as a scale for the model."""
        star = self.star
        dearest = max(star.flight_cost.max(initial=0), star.instance.price.max())
        extremes = np.array([1e-4 * dearest, 1e-4 * star.passenger_cost(star.fewest_flights)])
        sizes = np.maximum(self.least_costs, extremes)
        return np.where(sizes > 0, sizes, 1.0)


@dataclass(eq=False)
class Fleets:
    """The plans of one hub whose purchases lie in a range, and a bound on them."""

    bound: float
    fewest: Ints
    most: Ints
    relaxed: Relaxed | None = None


@dataclass(eq=False)
class Attempt:
    """The work on one hub for one goal."""

    memory: Memory
    floor: float
    ranges: list[Fleets] = field(default_factory=list)

    @property
    def bound(self) -> float:
        return max(self.floor, min((each.bound for each in self.ranges), default=-math.inf))


class HubOptimiser(Optimiser[HubPlan]):
    def __init__(self, instance: Instance, hubs: Sequence[str], seed: int) -> None:
        self.instance, self.hubs, self.seed = instance, hubs, seed
        self._memories: dict[str, Memory] = {}

    def minimise(self, goal: Goal[HubPlan]) -> None:
        for hub in self.hubs:
            if goal.done:
                return
            if hub not in self._memories:
                self._memories[hub] = Memory(self.instance.star(hub))
        GoalSearch(goal, list(self._memories.values()), self.seed).search()

    def explain(self, budget: Budget) -> list[Note]:
        return why_infeasible(self.instance, self.hubs, budget)


class GoalSearch:
    def __init__(self, goal: Goal[HubPlan], memories: list[Memory], seed: int) -> None:
        self.goal, self.aim, self.seed = goal, Aim.of(goal), seed
        self.attempts = [Attempt(each, each.envelope.bound(self.aim)) for each in memories]
        self.precision = max(goal.gap, PROOF_GAP) / 20

    @property
    def cutoff(self) -> float:
        return self.goal.value - 0.95 * self.goal.allowance

    def search(self) -> None:
        for step in (self._relax, self._prove):
            for attempt in sorted(self.attempts, key=lambda each: each.bound):
                self._report()
                if not self.goal.done and attempt.bound < self.cutoff:
                    step(attempt)
        self._report()

    def _report(self) -> None:
        self.goal.prove(min(self.goal.value, *(each.bound for each in self.attempts)))

    def _offer(self, star: Star, flights: Ints) -> None:
        if star.allows(flights) and self.aim.score(star.costs(flights)) < self.goal.value:
            self.goal.offer(star.plan(flights))

    def _model(self, memory: Memory, frequencies: Floats) -> StarModel:
        return StarModel(
            memory.star, self.aim, memory.typical_costs(self.aim), frequencies, self.seed
        )

    def _relax(self, attempt: Attempt) -> None:
        memory, star = attempt.memory, attempt.memory.star
        model = self._model(memory, memory.frequencies)
        most = model.variables.most_purchases
        attempt.ranges = [Fleets(attempt.floor, 0 * most, most)]
        waiting = list(attempt.ranges)
        for count in range(_MOST_FLEETS):
            waiting = [each for each in waiting if each.bound < self.cutoff]
            if not waiting or self.goal.done:
                return
            fleets = waiting.pop()
            model.limit_purchases(fleets.fewest, fleets.most)
            relaxed = model.relax(self.goal.budget, self.cutoff, self.precision)
            if not isinstance(relaxed, Relaxed):
                fleets.bound = max(fleets.bound, relaxed)
                continue
            fleets.bound, fleets.relaxed = max(fleets.bound, relaxed.bound), relaxed
            if count == 0:
                memory.frequencies = relaxed.flights.sum(axis=1)
                prices = relaxed.prices[-2:]
                paid = prices @ np.where(prices > 0, self.aim.caps, 0)
                memory.envelope.add(self.aim.weights + prices, relaxed.bound + paid)
            if fleets.bound < self.cutoff:
                halves = self._split(star, fleets, relaxed)
                if halves:
                    attempt.ranges.remove(fleets)
                    attempt.ranges += halves
                    waiting += halves
                else:
                    self._round(star, relaxed.flights, relaxed)
            self._report()

    def _split(self, star: Star, fleets: Fleets, relaxed: Relaxed) -> list[Fleets]:
        fraction = np.abs(relaxed.purchases - np.rint(relaxed.purchases))
        stake = (fraction > _WHOLE) * star.instance.price * self.aim.concerns(0)
        if not stake.any():
            return []
        type_ = int(stake.argmax())
        fewer, more = fleets.most.copy(), fleets.fewest.copy()
        fewer[type_] = math.floor(relaxed.purchases[type_])
        more[type_] = fewer[type_] + 1
        halves = [
            Fleets(fleets.bound, fleets.fewest, fewer),
            Fleets(fleets.bound, more, fleets.most),
        ]
        return halves if relaxed.purchases[type_] % 1 > 0.5 else halves[::-1]

    def _round(self, star: Star, near: Floats | Ints, relaxed: Relaxed) -> None:
        purchases = np.ceil(relaxed.purchases - _WHOLE).astype(np.int64)
        self._offer(
            star, whole_flights(star, self.aim, near, purchases, relaxed.prices, self.goal.budget)
        )

    def _prove(self, attempt: Attempt) -> None:
        memory, star = attempt.memory, attempt.memory.star
        for fleets in sorted(attempt.ranges, key=lambda each: each.bound):
            if fleets.bound >= self.cutoff or self.goal.done:
                continue
            frequencies = (
                fleets.relaxed.flights.sum(axis=1) if fleets.relaxed else memory.frequencies
            )
            model = self._model(memory, frequencies)
            model.limit_purchases(fleets.fewest, fleets.most)
            if model.delay:
                model.delay.add_chords_around(frequencies, _FINE_CHORDS)
                model.add_excess(
                    frequencies[model.delay.other] < 1.03 * frequencies[model.delay.bearer] + 3
                )

            def raise_bound(bound: float) -> None:
                if bound > fleets.bound:
                    fleets.bound = bound
                    self._report()

            while fleets.bound < self.cutoff and not self.goal.done:
                if not model.branch(
                    self.goal.budget,
                    self.cutoff,
                    0.5 * self.goal.allowance,
                    lambda flights: self._offer(star, flights),
                    raise_bound,
                    lambda: fleets.bound >= self.cutoff,
                ):
                    break
