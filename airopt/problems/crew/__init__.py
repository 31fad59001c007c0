"""Aircraft routing and crew scheduling, solved together."""

from airopt.documents.kind import Kind, Measure
from airopt.problems.crew.check import check
from airopt.problems.crew.check.views import complete
from airopt.problems.crew.plan import CrewKpis, CrewPlan
from airopt.problems.crew.rules import RULES
from airopt.problems.crew.schema import CrewProblem
from airopt.problems.crew.validation.errors import model_size, problem_faults
from airopt.problems.crew.validation.warnings import schedule_warnings

__all__ = ["CREW", "CrewKpis", "CrewPlan", "CrewProblem"]

CREW = Kind(
    name="crew",
    summary="Route aircraft and schedule crews together, or either alone.",
    package=__name__,
    problem=CrewProblem,
    plan=CrewPlan,
    kpis=CrewKpis,
    measures=[
        Measure("uncovered", "Flights left out.", work_undone=True),
        Measure("cost", "Flying, ferries, deadheads and checks.", whole=False),
        Measure("ferries", "Legs flown empty."),
        Measure("deadheads", "Legs that crews ride as passengers."),
        Measure("aircraft_changes", "Times a crew's next leg is on another aircraft."),
        Measure("aircraft_used", "Aircraft that fly."),
        Measure("crews_used", "Crews that operate or ride a leg."),
        Measure("workload_spread", "The most minutes any crew operates less the fewest."),
        Measure("changes", "Flights with another aircraft or crew.", needs_reference=True),
    ],
    default_terms=lambda _: ["uncovered", "cost"],
    check=check,
    rules=RULES,
    faults=problem_faults,
    warnings=schedule_warnings,
    model_size=model_size,
    limits={
        "flights": 50_000,
        "positioning": 50_000,
        "fleets": 200,
        "aircraft": 2_000,
        "crews": 10_000,
        "model_size": 40_000_000,
    },
    examples={
        "regional-day": "A generated day of a small airline, with duty limits and bases.",
        "four-days": "Four generated days with checks, night stops and the EASA duty rules.",
        "grounded-aircraft": "The regional day replanned with the fewest changes, by a ferry.",
        "paper": "Generated flights without times, at the size of the paper's third instance.",
    },
    methods=("auto", "genetic"),
    complete=complete,
)
