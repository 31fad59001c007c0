"""The exact model of every rule and objective."""

from airopt.problems.gate.solver.instance import Instance
from airopt.problems.gate.solver.mip import rules
from airopt.problems.gate.solver.mip.counters import cover_passengers_with_counters
from airopt.problems.gate.solver.mip.objectives import count_objectives
from airopt.problems.gate.solver.mip.variables import GateModel
from airopt.solving.budget import Budget


def build(instance: Instance, budget: Budget) -> GateModel:
    """Raises `TooLargeError`."""
    model = GateModel(instance, budget)
    rules.place_each_flight_once(model)
    rules.give_required_flights_a_gate(model)
    rules.keep_stays_apart(model)
    rules.keep_blocking_gates_apart(model)
    rules.separate_wide_bodies_and_equipment(model)
    model.neighbour_rows = slice(model.stay_rows.stop, model.rows)
    cover_passengers_with_counters(model)
    rules.keep_groups_in_one_terminal(model)
    rules.balance_terminals(model)
    count_objectives(model)
    return model
