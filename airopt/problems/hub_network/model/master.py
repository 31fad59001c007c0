"""The linear program over a branch's options and cuts.

It only suggests a point and multipliers. Bounds are worked out from those afresh, so neither its
tolerances nor the options that it leaves out can make one untrue.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from airopt.problems.hub_network.aim import Aim
from airopt.problems.hub_network.instance import Floats, Rows
from airopt.problems.hub_network.model.branch import Branch
from airopt.problems.hub_network.model.formulation import Formulation
from airopt.solving.linear import LinearModel

# A typical plan's measures are scaled to this, well clear of the solver's absolute tolerances.
_TYPICAL = 1e3
_LARGEST = 1e7
# Caps and allocations may be broken at a price, so that there are always multipliers.
_CAP_PENALTY = 1e4
_UNALLOCATED_PENALTY = 1e8


@dataclass(frozen=True)
class Suggestion:
    point: Floats  # by option
    prices: Floats
    cap_prices: Floats
    cut_weights: Floats


class Master:
    """Its columns are some of the options, then the estimates, then what breaks a rule."""

    def __init__(self, formulation: Formulation, aim: Aim, branch: Branch, options: Rows) -> None:
        self._aim, self._branch, self._options = aim, branch, options
        self._factors = formulation.estimate_factors
        self._values = formulation.option_values(branch)[:, options]
        self._units = aim.typical / _TYPICAL
        self._score_unit = float(aim.weights @ self._units)
        self._estimate_units = 1 / (self._factors / self._units[:, None]).max(axis=0)
        self._capped = np.flatnonzero(np.isfinite(aim.caps))
        self._nodes = branch.forced.size if formulation.allocates else 0
        self._first_slack = options.size + self._factors.shape[1]
        self._width = self._first_slack + self._capped.size + self._nodes

        self._model = LinearModel(presolve="off")
        self._add_columns()
        self._node_rows = self._allocate_each_node_once()
        self._allocate_to_open_hubs()
        self._open_the_right_number()
        self._cap_rows = self._keep_within_caps()
        self._cut_rows = self._respect_cuts()

    def solve(self) -> Suggestion | None:
        result = self._model.solve_relaxation(self._aim.goal.budget)
        if result.values is None or result.row_duals is None:
            return None
        duals, branch = result.row_duals * self._score_unit, self._branch
        point, prices = np.zeros(branch.node.size), np.zeros(branch.forced.size)
        point[self._options] = result.values[: self._options.size].clip(0, 1)
        prices[: self._nodes] = duals[self._node_rows]
        cap_prices = np.zeros(2)
        cap_prices[self._capped] = -duals[self._cap_rows] / self._units[self._capped]
        cut_weights = duals[self._cut_rows] / self._estimate_units[branch.cuts.estimate]
        return Suggestion(point, prices, cap_prices.clip(0), cut_weights.clip(0))

    def _measures(self) -> Floats:
        """[measure, column] over the options and the estimates."""
        return np.hstack([self._values, self._factors * self._estimate_units])

    def _add_columns(self) -> None:
        branch, options = self._branch, self._options
        costs = np.concatenate(
            [
                np.minimum(self._aim.weights @ self._measures() / self._score_unit, _LARGEST),
                np.full(self._capped.size, _CAP_PENALTY),
                np.full(self._nodes, _UNALLOCATED_PENALTY),
            ]
        )
        lower, upper = np.zeros(self._width), np.full(self._width, np.inf)
        lower[: options.size] = (branch.own & branch.forced[branch.hub])[options]
        upper[: options.size][branch.own[options]] = 1
        self._model.add_columns(costs, lower, upper)

    def _matrix(self, count: int, rows: Rows, columns: Rows, entries: Floats) -> sparse.csr_array:
        return sparse.csr_array((entries, (rows, columns)), shape=(count, self._width))

    def _allocate_each_node_once(self) -> np.ndarray:
        if not self._nodes:
            return np.zeros(0, dtype=int)
        nodes = np.arange(self._nodes)
        rows = np.concatenate([self._branch.node[self._options], nodes])
        columns = np.concatenate([np.arange(self._options.size), self._width - self._nodes + nodes])
        matrix = self._matrix(self._nodes, rows, columns, np.ones(rows.size))
        return self._model.add_rows(matrix, 1, 1)

    def _allocate_to_open_hubs(self) -> None:
        own, hub = self._branch.own[self._options], self._branch.hub[self._options]
        column_of = np.zeros(self._branch.forced.size, dtype=int)
        column_of[hub[own]] = np.flatnonzero(own)
        spokes = np.flatnonzero(~own & ~self._branch.forced[hub])
        rows, entries = np.tile(np.arange(spokes.size), 2), np.repeat([1.0, -1.0], spokes.size)
        columns = np.concatenate([spokes, column_of[hub[spokes]]])
        self._model.add_rows(self._matrix(spokes.size, rows, columns, entries), upper=0)

    def _open_the_right_number(self) -> None:
        row = np.zeros((1, self._width))
        row[0, : self._options.size] = self._branch.own[self._options]
        self._model.add_rows(row, self._aim.network.fewest, self._aim.network.most)

    def _keep_within_caps(self) -> np.ndarray:
        units = self._units[self._capped]
        measures = np.minimum(self._measures()[self._capped] / units[:, None], _LARGEST)
        rows = np.hstack([measures, -np.eye(units.size)])
        return self._model.add_rows(rows, upper=self._aim.caps[self._capped] / units)

    def _respect_cuts(self) -> np.ndarray:
        cuts = self._branch.cuts
        units = self._estimate_units[cuts.estimate]
        slopes = cuts.slopes[:, self._options] / units[:, None]
        rows = np.hstack([-slopes, np.eye(self._factors.shape[1])[cuts.estimate]])
        lower = (cuts.constant / units).clip(-_LARGEST, _LARGEST)
        return self._model.add_rows(rows.clip(-_LARGEST, _LARGEST), lower=lower)
