"""Linear and mixed-integer programs on HiGHS: built from arrays, restarted warm, interruptible."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from airopt.solving.budget import Budget

Floats = NDArray[np.float64]
Indices = NDArray[np.int32]


@dataclass(frozen=True)
class LinearResult:
    status: Literal["optimal", "infeasible", "stopped"]
    bound: float  # -inf where nothing is proved, inf where infeasible
    values: Floats | None = None
    row_duals: Floats | None = None
    reduced_costs: Floats | None = None


class LinearModel:
    """A minimisation. HiGHS's tolerances are absolute, so keep coefficients near 1."""

    def __init__(self, seed: int = 0, **options: Any) -> None:
        self.highs: Any = highspy.Highs()
        self._whole: list[int] = []
        self.configure(output_flag=False, random_seed=seed, **options)

    def configure(self, **options: Any) -> None:
        for name, value in options.items():
            if self.highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise ValueError(f"HiGHS refuses the option {name}={value!r}")

    def add_columns(
        self,
        costs: ArrayLike,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = math.inf,
        entries: Any = None,
        whole: bool = False,
    ) -> Indices:
        """`entries` is a sparse matrix of the existing rows by the new columns."""
        count, first = np.size(costs), self.highs.getNumCol()
        matrix = sparse.csc_array((self.highs.getNumRow(), count) if entries is None else entries)
        sides = (_filled(each, count) for each in (costs, lower, upper))
        _accepted(self.highs.addCols(count, *sides, *_packed(matrix)))
        columns = np.arange(first, first + count, dtype=np.int32)
        if whole:
            self._whole.extend(columns.tolist())
        return columns

    def add_rows(
        self, entries: Any, lower: ArrayLike = -math.inf, upper: ArrayLike = math.inf
    ) -> Indices:
        """`entries` is a sparse matrix of the new rows by the existing columns."""
        matrix, first = sparse.csr_array(entries), self.highs.getNumRow()
        count = matrix.shape[0]
        sides = (_filled(each, count) for each in (lower, upper))
        _accepted(self.highs.addRows(count, *sides, *_packed(matrix)))
        return np.arange(first, first + count, dtype=np.int32)

    def set_costs(self, columns: ArrayLike, costs: ArrayLike) -> None:
        index = np.asarray(columns, dtype=np.int32)
        self.highs.changeColsCost(index.size, index, _filled(costs, index.size))

    def set_bounds(self, columns: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        index = np.asarray(columns, dtype=np.int32)
        sides = (_filled(each, index.size) for each in (lower, upper))
        self.highs.changeColsBounds(index.size, index, *sides)

    def solve_relaxation(self, budget: Budget) -> LinearResult:
        """Solves with whole columns relaxed, from the last basis."""
        interrupts = (self.highs.cbSimplexInterrupt, self.highs.cbIpmInterrupt)
        # An LP's time limit counts every earlier solve of this model too.
        self.configure(time_limit=self.highs.getRunTime() + budget.remaining)
        status = self._run([(each, _interrupter(lambda _: budget.expired)) for each in interrupts])
        if status != "optimal":
            return LinearResult(status, math.inf if status == "infeasible" else -math.inf)
        solution = self.highs.getSolution()
        arrays = (np.array(a) for a in (solution.col_value, solution.row_dual, solution.col_dual))
        return LinearResult(status, self.highs.getInfo().objective_function_value, *arrays)

    def solve(
        self,
        budget: Budget,
        *,
        gap: float = 0.0,
        start: Floats | None = None,
        on_solution: Callable[[Floats], object] = lambda _: None,
        on_bound: Callable[[float], object] = lambda _: None,
        should_stop: Callable[[], bool] = lambda: False,
    ) -> LinearResult:
        """Solves with whole columns whole. The callbacks also get the last solution and bound."""
        result = (
            self._branch(budget, gap, start, on_solution, on_bound, should_stop)
            if self._whole
            else self.solve_relaxation(budget)
        )
        if result.values is not None:
            on_solution(result.values)
        on_bound(result.bound)
        return result

    def _branch(
        self,
        budget: Budget,
        gap: float,
        start: Floats | None,
        on_solution: Callable[[Floats], object],
        on_bound: Callable[[float], object],
        should_stop: Callable[[], bool],
    ) -> LinearResult:
        def poll(event: Any) -> bool:
            if math.isfinite(bound := event.data_out.mip_dual_bound):
                on_bound(bound)
            return budget.expired or should_stop()

        def improved(event: Any) -> None:
            on_solution(np.array(event.data_out.mip_solution))

        self._mark_whole(True)
        self.configure(time_limit=budget.remaining, mip_rel_gap=gap)
        if start is not None:
            self.highs.setSolution(start.size, np.arange(start.size, dtype=np.int32), start)
        try:
            status = self._run(
                [
                    (self.highs.cbMipInterrupt, _interrupter(poll)),
                    (self.highs.cbMipImprovingSolution, improved),
                ]
            )
            info = self.highs.getInfo()
            if status == "infeasible":
                return LinearResult(status, math.inf)
            found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
            values = np.array(self.highs.getSolution().col_value) if found else None
            known = info.valid and math.isfinite(info.mip_dual_bound)
            return LinearResult(status, info.mip_dual_bound if known else -math.inf, values)
        finally:
            self._mark_whole(False)

    def _mark_whole(self, whole: bool) -> None:
        index = np.array(self._whole, dtype=np.int32)
        self.highs.changeColsIntegrality(index.size, index, np.full(index.size, whole, np.uint8))

    def _run(
        self, listeners: list[tuple[Any, Callable[[Any], None]]]
    ) -> Literal["optimal", "infeasible", "stopped"]:
        for event, listener in listeners:
            event.subscribe(listener)
        try:
            self.highs.run()
        finally:
            for event, listener in listeners:
                event.unsubscribe(listener)
        status = self.highs.getModelStatus()
        if status == highspy.HighsModelStatus.kOptimal:
            return "optimal"
        return "infeasible" if status == highspy.HighsModelStatus.kInfeasible else "stopped"


def _interrupter(should_stop: Callable[[Any], bool]) -> Callable[[Any], None]:
    def listener(event: Any) -> None:
        # HiGHS keeps the flag between solves, so it is cleared as well as set.
        event.data_in.user_interrupt = should_stop(event)

    return listener


def _filled(values: ArrayLike, count: int) -> Floats:
    return np.ascontiguousarray(np.broadcast_to(np.asarray(values, dtype=float), count))


def _packed(matrix: Any) -> tuple[int, Indices, Indices, Floats]:
    matrix.sum_duplicates()
    starts, index = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
    return matrix.nnz, starts, index, matrix.data.astype(float)


def _accepted(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
        raise ValueError("HiGHS refuses these rows or columns")
