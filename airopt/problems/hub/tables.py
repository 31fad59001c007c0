"""What is the hub kind's own in its sheets."""

from collections.abc import Iterator
from typing import Any

from pydantic import Field

from airopt.documents.base import Document, Id
from airopt.files.tables.declaration import Merge, PlanSheet, Record, Tables
from airopt.problems.hub.plan import HubLeg, HubPlan
from airopt.problems.hub.schema import HubProblem


class _Choice(Document):
    hub: Id = Field(description="The chosen candidate, the same in every row.")


def _rows(_: HubProblem, plan: HubPlan) -> list[Record]:
    return [{"hub": plan.hub, **each.model_dump()} for each in plan.legs] or [{"hub": plan.hub}]


def _entries(row: Record) -> Iterator[tuple[str, Any]]:
    if "hub" in row:
        yield "hub", row.pop("hub")
    if row:
        yield "legs", row


_MARKET = {"origin": ("from",), "destination": ("to",), "passengers": ("pax",)}
_PLACE = {"latitude": ("lat",), "longitude": ("lon", "lng")}

TABLES = Tables(
    plan=PlanSheet(
        models=(_Choice, HubLeg),
        rows=_rows,
        entries=_entries,
        decisions=("flights",),
        views=("fleet",),
    ),
    aliases={
        "airports": {"id": ("airport", "code", "iata"), **_PLACE},
        "demand": _MARKET,
        "scenario_demand": _MARKET,
        "fleet": {"id": ("type", "aircraft type", "fleet")},
        "scenarios": {"id": ("scenario",)},
    },
    merges={"demand": Merge(("origin", "destination"), summed="passengers")},
    sheet_aliases={"demand": ("markets",)},
)
