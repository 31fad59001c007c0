"""The linear relaxation of the whole problem for one goal, and the bound that it gives."""

import math
import threading

from airopt.problems.crew_pairing.plan import CrewPairingPlan
from airopt.problems.crew_pairing.solver.bounds import lower_bounds
from airopt.problems.crew_pairing.solver.columns import UNCOVERED
from airopt.problems.crew_pairing.solver.master import Master
from airopt.problems.crew_pairing.solver.params import PARAMS
from airopt.problems.crew_pairing.solver.pricing import Pricer
from airopt.solving.budget import Budget
from airopt.solving.goal import Goal


class Relaxation:
    """Until it has `converged`, one thread prices while another solves. One then goes on alone."""

    def __init__(self, master: Master, impossible: int, budget: Budget) -> None:
        self.master, self.impossible = master, impossible
        self.snapshot = self._copy()  # for dives to start from
        self.converged = False  # or its share of the time is over
        self.bound, self.turns = -math.inf, 0
        self._first_budget = budget
        self._values: list[float] = []
        self._slack = math.inf  # how far the bound may be below the relaxation's optimum
        self._fruitless = 0
        self._solving, self._bounding = threading.Lock(), threading.Lock()

    def has_work(self, score: float) -> bool:
        """`score` is the incumbent's."""
        close = self._slack < PARAMS.bound_slack * (score - self.bound)
        return not close and not self._bounding.locked()

    def tighten(self, goal: Goal[CrewPairingPlan], pricer: Pricer, score: float) -> bool:
        """More rounds, and then a bound. True while more of them could raise it."""
        if goal.done or not self._bounding.acquire(blocking=False):
            return True
        try:
            return self._tighten(goal, pricer, score)
        finally:
            self.turns += 1
            self._bounding.release()

    def converge(self, pricer: Pricer, budget: Budget) -> None:
        budget = budget.part(at_most=self._first_budget.remaining)
        while not self.converged:
            wide = len(self._values) % PARAMS.wide_every == PARAMS.wide_every - 1
            columns = self.master.price(pricer, PARAMS.wide if wide else PARAMS.narrow, budget)
            with self._solving:
                if not self.converged:
                    self.master.absorb(columns, budget)
                    self._values.append(self.master.value)
                    if budget.expired or self._stalls():
                        self.snapshot, self.converged = self._copy(), True

    def _tighten(self, goal: Goal[CrewPairingPlan], pricer: Pricer, score: float) -> bool:
        master, before = self.master, self.bound
        effort = PARAMS.full if self._fruitless else PARAMS.wide
        budget = goal.budget.part(PARAMS.tighten_share)
        for _ in range(PARAMS.stall_rounds if before > -math.inf else 2):
            if budget.expired:
                break
            master.round(pricer, effort, budget, 2 + self._fruitless)
            self._values.append(master.value)
        self.snapshot, target = self._copy(), master.target
        estimate = master.value + target.constant + self.impossible * target.weights[UNCOVERED]
        most = int(min(goal.caps.get("uncovered", math.inf), target.network.size) + 1e-6)
        for bound in lower_bounds(master, pricer, self.impossible, most, goal.budget):
            self.bound = max(self.bound, bound)
            # Holds by weak duality: the pricing behind it left out no legal pairing.
            goal.prove(bound)
        self._slack = abs(estimate - self.bound) if self._stalls() else math.inf
        gap = score - self.bound
        self._fruitless += not self.bound - before >= PARAMS.bound_slack * gap
        return self._fruitless < PARAMS.fruitless_turns and not pricer.too_many_duties

    def _stalls(self) -> bool:
        master, recent = self.master, self._values[-PARAMS.stall_rounds :]
        if len(recent) < PARAMS.stall_rounds:
            return False
        if master.uncovered > 0.5 and master.penalty < master.last_penalty:
            return False
        return max(recent) - min(recent) <= PARAMS.stall_gain * max(abs(recent[-1]), master.unit)

    def _copy(self) -> Master:
        return self.master.narrowed(self.master.scope.open, self.master.target.limits)
