"""Every bound proved in one solve, and what follows from them together."""

import logging
import math
from collections.abc import Mapping, Sequence
from typing import Any

from airopt.documents.kind import Measure
from airopt.solving.archive import Archive, noise
from airopt.solving.goal import PROOF_GAP, Goal

log = logging.getLogger(__name__)

# The gap of a sum says little about a term that is a small part of it. Up to this share of its
# own value may be left open in a term; beyond that, the term needs a proof of its own.
_TERM_GAP = 1e-4


class Proofs:
    """Each goal rules out a region: within its caps, no plan scores under its bound."""

    def __init__(self, measures: Sequence[Measure], archive: Archive[Any, Any]) -> None:
        self.measures = measures
        self._archive = archive
        self._floors = {
            m.name: 0.0 if m.sense == "min" and m.never_negative else -math.inf for m in measures
        }
        self._whole = {m.name for m in measures if m.whole}
        self.goals: list[Goal[Any]] = []
        self._withdrawn: set[Goal[Any]] = set()
        # Within these caps the archive holds every non-dominated point, to the gap asked.
        self.front_closed_within: Mapping[str, float] | None = None
        # Set once the payoff table is as good as it will get: the ideal and nadir of each term.
        self.scales: tuple[list[float], list[float]] | None = None

    def add(self, goal: Goal[Any]) -> None:
        self.goals.append(goal)

    @property
    def version(self) -> tuple[int, int, float]:
        """Changes when there may be something new to report."""
        return self._archive.version, len(self.goals), self.goals[-1].bound if self.goals else 0

    def _covering(self, caps: Mapping[str, float]) -> list[Goal[Any]]:
        """The goals whose bounds hold for every plan within these caps."""
        return [
            goal
            for goal in list(self.goals)
            if goal.bound > -math.inf
            and all(caps.get(n, math.inf) <= cap + noise(cap) for n, cap in goal.caps.items())
        ]

    def snapped(self, caps: Mapping[str, float]) -> dict[str, float]:
        """A cap that passes an earlier goal's only by rounding becomes that one.

        A plan may pass a cap by rounding too, so the two would add up to more than was proved.
        """
        snapped = dict(caps)
        for goal in list(self.goals):
            for name in caps.keys() & goal.caps.keys():
                earlier = goal.caps[name]
                if caps[name] <= earlier + noise(earlier):
                    snapped[name] = min(snapped[name], earlier)
        return snapped

    def _sound(self, goal: Goal[Any]) -> bool:
        """False where a checked plan beats the bound. That is a bug, and this is the safety net."""
        value = goal.value
        sound = goal.bound <= value + PROOF_GAP * max(abs(value), 1.0)
        if not sound and goal not in self._withdrawn:
            self._withdrawn.add(goal)
            # The test suite fails on this record, in whichever run it arises.
            log.error(
                "bound withdrawn: %s proved %r on %s within %s, and a checked plan has %r",
                *(goal.proved_by or "a method", goal.bound, goal.weights, goal.caps, value),
            )
        return sound

    @property
    def contradicted(self) -> bool:
        return not all(self._sound(goal) for goal in list(self.goals))

    @property
    def infeasible(self) -> bool:
        return self.bound({}, {}) == math.inf

    def bound(self, weights: Mapping[str, float], caps: Mapping[str, float]) -> float:
        """The best lower bound on a weighted sum within the caps."""
        if any(cap < self._floors[name] for name, cap in caps.items()):
            return math.inf
        floors, direct = dict(self._floors), -math.inf
        for goal in self._covering(caps):
            single = next(iter(goal.weights)) if len(goal.weights) == 1 else None
            relevant = single or goal.bound == math.inf or goal.weights == weights
            if not relevant or not self._sound(goal):
                continue
            if goal.bound == math.inf or goal.weights == weights:
                direct = max(direct, goal.bound)
            if single:
                floors[single] = max(floors[single], goal.bound / goal.weights[single])
        return max(direct, sum(weight * floors[name] for name, weight in weights.items()))

    def step(self, name: str, value: float) -> float:
        """The least by which one value of an objective counts as better than another."""
        return 1.0 if name in self._whole else 2 * PROOF_GAP * max(abs(value), 1.0)

    def rules_out(self, caps: Mapping[str, float]) -> bool:
        """No plan lies within these caps."""
        if any(cap < self._floors[name] for name, cap in caps.items()):
            return True
        corner = {name: caps.get(name, math.inf) for name in self._floors}
        return any(
            (goal.bound == math.inf or _under(goal.score(corner), goal.bound)) and self._sound(goal)
            for goal in self._covering(caps)
        )

    def non_dominated(
        self, values: Mapping[str, float], terms: Sequence[str], gap: float = 0.0
    ) -> bool:
        """No plan is as good in every objective and better, by over `gap`, in one of the terms."""
        unproved = set(terms)
        for goal in self._covering(values):
            if set(terms) <= set(goal.weights) and self._sound(goal):
                score = goal.score(values)
                if (slack := score - goal.bound - noise(score)) <= gap * abs(score):
                    return True
                if slack <= PROOF_GAP * abs(score) and not goal.whole:
                    parts = {name: goal.weights[name] * abs(values[name]) for name in unproved}
                    unproved = {name for name, part in parts.items() if slack > _TERM_GAP * part}
        steps = {name: self.step(name, values[name]) + gap * abs(values[name]) for name in unproved}
        return all(self.rules_out({**values, n: values[n] - step}) for n, step in steps.items())


def _under(score: float, bound: float) -> bool:
    return score < bound - noise(bound)
