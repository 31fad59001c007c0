"""A fractional dive: round the fullest arcs up, and solve the LP again from its last basis.

Where rounding up costs much, the arc is forbidden instead if that costs less.
"""

import math

import numpy as np

from airopt.problems.recovery.solver.params import PARAMS
from airopt.solving.arrays import Floats, Ints
from airopt.solving.backends.linear import LinearModel, LinearResult
from airopt.solving.budget import Budget


def dive(
    model: LinearModel, arcs: Ints, most: Floats, cutoff: float, budget: Budget
) -> Floats | None:
    """A solution below the cutoff that is whole in the arcs, if one is found. Spoils the model."""
    lower, upper = np.zeros(arcs.size), most.copy()

    def solved(chosen: Ints, least: Floats, greatest: Floats) -> LinearResult:
        model.set_bounds(arcs[chosen], least, greatest)
        return model.solve_relaxation(budget)

    model.configure(solver="ipm" if arcs.size > PARAMS.simplex_dive_arcs else "simplex")
    result, batch = model.solve_relaxation(budget), math.inf
    model.configure(solver="simplex")
    while result.values is not None and result.objective < cutoff:
        flow = result.values[arcs]
        split = np.flatnonzero(np.abs(flow - flow.round()) > 1e-6)
        if not split.size:
            return result.values
        # With half its time gone, it hurries: a rough plan is better than none.
        hurried = budget.remaining < budget.elapsed
        per_rounding = PARAMS.hurried_split_arcs if hurried else PARAMS.split_arcs_per_rounding
        batch = max(1, min(2 * batch, split.size // per_rounding))
        chosen = split[np.argsort(-(flow[split] % 1), kind="stable")[: int(batch)]]
        up = solved(chosen, np.ceil(flow[chosen]), upper[chosen])
        dear = PARAMS.hurried_dear_rounding if hurried else PARAMS.dear_rounding
        if up.objective > result.objective * (1 + dear):
            if chosen.size > 1:
                model.set_bounds(arcs[chosen], lower[chosen], upper[chosen])
                batch = chosen.size / 8
                continue
            down = solved(chosen, lower[chosen], np.floor(flow[chosen]))
            if down.objective < up.objective:
                result, upper[chosen] = down, np.floor(flow[chosen])
                continue
            model.set_bounds(arcs[chosen], np.ceil(flow[chosen]), upper[chosen])
        result, lower[chosen] = up, np.ceil(flow[chosen])
    return None
