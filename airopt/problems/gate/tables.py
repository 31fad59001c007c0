"""What is the gate kind's own in its sheets."""

from collections.abc import Iterator

from airopt.files.findings import Origin
from airopt.files.tables.declaration import Merge, PlanSheet, Record, Tables
from airopt.files.tables.traffic import Stay, Traffic
from airopt.problems.gate.plan import GateAssignment, GatePlan, GateUnassigned
from airopt.problems.gate.schema import GateProblem


def _rows(_: GateProblem, plan: GatePlan) -> list[Record]:
    return [each.model_dump() for each in (*plan.assignments, *plan.unassigned)]


def _entries(row: Record) -> Iterator[tuple[str, Record]]:
    """Filling or clearing its gate is all that it takes to assign a flight or to drop it."""
    yield "assignments" if "gate" in row else "unassigned", row


def _from_traffic(traffic: Traffic) -> Iterator[tuple[Origin, Record]]:
    for stay in traffic.stays():
        yield stay.movements[0].source, _flight(stay)


def _flight(stay: Stay) -> Record:
    """What both legs agree on holds for the stay, and the rest only for its own end."""
    flight: Record = {"id": stay.id}
    flight["arrival"] = stay.start.isoformat(timespec="minutes")
    flight["departure"] = stay.end.isoformat(timespec="minutes")
    ends = {"arrival" if each.arrives else "departure": each for each in stay.movements}
    attributes = {
        end: ({"airline": leg.airline} if leg.airline else {}) | dict(leg.attributes)
        for end, leg in ends.items()
    }
    shared = {
        name: value
        for own in attributes.values()
        for name, value in own.items()
        if all(other.get(name, value) == value for other in attributes.values())
    }
    optional: Record = {
        "aircraft_type": next((e.aircraft_type for e in stay.movements if e.aircraft_type), None),
        "attributes": shared,
    }
    for end, leg in ends.items():
        optional[f"{end}_passengers"] = leg.passengers
        optional[f"{end}_attributes"] = {
            n: v for n, v in attributes[end].items() if n not in shared
        }
    return flight | {n: v for n, v in optional.items() if v}


TABLES = Tables(
    plan=PlanSheet(
        models=(GateAssignment, GateUnassigned),
        rows=_rows,
        entries=_entries,
        required=("flight",),
        decisions=("gate",),
        remarks=("start", "end", "counters", "reason", "code", "blocked_by"),
        views=("tows",),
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
        "lanes": {"id": ("lane", "lane id")},
        "aircraft_types": {"id": ("type", "aircraft type")},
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
    key_columns={"counter_windows": "kind"},
    merges={"gates": Merge(("id",))},
    daily=("gate_closures",),
    flight_times=("arrival", "departure"),
    from_traffic=_from_traffic,
)
