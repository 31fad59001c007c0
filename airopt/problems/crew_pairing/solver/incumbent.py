"""The best plan for one goal, as columns, and how it takes what is good in another."""

import threading
from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from airopt.problems.crew_pairing.solver.columns import OBJECTIVES, UNCOVERED, Columns, joined
from airopt.problems.crew_pairing.solver.target import Target
from airopt.solving.arrays import Floats


class Incumbent:
    """`columns` holds each flight that needs a crew once. It may pass caps, but breaks no rule."""

    def __init__(self, target: Target, columns: Columns, then: Sequence[str]) -> None:
        self.target, self.columns = target, columns
        self.version = 0  # rises with each gain
        self._ties = [OBJECTIVES.index(name) for name in then]
        self._lock = threading.Lock()

    def _rank(self, values: Floats, load: Floats) -> Floats:
        target = self.target
        excess = np.maximum(load - target.limits, 0) / np.maximum(np.abs(target.limits), 1)
        first = [excess[target.hard].sum(), values[UNCOVERED] * target.must_cover, excess.sum()]
        return np.array([*first, values @ target.weights, *values[self._ties]])

    def merge(self, offered: Columns) -> bool:
        """Partition crossover. True where the plan gained.

        Where the two differ, they fall into groups of columns with the same flights on both
        sides. Each group is swapped unless that makes the plan worse.
        """
        with self._lock:
            own = self.columns
            fresh = offered.where(~np.isin(offered.keys, own.keys))
            if not len(fresh):
                return False
            both = joined(own, fresh)
            signs = np.where(np.arange(len(both)) < len(own), -1.0, 1.0)
            groups, swappable = _groups(both, signs, self.target.network.size)
            at = np.flatnonzero(swappable[groups])
            renumbered = np.cumsum(swappable) - 1
            shape = int(swappable.sum()), len(both)
            swaps = sparse.csr_array((signs[at], (renumbered[groups[at]], at)), shape=shape)
            gains, loads = swaps @ both.values, (swaps @ self.target.usage(both).T).toarray()

            values, load = own.values.sum(axis=0), self.target.load(own)
            before, taken = self._rank(values, load), np.zeros(shape[0], bool)
            # Under a tight limit the groups may fit only all together.
            if _precedes(self._rank(values + gains.sum(axis=0), load + loads.sum(axis=0)), before):
                values, load, taken = values + gains.sum(axis=0), load + loads.sum(axis=0), ~taken
            rank = self._rank(values, load)
            for group in np.argsort(gains @ self.target.weights).tolist():
                sign = -1 if taken[group] else 1
                tried = values + sign * gains[group], load + sign * loads[group]
                if not _precedes(rank, new_rank := self._rank(*tried)):
                    (values, load), rank, taken[group] = tried, new_rank, not taken[group]
            swapped = np.zeros(len(both), bool)
            swapped[at] = taken[renumbered[groups[at]]]
            self.columns = both.where(swapped == (signs > 0))
            gained = _precedes(rank, before)
            self.version += gained
            return gained


def _groups(both: Columns, signs: Floats, flight_count: int) -> tuple[np.ndarray, np.ndarray]:
    """Each column's group, and whether a group has the same flights on both sides."""
    owners, flights = both.operated
    size = len(both) + flight_count
    edges = sparse.coo_array((np.ones(owners.size), (owners, len(both) + flights)), (size, size))
    count, groups = connected_components(edges, directed=False)
    balance = np.bincount(groups[owners], signs[owners], count)
    return groups[: len(both)], (balance == 0) & (np.bincount(groups[owners], minlength=count) > 0)


def _precedes(one: Floats, other: Floats) -> bool:
    differing = np.flatnonzero(np.abs(one - other) > 1e-11 * np.abs(other) + 1e-300)
    return bool(differing.size and one[differing[0]] < other[differing[0]])
