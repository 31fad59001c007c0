"""Weights from pairwise comparisons, and the choice and order of a front's points."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

# Saaty's consistency index of a random matrix, by its size.
_RANDOM_INDEX = (0, 0, 0, 0.58, 0.90, 1.12, 1.24, 1.32, 1.41, 1.45, 1.49, 1.51, 1.48, 1.56)


def ahp_weights(pairwise: Sequence[Sequence[float]]) -> tuple[list[float], float]:
    """The principal eigenvector, scaled to sum to 1, and the consistency ratio."""
    size = len(pairwise)
    roots, vectors = np.linalg.eig(np.array(pairwise, dtype=float))
    principal = int(np.argmax(roots.real))
    weights = np.abs(vectors[:, principal].real)
    random_index = _RANDOM_INDEX[min(size, len(_RANDOM_INDEX) - 1)]
    ratio = (roots[principal].real - size) / (size - 1) / random_index if random_index else 0.0
    return (weights / weights.sum()).tolist(), max(0.0, round(float(ratio), 12))


def topsis_scores(values: NDArray[np.float64], weights: Sequence[float]) -> NDArray[np.float64]:
    """Closeness to the ideal of each row, with vector normalisation; less is better in `values`."""
    lengths = np.linalg.norm(values, axis=0)
    scaled = values / np.where(lengths > 0, lengths, 1) * np.array(weights)
    to_best = np.linalg.norm(scaled - scaled.min(axis=0), axis=1)
    to_worst = np.linalg.norm(scaled - scaled.max(axis=0), axis=1)
    total = to_best + to_worst
    return np.asarray(np.where(total > 0, to_worst / np.where(total > 0, total, 1), 1.0))


def spread_rows(values: NDArray[np.float64], count: int) -> list[int]:
    """Up to `count` evenly spread rows of a front, with each objective's best among them."""
    if len(values) <= count:
        return list(range(len(values)))
    spans = np.ptp(values, axis=0)
    points = (values - values.min(axis=0)) / np.where(spans > 0, spans, 1)
    columns = range(values.shape[1])
    orders = ([first, *(c for c in columns if c != first)] for first in columns)
    bests = (int(np.lexsort(values[:, order[::-1]].T)[0]) for order in orders)
    chosen = list(dict.fromkeys(bests))[:count]
    pinned = len(chosen)

    def distances(row: int) -> NDArray[np.float64]:
        return np.asarray(np.linalg.norm(points - points[row], axis=1))

    table = np.full((count, len(points)), np.inf)
    table[:pinned] = [distances(row) for row in chosen]
    nearest = table.min(axis=0)
    for slot in range(pinned, count):
        chosen.append(int(nearest.argmax()))
        table[slot] = distances(chosen[slot])
        nearest = np.minimum(nearest, table[slot])

    # Taking the farthest point each time leaves gaps that differ by two; moving each point to
    # where it is farthest from the others evens them out.
    for _ in range(min(20, 20_000_000 // (count * table.size))):
        before = list(chosen)
        for slot in range(pinned, count):
            table[slot] = np.inf
            chosen[slot] = int(table.min(axis=0).argmax())
            table[slot] = distances(chosen[slot])
        if chosen == before:
            break
    return chosen
