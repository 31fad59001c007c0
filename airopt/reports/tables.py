"""Tables, from rows of text or from the documents in a KPI list."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime

from pydantic import BaseModel

from airopt.documents.base import Note
from airopt.documents.solution import ObjectiveValue, WeightedSum
from airopt.reports import words
from airopt.reports.parts import Column, Table

MAX_ROWS = 2000
_UNFOLDED_ROWS = 12


def table(
    title: str, rows: Sequence[Mapping[str, object]], unfolded: bool = False
) -> Iterator[Table]:
    """Keys are field names, which give labels and units. Empty columns and tables are left out."""
    yield from _table(title, rows[:MAX_ROWS], len(rows), unfolded, {})


def table_of(title: str, documents: Sequence[BaseModel], unfolded: bool = False) -> Iterator[Table]:
    if documents:
        fields = type(documents[0]).model_fields
        described = {name: field.description or "" for name, field in fields.items()}
        rows = [cells_of(each) for each in documents[:MAX_ROWS]]
        yield from _table(title, rows, len(documents), unfolded, described)


def cells_of(document: BaseModel) -> dict[str, object]:
    """Its plain fields, a cell for each objective, and its notes as sentences."""
    cells: dict[str, object] = {}
    for name, value in document:
        if value is None or isinstance(value, str | int | float | datetime):
            cells[name] = value
        elif isinstance(value, WeightedSum):
            cells["weighted_sum"] = value.value
        elif isinstance(value, list) and value and isinstance(value[0], ObjectiveValue):
            cells.update((each.name, each.value) for each in value)
        elif isinstance(value, list) and value and isinstance(value[0], Note):
            cells[name] = " ".join(map(words.message, value))
    return cells


def _table(
    title: str,
    rows: Sequence[Mapping[str, object]],
    total: int,
    unfolded: bool,
    described: Mapping[str, str],
) -> Iterator[Table]:
    if not rows:
        return
    samples = {name: cell for row in rows for name, cell in row.items() if cell not in (None, "")}
    names = [name for name in {name: None for row in rows for name in row} if name in samples]
    yield Table(
        title=title,
        columns=[
            Column(words.label(name), type(samples[name]) in (int, float), described.get(name, ""))
            for name in names
        ],
        rows=[[words.figure(name, row.get(name)) for name in names] for row in rows],
        total=total,
        unfolded=unfolded and total <= _UNFOLDED_ROWS,
    )
