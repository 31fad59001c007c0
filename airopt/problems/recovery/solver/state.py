"""What the methods of one solve share."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from weakref import WeakKeyDictionary

import numpy as np

from airopt.problems.recovery.check.baseline import baseline_of
from airopt.problems.recovery.check.operation import legs_of
from airopt.problems.recovery.plan import RecoveryKpis, RecoveryPlan
from airopt.problems.recovery.rules.day import Leg
from airopt.problems.recovery.schema import RecoveryProblem
from airopt.problems.recovery.solver.instance import Instance
from airopt.solving.archive import Candidate
from airopt.solving.arrays import Flags, Floats
from airopt.solving.goal import Goal
from airopt.solving.run import Run

RecoveryRun = Run[RecoveryProblem, RecoveryPlan, RecoveryKpis]
RecoveryGoal = Goal[RecoveryPlan]
Checked = Candidate[RecoveryPlan, RecoveryKpis]


@dataclass(frozen=True)
class Screen:
    """By leg and fleet: no plan within the caps that flies it has a lower weighted sum."""

    weights: Mapping[str, float]
    caps: Mapping[str, float]
    least: Floats

    def holds_for(self, goal: RecoveryGoal) -> bool:
        return all(goal.caps.get(name, math.inf) <= cap for name, cap in self.caps.items())


class State:
    def __init__(self, run: RecoveryRun) -> None:
        self.run, self.rules_in_use = run, run.rules_in_use
        self.baseline = baseline_of(run.problem, run.request.reference_plan)
        self.day = self.baseline.day
        self.screens: list[Screen] = []
        self.working: Flags = np.zeros(1, dtype=bool)  # the arcs that sifting has taken in
        self.guide: Flags | None = None  # by copy and fleet: those that the last LP favours
        self.quiet_until = 0.0  # seconds into the run
        self.part_sizes: dict[object, float] = {}  # for each sort of neighbourhood
        self.draws = count()
        self._legs: WeakKeyDictionary[Checked, list[Leg]] = WeakKeyDictionary()

    @cached_property
    def instance(self) -> Instance:
        return Instance(self.day)

    def legs_of(self, candidate: Checked) -> list[Leg]:
        if candidate not in self._legs:
            self._legs[candidate] = list(legs_of(self.day, candidate.plan))
        return self._legs[candidate]

    def is_free_to_search(self) -> bool:
        """A mild day's first LP settles it, so neighbourhoods beside it would be wasted."""
        return self.run.budget.elapsed >= self.quiet_until

    def sees_tails(self, goal: RecoveryGoal) -> bool:
        """It matters to the goal which aircraft of a fleet flies a flight."""
        names = {*goal.weights, *(name for name, cap in goal.caps.items() if cap < math.inf)}
        return "swaps" in names or ("cost" in names and self.day.prices.swap > 0)
