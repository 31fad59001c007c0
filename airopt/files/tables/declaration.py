"""What a kind's `tables.py` declares. All the rest of its layout follows from its schemas.

A list of rows becomes a sheet, a single value a setting, and a map a column for each key. Whatever
is nested more deeply than that is kept as JSON in one cell.

A kind whose `flights` have `id`, `origin`, `destination`, `departure` and `arrival` declares
nothing for them. It reads SSIM files, the US on-time export, the usual headers, local clocks,
overnight rows, periods and date ranges. An SSIM aircraft type goes to a flight's `fleets`, and a
wet lease is `ride_only`, where there are such fields.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from pydantic import BaseModel

from airopt.files.findings import Origin
from airopt.files.tables.traffic import Traffic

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
    # Columns that every row must fill.
    required: Sequence[str] = ()
    # The columns that say what the plan does. A sheet with none of them is refused.
    decisions: Sequence[str] = ()
    order: Sequence[str] = ()
    without: Sequence[str] = ()
    # Columns that are there for the reader, in rows that have no such field.
    remarks: Sequence[str] = ()
    # Fields of the plan that follow from the others. A workbook shows them, and none is read.
    views: Sequence[str] = ()
    # For a list whose items take several rows: the field that those rows share. With
    # {"pairings": "id"}, entries of one id become one item, and their lists are joined.
    grouped: Mapping[str, str] = field(default_factory=dict)


class RowError(Exception):
    def __init__(self, column: str, message: str) -> None:
        super().__init__(message)
        self.column = column


@dataclass(frozen=True)
class Matrix:
    """A square of numbers, with the ids of a table along both edges, or a row for each pair."""

    labels: str  # such as "nodes.id"
    # It holds amounts: a pair that is not given is 0, and the rows of one pair add up.
    blank_is_zero: bool = False
    # A pair that is given one way only holds the other way too.
    mirrored: bool = False
    # Headers of the number, where there is a row for each pair.
    headers: Sequence[str] = ()


@dataclass(frozen=True)
class Shorthand:
    """Columns that are no fields, and stand for one that the sheet lacks."""

    columns: type[BaseModel]
    instead_of: str
    # The records that a row stands for. It may raise `RowError`.
    records: Callable[[Record], Iterable[Record]]


@dataclass(frozen=True)
class Merge:
    """Rows that agree in `key` are one row. Their lists are joined, and `summed` is added up."""

    key: Sequence[str]
    summed: str | None = None


@dataclass(frozen=True)
class Entry:
    """Something in a person's line: a row of its table, and an event of its calendar."""

    key: str  # tells it from the person's other entries, in this plan and in a later one
    start: datetime  # with the offset of the person's clock
    end: datetime
    title: str
    cells: Mapping[str, object]  # by `Tables.line_columns`
    place: str = ""
    # Each has a row of its own, and a line in the event's description.
    parts: Sequence["Entry"] = ()


@dataclass(frozen=True)
class Line:
    """One person's own part of a plan."""

    member: str
    name: str
    entries: Sequence[Entry]


@dataclass(frozen=True)
class Tables:
    plan: PlanSheet
    # For a table: other headers that mean one of its fields.
    aliases: Mapping[str, Mapping[str, Sequence[str]]] = field(default_factory=dict)
    # For a table: other names of its sheet.
    sheet_aliases: Mapping[str, Sequence[str]] = field(default_factory=dict)
    matrices: Mapping[str, Matrix] = field(default_factory=dict)
    # Maps whose keys are ids, and where those are listed: "gates.id", or "" for nowhere. Such a
    # key keeps its case. Other maps' keys are names, and are put in lower case.
    id_keys: Mapping[str, str] = field(default_factory=dict)
    # For a map of objects, which gets a sheet: the header of its keys. Default: "key".
    key_columns: Mapping[str, str] = field(default_factory=dict)
    # Maps that get a sheet of their own, as "flights.gate_preferences".
    grids: Sequence[str] = ()
    # Optional tables of which a problem needs at least one.
    one_of: Sequence[str] = ()
    # A table that may be left out, and the tables and matrices whose codes then give its ids.
    implied: Mapping[str, Sequence[str]] = field(default_factory=dict)
    merges: Mapping[str, Merge] = field(default_factory=dict)
    shorthands: Mapping[str, Shorthand] = field(default_factory=dict)
    # Tables with `start` and `end`, in which a row with no dates holds on every day.
    daily: Sequence[str] = ()
    # The times of a flight by which a date range keeps it. The first gives it its day.
    flight_times: Sequence[str] = ()
    # An absent `horizon` is the whole days round those times.
    default_horizon: bool = False
    # Said when a flight number stands on several days.
    series_warning: str = ""
    # For a kind at one airport: its flights, from an SSIM file or from a table of `legs`.
    from_traffic: Callable[[Traffic], Iterable[tuple[Origin, Record]]] | None = None
    # Other kinds whose solution may be among the input files, and the fields of its plan that
    # become the problem's. A plan is known by the first of them.
    from_solutions: Mapping[str, Sequence[str]] = field(default_factory=dict)
    # For a kind that plans people: each one's line, from a problem and a plan.
    lines: Callable[[Any, Any], Iterable[Line]] | None = None
    line_columns: Sequence[str] = ()
