"""The assignment relaxation: aircraft without times, to bound `aircraft_used`."""

import numpy as np

from airopt.problems.flight_timing.solver.instance import NONE, Fleet
from airopt.problems.flight_timing.solver.params import PARAMS
from airopt.solving.backends.linear import LinearModel
from airopt.solving.backends.program import Program
from airopt.solving.budget import Budget


def least_aircraft(fleet: Fleet, budget: Budget) -> float:
    """No plan uses fewer; infinite where the quotas and the aircraft's limits cannot be met."""
    if fleet.choices.items.size > PARAMS.assignment_choices:
        return 0.0
    program, aircraft = Program(budget), fleet.choices.items
    used = program.add_columns(fleet.max_flights.size, 1)
    chosen = program.add_columns(aircraft.size, 1)
    needed = 1 * (fleet.away > 0)
    one_each = program.add_rows(needed.size, lower=needed, upper=needed)
    program.add_entries(np.repeat(one_each, np.diff(fleet.choices.starts)), chosen)
    workload = program.add_rows(used.size, upper=0)
    most = np.minimum(fleet.max_flights, np.bincount(aircraft, minlength=used.size))
    program.add_entries(workload[aircraft], chosen)
    program.add_entries(workload, used, -most)
    counted = fleet.quota_of_choice != NONE
    quotas = program.add_rows(fleet.quota.size, lower=fleet.quota, upper=fleet.quota)
    program.add_entries(quotas[fleet.quota_of_choice[counted]], chosen[counted])
    solver = LinearModel()
    program.load(solver)
    solver.set_costs(used, 1)
    return max(solver.solve(budget).bound, 0.0)
