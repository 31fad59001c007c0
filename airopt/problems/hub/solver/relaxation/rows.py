"""Adds rows of equal length to a linear model, without the cost of a general sparse build."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from airopt.solving.backends.linear import Indices, LinearModel


def add_rows(
    model: LinearModel,
    columns: ArrayLike,
    factors: ArrayLike,
    lower: ArrayLike = -math.inf,
    upper: ArrayLike = math.inf,
) -> Indices:
    """Row r is the sum over k of factors[r, k] x the variable columns[r, k]."""
    index, values = np.broadcast_arrays(columns, np.asarray(factors, dtype=float))
    if not len(index):
        return np.empty(0, dtype=np.int32)
    kept = values != 0
    starts = np.append(0, np.cumsum(kept.sum(axis=1)))
    shape = (len(index), model.column_count)
    return model.add_rows(
        sparse.csr_array((values[kept], index[kept], starts), shape), lower, upper
    )
