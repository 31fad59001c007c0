"""Linear and mixed-integer programs on HiGHS: the one place that turns a result into a bound.

Give costs in their own units. They are scaled here, and every result is in those units again.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, Literal

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from airopt.solving.archive import noise
from airopt.solving.arrays import Flags, Floats
from airopt.solving.backends import scaling
from airopt.solving.backends.duality import StatedProgram
from airopt.solving.budget import Budget

Indices = NDArray[np.int32]
Status = Literal["optimal", "infeasible", "stopped"]

_SCALING_PASSES = 3
# The widest ratio of a row's entries at which HiGHS's word is taken without a certificate.
_TRUSTED_LP_ROW, _TRUSTED_MIP_ROW = 1e6, 1e8


@dataclass(frozen=True)
class LinearResult:
    """Only `bound` may be proved. `status` and `objective` hold within HiGHS's tolerances."""

    status: Status
    bound: float  # -inf where nothing is proved, inf where there is proved to be no solution
    values: Floats | None = None
    objective: float = math.inf  # the cost of `values`
    row_duals: Floats | None = None
    reduced_costs: Floats | None = None
    _dual_value: float = -math.inf
    _cutoff: float = math.inf  # no solution that the model leaves out costs less

    def ruled_out(self, cutoff: float) -> Flags:
        """Reduced-cost fixing: the columns that cannot rise by 1 at a cost of `cutoff` or less."""
        assert self.reduced_costs is not None
        least = np.minimum(self.bound + np.maximum(self.reduced_costs, 0), self._cutoff)
        return least > cutoff + noise(cutoff)

    def bound_after_pricing(self, gain: float) -> float:
        """The Lagrangian bound of a restricted master.

        `gain` is the most that the absent columns can save together under `row_duals`: the least
        reduced cost from exact pricing, negated, times the most columns that a solution uses.
        """
        return self._dual_value - max(gain, 0.0) * (1 + 1e-12)


