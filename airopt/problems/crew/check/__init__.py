"""Judges a plan by the rules alone. Nothing here is shared with the solver."""

from airopt.documents.kind import Verdict
from airopt.problems.crew.check import aircraft, crews, legs
from airopt.problems.crew.check.kpis import kpis_of, objectives_of
from airopt.problems.crew.check.reading import Reading
from airopt.problems.crew.plan import CrewKpis, CrewPlan
from airopt.problems.crew.schema import CrewProblem


def check(
    problem: CrewProblem, plan: CrewPlan, reference: CrewPlan | None = None
) -> Verdict[CrewKpis]:
    reading = Reading(problem, plan)
    violations = [violation for rule in legs.RULES for violation in rule(reading)]
    for tail in problem.aircraft:
        violations += aircraft.violations(reading, tail)
    for crew in problem.crews:
        violations += crews.violations(reading, crew)
    kpis = kpis_of(reading, reference)
    return Verdict(violations, objectives_of(kpis), kpis)
