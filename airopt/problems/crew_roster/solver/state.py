"""What the methods of one solve share."""

import threading
from functools import cached_property

import numpy as np

from airopt.problems.crew_roster.plan import CrewRosterKpis, CrewRosterPlan
from airopt.problems.crew_roster.schema import CrewRosterProblem
from airopt.problems.crew_roster.solver.counting import least_spread, least_values
from airopt.problems.crew_roster.solver.instance import OBJECTIVES, OPEN, SPREAD, Instance
from airopt.problems.crew_roster.solver.params import PARAMS
from airopt.solving.arrays import Floats
from airopt.solving.goal import Goal
from airopt.solving.run import Run

RosterGoal = Goal[CrewRosterPlan]
RosterRun = Run[CrewRosterProblem, CrewRosterPlan, CrewRosterKpis]


class State:
    def __init__(self, run: RosterRun) -> None:
        self.run, self.rules_in_use = run, run.rules_in_use
        self.instance = Instance(run.problem, run.request.reference_plan)
        self.is_small = run.problem.model_size() <= PARAMS.reference_choices
        self.lock = threading.Lock()
        self.relaxed: set[tuple[int, int]] = set()  # parts and objectives with a solved relaxation

    @cached_property
    def least(self) -> Floats:
        """By part and objective: no valid plan has less. The relaxations raise it."""
        values = [least_values(part) for part in self.instance.parts]
        return np.array(values, dtype=float).reshape(-1, len(OBJECTIVES))

    @cached_property
    def _least_spreads(self) -> Floats:
        return np.array([least_spread(part) for part in self.instance.parts], dtype=float)

    def floors(self, caps: Floats) -> Floats:
        """As `least`, for the plans within these caps."""
        floors = self.least.copy()
        if caps[OPEN] < 1:
            floors[:, SPREAD] = self._least_spreads
        return floors
