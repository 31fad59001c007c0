"""Stands, gates and counters for the aircraft that visit one airport."""

from airopt.documents.kind import Kind, Measure
from airopt.problems.gate.check import check
from airopt.problems.gate.check.reasons import complete
from airopt.problems.gate.plan import GateKpis, GatePlan
from airopt.problems.gate.rules import RULES
from airopt.problems.gate.schema import GateProblem
from airopt.problems.gate.validation import (
    default_terms,
    faults,
    model_size,
    request_faults,
    warnings,
)

__all__ = ["GATE", "GateKpis", "GatePlan", "GateProblem"]

GATE = Kind(
    name="gate",
    summary="Assign flights to gates, stands and counters.",
    package=__name__,
    problem=GateProblem,
    plan=GatePlan,
    kpis=GateKpis,
    measures=[
        Measure("unassigned", "Flights with no gate.", work_undone=True),
        Measure("gates_used", "Gates with at least one flight."),
        Measure("remote_passengers", "Passengers of flights on remote stands or with no gate."),
        Measure("delay", "Minutes that flights wait for their gates."),
        Measure("delayed_flights", "Flights that wait for their gates."),
        Measure("walking", "Passenger-metres between gates and counters.", whole=False),
        Measure("adjacent_use", "Pairs of flights that overlap on adjacent gates."),
        Measure("congestion", "Passengers at the busiest gate less the quietest, over periods."),
        Measure("preference", "Priority times gate score, over flights.", "max", whole=False),
        Measure("transfer_time", "Passenger-minutes of transfers."),
        Measure("tight_turns", "Minutes by which gaps at gates are under the comfortable gap."),
        Measure("changes", "Flights whose gate differs from the reference.", needs_reference=True),
        Measure("remote_flights", "Flights that arrive or depart by bus, or have no gate."),
        Measure("tows", "Moves between gates."),
        Measure("lane_conflicts", "Pairs of movements that are too close in a soft lane."),
        Measure("added_gates", "Optional gates with at least one flight."),
    ],
    default_terms=default_terms,
    check=check,
    limits={
        "gates": 3_000,
        "flights": 20_000,
        "counters": 2_000,
        "transfers": 200_000,
        "transfer_times": 20_000,
        "aircraft_types": 2_000,
        "restrictions": 5_000,
        "lanes": 1_000,
        "preferences": 2_000,
        "model_size": 20_000_000,
    },
    examples={
        "jfk": "JFK's real departures of 10 July 2013, with made-up arrivals, loads and stands.",
        "gates-and-counters": "Two generated days at the gate-and-counter paper's airport.",
        "gate-schedule": "A front for a generated day of the gate-scheduling paper's size.",
        "replanning": "The fewest changes to a generated day after a closure and three delays.",
        "stands": "A generated day with towing, sizes, lanes, limits on neighbours and belts.",
    },
    rules=RULES,
    methods=("auto", "nsga2"),
    faults=faults,
    warnings=warnings,
    model_size=model_size,
    request_faults=request_faults,
    complete=complete,
)