class LinearModel:
    """A minimisation, restarted warm and interruptible.

    A `restricted_master` lacks columns of the problem, so its results carry no bound.
    `usual_cost` is the size of the costs that are no penalties. It spares an LP a second solve.
    """

    def __init__(
        self,
        seed: int = 0,
        *,
        restricted_master: bool = False,
        usual_cost: float = 0.0,
        **options: Any,
    ) -> None:
        self._highs: Any = highspy.Highs()
        self._stated = StatedProgram()
        self._loaded_costs: Floats = np.zeros(0)
        self._lp_unit: float | None = None
        # No solution that the model leaves out costs less than this.
        self._cutoff = -math.inf if restricted_master else math.inf
        self._narrowed = False
        self._usual_cost = usual_cost
        self.configure(output_flag=False, random_seed=seed, **options)

    @property
    def column_count(self) -> int:
        return self._stated.costs.size

    @property
    def row_count(self) -> int:
        return self._stated.row_lower.size

    @property
    def costs(self) -> Floats:
        return self._stated.costs.copy()

    def configure(self, **options: Any) -> None:
        for name, value in options.items():
            if self._highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise ValueError(f"HiGHS refuses the option {name}={value!r}")

    def add_columns(
        self,
        costs: ArrayLike,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = math.inf,
        entries: Any = None,
        whole: ArrayLike = False,
        implied_upper: ArrayLike = math.inf,
    ) -> Indices:
        """`entries` is a sparse matrix of the existing rows by the new columns.

        An LP has a bound only if each column has a positive cost or an evident upper limit.
        `implied_upper` gives one that some optimal solution keeps anyway: HiGHS does not see it,
        so it leaves the duals alone.
        """
        count, first = int(np.size(costs)), self.column_count
        matrix = sparse.csc_array((self.row_count, count) if entries is None else entries)
        lower, upper = _filled(lower, count), _filled(upper, count)
        _accepted(self._highs.addCols(count, np.zeros(count), lower, upper, *_packed(matrix)))
        columns = np.arange(first, first + count, dtype=np.int32)
        self._stated.extend(
            costs=_filled(costs, count),
            lower=lower,
            upper=upper,
            implied_upper=_filled(implied_upper, count),
            whole=_filled(whole, count) > 0,
            rows=matrix.indices,
            columns=np.repeat(columns, np.diff(matrix.indptr)),
            factors=matrix.data,
        )
        self._loaded_costs = np.concatenate([self._loaded_costs, np.zeros(count)])
        return columns

    def add_rows(
        self, entries: Any, lower: ArrayLike = -math.inf, upper: ArrayLike = math.inf
    ) -> Indices:
        """`entries` is a sparse matrix of the new rows by the existing columns."""
        matrix, first = sparse.csr_array(entries), self.row_count
        count = matrix.shape[0]
        lower, upper = _filled(lower, count), _filled(upper, count)
        _accepted(self._highs.addRows(count, lower, upper, *_packed(matrix)))
        rows = np.arange(first, first + count, dtype=np.int32)
        self._stated.extend(
            row_lower=lower,
            row_upper=upper,
            rows=np.repeat(rows, np.diff(matrix.indptr)),
            columns=matrix.indices,
            factors=matrix.data,
        )
        return rows

    def add_cap(self, factors: ArrayLike, cap: float) -> Indices:
        """Caps an objective whose prices may lie far apart. The row may be a little too loose."""
        row, most = scaling.scale_cap(self._stated, _filled(factors, self.column_count), cap)
        return self.add_rows(row[None], upper=most)

    def set_costs(self, columns: ArrayLike, costs: ArrayLike) -> None:
        self._stated.costs[np.asarray(columns, dtype=np.int32)] = costs
        self._lp_unit = None

    def set_bounds(self, columns: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        """Changes the problem itself, as a branch does. For a heuristic, use `restricted`."""
        index = np.asarray(columns, dtype=np.int32)
        lower, upper = _filled(lower, index.size), _filled(upper, index.size)
        _accepted(self._highs.changeColsBounds(index.size, index, lower, upper))
        self._stated.lower[index], self._stated.upper[index] = lower, upper

    def set_entry(self, row: int, column: int, factor: float) -> None:
        stated = self._stated
        _accepted(self._highs.changeCoeff(row, column, factor))
        stated.factors[(stated.rows == row) & (stated.columns == column)] = 0
        stated.extend(rows=[row], columns=[column], factors=[factor])

    @contextmanager
    def restricted(
        self, columns: ArrayLike, lower: ArrayLike, upper: ArrayLike, cutoff: float = -math.inf
    ) -> Iterator[None]:
        """Narrows columns for a while. Results then carry no bound above `cutoff`.

        Give a cutoff only where every solution that this leaves out costs at least so much.
        """
        index = np.asarray(columns, dtype=np.int32)
        before = self._stated.lower[index], self._stated.upper[index]
        outer = self._cutoff, self._narrowed
        self.set_bounds(index, lower, upper)
        self._cutoff, self._narrowed = min(self._cutoff, cutoff), True
        try:
            yield
        finally:
            self.set_bounds(index, *before)
            self._cutoff, self._narrowed = outer

    def solve_relaxation(self, budget: Budget) -> LinearResult:
        """Solves with whole columns relaxed, from the last basis."""
        stated = self._stated
        if self._lp_unit is None:
            dearest = self._usual_cost or scaling.dearest_cost(stated)
            self._lp_unit = scaling.unit_for(dearest, min(max(dearest, 1), scaling.LP_COST))
        for _ in range(_SCALING_PASSES):
            scaled = self._load_costs(self._lp_unit, drop_negligible=False)
            result = self._simplex(budget, scaled.unit)
            if result.values is None:
                break
            # A prohibitive price hid the real ones, or turned out to be paid.
            dearest = scaling.dearest_cost(stated, result.values)
            hidden = dearest < scaled.unit / 16 and not self._usual_cost
            if _is_close(result, result._dual_value, 0.0) or not (
                hidden or scaled.understate(stated, result.values)
            ):
                break
            self._lp_unit = scaling.unit_for(dearest, scaling.LP_COST)
        dual_value = -math.inf if self._narrowed else result._dual_value
        bound = min(result.bound, self._cutoff)
        return replace(result, bound=bound, _dual_value=dual_value, _cutoff=self._cutoff)

    def _simplex(self, budget: Budget, unit: float) -> LinearResult:
        if budget.expired:
            return LinearResult("stopped", -math.inf)
        stated, highs = self._stated, self._highs
        interrupts = (highs.cbSimplexInterrupt, highs.cbIpmInterrupt)
        # An LP's time limit counts every earlier solve of this model too.
        self.configure(time_limit=highs.getRunTime() + budget.remaining)
        status = self._run([(each, _interrupter(lambda _: budget.expired)) for each in interrupts])
        if status == "infeasible":
            return LinearResult(status, math.inf if self._surely_infeasible() else -math.inf)
        solution = highs.getSolution()
        if not solution.dual_valid or len(solution.row_dual) != self.row_count:
            return LinearResult("stopped", -math.inf)
        duals = stated.usable(np.array(solution.row_dual) * unit)
        values = np.array(solution.col_value)
        objective = float(stated.costs @ values)
        bound, reduced = stated.dual_bound(stated.costs, duals, objective)
        if status == "stopped":
            return LinearResult(status, bound)
        return LinearResult(status, bound, values, objective, duals, reduced, bound)

    def _surely_infeasible(self) -> bool:
        if self._stated.widest_row() <= _TRUSTED_LP_ROW:
            return True
        _, found, ray = self._highs.getDualRay()
        return bool(found) and self._stated.is_refuted_by(np.array(ray))

    def solve(
        self,
        budget: Budget,
        *,
        gap: float = 0.0,
        absolute_gap: float = 0.0,
        start: Floats | None = None,
        on_solution: Callable[[Floats], object] = lambda _: None,
        on_bound: Callable[[float], object] = lambda _: None,
        should_stop: Callable[[], bool] = lambda: False,
    ) -> LinearResult:
        """Solves with whole columns whole. The callbacks also get the last solution and bound.

        `start` may give only the first columns; the others are then filled in first.
        """
        budget = budget.until(should_stop)
        if not self._stated.whole.any():
            result = self.solve_relaxation(budget)
        else:
            if start is not None and start.size < self.column_count:
                # HiGHS would do this itself, and report that restricted model's bounds as ours.
                with self.restricted(np.arange(start.size), start, start):
                    start = self.solve(budget.part(0.2), gap=0.01, on_solution=on_solution).values
            result = self._branch(budget, gap, absolute_gap, start, on_solution, on_bound)
        if result.values is not None:
            on_solution(result.values)
        on_bound(result.bound)
        return result

    def _branch(
        self,
        budget: Budget,
        gap: float,
        absolute_gap: float,
        start: Floats | None,
        on_solution: Callable[[Floats], object],
        on_bound: Callable[[float], object],
    ) -> LinearResult:
        """Branch and bound, again in another unit if the first did not suit the solution."""
        stated, best, unit = self._stated, LinearResult("stopped", -math.inf), math.nan
        counted = not (stated.costs % 1).any() and not stated.costs[~stated.whole].any()
        for _ in range(_SCALING_PASSES):
            dearest = scaling.dearest_cost(stated, start)
            better = (
                1.0 if counted and dearest < 1e7 else scaling.unit_for(dearest, scaling.MIP_COST)
            )
            if budget.expired or 1 / 16 < better / unit < 16:
                break
            scaled = self._load_costs(unit := better, drop_negligible=True)
            self.configure(mip_rel_gap=gap, mip_abs_gap=max(absolute_gap / scaled.unit, 1e-6))
            result = self._search_tree(budget, scaled, start, on_solution, on_bound)
            best = replace(
                best if best.objective < result.objective else result,
                bound=max(best.bound, result.bound),
            )
            slack = max(absolute_gap, 0.5 * counted)
            if result.status != "optimal" or _is_close(best, best.bound + slack, gap):
                break
            start = result.values
        return best

    def _search_tree(
        self,
        budget: Budget,
        scaled: scaling.ScaledCosts,
        start: Floats | None,
        on_solution: Callable[[Floats], object],
        on_bound: Callable[[float], object],
    ) -> LinearResult:
        stated, highs = self._stated, self._highs
        cutoff = self._cutoff if stated.widest_row() <= _TRUSTED_MIP_ROW else -math.inf

        def bound_of(reported: float) -> float:
            known = math.isfinite(reported)
            return min(scaled.mip_bound(stated, reported), cutoff) if known else -math.inf

        def poll(event: Any) -> bool:
            on_bound(bound_of(event.data_out.mip_dual_bound))
            return budget.expired

        def improved(event: Any) -> None:
            on_solution(np.array(event.data_out.mip_solution))

        self._mark_whole(True)
        self.configure(time_limit=budget.remaining)
        # HiGHS takes a fractional start, such as the last LP's solution, for a partial one.
        highs.clearSolver()
        if start is not None:
            start = np.where(stated.whole, np.round(start), start)
            highs.setSolution(start.size, np.arange(start.size, dtype=np.int32), start)
        try:
            status = self._run(
                [
                    (highs.cbMipInterrupt, _interrupter(poll)),
                    (highs.cbMipImprovingSolution, improved),
                ]
            )
            info = highs.getInfo()
            if status == "infeasible":
                return LinearResult(status, cutoff)
            bound = bound_of(info.mip_dual_bound) if info.valid else -math.inf
            if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
                return LinearResult(status, bound)
            values = np.array(highs.getSolution().col_value)
            objective = float(stated.costs @ np.where(stated.whole, np.round(values), values))
            return LinearResult(status, bound, values, objective)
        finally:
            self._mark_whole(False)

    def _load_costs(self, unit: float, drop_negligible: bool) -> scaling.ScaledCosts:
        scaled = scaling.scale_costs(self._stated, unit, drop_negligible)
        changed = np.flatnonzero(scaled.costs != self._loaded_costs).astype(np.int32)
        if changed.size:
            _accepted(self._highs.changeColsCost(changed.size, changed, scaled.costs[changed]))
        self._loaded_costs = scaled.costs
        return scaled

    def _mark_whole(self, whole: bool) -> None:
        index = np.flatnonzero(self._stated.whole).astype(np.int32)
        self._highs.changeColsIntegrality(index.size, index, np.full(index.size, whole, np.uint8))

    def _run(self, listeners: list[tuple[Any, Callable[[Any], None]]]) -> Status:
        for event, listener in listeners:
            event.subscribe(listener)
        try:
            self._highs.run()
        finally:
            for event, listener in listeners:
                event.unsubscribe(listener)
        status = self._highs.getModelStatus()
        if status == highspy.HighsModelStatus.kOptimal:
            return "optimal"
        return "infeasible" if status == highspy.HighsModelStatus.kInfeasible else "stopped"


def _is_close(result: LinearResult, bound: float, gap: float) -> bool:
    return result.objective - bound <= (gap + 1e-7) * abs(result.objective)


def _interrupter(should_stop: Callable[[Any], bool]) -> Callable[[Any], None]:
    def listener(event: Any) -> None:
        # HiGHS keeps the flag between solves, so it is cleared as well as set.
        event.data_in.user_interrupt = should_stop(event)

    return listener


def _filled(values: ArrayLike, count: int) -> Floats:
    return np.array(np.broadcast_to(np.asarray(values, dtype=float), count))


def _packed(matrix: Any) -> tuple[int, Indices, Indices, Floats]:
    matrix.sum_duplicates()
    starts, index = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
    return matrix.nnz, starts, index, matrix.data.astype(float)


def _accepted(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
        raise ValueError("HiGHS refuses these rows or columns")
