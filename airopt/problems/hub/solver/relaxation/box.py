"""The range of every whole number in a plan."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from airopt.problems.hub.solver.instance import Star
from airopt.solving.arrays import Ints


@dataclass(frozen=True, eq=False)
class Box:
    """Flights by link and type, then flights by link, then purchases by type, in one vector."""

    low: Ints
    high: Ints
    types: int

    @classmethod
    def around(cls, star: Star) -> "Box":
        """Holds every plan of the star."""
        most = star.most_flights[:, None] * star.in_range
        purchases = star.purchases(most) * star.instance.for_sale
        low = np.r_[0 * most.ravel(), star.fewest_flights, 0 * purchases]
        return cls(low, np.r_[most.ravel(), star.most_flights, purchases], len(purchases))

    def parts(self, vector: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
        flights = (len(vector) - self.types) // (self.types + 1) * self.types
        by_type = vector[:flights].reshape(-1, self.types)
        return by_type, vector[flights : -self.types], vector[-self.types :]

    @property
    def frequencies(self) -> tuple[Ints, Ints]:
        return self.parts(self.low)[1], self.parts(self.high)[1]

    def split(self, position: int, most: int) -> tuple["Box", "Box"]:
        """The plans with at most this value at a position of the vector, and those with more."""
        high, low = self.high.copy(), self.low.copy()
        high[position], low[position] = most, most + 1
        return replace(self, high=high), replace(self, low=low)

    def buying(self, purchases: Ints) -> "Box":
        low, high = (np.append(ends[: -self.types], purchases) for ends in (self.low, self.high))
        return Box(low, high, self.types)
