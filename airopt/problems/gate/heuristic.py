"""The searches that prove nothing: a first plan, better plans for a goal, and a front."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from airopt.problems.gate.annealing.aims import aim_for, usual_changes
from airopt.problems.gate.annealing.annealer import COLD, HOT, WARM, Annealer
from airopt.problems.gate.annealing.board import OBJECTIVES
from airopt.problems.gate.beliefs.guidance import beliefs_for
from airopt.problems.gate.exact.prover import Prover
from airopt.problems.gate.instance import NO_GATE, Placement
from airopt.problems.gate.plan import GateKpis, GatePlan
from airopt.problems.gate.schema import GateProblem
from airopt.problems.gate.translation import Translator
from airopt.solving.archive import Candidate
from airopt.solving.budget import Budget
from airopt.solving.goal import Goal
from airopt.solving.ranking import spread_rows
from airopt.solving.run import Run

GateRun = Run[GateProblem, GatePlan, GateKpis]
Stop = Callable[[], bool]

_FRONT_SIZE = 600
_FLIGHTS_IN_A_PART = (150, 500)
_OFFERS_AT_ONCE = 150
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
        aim = aim_for(self.usual, {run.names[0]: 1}, {}, run.names[1:])
        annealer.begin(aim, self._placement(run.start_plan))
        moves = 300 * self.instance.flights
        annealer.cool(
            moves, _FIRST_PLAN_SECONDS, HOT, lambda: annealer.has_plan or run.budget.expired
        )
        self._offer()

    def _placement(self, plan: GatePlan | None) -> Placement:
        return self.translator.placement_of(plan) if plan else self.instance.empty_placement()

    def _offer(self, slot: int = 0) -> None:
        placement = self.annealer.take(slot)
        if placement and not self.run.archive.within(self.annealer.values(slot)):
            self.run.offer(self.translator.plan_of(placement))

    def anneal(self, goal: Goal[GatePlan], moves: int, seconds: float, stop: Stop) -> None:
        best = goal.best or self.run.archive.first_by([*goal.caps, *goal.weights], {})
        heat = self.random.choice([HOT, WARM, WARM / 3]) if goal.best else HOT
        aim = aim_for(self.usual, goal.weights, goal.caps, goal.then)
        self.annealer.begin(aim, self._placement(best.plan if best else self.run.start_plan))
        self.annealer.cool(moves, seconds, heat, stop)
        self._offer()

    def propagate_beliefs(self, prover: Prover, rounds: int, stop: Stop) -> None:
        nobody = self.instance.empty_placement()
        beliefs = beliefs_for(prover, prover.matrix, nobody, self.usual, self.random)
        self._mend(prover.goal, beliefs.settle(rounds, stop), stop)

    def propagate_beliefs_in_a_part(self, prover: Prover, stop: Stop) -> None:
        """A run errs a little everywhere, so the best of many runs on each part is far better."""
        if (best := prover.incumbent()) is None:
            return
        size, by_time = int(self.random.integers(*_FLIGHTS_IN_A_PART)), self.random.random() < 0.7
        free = prover.neighbourhood(best, size, by_time, self.random)
        standing = best._replace(gate=np.where(free, NO_GATE, best.gate))
        matrix = prover.holding(prover.matrix, best, ~free)
        beliefs = beliefs_for(prover, matrix, standing, self.usual, self.random)
        self._mend(prover.goal, beliefs.settle(self.random.choice([100, 600]), stop), stop)

    def _mend(self, goal: Goal[GatePlan], placement: Placement, stop: Stop) -> None:
        self.annealer.begin(aim_for(self.usual, goal.weights, goal.caps, goal.then), placement)
        self.annealer.cool(2 * self.instance.flights, 0.1, 2 * COLD, stop)
        self._offer()

    def explore(self, caps: Mapping[str, float], budget: Budget) -> None:
        """Anneals toward random mixes of the terms, keeping every plan that none found beats."""
        annealer, terms = self.annealer, self.run.terms
        annealer.keep_front(_FRONT_SIZE)
        while not budget.expired:
            batch = budget.part(at_most=1.0)
            while not batch.expired:
                known = self.run.archive.within(caps)
                weights, start = self._mix(known)
                aim = aim_for(self.usual, dict(zip(terms, weights, strict=True)), caps)
                annealer.begin(aim, self._placement(start))
                moves, heat = 300 * self.instance.flights, self.random.choice([HOT, WARM, WARM])
                annealer.cool(moves, batch.remaining, heat, lambda: budget.cancelled)
                self._offer()
            self._offer_front()
        annealer.keep_front(0)

    def _mix(self, known: list[Candidate[GatePlan, Any]]) -> tuple[list[float], GatePlan | None]:
        """Random weights on the scale of the front so far, and the best plan for them."""
        terms = self.run.terms
        values = np.array(
            [[each.values[n] for n in terms] for each in known] or [[0.0] * len(terms)]
        )
        spans = np.maximum(np.ptp(values, axis=0), [self.usual[OBJECTIVES.index(n)] for n in terms])
        weights = (self.random.dirichlet(np.full(len(terms), 0.8)) + 1e-3) / spans
        return weights.tolist(), known[int(np.argmin(values @ weights))].plan if known else None

    def _offer_front(self) -> None:
        finds, archive = self.annealer.finds, self.run.archive
        slots = np.flatnonzero(finds.filled[1:]) + 1
        fresh = [s for s in slots.tolist() if not archive.within(self.annealer.values(s))]
        # Checking a plan takes longer the more flights it has, and must not outlast a cancel.
        most = min(_OFFERS_AT_ONCE, 1 + 10_000 // max(1, self.instance.flights))
        for row in spread_rows(finds.totals[fresh][:, finds.compared], most):
            self._offer(fresh[row])
        if len(slots) > 0.8 * len(finds.filled):
            finds.filled[self.random.choice(slots, len(slots) // 3, replace=False)] = 0
