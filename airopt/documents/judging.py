"""Runs a kind's independent checker for a caller."""

from airopt.documents.base import distinct
from airopt.documents.kind import Kind
from airopt.documents.request import CheckRequest, PlanT, ProblemT
from airopt.documents.solution import CheckResult, KpisT


def judge(
    kind: Kind[ProblemT, PlanT, KpisT], request: CheckRequest[ProblemT, PlanT]
) -> CheckResult[KpisT]:
    warnings = distinct([*request.warnings, *request.problem.warnings()])
    if request.plan is None:
        return kind.check_result_model(valid=True, warnings=warnings)
    verdict = kind.check(request.problem, request.plan, request.reference_plan)
    return kind.check_result_model(
        valid=not verdict.violations,
        violations=verdict.violations,
        objectives=[
            measure.reading(verdict.objectives[measure.name])
            for measure in kind.measures
            if measure.name in verdict.objectives
        ],
        kpis=verdict.kpis,
        warnings=[*warnings, *verdict.warnings],
    )
