"""Lagrangian relaxation (Fisher, 1981), for programs on which the simplex method is slow.

Every row but those of `stays_apart` is replaced by a price. Each gate then takes its cheapest
sequence of stays. Any prices give a true bound; subgradient steps near the linear one.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from airopt.problems.gate.solver.mip.matrix import Matrix
from airopt.problems.gate.solver.mip.relaxation import Relaxation
from airopt.problems.gate.solver.mip.sequences import Sequences
from airopt.problems.gate.solver.mip.variables import GateModel
from airopt.problems.gate.solver.params import PARAMS
from airopt.solving.arrays import Floats, Ints
from airopt.solving.backends.compiled import kernel
from airopt.solving.budget import Budget

_FIRST_STEP, _LAST_STEP = PARAMS.step_lengths

PRICES, DRIFT, BEST_PRICES, MEAN_USE = range(4)  # the rows of a state


class Priced(NamedTuple):
    """Columns are the options in the order of their sequences, the open gates, then the rest."""

    edges: Ints
    previous: Ints
    sizes: Ints  # of the pools
    open_gates: int  # as many as the pools where `gates_used` counts, else 0
    costs: Floats
    least: Ints
    most: Ints
    entries: Ints  # of each column, in `rows` and `factors`
    rows: Ints
    factors: Floats
    lower: Floats
    upper: Floats


@kernel
def cheapest_sequences(edges: Ints, previous: Ints, costs: Floats, upto: Floats) -> None:
    """Writes the least cost of a resource's stays up to each position. `upto[-1]` stays 0."""
    for resource in range(len(edges) - 1):
        best = 0.0
        for stay in range(edges[resource], edges[resource + 1]):
            upto[stay] = best = min(best, costs[stay] + upto[previous[stay]])


@kernel
def bound_at(priced: Priced, prices: Floats, reduced: Floats, upto: Floats, used: Floats) -> float:
    """Also writes the reduced costs, and how much of each row the cheapest columns use."""
    for column in range(len(reduced)):
        cost = priced.costs[column]
        for entry in range(priced.entries[column], priced.entries[column + 1]):
            cost -= priced.factors[entry] * prices[priced.rows[entry]]
        reduced[column] = cost
    cheapest_sequences(priced.edges, priced.previous, reduced, upto)
    options, bound = len(priced.previous), 0.0
    for row in range(len(prices)):
        used[row] = 0.0
        if prices[row]:
            bound += prices[row] * (priced.lower[row] if prices[row] > 0 else priced.upper[row])

    def take(column: int, times: int) -> float:
        for entry in range(priced.entries[column], priced.entries[column + 1]):
            used[priced.rows[entry]] += times * priced.factors[entry]
        return float(times * reduced[column])

    for pool in range(len(priced.sizes)):
        first, stay = priced.edges[pool], priced.edges[pool + 1] - 1
        opening = reduced[options + pool] if priced.open_gates else 0.0
        if opening + (upto[stay] if stay >= first else 0.0) >= 0:
            continue
        if priced.open_gates:
            bound += take(options + pool, priced.sizes[pool])
        while stay >= first and upto[stay] < 0:
            if reduced[stay] + upto[priced.previous[stay]] == upto[stay]:
                bound += take(stay, priced.sizes[pool])
                stay = priced.previous[stay]
            else:
                stay -= 1
    for column in range(options + priced.open_gates, len(reduced)):
        if times := priced.most[column] if reduced[column] < 0 else priced.least[column]:
            bound += take(column, times)
    return bound


@kernel
def climb(priced: Priced, state: Floats, steps: Floats, memory: float, best: float) -> float:
    """Subgradient steps. Returns the best bound, and adds each row's mean use to the state."""
    prices, drift = state[PRICES], state[DRIFT]
    reduced, used = np.empty(len(priced.costs)), np.empty(len(prices))
    upto = np.zeros(len(priced.previous) + 1)
    for step in steps:
        bound = bound_at(priced, prices, reduced, upto, used)
        for row in range(len(prices)):
            price, lower, upper = prices[row], priced.lower[row], priced.upper[row]
            if bound > best:
                state[BEST_PRICES, row] = price
            state[MEAN_USE, row] += used[row] / len(steps)
            side = lower if price > 0 else upper if price < 0 else min(max(used[row], lower), upper)
            drift[row] = memory * drift[row] + (1 - memory) * (side - used[row])
            # A row over all flights, such as a cap, would otherwise swing its price wildly.
            price += step * min(max(drift[row], -1.0), 1.0)
            prices[row] = price if np.isfinite(lower if price > 0 else upper) else 0.0
        best = max(best, bound)
    return best


