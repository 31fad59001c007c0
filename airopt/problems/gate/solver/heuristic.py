"""The searches that prove nothing: a first plan, and better plans for a goal."""

from collections.abc import Callable

import numpy as np

from airopt.problems.gate.plan import GateKpis, GatePlan
from airopt.problems.gate.schema import GateProblem
from airopt.problems.gate.solver.belief_propagation.guidance import beliefs_for
from airopt.problems.gate.solver.instance import NO_GATE, Placement
from airopt.problems.gate.solver.local_search.driver import COLD, HOT, WARM, Annealer
from airopt.problems.gate.solver.local_search.penalties import penalties_for, usual_changes
from airopt.problems.gate.solver.mip.subproblem import Subproblem
from airopt.problems.gate.solver.translation import Translator
from airopt.solving.goal import Goal
from airopt.solving.run import Run

GateRun = Run[GateProblem, GatePlan, GateKpis]
Stop = Callable[[], bool]

_FLIGHTS_IN_A_PART = (150, 500)
_LEANINGS = (0.02, 0.07)  # much more, and the best plan just comes back
_FIRST_PLAN_SECONDS = 0.3


class Heuristic:
    """Belongs to one thread at a time."""

    def __init__(self, run: GateRun, translator: Translator, seed: int) -> None:
        self.run, self.translator, self.instance = run, translator, translator.instance
        self.annealer = Annealer(self.instance, seed)
        self.random = self.annealer.random
        self.usual = usual_changes(self.instance)

    def first_plan(self) -> None:
        """Repairs the plan to start from, or builds one; anneals only while it breaks a rule."""
        run, annealer = self.run, self.annealer
        penalties = penalties_for(self.usual, {run.names[0]: 1}, {}, run.names[1:])
        annealer.begin(penalties, self.placement_of(run.start_plan))
        moves = 300 * self.instance.flights
        annealer.cool(
            moves, _FIRST_PLAN_SECONDS, HOT, lambda: annealer.has_plan or run.budget.expired
        )
        self.offer()

    def placement_of(self, plan: GatePlan | None) -> Placement:
        return self.translator.placement_of(plan) if plan else self.instance.empty_placement()

    def offer(self, slot: int = 0) -> None:
        placement = self.annealer.take(slot)
        if placement and not self.run.archive.within(self.annealer.values(slot)):
            self.run.offer(self.translator.plan_of(placement))

    def anneal(self, goal: Goal[GatePlan], moves: int, seconds: float, stop: Stop) -> None:
        best = goal.best or self.run.archive.first_by([*goal.caps, *goal.weights], {})
        heat = self.random.choice([HOT, WARM, WARM / 3]) if goal.best else HOT
        penalties = penalties_for(self.usual, goal.weights, goal.caps, goal.then)
        self.annealer.begin(
            penalties, self.placement_of(best.plan if best else self.run.start_plan)
        )
        self.annealer.cool(moves, seconds, heat, stop)
        donor = self.annealer.current()
        for stretch in range(self.annealer.stretches):
            if not stop():
                self.annealer.splice(0, donor, stretch)
        self.offer()

    def propagate_beliefs(self, subproblem: Subproblem, rounds: int, stop: Stop) -> None:
        nobody = self.instance.empty_placement()
        beliefs = beliefs_for(subproblem, subproblem.matrix, nobody, self.usual, self.random)
        self._mend(subproblem.goal, beliefs.settle(rounds, stop), stop)

    def propagate_beliefs_near_the_best(self, subproblem: Subproblem, stop: Stop) -> None:
        """A slight lean keeps what the best plan has right, and still lets any flight move."""
        if (best := subproblem.incumbent()) is None:
            return
        nobody = self.instance.empty_placement()
        beliefs = beliefs_for(subproblem, subproblem.matrix, nobody, self.usual, self.random)
        beliefs.lean_towards(best, self.random.uniform(*_LEANINGS))
        self._mend(subproblem.goal, beliefs.settle(300, stop), stop)

    def propagate_beliefs_in_a_part(self, subproblem: Subproblem, stop: Stop) -> None:
        """A run errs a little everywhere, so the best of many runs on each part is far better."""
        if (best := subproblem.incumbent()) is None:
            return
        size, by_time = int(self.random.integers(*_FLIGHTS_IN_A_PART)), self.random.random() < 0.7
        free = subproblem.neighbourhood(best, size, by_time, self.random)
        standing = best._replace(gate=np.where(free, NO_GATE, best.gate))
        matrix = subproblem.holding(subproblem.matrix, best, ~free)
        beliefs = beliefs_for(subproblem, matrix, standing, self.usual, self.random)
        self._mend(subproblem.goal, beliefs.settle(self.random.choice([100, 600]), stop), stop)

    def _mend(self, goal: Goal[GatePlan], placement: Placement, stop: Stop) -> None:
        if goal.budget.cancelled:
            return
        self.annealer.begin(
            penalties_for(self.usual, goal.weights, goal.caps, goal.then), placement
        )
        self.annealer.cool(2 * self.instance.flights, 0.1, 2 * COLD, stop)
        self.offer()
