"""The array types that solvers share, and a goal as arrays for a kernel."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, SupportsInt

import numpy as np
from numpy.typing import NDArray

from airopt.solving.archive import noise
from airopt.solving.goal import Goal

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


def ints(values: Iterable[SupportsInt]) -> Ints:
    return np.fromiter(values, dtype=np.int64)


def weights_of(goal: Goal[Any], names: Sequence[str]) -> Floats:
    """0 for an objective that is not in the sum."""
    return np.array([goal.weights.get(name, 0.0) for name in names], dtype=float)


def caps_of(goal: Goal[Any], names: Sequence[str]) -> Floats:
    """Widened by rounding noise; infinite for an objective that has no cap."""
    caps = (goal.caps.get(name, math.inf) for name in names)
    return np.array([cap + noise(cap) for cap in caps], dtype=float)
