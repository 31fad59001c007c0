"""Crew pairing: anonymous trips from a base and back that operate every flight at least cost."""

from airopt.documents.kind import Kind, Measure
from airopt.problems.crew_pairing import validation
from airopt.problems.crew_pairing.check import check
from airopt.problems.crew_pairing.check.views import complete
from airopt.problems.crew_pairing.plan import CrewPairingKpis, CrewPairingPlan
from airopt.problems.crew_pairing.rules import RULES
from airopt.problems.crew_pairing.schema import CrewPairingProblem

__all__ = ["CREW_PAIRING", "CrewPairingKpis", "CrewPairingPlan", "CrewPairingProblem"]

CREW_PAIRING = Kind(
    name="crew-pairing",
    summary="Cut a fleet's flights into crews' trips from a base and back, at least cost.",
    package=__name__,
    problem=CrewPairingProblem,
    plan=CrewPairingPlan,
    kpis=CrewPairingKpis,
    measures=[
        Measure("uncovered", "Flights that no pairing operates.", work_undone=True),
        Measure(
            "cost",
            "Pay beyond the operated minutes, rides, hotels, allowances and gaps.",
            whole=False,
            never_negative=False,
        ),
        Measure("deadheads", "Legs that crews ride."),
        Measure("duties", "Working days in all pairings."),
        Measure("pairings", "Trips."),
        Measure("changes", "The reference plan's pairings not kept whole.", needs_reference=True),
    ],
    default_terms=lambda _: ["uncovered", "cost"],
    check=check,
    limits={"flights": 30_000, "bases": 100, "model_size": 20_000_000},
    examples={
        "two-days": "Generated: 14 flights from one base, with a night stop and the usual pay.",
        "easa-week": "Generated: a week from two bases under the EASA preset, with a partner's "
        "flights to ride and a limit on one base's duties.",
        "faa-month": "Generated: four weeks from three bases under the FAA preset, with a pay "
        "contract that prices short connections.",
    },
    rules=RULES,
    faults=validation.faults,
    warnings=validation.warnings,
    model_size=validation.model_size,
    complete=complete,
)
