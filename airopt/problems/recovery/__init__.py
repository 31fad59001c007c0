"""Recovery: which flights of a disrupted day to delay, swap or cancel."""

from airopt.documents.kind import Kind, Measure
from airopt.problems.recovery import validation
from airopt.problems.recovery.check import check
from airopt.problems.recovery.check.writing import complete
from airopt.problems.recovery.plan import RecoveryKpis, RecoveryPlan
from airopt.problems.recovery.rules import RULES
from airopt.problems.recovery.schema import RecoveryProblem

__all__ = ["RECOVERY", "RecoveryKpis", "RecoveryPlan", "RecoveryProblem"]

RECOVERY = Kind(
    name="recovery",
    summary="Recover a disrupted day by delaying, swapping, cancelling and ferrying.",
    package=__name__,
    problem=RecoveryProblem,
    plan=RecoveryPlan,
    kpis=RecoveryKpis,
    measures=[
        Measure("cost", "Everything that has a price, from now on.", whole=False),
        Measure("swaps", "Flights on another aircraft than planned."),
        Measure("missed_bookings", "Bookings whose aircraft is elsewhere.", work_undone=True),
        Measure("cancellations", "Flights newly cancelled.", work_undone=True, priced_in="cost"),
        Measure("delay", "Total minutes of delay."),
        Measure("delayed_flights", "Flights that leave late."),
        Measure("passenger_delay", "Each flight's minutes of delay times its passengers."),
        Measure("missed_connections", "Connections that passengers miss."),
    ],
    default_terms=lambda _: ["cost", "swaps"],
    check=check,
    limits={
        "flights": 20_000,
        "fleets": 200,
        "aircraft": 2_000,
        "airport_limits": 20_000,
        "end_positions": 10_000,
        "connections": 100_000,
        "duties": 10_000,
        "positioning": 10_000,
        "model_size": 2_000_000,
    },
    examples={
        "aircraft-out": "Generated: one of 6 aircraft breaks down at its hub for five hours.",
        "late-inbound": "Generated: a front for a late inbound, with connections and crews.",
        "hub-closed": "Generated: the hub closes for two hours, and then has a reduced rate.",
    },
    rules=RULES,
    faults=validation.faults,
    warnings=validation.warnings,
    model_size=validation.model_size,
    request_faults=validation.request_faults,
    complete=complete,
)
