"""Best-first branch and bound for one goal, shared by all threads."""

import heapq
import math
import threading
from itertools import count

import numpy as np

from airopt.problems.hub_network.solver.branch_and_cut.branch import Branch
from airopt.problems.hub_network.solver.branch_and_cut.cutting_planes import CuttingPlanes
from airopt.problems.hub_network.solver.branch_and_cut.decomposition import Decomposition
from airopt.problems.hub_network.solver.params import PARAMS
from airopt.problems.hub_network.solver.scorer import Scorer
from airopt.solving.arrays import Floats


class Tree:
    """Each plan within the caps is in a waiting or busy branch, or scores at least
    `_pruned_bound`, or is no better than a plan that was offered."""

    def __init__(self, decomposition: Decomposition, scorer: Scorer) -> None:
        self._decomposition, self.scorer = decomposition, scorer
        self._cutting_planes = CuttingPlanes(decomposition, scorer, self._discard)
        self._lock = threading.RLock()
        self._waiting: list[tuple[float, int, Branch]] = []
        self._waiting_bytes = 0
        self._busy: dict[int, float] = {}
        self._pruned_bound = math.inf
        self._serial = count()
        if root := self._cutting_planes.root():
            self._push(root)

    def report_bound(self) -> None:
        with self._lock:
            waiting = self._waiting[0][0] if self._waiting else math.inf
            bound = min(self._pruned_bound, waiting, *self._busy.values())
        # Holds by the invariant above, since each branch's bound is a Lagrangian one.
        self.scorer.prove(bound)

    @property
    def has_waiting(self) -> bool:
        return bool(self._waiting)

    @property
    def exhausted(self) -> bool:
        with self._lock:
            return not self._waiting and not self._busy

    def work(self) -> None:
        """Works on the branch with the lowest bound."""
        worker = threading.get_ident()
        with self._lock:
            if not self._waiting:
                return
            branch = heapq.heappop(self._waiting)[2]
            self._waiting_bytes -= branch.size_bytes
            self._busy[worker] = branch.bound
        stack = self._tighten(branch, reports=True)
        most_bytes = PARAMS.max_waiting_bytes
        while stack and self._waiting_bytes > most_bytes and not self.scorer.goal.done:
            stack += self._tighten(stack.pop(), reports=False)
        with self._lock:
            for each in stack:
                self._push(each)
            del self._busy[worker]
        self.report_bound()

    def _push(self, branch: Branch) -> None:
        heapq.heappush(self._waiting, (branch.bound, -next(self._serial), branch))
        self._waiting_bytes += branch.size_bytes

    def _discard(self, bound: float) -> None:
        with self._lock:
            self._pruned_bound = min(self._pruned_bound, bound)

    def _tighten(self, branch: Branch, reports: bool) -> list[Branch]:
        """Runs rounds while they pay. Returns the branches that take this one's place."""
        history = [(branch.bound, branch.node.size)]
        while not self.scorer.goal.done:
            if branch.bound >= self.scorer.cutoff:
                self._discard(branch.bound)
                return []
            if self._decomposition.enumerate_plans(self.scorer, branch):
                return []
            left, point = self._cutting_planes.advance(branch)
            if left is None:
                return []
            branch = left
            if reports:
                with self._lock:
                    self._busy[threading.get_ident()] = branch.bound
                self.report_bound()
            history.append((branch.bound, branch.node.size))
            if self._stalled(history, young=branch.rounds < PARAMS.young_rounds):
                return self._split(branch, point)
        return [branch]

    def _stalled(self, history: list[tuple[float, int]], young: bool) -> bool:
        patience = PARAMS.stall_rounds * (2 if young else 1)
        if len(history) <= patience:
            return False
        (old_bound, old_size), (bound, size) = history[-1 - patience], history[-1]
        gap, little = self.scorer.cutoff - old_bound, PARAMS.little_progress
        return bound - old_bound <= little * gap and old_size - size <= little * old_size

    def _split(self, branch: Branch, point: Floats) -> list[Branch]:
        """Branches on the most fractional option, with priority for hubs and busy nodes."""
        choices = np.bincount(branch.node)[branch.node]
        free = np.where(branch.own, ~branch.forced[branch.hub], choices > 1)
        if not free.any():
            return [branch]
        of_point, of_centre = PARAMS.branching_blend
        blend = of_point * point + of_centre * branch.centre
        fractionality = np.minimum(blend, 1 - blend).clip(0) + PARAMS.branching_tie_break * blend
        traffic = self.scorer.network.traffic / (self.scorer.network.traffic.max() or 1.0)
        weight = np.where(branch.own, PARAMS.hub_priority, traffic[branch.node])
        option = int(np.where(free, fractionality * weight, -1).argmax())
        others = np.arange(branch.node.size) != option
        forced = branch.forced.copy()
        forced[branch.hub[option]] = True
        refused = self._cutting_planes.narrow(branch, others, branch.forced)
        no_rival = ~others | (branch.node != branch.node[option])
        taken = self._cutting_planes.narrow(branch, no_rival, forced)
        return [each for each in (refused, taken) if each]
