"""The Benders master: a linear program over a branch's options and cuts.

It only supplies a fractional plan and duals. The bound is computed from those duals afresh, so
neither the LP's tolerances and clipped entries nor the options that it omits can make it false.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from airopt.problems.hub_network.solver.branch_and_cut.branch import Branch
from airopt.problems.hub_network.solver.branch_and_cut.decomposition import Decomposition
from airopt.problems.hub_network.solver.scorer import Scorer
from airopt.solving.arrays import Floats, Ints
from airopt.solving.backends.linear import LinearModel

# A typical plan's measures are scaled to this, well clear of the solver's absolute tolerances.
_TYPICAL = 1e3
_LARGEST = 1e7
# Caps and allocations may be broken at a price, so that there are always duals.
_CAP_PENALTY = 1e4
_UNALLOCATED_PENALTY = 1e8


@dataclass(frozen=True)
class MasterSolution:
    point: Floats  # by option
    duals: Floats
    cap_duals: Floats
    cut_weights: Floats


class _Block(NamedTuple):
    """Some rows: how many entries each has, those entries, and the rows' bounds."""

    lengths: Ints
    columns: Ints
    entries: Floats
    lower: Floats
    upper: Floats


def _dense(rows: Floats, lower: Floats | float, upper: Floats | float) -> _Block:
    sides = np.full(len(rows), lower, dtype=float), np.full(len(rows), upper, dtype=float)
    return _Block(np.count_nonzero(rows, axis=1), np.nonzero(rows)[1], rows[rows != 0], *sides)


class Master:
    """Its columns are some of the options, then the estimates, then the slacks."""

    def __init__(
        self,
        decomposition: Decomposition,
        scorer: Scorer,
        branch: Branch,
        options: Ints,
        least_duals: Floats,
    ) -> None:
        """`least_duals` are added to the duals that the program finds for the caps."""
        self._least_duals, self._weights = least_duals, scorer.weights + least_duals
        self._scorer, self._branch, self._options = scorer, branch, options
        self._factors = decomposition.estimate_factors
        self._values = decomposition.option_values(branch)[:, options]
        self._units = scorer.typical / _TYPICAL
        self._score_unit = float(self._weights @ self._units)
        self._estimate_units = 1 / (self._factors / self._units[:, None]).max(axis=0)
        self._capped = np.flatnonzero(np.isfinite(scorer.caps))
        self._nodes = branch.forced.size if decomposition.allocates else 0
        self._width = options.size + self._factors.shape[1] + self._capped.size + self._nodes

        self._model = LinearModel(restricted_master=True, presolve="off")
        self._add_columns()
        self._node_rows, _, _, self._cap_rows, self._cut_rows = self._add_rows(
            self._one_hub_each(),
            self._open_hubs_only(),
            self._hub_count(),
            self._keep_within_caps(),
            self._respect_cuts(),
        )

    def solve(self) -> MasterSolution | None:
        result = self._model.solve_relaxation(self._scorer.goal.budget)
        if result.values is None or result.row_duals is None:
            return None
        row_duals, branch = result.row_duals * self._score_unit, self._branch
        point, duals = np.zeros(branch.node.size), np.zeros(branch.forced.size)
        point[self._options] = result.values[: self._options.size].clip(0, 1)
        duals[: self._nodes] = row_duals[self._node_rows]
        cap_duals = np.zeros(2)
        cap_duals[self._capped] = -row_duals[self._cap_rows] / self._units[self._capped]
        cut_weights = row_duals[self._cut_rows] / self._estimate_units[branch.cuts.estimate]
        return MasterSolution(
            point, duals, cap_duals.clip(0) + self._least_duals, cut_weights.clip(0)
        )

    def _measures(self) -> Floats:
        """[measure, column] over the options and the estimates."""
        return np.hstack([self._values, self._factors * self._estimate_units])

    def _add_columns(self) -> None:
        branch, options = self._branch, self._options
        costs = np.concatenate(
            [
                np.minimum(self._weights @ self._measures() / self._score_unit, _LARGEST),
                np.full(self._capped.size, _CAP_PENALTY),
                np.full(self._nodes, _UNALLOCATED_PENALTY),
            ]
        )
        lower, upper = np.zeros(self._width), np.full(self._width, np.inf)
        lower[: options.size] = (branch.own & branch.forced[branch.hub])[options]
        upper[: options.size][branch.own[options]] = 1
        self._model.add_columns(costs, lower, upper)

    def _add_rows(self, *blocks: _Block) -> list[Ints]:
        """All at once, since a sparse matrix costs more to set up than a small program to solve."""
        lengths, columns, entries, lower, upper = map(np.concatenate, zip(*blocks, strict=True))
        starts = np.cumulative_sum(lengths, include_initial=True)
        matrix = sparse.csr_array((entries, columns, starts), shape=(lengths.size, self._width))
        rows = self._model.add_rows(matrix, lower, upper).astype(np.int64)
        return np.split(rows, np.cumsum([block.lengths.size for block in blocks[:-1]]))

    def _one_hub_each(self) -> _Block:
        nodes = np.arange(self._nodes)
        taken = np.arange(self._options.size if self._nodes else 0)
        rows = np.concatenate([self._branch.node[self._options[taken]], nodes])
        columns = np.concatenate([taken, self._width - self._nodes + nodes])
        by_row, one = columns[np.argsort(rows, kind="stable")], np.ones(self._nodes)
        return _Block(np.bincount(rows), by_row, np.ones(rows.size), one, one)

    def _open_hubs_only(self) -> _Block:
        own, hub = self._branch.own[self._options], self._branch.hub[self._options]
        column_of = np.zeros(self._branch.forced.size, dtype=int)
        column_of[hub[own]] = np.flatnonzero(own)
        spokes = np.flatnonzero(~own & ~self._branch.forced[hub])
        columns, count = np.column_stack([spokes, column_of[hub[spokes]]]).ravel(), spokes.size
        entries = np.tile([1.0, -1.0], count)
        return _Block(np.full(count, 2), columns, entries, np.full(count, -np.inf), np.zeros(count))

    def _hub_count(self) -> _Block:
        row = self._branch.own[None, self._options].astype(float)
        return _dense(row, self._scorer.network.fewest, self._scorer.network.most)

    def _keep_within_caps(self) -> _Block:
        units = self._units[self._capped]
        measures = np.minimum(self._measures()[self._capped] / units[:, None], _LARGEST)
        rows = np.hstack([measures, -np.eye(units.size)])
        return _dense(rows, -np.inf, self._scorer.caps[self._capped] / units)

    def _respect_cuts(self) -> _Block:
        cuts = self._branch.cuts
        units = self._estimate_units[cuts.estimate]
        slopes = cuts.slopes[:, self._options] / units[:, None]
        rows = np.hstack([-slopes, np.eye(self._factors.shape[1])[cuts.estimate]])
        lower = (cuts.constant / units).clip(-_LARGEST, _LARGEST)
        return _dense(rows.clip(-_LARGEST, _LARGEST), lower, np.inf)
