"""Successive shortest paths for the small transport problems whose duals make the cuts."""

import numpy as np

from airopt.solving.arrays import Floats, Ints
from airopt.solving.backends.compiled import kernel

MAX_SITES = 64
_EMPTY = 1e-12

Space = tuple[Floats, Floats, Floats, Floats, Ints]


@kernel
def workspace() -> Space:
    """Room for `ship`: costs, amounts, labels, and its own shipments and paths."""
    square, pair = (MAX_SITES, MAX_SITES), (2, MAX_SITES)
    paths = np.zeros((3, MAX_SITES), dtype=np.int64)
    return np.zeros(square), np.zeros(pair), np.zeros(pair), np.zeros(square), paths


@kernel
def ship(rows: int, columns: int, space: Space, slack: float) -> float:
    """Ships one unit from rows to columns by shortest paths, and returns the last path's cost.

    Reads costs[row, column] and uses up the amounts of rows (0) and columns (1). Leaves that
    path's labels, for which labels[1, column] - labels[0, row] <= cost + slack. Callers make
    their duals valid themselves, so an early stop only weakens a cut.
    """
    costs, amounts, labels, shipped, paths = space
    for row in range(rows):
        for column in range(columns):
            shipped[row, column] = 0.0
    left, length = 1.0, 0.0
    for _ in range(4 * (rows + columns)):
        for row in range(rows):
            supplies = amounts[0, row] > _EMPTY
            labels[0, row], paths[0, row], paths[2, row] = 0 if supplies else np.inf, -1, supplies
        for column in range(columns):
            labels[1, column] = np.inf
        for _ in range(rows + 1):
            # Forward from the rows just reached, then back along what is already shipped.
            for row in range(rows):
                if paths[2, row]:
                    paths[2, row] = 0
                    for column in range(columns):
                        reached = labels[0, row] + costs[row, column]
                        if reached < labels[1, column] - slack:
                            labels[1, column], paths[1, column] = reached, row
            changed = False
            for row in range(rows):
                for column in range(columns if amounts[0, row] <= _EMPTY else 0):
                    reached = labels[1, column] - costs[row, column]
                    if shipped[row, column] > 0 and reached < labels[0, row] - slack:
                        labels[0, row], paths[0, row], paths[2, row] = reached, column, 1
                        changed = True
            if not changed:
                break
        end = -1
        for column in range(columns):
            if amounts[1, column] > _EMPTY and (end < 0 or labels[1, column] < labels[1, end]):
                end = column
        if end < 0 or labels[1, end] == np.inf:
            break
        length, amount, row = labels[1, end], min(left, amounts[1, end]), paths[1, end]
        for _ in range(rows):
            if paths[0, row] >= 0:
                amount = min(amount, shipped[row, paths[0, row]])
                row = paths[1, paths[0, row]]
        if paths[0, row] >= 0:
            break
        amount, column = min(amount, amounts[0, row]), end
        amounts[0, row] -= amount
        amounts[1, end] -= amount
        while column >= 0:
            row = paths[1, column]
            shipped[row, column] += amount
            column = paths[0, row]
            if column >= 0:
                shipped[row, column] -= amount
        left -= amount
        if left < 1e-9:
            break
    return length
