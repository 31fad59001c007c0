"""The reference model: every rule and objective on CP-SAT, with no reductions."""

from ortools.sat.python import cp_model

from airopt.problems.gate.model import objectives, rules
from airopt.problems.gate.model.variables import Variables
from airopt.problems.gate.plan import GatePlan
from airopt.problems.gate.rules import RULES
from airopt.problems.gate.schema import GateProblem
from airopt.solving.backends.cpsat import priced
from airopt.solving.reference import Formulation, OnDemand


def build(
    model: cp_model.CpModel, problem: GateProblem, reference: GatePlan | None
) -> Formulation[GatePlan]:
    variables = Variables(model, problem, reference)
    for rule in RULES:
        getattr(rules, rule.code)(model, variables)
    on_demand = OnDemand(lambda name: priced(getattr(objectives, name)(model, variables)))
    return Formulation(on_demand, variables.read_plan, variables.decisions)
