"""Positions for nodes of which only the distances are known."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_ROUNDS = 30


def spread(distance: Floats) -> Floats:
    """A point in the plane for each node, with the distances between them kept as far as can be.

    Classical scaling is exact for distances measured in a plane. Stress majorisation then mends
    what it distorts in others, and parts the nodes that it would put on one spot.
    """
    count = len(distance)
    target = (distance + distance.T) / 2
    np.fill_diagonal(target, 0)
    if not target.any():
        target = 1 - np.eye(count)
    if count < 2:
        return np.zeros((count, 2))
    target /= target.max()
    points = _classical(target) + 1e-4 * _ring(count)
    for _ in range(_ROUNDS):
        x, y = points.T
        apart = np.hypot(x[:, None] - x, y[:, None] - y)
        pull = np.divide(target, apart, out=np.zeros_like(target), where=apart > 0)
        points = (pull.sum(axis=1)[:, None] * points - pull @ points) / count
    return points


def _classical(target: Floats) -> Floats:
    squares = target**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    return np.asarray(vectors[:, [-1, -2]] * np.sqrt(values[[-1, -2]].clip(0)))


def _ring(count: int) -> Floats:
    angles = 2 * np.pi * np.arange(count) / count
    return np.column_stack([np.cos(angles), np.sin(angles)])
