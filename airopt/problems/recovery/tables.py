"""What is the recovery kind's own in its sheets."""

from collections.abc import Iterator
from typing import Literal

from pydantic import Field

from airopt.documents.base import Document
from airopt.files.tables.declaration import PlanSheet, Record, Tables
from airopt.problems.recovery.plan import (
    RecoveryAssignment,
    RecoveryCancellation,
    RecoveryFerry,
    RecoveryPlan,
)
from airopt.problems.recovery.schema import RecoveryProblem


class _Activity(Document):
    activity: Literal["flight", "ferry"] = Field(description="Default: a flight.")


def _rows(problem: RecoveryProblem, plan: RecoveryPlan) -> Iterator[Record]:
    routes = {f.id: {"origin": f.origin, "destination": f.destination} for f in problem.flights}
    for flight in plan.flights:
        yield {"activity": "flight", **routes.get(flight.flight, {}), **flight.model_dump()}
    for ferry in plan.ferries:
        yield {"activity": "ferry", **ferry.model_dump()}
    for gone in plan.cancelled:
        yield {"activity": "flight", **routes.get(gone.flight, {}), **gone.model_dump()}


def _entries(row: Record) -> Iterator[tuple[str, Record]]:
    """A flight flies as soon as its row names an aircraft, and is cancelled otherwise."""
    if row.pop("activity", "flight") == "ferry":
        yield "ferries", row
    else:
        yield "flights" if "aircraft" in row else "cancelled", row


_ROUTE = {"origin": ("from",), "destination": ("to", "dest")}
_TAIL = ("tail", "tail number", "registration", "reg")

TABLES = Tables(
    plan=PlanSheet(
        models=(_Activity, RecoveryAssignment, RecoveryFerry, RecoveryCancellation),
        rows=_rows,
        entries=_entries,
        order=("activity", "flight", "origin", "destination", "departure", "aircraft"),
        remarks=("origin", "destination", "departure", "delay_minutes", "delay_cause", "reason"),
        decisions=("aircraft",),
        views=("actions",),
    ),
    aliases={
        "flights": {
            "id": ("flight", "flight id", "flight number", "flight no"),
            "departure": ("dep", "std", "scheduled departure"),
            "arrival": ("arr", "sta", "scheduled arrival"),
            "actual_departure": ("atd", "aobt"),
            "actual_arrival": ("ata", "aibt"),
            "min_delay_minutes": ("delay", "delay minutes", "known delay"),
            "aircraft": _TAIL,
            "fleets": ("fleet", "aircraft type"),
            "passengers": ("pax",),
            **_ROUTE,
        },
        "positioning": _ROUTE,
        "fleets": {"id": ("fleet", "type", "aircraft type")},
        "aircraft": {"id": ("aircraft", "aircraft id", *_TAIL), "fleet": ("type", "aircraft type")},
        "connections": {"from_flight": ("from",), "to_flight": ("to",), "passengers": ("pax",)},
        "duties": {"id": ("duty", "duty id", "crew")},
        "plan": {"aircraft": _TAIL},
    },
    sheet_aliases={"flights": ("legs",), "aircraft": ("tails",)},
    daily=("airport_limits",),
    flight_times=("departure",),
)
