"""What is the crew kind's own in its sheets, and how a schedule gives its flights."""

from collections.abc import Iterator
from typing import Literal

from pydantic import Field

from airopt.documents.base import Document
from airopt.files.tables.declaration import Merge, PlanSheet, Record, RowError, Tables
from airopt.problems.crew.plan import CrewAssignment, CrewCheck, CrewFerry, CrewPlan, CrewUncovered
from airopt.problems.crew.schema import CrewProblem

# A check shares the columns of a leg.
_CHECK_COLUMNS = {"airport": "origin", "start": "departure", "end": "arrival"}


class _Activity(Document):
    activity: Literal["flight", "ferry", "check"] = Field(description="Default: a flight.")


def _rows(problem: CrewProblem, plan: CrewPlan) -> Iterator[Record]:
    shown = {"origin", "destination", "departure", "arrival"}
    scheduled = {each.id: each.model_dump(include=shown) for each in problem.flights}
    for flight in plan.flights:
        route = {name: scheduled.get(flight.flight, {}).get(name) for name in shown}
        yield {"activity": "flight", **route, **flight.model_dump()}
    for ferry in plan.ferries:
        yield {"activity": "ferry", **ferry.model_dump()}
    for check in plan.checks:
        row = {_CHECK_COLUMNS.get(name, name): value for name, value in check.model_dump().items()}
        yield {"activity": "check", **row}
    for left in plan.uncovered:
        yield {"activity": "flight", **scheduled.get(left.flight, {}), **left.model_dump()}


def _entries(row: Record) -> Iterator[tuple[str, Record]]:
    """A flight is covered as soon as its row names an aircraft or a crew."""
    activity = row.pop("activity", "flight")
    if activity == "flight":
        yield "flights" if row.keys() & {"aircraft", "crew", "deadheads"} else "uncovered", row
    elif activity == "ferry":
        yield "ferries", row
    elif row.get("destination") not in (None, row.get("origin")):
        raise RowError("destination", "A check stays at its origin. Clear the cell.")
    else:
        own = {name: row.pop(column) for name, column in _CHECK_COLUMNS.items() if column in row}
        yield "checks", own | row


_ROUTE = {"origin": ("from",), "destination": ("to", "dest")}

TABLES = Tables(
    plan=PlanSheet(
        models=(_Activity, CrewAssignment, CrewFerry, CrewCheck, CrewUncovered),
        rows=_rows,
        entries=_entries,
        order=("activity", "flight", "origin", "destination", "departure", "arrival"),
        without=tuple(_CHECK_COLUMNS),
        remarks=("origin", "destination", "departure", "arrival", "reason"),
        decisions=("aircraft", "crew"),
        views=("routes", "duties"),
    ),
    aliases={
        "flights": {
            "id": ("flight", "flight id", "flight number", "flight no"),
            "departure": ("dep", "std", "scheduled departure"),
            "arrival": ("arr", "sta", "scheduled arrival"),
            "fleets": ("fleet", "aircraft type"),
            **_ROUTE,
        },
        "positioning": _ROUTE,
        "fleets": {"id": ("fleet", "type", "aircraft type")},
        "aircraft": {
            "id": ("aircraft", "aircraft id", "tail", "registration"),
            "fleet": ("type", "aircraft type"),
        },
        "crews": {"id": ("crew", "crew id"), "fleets": ("fleet",)},
        "plan": {"aircraft": ("tail",)},
    },
    sheet_aliases={"flights": ("legs",), "aircraft": ("tails",)},
    id_keys={"aircraft_costs": "aircraft.id", "crew_costs": "crews.id"},
    grids=("flights.aircraft_costs", "flights.crew_costs"),
    one_of=("aircraft", "crews"),
    merges={"crews": Merge(("id",))},
    flight_times=("departure", "earliest", "latest"),
)
