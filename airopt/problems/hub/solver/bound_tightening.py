"""Reduced-cost fixing, then optimisation-based bound tightening (Gleixner et al., 2017).

HiGHS is many times slower on whole numbers that range over thousands, and within narrow ranges a
few rows describe the delay exactly.
"""

import math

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
    room = (cutoff - model.score(result.bound)) / model.unit
    if result.values is None or result.reduced_costs is None or not math.isfinite(room):
        return box
    rate = result.reduced_costs[model.variables.columns]
    reach = np.minimum(room / np.abs(rate).clip(1e-6) + _MARGIN_FLIGHTS, box.high - box.low)
    reach = reach.astype(np.int64)
    low = np.where(rate < -1e-6, np.maximum(box.low, box.high - reach), box.low)
    high = np.where(rate > 1e-6, np.minimum(box.high, box.low + reach), box.high)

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
