"""Crew rostering: pairings for named people."""

from airopt.documents.kind import Kind, Measure
from airopt.problems.crew_roster import validation
from airopt.problems.crew_roster.check import check
from airopt.problems.crew_roster.check.views import complete
from airopt.problems.crew_roster.plan import CrewRosterKpis, CrewRosterPlan
from airopt.problems.crew_roster.rules import RULES
from airopt.problems.crew_roster.schema import CrewRosterProblem

__all__ = ["CREW_ROSTER", "CrewRosterKpis", "CrewRosterPlan", "CrewRosterProblem"]

CREW_ROSTER = Kind(
    name="crew-roster",
    summary="Give a month's pairings to named people.",
    package=__name__,
    problem=CrewRosterProblem,
    plan=CrewRosterPlan,
    kpis=CrewRosterKpis,
    measures=[
        Measure("open_seats", "Seats that nobody takes.", work_undone=True),
        Measure("denied_requests", "The weight of the requests not granted.", whole=False),
        Measure("credit_spread", "Most less least credit in each base and rank, summed."),
        Measure("below_rank", "Seats taken in another rank than the member's own."),
        Measure("changes", "Reference assignments that are not kept.", needs_reference=True),
    ],
    default_terms=lambda _: ["open_seats", "denied_requests", "credit_spread"],
    check=check,
    limits={
        "pairings": 30_000,
        "members": 10_000,
        "flights": 100_000,
        "pinned": 100_000,
        "uncovered": 100_000,
        "model_size": 50_000_000,
    },
    examples={
        "small-week": "Generated: a week of 5 pilots in two ranks, with leave and requests.",
        "easa-month": "Generated: a month of 24 pilots at two bases, under the EASA preset.",
        "sick-call": "Generated: a published fortnight, repaired after a captain calls in sick.",
    },
    rules=RULES,
    faults=validation.faults,
    warnings=validation.warnings,
    model_size=validation.model_size,
    request_faults=validation.request_faults,
    complete=complete,
)
