"""Fits costs and caps to HiGHS's absolute tolerances, only ever by relaxing the program."""

import math
from dataclasses import dataclass

import numpy as np

from airopt.solving.archive import noise
from airopt.solving.arrays import Floats
from airopt.solving.backends.duality import StatedProgram, least_sum

# In the unit that HiGHS sees. Its tolerances are 1e-7 and 1e-6, and a double has 16 digits.
LP_COST, MIP_COST = 1e3, 1e5  # what the dearest cost in use is scaled to
_PROHIBITIVE, _NEGLIGIBLE = 1e8, 1e-5
_CAP, _LARGEST_IN_CAP, _SMALLEST_IN_CAP = 1e3, 4e3, 1e-4
PASSES = 3  # the most units that one solve tries


@dataclass(frozen=True)
class ScaledCosts:
    """No solution costs less than `unit` x (`costs` @ solution) + `offset`."""

    unit: float  # a power of two, so that dividing by it is exact
    costs: Floats
    offset: float

    def understate(self, program: StatedProgram, values: Floats) -> bool:
        """The solution uses a column whose prohibitive price was cut."""
        return bool(((program.costs / self.unit > self.costs + 1) & (values > 1e-9)).any())

    def mip_bound(self, program: StatedProgram, reported: float) -> float:
        """Less the tolerance of pruning, and that of a reduced cost for each column of a basis."""
        basis = min(program.costs.size, max(program.row_lower.size, 100))
        margin = 2e-6 + 1e-7 * basis + 1e-11 * abs(reported)
        return (reported - margin) * self.unit + self.offset


def dearest_cost(program: StatedProgram, values: Floats | None = None) -> float:
    """Of the columns that can vary; given a solution, of those in use or worth using."""
    costs = np.abs(program.costs) * (program.lower < program.upper)
    if values is not None:
        used = np.where(np.abs(values) > 1e-9, np.minimum(np.abs(values), 1), 0)
        in_use = costs * np.maximum(used, program.costs < 0)
        costs = in_use if in_use.any() else costs[costs > 0].min(initial=costs.max(initial=0))
    return float(np.max(costs, initial=0))


def unit_for(dearest: float, target: float) -> float:
    return 2.0 ** round(math.log2(dearest / target)) if dearest > 0 else 1.0


def scale_costs(program: StatedProgram, unit: float, drop_negligible: bool) -> ScaledCosts:
    varies = program.lower < program.upper
    may_cut = (program.costs > 0) & (program.lower >= 0)
    uncut = np.abs(program.costs[varies & ~may_cut]).max(initial=0)
    unit = max(unit, unit_for(uncut, _PROHIBITIVE)) if uncut else unit
    costs = program.costs / unit
    aside = ~varies & (np.abs(costs) > _PROHIBITIVE)
    if drop_negligible:
        bounded = np.isfinite(np.where(costs > 0, program.lower, program.upper))
        aside |= bounded & (np.abs(costs) < _NEGLIGIBLE)
    offset = least_sum(program.costs[aside], program.lower[aside], program.upper[aside])
    costs[may_cut] = np.minimum(costs[may_cut], _PROHIBITIVE)
    costs[aside] = 0
    return ScaledCosts(unit, costs, offset)


def scale_cap(program: StatedProgram, factors: Floats, cap: float) -> tuple[Floats, float]:
    """A row of narrow range that every solution with `factors` @ solution <= `cap` keeps."""
    may_cut = (factors > 0) & (program.lower >= 0)
    size = max(abs(cap), np.abs(factors[~may_cut]).max(initial=0))
    smallest = factors[may_cut].min(initial=math.inf)
    # A cap of about 0 forbids every priced column, whatever its price.
    size = max(size, smallest if smallest < math.inf else 0)
    unit = unit_for(size, min(max(size, 1), _CAP))
    row, most = factors / unit, (cap + noise(cap)) / unit
    row[may_cut] = np.minimum(row[may_cut], max(_LARGEST_IN_CAP, 2 * most))
    upper = np.minimum(program.upper, program.implied_upper)
    small = (np.abs(row) < _SMALLEST_IN_CAP) & np.isfinite(np.where(row > 0, program.lower, upper))
    most -= least_sum(row[small], program.lower[small], upper[small])
    row[small] = 0
    return row, most
