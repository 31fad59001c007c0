"""What is crew pairing's own in its sheets. Its flights read as any schedule does."""

from collections.abc import Iterator

from pydantic import Field

from airopt.documents.base import Count, Document, Id
from airopt.duty.pairings import PairingStep, PairingUncovered
from airopt.files.tables.declaration import PlanSheet, Record, RowError, Tables
from airopt.problems.crew_pairing.plan import CrewPairingPlan
from airopt.problems.crew_pairing.schema import CrewPairingProblem

_ROUTE = ("origin", "destination", "departure", "arrival")


class _Trip(Document):
    pairing: Id = Field(description="Its rows stand in the order flown. Empty: uncovered.")
    base: Id = Field(description="The pairing's base. One of its rows must give it.")


class _Remarks(Document):
    duty: Count = Field(description="The number of its duty in the pairing. Not read.")
    cost: float = Field(description="The pairing's cost, in its first row. Not read.")


def _rows(problem: CrewPairingProblem, plan: CrewPairingPlan) -> Iterator[Record]:
    scheduled = {each.id: each.model_dump(include=set(_ROUTE)) for each in problem.flights}
    for pairing in plan.pairings:
        trip = {"pairing": pairing.id, "base": pairing.base}
        duties = {id_: at for at, duty in enumerate(pairing.duties, 1) for id_ in duty.flights}
        for at, step in enumerate(pairing.steps):
            own = {"flight": step.flight, "deadhead": step.deadhead}
            cost = None if at or pairing.cost is None else round(pairing.cost, 2)
            remarks = {"duty": duties.get(step.flight), "cost": cost}
            yield trip | own | scheduled.get(step.flight, {}) | remarks
    for left in plan.uncovered:
        yield scheduled.get(left.flight, {}) | left.model_dump()


def _entries(row: Record) -> Iterator[tuple[str, Record]]:
    step = {name: row[name] for name in ("flight", "deadhead") if name in row}
    if "pairing" in row:
        base = {"base": row["base"]} if "base" in row else {}
        yield "pairings", {"id": row["pairing"], **base, "steps": [step]}
    elif step.pop("deadhead", False):
        raise RowError("pairing", "A deadhead needs the pairing that rides it.")
    else:
        yield "uncovered", step | ({"reason": row["reason"]} if "reason" in row else {})


TABLES = Tables(
    plan=PlanSheet(
        models=(_Trip, PairingStep, _Remarks, PairingUncovered),
        rows=_rows,
        entries=_entries,
        required=("flight",),
        decisions=("pairing",),
        remarks=(*_ROUTE, "duty", "cost", "reason"),
        grouped={"pairings": "id"},
    ),
    aliases={
        "bases": {"airport": ("base", "crew base", "domicile", "code")},
        "plan": {"pairing": ("trip", "pairing id"), "deadhead": ("dh", "dhd")},
    },
    sheet_aliases={"flights": ("legs",), "bases": ("crew bases", "domiciles")},
    id_keys={"hotel_costs": ""},
)
