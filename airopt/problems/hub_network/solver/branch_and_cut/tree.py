"""Branch and cut for one goal. Threads share it, and a later goal that is the same resumes it."""

import heapq
import math
import threading
from itertools import count

import numpy as np

from airopt.problems.hub_network.solver.branch_and_cut.branch import Branch
from airopt.problems.hub_network.solver.branch_and_cut.cutting_planes import CuttingPlanes
from airopt.problems.hub_network.solver.branch_and_cut.decomposition import Decomposition
from airopt.problems.hub_network.solver.scorer import Scorer
from airopt.solving.arrays import Floats

# Past this, the search goes depth first, which needs no more room.
MAX_WAITING_BYTES = 300e6
# A branch is split once this many rounds have closed little of its gap and ruled little out.
_PATIENCE = 3
_YOUNG_ROUNDS = 12  # with few cuts yet, a bound may stand still and then leap
_LITTLE = 0.1


class Tree:
    """Every plan within the caps is in a waiting or busy branch, or scores at least `_floor`,
    or is no better than a plan that was offered."""

    def __init__(self, decomposition: Decomposition, scorer: Scorer) -> None:
        self._decomposition, self._scorer = decomposition, scorer
        self._rounds = CuttingPlanes(decomposition, scorer, self._discard)
        self._lock = threading.RLock()
        self._waiting: list[tuple[float, int, Branch]] = []
        self._waiting_bytes = 0
        self._busy: dict[int, float] = {}
        self._floor = math.inf
        self._serial = count()
        if root := self._rounds.root():
            self._push(root)

    @property
    def bound(self) -> float:
        with self._lock:
            waiting = self._waiting[0][0] if self._waiting else math.inf
            return min(self._floor, waiting, *self._busy.values())

    @property
    def exhausted(self) -> bool:
        with self._lock:
            return not self._waiting and not self._busy

    def work(self) -> bool:
        """Works on the branch with the lowest bound. False where none is waiting."""
        worker = threading.get_ident()
        with self._lock:
            if not self._waiting:
                return False
            branch = heapq.heappop(self._waiting)[2]
            self._waiting_bytes -= branch.size_bytes
            self._busy[worker] = branch.bound
        stack = self._tighten(branch, reports=True)
        while stack and self._waiting_bytes > MAX_WAITING_BYTES and not self._scorer.goal.done:
            stack += self._tighten(stack.pop(), reports=False)
        with self._lock:
            for each in stack:
                self._push(each)
            del self._busy[worker]
        self._scorer.prove(self.bound)
        return True

    def _push(self, branch: Branch) -> None:
        heapq.heappush(self._waiting, (branch.bound, -next(self._serial), branch))
        self._waiting_bytes += branch.size_bytes

    def _discard(self, bound: float) -> None:
        with self._lock:
            self._floor = min(self._floor, bound)

    def _tighten(self, branch: Branch, reports: bool) -> list[Branch]:
        """Runs rounds while they pay. Returns the branches that take this one's place."""
        history = [(branch.bound, branch.node.size)]
        while not self._scorer.goal.done:
            if branch.bound >= self._scorer.cutoff:
                self._discard(branch.bound)
                return []
            if self._decomposition.enumerate_plans(self._scorer, branch):
                return []
            left, point = self._rounds.advance(branch)
            if left is None:
                return []
            branch = left
            if reports:
                with self._lock:
                    self._busy[threading.get_ident()] = branch.bound
                self._scorer.prove(self.bound)
            history.append((branch.bound, branch.node.size))
            if self._stalled(history, young=branch.rounds < _YOUNG_ROUNDS):
                return self._split(branch, point)
        return [branch]

    def _stalled(self, history: list[tuple[float, int]], young: bool) -> bool:
        patience = _PATIENCE * (2 if young else 1)
        if len(history) <= patience:
            return False
        (old_bound, old_size), (bound, size) = history[-1 - patience], history[-1]
        gap = self._scorer.cutoff - old_bound
        return bound - old_bound <= _LITTLE * gap and old_size - size <= _LITTLE * old_size

    def _split(self, branch: Branch, point: Floats) -> list[Branch]:
        """Takes or refuses the most undecided hub or, once hubs are decided, allocation."""
        choices = np.bincount(branch.node)[branch.node]
        free = np.where(branch.own, ~branch.forced[branch.hub], choices > 1)
        if not free.any():
            return [branch]
        blend = 0.9 * point + 0.1 * branch.centre
        doubt = np.minimum(blend, 1 - blend).clip(0) + 1e-3 * blend
        traffic = self._scorer.network.traffic
        weight = np.where(branch.own, 10.0, traffic[branch.node] / (traffic.max() or 1.0))
        option = int(np.where(free, doubt * weight, -1).argmax())
        others = np.arange(branch.node.size) != option
        forced = branch.forced.copy()
        forced[branch.hub[option]] = True
        refused = self._rounds.narrow(branch, others, branch.forced)
        taken = self._rounds.narrow(branch, ~others | (branch.node != branch.node[option]), forced)
        return [each for each in (refused, taken) if each]
