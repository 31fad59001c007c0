"""What a kind's `tables.py` declares. All the rest of its layout follows from its schemas."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from pydantic import BaseModel

from airopt.files.formats.ssim import Leg, Schedule

Record = dict[str, Any]


@dataclass(frozen=True)
class PlanSheet:
    """A plan as one table that a planner can edit."""

    # Their fields, less those in `without`, are the columns: first those in `order`.
    models: Sequence[type[BaseModel]]
    # The rows for a problem and a plan.
    rows: Callable[[Any, Any], Iterable[Record]]
    # What a row adds to which field of the plan: a list's item, a map's (key, value), or a value.
    # It may raise `RowError`.
    entries: Callable[[Record], Iterable[tuple[str, Any]]]
    required: Sequence[str] = ()
    order: Sequence[str] = ()
    without: Sequence[str] = ()
    # Columns that are there for the reader, in rows that have no such field.
    remarks: Sequence[str] = ()
    # Fields of the plan that follow from the others. A workbook shows them, and none is read.
    views: Sequence[str] = ()


class RowError(Exception):
    def __init__(self, column: str, message: str) -> None:
        super().__init__(message)
        self.column = column


@dataclass(frozen=True)
class Matrix:
    """A square of numbers, with the ids of a table along both edges."""

    labels: str  # such as "nodes.id"
    blank_is_zero: bool = False


@dataclass(frozen=True)
class Tables:
    plan: PlanSheet
    # For a table: other headers that mean one of its fields.
    aliases: Mapping[str, Mapping[str, Sequence[str]]] = field(default_factory=dict)
    # For a table: other names of its sheet.
    sheet_aliases: Mapping[str, Sequence[str]] = field(default_factory=dict)
    matrices: Mapping[str, Matrix] = field(default_factory=dict)
    # Maps whose keys are ids, and where those are listed: "gates.id". Other maps' keys are names.
    id_keys: Mapping[str, str] = field(default_factory=dict)
    # Maps that get a sheet of their own, as "flights.gate_preferences".
    grids: Sequence[str] = ()
    # The times of a flight by which a date range keeps it.
    flight_times: Sequence[str] = ()
    # The flights that a schedule gives. It may add to the problem what they need and it lacks.
    from_ssim: Callable[[Schedule, Record], Iterable[tuple[Leg, Record]]] | None = None