def new_state(rows: int) -> Floats:
    return np.zeros((MEAN_USE + 1, rows))


class Lagrangian:
    def __init__(self, model: GateModel, matrix: Matrix, costs: Floats) -> None:
        self.model, self.matrix = model, matrix
        options = np.flatnonzero(matrix.most[model.options] * ~model.is_fact)
        self.free_from = model.free_from
        sizes = model.pools.sizes
        order, edges, previous = Sequences.of(
            model.pool[options], len(sizes), model.start[options], self.free_from[options]
        )
        self.options = options[order]
        others = np.setdiff1d(np.arange(len(model.options), len(costs)), model.gates_open)
        others = np.concatenate([model.options[model.is_fact], others])
        self.columns = np.concatenate([self.options, model.gates_open, others])

        kept = np.delete(np.arange(len(matrix.lower)), model.stay_rows)
        rows = matrix.rows[kept].astype(float)
        # Rows of like size let one step length suit them all.
        scale = 1 / np.maximum(abs(rows).max(axis=1).toarray().ravel(), 1e-9)
        between = (kept >= model.neighbour_rows.start) & (kept < model.neighbour_rows.stop)
        scale[between] *= PARAMS.neighbour_row_scale
        by_column = rows[:, self.columns].multiply(scale[:, None]).tocsc()
        self.priced = Priced(
            edges=edges,
            previous=previous,
            sizes=sizes,
            open_gates=len(model.gates_open),
            costs=costs[self.columns],
            least=matrix.least[self.columns],
            most=matrix.most[self.columns],
            entries=by_column.indptr.astype(np.int64),
            rows=by_column.indices.astype(np.int64),
            factors=by_column.data,
            lower=matrix.lower[kept] * scale,
            upper=matrix.upper[kept] * scale,
        )
        self.state = new_state(len(kept))
        self.bound = -np.inf
        self.usual_cost = float(np.abs(costs).sum() / max(1, np.count_nonzero(costs)))

    def improve(self, steps: int, budget: Budget) -> None:
        """Takes ever shorter steps, fewer of them if the budget is short."""
        count = max(1, PARAMS.entries_in_a_slice // (len(self.columns) + len(self.priced.rows)))
        count, taken = min(count, steps // 20), 0
        while not budget.expired:
            progress = max(taken / steps, budget.elapsed / (budget.elapsed + budget.remaining))
            if progress >= 1:
                return
            step = self.usual_cost * _FIRST_STEP * (_LAST_STEP / _FIRST_STEP) ** progress
            in_all = taken / progress if taken else 0
            memory = 1 - 1 / max(PARAMS.shortest_memory, PARAMS.memory_share * in_all)
            self.bound = climb(self.priced, self.state, np.full(count, step), memory, self.bound)
            taken += count

    def relaxation(self) -> Relaxation:
        model, options, priced = self.model, self.options, self.priced
        reduced, before, after = np.empty(len(self.columns)), *np.zeros((2, len(options) + 1))
        prices = self.state[BEST_PRICES]
        bound = bound_at(priced, prices, reduced, before, np.empty(len(prices)))
        own, pool = reduced[: len(options)], model.pool[options]
        back = Sequences.of(
            pool, len(priced.sizes), -self.free_from[options], -model.start[options]
        )
        cheapest_sequences(back.edges, back.previous, own[back.order], after)
        through = own + before[priced.previous]
        through[back.order] += after[back.previous]
        # Taking an option costs one gate the difference from the best that it could do otherwise.
        opening = reduced[len(options) + pool] if priced.open_gates else 0
        otherwise = np.minimum(0, opening + before[priced.edges[pool + 1] - 1])
        penalties = np.zeros(len(self.matrix.most))
        penalties[self.columns] = reduced
        penalties[options] = np.maximum(0, opening + through - otherwise)
        penalties[model.gates_open] = penalties[model.options[model.is_fact]] = 0
        # The sequences do not know of options that the matrix insists on.
        least = self.matrix.least.copy()
        least[model.options] = 0
        rounding = 1e-10 * (abs(bound) + np.abs(prices).sum()) + 1e-13 * np.abs(reduced).sum()
        return Relaxation(replace(self.matrix, least=least), bound - rounding, penalties, prices)
