"""Reduced-cost fixing, then optimisation-based bound tightening (Gleixner et al., 2017).

HiGHS is many times slower on whole numbers that range over thousands, and within narrow ranges a
few rows describe the delay exactly.
"""

import math
from dataclasses import replace

import numpy as np

from airopt.problems.hub.solver.params import PARAMS
from airopt.problems.hub.solver.relaxation.box import Box
from airopt.problems.hub.solver.relaxation.star_model import StarModel
from airopt.solving.budget import Budget

_MARGIN_FLIGHTS = 0.01
_PRIMAL_SIMPLEX = 4


def tightened(model: StarModel, cutoff: float, budget: Budget) -> Box | None:
    """A box that holds every plan under `cutoff`, or None if there is none. Uses the model up."""
    box, linear = model.variables.box, model.model
    result = linear.solve_relaxation(budget)
    if model.score(result.bound) >= cutoff:
        return None
    if result.values is None or result.fixing is None or cutoff == math.inf:
        return box
    fixing = replace(result.fixing, rates=result.fixing.rates[model.variables.columns])
    low, high = fixing.narrowed(box.low, box.high, model.in_units(cutoff))

    model.cut_off(cutoff)
    linear.set_costs(np.arange(len(result.values)), 0)
    linear.configure(simplex_strategy=_PRIMAL_SIMPLEX)
    for sign, ends in ((1, low), (-1, high)):
        distance = np.abs(result.values[model.variables.columns] - ends)
        for column in np.flatnonzero(distance > PARAMS.narrow_range).tolist():
            if budget.expired:
                break
            linear.set_costs([column], sign)
            if math.isfinite(least := linear.solve_relaxation(budget).bound):
                ends[column] = sign * max(sign * ends[column], math.ceil(least - _MARGIN_FLIGHTS))
            linear.set_costs([column], 0)
    return Box(low, high, box.types) if (low <= high).all() else None
