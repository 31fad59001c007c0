"""Aircraft without times: a relaxation that bounds `aircraft_used`, or shows that none will do."""

import numpy as np

from airopt.problems.flight_timing.solver.instance import NONE, Fleet
from airopt.problems.flight_timing.solver.span_mip.program import Program
from airopt.solving.backends.linear import LinearModel
from airopt.solving.budget import Budget


def least_aircraft(fleet: Fleet, budget: Budget) -> float:
    """No plan uses fewer; infinite where the quotas and the aircraft's limits cannot be met."""
    program, aircraft = Program(), fleet.choices.items
    used = program.columns(fleet.max_flights.size, 1, whole=True)
    chosen = program.columns(aircraft.size, 1, whole=True)
    needed = 1 * (fleet.away > 0)
    one_each = program.rows(needed.size, needed, needed)
    program.add(np.repeat(one_each, np.diff(fleet.choices.starts)), chosen)
    workload = program.rows(used.size, upper=0)
    most = np.minimum(fleet.max_flights, np.bincount(aircraft, minlength=used.size))
    program.add(workload[aircraft], chosen)
    program.add(workload, used, -most)
    counted = fleet.quota_of_choice != NONE
    quotas = program.rows(fleet.quota.size, fleet.quota, fleet.quota)
    program.add(quotas[fleet.quota_of_choice[counted]], chosen[counted])
    solver = LinearModel()
    program.load(solver)
    solver.set_costs(used, 1)
    return solver.solve(budget).bound
