"""The reference model: every rule and objective on CP-SAT, with no reductions."""

from ortools.sat.python import cp_model

from airopt.problems.gate.model import objectives, rules
from airopt.problems.gate.model.variables import Variables
from airopt.problems.gate.plan import GatePlan
from airopt.problems.gate.rules import RULES
from airopt.problems.gate.schema import GateProblem
from airopt.solving.backends.cpsat import Expression, priced
from airopt.solving.reference import Formulation


def build(
    model: cp_model.CpModel, problem: GateProblem, reference: GatePlan | None
) -> Formulation[GatePlan]:
    variables = Variables(model, problem, reference)
    for rule in RULES:
        getattr(rules, rule.code)(model, variables)
    return Formulation(_Objectives(model, variables), variables.read_plan, variables.decisions)


class _Objectives(dict[str, Expression]):
    """Adds each objective to the model when it is first asked for."""

    def __init__(self, model: cp_model.CpModel, variables: Variables) -> None:
        self.model, self.variables = model, variables

    def __missing__(self, name: str) -> Expression:
        self[name] = priced(getattr(objectives, name)(self.model, self.variables))
        return self[name]
