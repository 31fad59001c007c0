"""Greedy hypervolume subset selection: the points that together dominate the most.

The volume is summed along fixed rays from the reference point, so the work is the same for any
number of objectives.
"""

import numpy as np

from airopt.solving.arrays import Floats
from airopt.solving.ranking import spread_rows

_RAYS = 2000
_MARGIN = 0.1  # of each objective's range: the reference point lies so far beyond the worst


def dominant_rows(values: Floats, count: int) -> list[int]:
    """Up to `count` rows of a front: each objective's best, and then those that add the most."""
    if len(values) <= count:
        return list(range(len(values)))
    size, spans = values.shape[1], np.ptp(values, axis=0)
    room = (values.max(axis=0) - values) / np.where(spans > 0, spans, 1) + _MARGIN
    rays = np.abs(np.random.default_rng(0).normal(size=(size, _RAYS)))
    rays /= np.linalg.norm(rays, axis=0)
    volumes = np.full((len(values), _RAYS), np.inf, dtype=np.float32)
    for column, ray in zip(room.T.astype(np.float32), rays.astype(np.float32), strict=True):
        np.minimum(volumes, column[:, None] / ray, out=volumes)
    volumes **= size
    chosen = spread_rows(values, min(size, count))
    covered, gains = volumes[chosen].max(axis=0), np.full(len(values), np.inf)
    gains[chosen] = -1
    while len(chosen) < count:
        # A row's gain only falls as others are chosen, so only the leader's is brought up to date.
        row = int(gains.argmax())
        gains[row] = np.maximum(volumes[row] - covered, 0).sum()
        if row == gains.argmax():
            chosen.append(row)
            covered, gains[row] = np.maximum(covered, volumes[row]), -1
    return chosen
