"""The independent checker."""

from airopt.documents.kind import Verdict
from airopt.problems.gate.check import rules
from airopt.problems.gate.check.kpis import kpis_of, objectives_of
from airopt.problems.gate.check.stays import Stays
from airopt.problems.gate.plan import GateKpis, GatePlan
from airopt.problems.gate.rules import RULES
from airopt.problems.gate.schema import GateProblem


def check(
    problem: GateProblem, plan: GatePlan, reference: GatePlan | None = None
) -> Verdict[GateKpis]:
    stays = Stays(problem, plan)
    violations = [broken for rule in RULES for broken in getattr(rules, rule.code)(stays)]
    return Verdict(violations, objectives_of(stays, reference), kpis_of(stays))
