"""The one question that the objective modes ask a kind: minimise this sum within these caps."""

import logging
import math
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic

from airopt.documents.base import Note
from airopt.documents.request import PlanT
from airopt.solving.archive import Archive, Candidate, noise
from airopt.solving.budget import Budget

log = logging.getLogger(__name__)

PROOF_GAP = 1e-6


def relative_gap(value: float, bound: float) -> float:
    return abs(value - bound) / max(abs(value), 1e-9)


def gap_basis(score: float, offset: float) -> float:
    """What a sum's gap is relative to: its size, or its terms' where the offset cancels it.

    A plan at every term's ideal has a normalised sum of 0, to which no bound is relatively close.
    """
    return abs(score + offset) if abs(score + offset) > PROOF_GAP * abs(score) else abs(score)


@dataclass
class _Proved:
    """Shared by every method's copy of a goal."""

    bound: float = -math.inf
    method: str = ""
    lock: threading.Lock = field(default_factory=threading.Lock)


@dataclass(eq=False)
class Goal(Generic[PlanT]):
    """Minimise the sum of weight x value over plans whose values are at most their caps.

    Maximised objectives are negated in every value, cap and bound, and weights are positive.
    A kind answers with plans (`offer`) and bounds (`prove`); the status follows from those alone.
    """

    weights: Mapping[str, float]
    caps: Mapping[str, float]
    budget: Budget
    archive: Archive[PlanT, Any]
    offer: Callable[[PlanT], Candidate[PlanT, Any]]
    gap: float = 0.0  # the relative gap at which to stop; 0 asks for a proof
    whole: bool = False  # the sum takes only whole values
    offset: float = 0.0  # added to the sum before a gap is taken
    then: Sequence[str] = ()  # the objectives to be minimised next: a hint for breaking ties
    method: str = ""  # the method that holds this copy of the goal
    _proved: _Proved = field(default_factory=_Proved, repr=False)
    _best: tuple[int, Candidate[PlanT, Any] | None, float] = field(
        default=(-1, None, math.inf), init=False, repr=False
    )

    @property
    def bound(self) -> float:
        return self._proved.bound

    @property
    def proved_by(self) -> str:
        return self._proved.method

    def score(self, values: Mapping[str, float]) -> float:
        return math.fsum(weight * values[name] for name, weight in self.weights.items())

    @property
    def best(self) -> Candidate[PlanT, Any] | None:
        """The best checked plan within the caps, from whichever search found it."""
        return self._standing()[0]

    def _standing(self) -> tuple[Candidate[PlanT, Any] | None, float]:
        """The best plan and its score. Inner loops poll these, so they are kept."""
        known, best, value = self._best
        if known != (version := self.archive.version):
            fitting = self.archive.within(self.caps)
            best = min(
                fitting,
                key=lambda each: (self.score(each.values), [each.values[n] for n in self.then]),
                default=None,
            )
            value = self.score(best.values) if best else math.inf
            self._best = (version, best, value)
        return best, value

    @property
    def value(self) -> float:
        return self._standing()[1]

    def prove(self, bound: float) -> None:
        """No plan of the problem as stated, within the caps, scores less. Infinity: none exists."""
        if self.whole and math.isfinite(bound):
            bound = math.ceil(bound - min(0.5, 1e-6 + 1e-9 * abs(bound)))
        with self._proved.lock:
            if not bound > self.bound:
                return
            self._proved.bound, self._proved.method = float(bound), self.method
        if self.method:
            log.debug("%s: bound %.10g on %s", self.method, bound, dict(self.weights))

    @property
    def allowance(self) -> float:
        """How far below `value` a bound may be and still settle this goal."""
        value = self.value
        if not math.isfinite(value):
            return 0.0
        gap = self.gap if self.whole else max(self.gap, PROOF_GAP)
        return gap * gap_basis(value, self.offset) + noise(value)

    @property
    def settled(self) -> bool:
        """The bound has met the best plan, to the gap asked, or shown that there is none."""
        return self.bound >= self.value - self.allowance

    @property
    def done(self) -> bool:
        """Poll this, and return as soon as it is true."""
        return self.budget.expired or self.settled


class Optimiser(ABC, Generic[PlanT]):
    """A kind's search. One instance serves every goal of a solve, so it may keep its models."""

    @abstractmethod
    def minimise(self, goal: Goal[PlanT]) -> None:
        """Work until `goal.done`. Returning sooner says that more time would not help."""

    def explore(self, caps: Mapping[str, float], budget: Budget) -> None:
        """Optional: offer many plans along the front, by a heuristic of the kind's own."""
        return

    def explain(self, budget: Budget) -> list[Note]:
        """The problem is proved infeasible: name a few rules that cannot hold together."""
        return []

    def tidy(self, plan: PlanT, budget: Budget, accept: Callable[[PlanT], bool]) -> None:
        """Optional: remove what is needless from a final plan, such as a delay or a ferry.

        `accept` keeps a plan in its place, and is true, if it is valid and no objective is worse.
        """
        return
