"""HiGHS's branch and cut. Its bound is taken less its tolerances, and only on narrow rows."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import highspy
import numpy as np

from airopt.solving.arrays import Floats
from airopt.solving.backends import scaling
from airopt.solving.backends.highs import HighsProgram, LinearResult
from airopt.solving.budget import Budget

_TRUSTED_ROW = 1e8  # the widest ratio of a row's entries


@dataclass(frozen=True)
class BranchAndCut:
    program: HighsProgram
    budget: Budget
    cutoff: float  # no solution that the program leaves out costs less
    on_solution: Callable[[Floats], object]
    on_bound: Callable[[float], object]

    def solve(self, gap: float, absolute_gap: float, start: Floats | None) -> LinearResult:
        """Again in another unit, if the first did not suit the solution."""
        program, stated = self.program, self.program.stated
        best, unit = LinearResult("stopped", -math.inf), math.nan
        counted = not (stated.costs % 1).any() and not stated.costs[~stated.whole].any()
        for _ in range(scaling.PASSES):
            dearest = scaling.dearest_cost(stated, start)
            better = (
                1.0 if counted and dearest < 1e7 else scaling.unit_for(dearest, scaling.MIP_COST)
            )
            if self.budget.expired or 1 / 16 < better / unit < 16:
                break
            scaled = program.load_costs(unit := better, drop_negligible=True)
            program.configure(mip_rel_gap=gap, mip_abs_gap=max(absolute_gap / scaled.unit, 1e-6))
            result = self._search_tree(scaled, start)
            best = replace(
                best if best.objective < result.objective else result,
                bound=max(best.bound, result.bound),
            )
            slack = max(absolute_gap, 0.5 * counted)
            if result.status != "optimal" or best.is_within(gap, best.bound + slack):
                break
            start = result.values
        return best

    def _search_tree(self, scaled: scaling.ScaledCosts, start: Floats | None) -> LinearResult:
        stated, highs = self.program.stated, self.program.highs
        cutoff = self.cutoff if stated.widest_row() <= _TRUSTED_ROW else -math.inf

        def bound_of(reported: float) -> float:
            known = math.isfinite(reported)
            return min(scaled.mip_bound(stated, reported), cutoff) if known else -math.inf

        failures: list[Exception] = []

        def report(listener: Callable[[Any], object], news: Any) -> None:
            try:
                listener(news)
            except Exception as error:  # HiGHS would swallow it
                failures.append(error)

        def poll(event: Any) -> bool:
            report(self.on_bound, bound_of(event.data_out.mip_dual_bound))
            return bool(failures) or self.budget.expired

        def improved(event: Any) -> None:
            report(self.on_solution, np.array(event.data_out.mip_solution))

        self._mark_whole(True)
        self.program.configure(time_limit=self.budget.remaining)
        # HiGHS takes a fractional start, such as the last LP's solution, for a partial one.
        highs.clearSolver()
        if start is not None:
            start = np.where(stated.whole, np.round(start), start)
            highs.setSolution(start.size, np.arange(start.size, dtype=np.int32), start)
        highs.cbMipImprovingSolution.subscribe(improved)
        try:
            status = self.program.run([highs.cbMipInterrupt], lambda: True, poll)
            if failures:
                raise failures[0]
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
            highs.cbMipImprovingSolution.unsubscribe(improved)
            self._mark_whole(False)

    def _mark_whole(self, whole: bool) -> None:
        index = np.flatnonzero(self.program.stated.whole).astype(np.int32)
        kinds = np.full(index.size, whole, np.uint8)
        self.program.highs.changeColsIntegrality(index.size, index, kinds)
