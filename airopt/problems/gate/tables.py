"""What is the gate kind's own in its sheets."""

from collections.abc import Iterator

from airopt.files.tables.declaration import PlanSheet, Record, Tables
from airopt.problems.gate.plan import GateAssignment, GatePlan, GateUnassigned
from airopt.problems.gate.schema import GateProblem


def _rows(_: GateProblem, plan: GatePlan) -> list[Record]:
    return [each.model_dump() for each in (*plan.assignments, *plan.unassigned)]


def _entries(row: Record) -> Iterator[tuple[str, Record]]:
    """Filling or clearing its gate is all that it takes to assign a flight or to drop it."""
    yield "assignments" if "gate" in row else "unassigned", row


TABLES = Tables(
    plan=PlanSheet(
        models=(GateAssignment, GateUnassigned),
        rows=_rows,
        entries=_entries,
        required=("flight",),
        remarks=("start", "end", "counters", "reason", "code", "blocked_by"),
    ),
    aliases={
        "flights": {
            "id": ("flight", "flight id", "flight number", "flight no", "turn", "turn id"),
            "arrival": ("arr", "sta", "scheduled arrival"),
            "departure": ("dep", "std", "scheduled departure"),
            "passengers": ("pax",),
        },
        "gates": {"id": ("gate", "gate id", "stand", "stand id")},
        "counters": {"id": ("counter", "counter id")},
        "transfers": {"passengers": ("pax",)},
        "plan": {"gate": ("stand",)},
    },
    sheet_aliases={
        "flights": ("turns",),
        "gates": ("stands",),
        "gate_closures": ("closures",),
        "plan": ("assignments",),
    },
    id_keys={"gate_preferences": "gates.id", "walk_meters": "gates.id"},
    grids=("flights.gate_preferences", "counters.walk_meters"),
    flight_times=("arrival", "departure"),
)
