"""The part of objective space where a point of the front may still hide."""

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]


class Zones:
    """Boxes, each everything strictly under its corner, that cover all not yet dominated.

    These are the local upper bounds of Klamroth, Lacour and Vanderpooten. A closed box is proved
    empty, so the front is complete once none is open.
    """

    def __init__(self, size: int) -> None:
        self.corners = np.full((1, size), np.inf)
        self.tries = np.zeros(1, dtype=int)
        self.open = np.ones(1, dtype=bool)
        self.points = np.empty((0, size))

    def split(self, point: Vector) -> None:
        """Takes out what a plan with these values dominates."""
        hit = (point < self.corners).all(axis=1)
        if not hit.any():
            return
        self.points = np.vstack([self.points, point])
        kept, parents = self.corners[~hit], self.corners[hit]
        fresh = []
        for axis, value in enumerate(point):
            children = parents.copy()
            children[:, axis] = value
            children = np.unique(children, axis=0)
            rivals = np.vstack([children, kept[kept[:, axis] == value]])
            inside = (children[:, None] <= rivals).all(axis=2).sum(axis=1) > 1
            fresh.append(children[~inside])
        added = sum(map(len, fresh))
        self.corners = np.vstack([kept, *fresh])
        self.tries = np.concatenate([self.tries[~hit], np.zeros(added, dtype=int)])
        self.open = np.concatenate([self.open[~hit], np.ones(added, dtype=bool)])

    def extent(self, zone: int, ideal: Vector, nadir: Vector) -> tuple[Vector, Vector]:
        """The low and high ends of the gap in the front that a box stands for."""
        corner = self.corners[zone]
        around = self.points[(self.points <= corner).all(axis=1)]
        high = np.minimum(corner, nadir)
        low = around.min(axis=0, initial=np.inf)
        return np.where(low < high, low, np.minimum(ideal, high)), high
