"""The checked plans that no other plan found so far beats."""

import math
import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Generic

import numpy as np

from airopt.documents.kind import Verdict
from airopt.documents.request import PlanT
from airopt.documents.solution import KpisT


def noise(value: float) -> float:
    """How far two sums of the same decimals may differ through rounding alone."""
    return 1e-11 * min(max(abs(value), 1.0), 1e300)


@dataclass(frozen=True, eq=False)
class Candidate(Generic[PlanT, KpisT]):
    """A checked plan. In `values` less is always better: maximised objectives are negated."""

    plan: PlanT
    verdict: Verdict[KpisT]
    values: Mapping[str, float]
    seconds: float

    def within(self, caps: Mapping[str, float]) -> bool:
        return all(self.values[name] <= cap + noise(cap) for name, cap in caps.items())


class Archive(Generic[PlanT, KpisT]):
    """Holds the best plan for any weights and caps, since each is among the non-dominated."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = list(names)
        self.version = 0
        self._candidates: list[Candidate[PlanT, KpisT]] = []
        self._values = np.empty((0, len(names)))
        self._lock = threading.Lock()

    def add(self, candidate: Candidate[PlanT, KpisT], replace_equal: bool = False) -> bool:
        values = np.array([candidate.values[name] for name in self.names])
        slack = np.array([noise(value) for value in values])
        with self._lock:
            as_good = (self._values <= values + slack).all(axis=1)
            better_somewhere = (self._values < values - slack).any(axis=1)
            if (as_good & better_somewhere if replace_equal else as_good).any():
                return False
            kept = np.flatnonzero(better_somewhere)
            self._candidates = [*(self._candidates[row] for row in kept), candidate]
            self._values = np.vstack([self._values[kept], values])
            self.version += 1
        return True

    def within(self, caps: Mapping[str, float]) -> list[Candidate[PlanT, KpisT]]:
        limits = np.array([caps[n] + noise(caps[n]) if n in caps else math.inf for n in self.names])
        with self._lock:
            rows = np.flatnonzero((self._values <= limits).all(axis=1))
            return [self._candidates[row] for row in rows]

    def first_by(
        self, order: Sequence[str], caps: Mapping[str, float]
    ) -> Candidate[PlanT, KpisT] | None:
        """The lexicographically best plan within the caps."""
        left = self.within(caps)
        for name in order if left else ():
            least = {name: min(each.values[name] for each in left)}
            left = [each for each in left if each.within(least)]
        return left[0] if left else None
