"""Solves a linear program from its last basis, and bounds it by weak duality."""

import math

import numpy as np

from airopt.solving.backends import scaling
from airopt.solving.backends.highs import HighsProgram, LinearResult
from airopt.solving.budget import Budget

# The widest ratio of a row's entries at which HiGHS's word is taken without a certificate.
_TRUSTED_ROW = 1e6


def solve_lp(program: HighsProgram, budget: Budget, usual_cost: float) -> LinearResult:
    """Again in another unit, if the first did not suit the solution."""
    stated = program.stated
    if program.lp_unit is None:
        dearest = usual_cost or scaling.dearest_cost(stated)
        program.lp_unit = scaling.unit_for(dearest, min(max(dearest, 1), scaling.LP_COST))
    for _ in range(scaling.PASSES):
        scaled = program.load_costs(program.lp_unit, drop_negligible=False)
        result = _solve(program, budget, scaled.unit)
        if result.values is None or result.is_within(0.0, result.bound):
            break
        # A prohibitive price hid the real ones, or turned out to be paid.
        dearest = scaling.dearest_cost(stated, result.values)
        hidden = dearest < scaled.unit / 16 and not usual_cost
        if not (hidden or scaled.understate(stated, result.values)):
            break
        program.lp_unit = scaling.unit_for(dearest, scaling.LP_COST)
    return result


def _solve(program: HighsProgram, budget: Budget, unit: float) -> LinearResult:
    if budget.expired:
        return LinearResult("stopped", -math.inf)
    stated, highs = program.stated, program.highs
    # An LP's time limit counts every earlier solve of this model too.
    program.configure(time_limit=highs.getRunTime() + budget.remaining)
    events = [highs.cbSimplexInterrupt, highs.cbIpmInterrupt]
    status = program.run(events, lambda: budget.expired, lambda _: budget.expired)
    if status == "infeasible":
        return LinearResult(status, math.inf if _surely_infeasible(program) else -math.inf)
    solution = highs.getSolution()
    if not solution.dual_valid or len(duals := np.array(solution.row_dual)) != program.row_count:
        return LinearResult("stopped", -math.inf)
    duals = stated.usable(duals * unit)
    values = np.array(solution.col_value)
    objective = float(stated.costs @ values)
    bound, fixing = stated.dual_bound(stated.costs, duals, objective)
    if status == "stopped":
        return LinearResult(status, bound)
    return LinearResult(status, bound, values, objective, duals, fixing, bound)


def _surely_infeasible(program: HighsProgram) -> bool:
    if program.stated.widest_row() <= _TRUSTED_ROW:
        return True
    _, found, ray = program.highs.getDualRay()
    return bool(found) and program.stated.is_refuted_by(np.array(ray))
