"""What is the flight-timing kind's own in its sheets, and how a schedule gives its flights."""

from collections.abc import Iterator

from pydantic import Field

from airopt.documents.base import Document
from airopt.documents.times import Time
from airopt.files.findings import Origin
from airopt.files.options import option
from airopt.files.tables.declaration import PlanSheet, Record, RowError, Shorthand, Tables
from airopt.files.tables.traffic import Traffic
from airopt.problems.flight_timing.plan import FlightTimingPlan, TimingAssignment
from airopt.problems.flight_timing.schema import FlightTimingProblem


def _rows(_: FlightTimingProblem, plan: FlightTimingPlan) -> list[Record]:
    return [each.model_dump() for each in plan.flights]


def _from_traffic(traffic: Traffic) -> Iterator[tuple[Origin, Record]]:
    """Each movement asks for its scheduled time, and a departure waits for its aircraft."""
    movements = traffic.movements
    timed = set(movements)
    inbound = {onward: each for each, onward in traffic.stated_links().items() if each in timed}
    for each in movements:
        flight: Record = {"id": each.id, "requested": each.time.isoformat(timespec="minutes")}
        if each.arrives:
            flight["movement"] = "arrival"
        else:
            flight |= {"route": each.other_airport, "block_minutes": each.block_minutes}
        if before := inbound.get(each):
            least = min(each.minute - before.minute, traffic.min_ground_minutes)
            flight["after"] = {"flight": before.id, "min_minutes": least}
        yield each.source, {name: value for name, value in flight.items() if value is not None}


class _Scheduled(Document):
    std: Time | None = Field(default=None, description="The `requested` time of a departure.")
    sta: Time | None = Field(default=None, description="The `requested` time of an arrival.")


def _requests(row: Record) -> Iterator[Record]:
    times = {"departure": row.pop("std", None), "arrival": row.pop("sta", None)}
    given = [movement for movement, time in times.items() if time]
    if not given:
        yield row
    elif (movement := row.get("movement", given[0] if len(given) == 1 else None)) in given:
        yield row | {"requested": times[movement], "movement": movement}
    elif movement:
        raise RowError("movement", f"The {movement} has only the time of the other movement.")
    else:
        raise RowError(
            "sta",
            "The row has both an STD and an STA. Say which is at this airport: with a column "
            f"`movement`, or with `origin`, `destination` and {option('airport')}.",
        )


TABLES = Tables(
    plan=PlanSheet(
        models=(TimingAssignment,),
        rows=_rows,
        entries=lambda row: [("flights", row)],
        required=("flight", "time"),
    ),
    aliases={
        "flights": {
            "id": ("flight", "flight id", "flight number", "flight no"),
            "requested": ("scheduled",),
            "std": ("dep", "departure", "sched dep", "scheduled departure", "sobt"),
            "sta": ("arr", "arrival", "sched arr", "scheduled arrival", "sibt"),
        },
        "routes": {"id": ("route", "route id")},
        "aircraft": {"id": ("aircraft", "aircraft id", "tail", "registration")},
        "gates": {"id": ("gate", "gate id")},
    },
    id_keys={"airline_flights": "aircraft.airline"},
    flight_times=("requested", "earliest", "latest"),
    default_horizon=True,
    daily=("curfews", "capacity"),
    shorthands={"flights": Shorthand(_Scheduled, "requested", _requests)},
    series_warning="Series are not kept: each day is timed by itself, so these may get different "
    "times on different days:",
    from_traffic=_from_traffic,
)
