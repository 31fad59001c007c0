"""A program kept twice: as it was stated, for the bounds, and inside HiGHS, for the search."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from airopt.solving.arrays import Floats, Ints
from airopt.solving.backends import scaling
from airopt.solving.backends.duality import StatedProgram
from airopt.solving.backends.fixing import ReducedCosts
from airopt.solving.backends.interrupts import polling

Indices = NDArray[np.int32]
Status = Literal["optimal", "infeasible", "stopped"]


@dataclass(frozen=True)
class LinearResult:
    """Only `bound` may be proved. `status` and `objective` hold within HiGHS's tolerances."""

    status: Status
    bound: float  # -inf where nothing is proved, inf where there is proved to be no solution
    values: Floats | None = None
    objective: float = math.inf  # the cost of `values`
    row_duals: Floats | None = None
    fixing: ReducedCosts | None = None
    dual_value: float = -math.inf  # the bound of the columns that the model has

    def is_within(self, gap: float, bound: float) -> bool:
        return self.objective - bound <= (gap + 1e-7) * abs(self.objective)

    def bound_after_pricing(self, gain: float) -> float:
        """The Lagrangian bound of a restricted master.

        `gain` is the most that the absent columns can save together under `row_duals`: the least
        reduced cost from exact pricing, negated, times the most columns that a solution uses.
        """
        return self.dual_value - max(gain, 0.0) * (1 + 1e-12)


class HighsProgram:
    """Change it only through these methods, which keep the two copies alike."""

    def __init__(self, seed: int = 0, **options: Any) -> None:
        self.highs: Any = highspy.Highs()
        self.stated = StatedProgram()
        self.lp_unit: float | None = None  # that suited the last LP with these costs
        self._loaded_costs: Floats = np.zeros(0)
        self.configure(output_flag=False, random_seed=seed, **options)

    @property
    def column_count(self) -> int:
        return self.stated.costs.size

    @property
    def row_count(self) -> int:
        return self.stated.row_lower.size

    @property
    def costs(self) -> Floats:
        return self.stated.costs.copy()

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
        whole: ArrayLike = False,
        implied_upper: ArrayLike = math.inf,
    ) -> Indices:
        """`entries` is a sparse matrix of the existing rows by the new columns.

        An LP has a bound only if each column has a positive cost or an evident upper limit.
        `implied_upper` gives one that some optimal solution keeps anyway: HiGHS does not see it,
        so it leaves the duals alone.
        """
        count, first = int(np.size(costs)), self.column_count
        lower, upper = filled(lower, count), filled(upper, count)
        columns = np.arange(first, first + count, dtype=np.int32)
        starts, rows, factors = np.zeros(count + 1, int), np.zeros(0, int), np.zeros(0)
        if entries is not None:
            (matrix := sparse.csc_array(entries)).sum_duplicates()
            starts, rows, factors = matrix.indptr, matrix.indices, matrix.data
        packed = _packed(starts, rows, factors)
        _accepted(self.highs.addCols(count, np.zeros(count), lower, upper, *packed))
        self.stated.extend(
            costs=filled(costs, count),
            lower=lower,
            upper=upper,
            implied_upper=filled(implied_upper, count),
            whole=filled(whole, count) > 0,
            rows=rows,
            columns=np.repeat(columns, np.diff(starts)),
            factors=factors,
        )
        self._loaded_costs = np.concatenate([self._loaded_costs, np.zeros(count)])
        return columns

    def add_rows(
        self, entries: Any, lower: ArrayLike = -math.inf, upper: ArrayLike = math.inf
    ) -> Indices:
        """`entries` is a sparse matrix of the new rows by the existing columns."""
        matrix = entries if isinstance(entries, sparse.csr_array) else sparse.csr_array(entries)
        matrix.sum_duplicates()
        return self.add_packed_rows(matrix.indptr, matrix.indices, matrix.data, lower, upper)

    def add_packed_rows(
        self, starts: Ints, columns: Ints, factors: Floats, lower: ArrayLike, upper: ArrayLike
    ) -> Indices:
        """Compressed rows as plain arrays, since SciPy's matrix costs more than a small LP."""
        count, first = starts.size - 1, self.row_count
        lower, upper = filled(lower, count), filled(upper, count)
        _accepted(self.highs.addRows(count, lower, upper, *_packed(starts, columns, factors)))
        rows = np.arange(first, first + count, dtype=np.int32)
        self.stated.extend(
            row_lower=lower,
            row_upper=upper,
            rows=np.repeat(rows, np.diff(starts)),
            columns=columns,
            factors=factors,
        )
        return rows

    def add_cap(self, factors: ArrayLike, cap: float) -> Indices:
        """Caps an objective whose prices may lie far apart. The row may be a little too loose."""
        row, most = scaling.scale_cap(self.stated, filled(factors, self.column_count), cap)
        return self.add_rows(row[None], upper=most)

    def set_costs(self, columns: ArrayLike, costs: ArrayLike) -> None:
        self.stated.costs[np.asarray(columns, dtype=np.int32)] = costs
        self.lp_unit = None

    def set_bounds(self, columns: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        """Changes the problem itself, as a branch does. For a heuristic, use `restricted`."""
        index = np.asarray(columns, dtype=np.int32)
        lower, upper = filled(lower, index.size), filled(upper, index.size)
        _accepted(self.highs.changeColsBounds(index.size, index, lower, upper))
        self.stated.lower[index], self.stated.upper[index] = lower, upper

    def load_costs(self, unit: float, drop_negligible: bool) -> scaling.ScaledCosts:
        scaled = scaling.scale_costs(self.stated, unit, drop_negligible)
        changed = np.flatnonzero(scaled.costs != self._loaded_costs).astype(np.int32)
        if changed.size:
            _accepted(self.highs.changeColsCost(changed.size, changed, scaled.costs[changed]))
        self._loaded_costs = scaled.costs
        return scaled

    def run(
        self, events: list[Any], is_due: Callable[[], bool], should_stop: Callable[[Any], bool]
    ) -> Status:
        """At the first of `events` after another thread finds `is_due()`, asks `should_stop`."""

        def switch_on() -> None:
            if is_due():
                for event in events:
                    self.highs.startCallback(event.callback_type)

        def listener(call: Any) -> None:
            # HiGHS keeps the flag between solves, so it is cleared as well as set.
            call.data_in.user_interrupt = stop = should_stop(call)
            if not stop:
                self.highs.stopCallback(highspy.cb.HighsCallbackType(call.callback_type))

        for event in events:
            event.subscribe(listener)
            if not is_due():
                self.highs.stopCallback(event.callback_type)
        try:
            with polling(switch_on):
                self.highs.run()
        finally:
            for event in events:
                event.unsubscribe(listener)
        status = self.highs.getModelStatus()
        if status == highspy.HighsModelStatus.kOptimal:
            return "optimal"
        return "infeasible" if status == highspy.HighsModelStatus.kInfeasible else "stopped"


def filled(values: ArrayLike, shape: Any, dtype: Any = float) -> NDArray[Any]:
    """A broadcast copy. `np.broadcast_to` takes many times as long on small arrays."""
    copy = np.empty(shape, dtype)
    copy[...] = values
    return copy


def _packed(starts: Ints, index: Ints, factors: Floats) -> tuple[int, Indices, Indices, Floats]:
    return index.size, starts[:-1].astype(np.int32), index.astype(np.int32), factors.astype(float)


def _accepted(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
        raise ValueError("HiGHS refuses these rows or columns")
