"""Reads the rows of one table into records."""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from airopt.documents.faults import Path
from airopt.files.cells.sheet import Broken, Cell, CellError, Cells, Source, shown
from airopt.files.cells.text import NONE, TOTAL, fold, listed, quote
from airopt.files.findings import Findings, Origin
from airopt.files.options import Allowance, ImportOptions
from airopt.files.tables.column_map import ColumnMap, MappedTable
from airopt.files.tables.declaration import Record
from airopt.files.tables.headers import Binding, Header, bind, comparable, header_score
from airopt.files.tables.layout import Column, Layout, Steps, Table, value_at
from airopt.files.tables.names import ROW_DATE, Ids, Names, Target
from airopt.files.tables.values import Values, usable

_EMPTY_CELLS_PER_CELL = 10


@dataclass
class Context:
    """One reading: what it was told, and the request so far."""

    layout: Layout
    options: ImportOptions
    column_map: ColumnMap
    allowance: Allowance
    findings: Findings = field(default_factory=Findings)
    request: Record = field(default_factory=dict)

    def mapped(self, table: str) -> MappedTable:
        return self.column_map.tables.get(table) or MappedTable()

    def options_for(self, table: str) -> ImportOptions:
        return self.mapped(table).options.over(self.options)

    def ids_of(self, column: Column) -> Ids | None:
        source = self.layout.declared.id_keys.get(column.path[-1])
        return Ids(self.layout.ids(self.request, source)) if source else None

    def refuse(self, sheet: str, place: str, error: CellError, path: Path = ()) -> None:
        self.findings.refuse(place, str(error), path, error.topic and (sheet, error.topic))


def put(record: Record, path: Steps, value: Any) -> None:
    for step in path[:-1]:
        if not isinstance(record.get(step), dict):
            record[step] = {}
        record = record[step]
    record[path[-1]] = value


def read_rows(context: Context, table: Table, source: Source) -> Iterator[tuple[Origin, Record]]:
    aliases = dict(context.layout.declared.aliases.get(table.name, {}))
    if table.parent:
        aliases[table.columns[0].name] = ("id", f"{table.columns[0].name} id")
    names = Names(table.columns, aliases, context.ids_of, table.grid)
    mapped, findings = context.mapped(table.name), context.findings
    score = header_score(names, mapped)
    header = Header(source.open(score), score, findings)
    if not header.found:
        _refuse_headless(header, table, findings)
        return
    before = findings.count
    bindings = bind(header, table, names, mapped, findings)
    header.check_cells_without_header()
    _refuse_nested_fields(context, table, header)
    rows = _kept_rows(header, mapped, context)
    if findings.count == before:
        yield from _RowReader(context, table, header, bindings, rows).records()


def _refuse_headless(header: Header, table: Table, findings: Findings) -> None:
    if not header.cells:
        if table.required or table.path == ("plan",):
            findings.refuse(header.sheet.label, "It is empty: it has not even a header.")
    elif not any(isinstance(cell, Broken) for cell in header.cells.values()):
        findings.refuse(
            header.sheet.label,
            f"No row holds the headers of {table.name} "
            f"({listed([column.name for column in table.columns], 5)}); row {header.number} holds "
            f"{listed(header.texts)}. Rename them, or name them in a column map (--column-map).",
        )


def _refuse_nested_fields(context: Context, table: Table, header: Header) -> None:
    """A field that no one cell can hold is a rule of the problem, so a warning is not enough."""
    homes = {
        fold(each.path[0]): f"rows of a sheet named {each.name!r}"
        for each in context.layout.tables
        if each.parent is table and not each.grid
    }
    for column in reversed(table.columns):
        if len(column.path) > 1:
            homes[fold(column.path[0])] = f"columns such as {column.name!r}"
    mapped = context.mapped(table.name)
    named = (*mapped.ignore, *mapped.only, *(n for e in mapped.columns.values() for n in e.column))
    for name in named:
        homes.pop(fold(name), None)
    for index, cell in header.cells.items():
        home = homes.get(fold(shown(cell)))
        if home and any(cells.get(index, "[]") != "[]" for _, cells in header.body):
            message = f"Give it as {home}, or `ignore` it in a column map."
            context.findings.refuse(f"{header.place}, {header.label(index)}", message)


def _kept_rows(header: Header, mapped: MappedTable, context: Context) -> list[tuple[int, Cells]]:
    # A printed export repeats its header on each page.
    body = [row for row in header.body if len(row[1]) < 2 or row[1] != header.cells]
    rows, label = body, header.sheet.label
    for name, values in mapped.only.items():
        if (index := header.index_of(name)) is None:
            continue
        wanted, kept = set(map(comparable, values)), []
        for number, cells in rows:
            try:
                if comparable(usable(cells.get(index, ""))) in wanted:
                    kept.append((number, cells))
            except CellError as error:
                context.refuse(label, f"{label}, row {number}, {header.label(index)}", error)
        rows = kept
    if left_out := len(body) - len(rows):
        message = f"The column map's `only` left out {left_out:,} of {len(body):,} rows."
        context.findings.warn("rows_left_out", f"{label}: {message}")
    if rows and TOTAL.fullmatch(first := shown(rows[-1][1][min(rows[-1][1])])):
        message = (
            f'It looks like a row of totals. Delete it, or write the id as "{first}" in quotes.'
        )
        context.findings.refuse(f"{label}, row {rows[-1][0]}", message)
    return rows


class _RowReader:
    def __init__(
        self,
        context: Context,
        table: Table,
        header: Header,
        bindings: list[Binding],
        rows: list[tuple[int, Cells]],
    ) -> None:
        self._context, self._label, self._rows = context, header.sheet.label, rows
        self._all = bindings
        options = context.options_for(table.name)
        self._values = Values(header.sheet, options, context.findings, self._cells_of_type)
        by_target = {each.target: each for each in bindings}
        self._row_day = by_target.get(ROW_DATE)
        self._days: dict[Column, Binding] = {}
        self._fields = [each for each in bindings if _type_of(each) != "time"]
        for column in table.columns:
            if column.type == "time":
                self._pair_halves(column, by_target, header)
        self._columns: dict[Path, str] = {each.target.path: each.label for each in self._fields}
        # A row is worked through column by column, however few of its cells are filled.
        context.allowance.take_cells(
            len(rows) * len(bindings) // _EMPTY_CELLS_PER_CELL, self._label
        )

    def _pair_halves(self, column: Column, bound: dict[Target, Binding], header: Header) -> None:
        """Beside a column for one half of a time, the plain column holds the other half."""
        whole = bound.get(Target(column))
        day, clock = bound.get(Target(column, part="date")), bound.get(Target(column, part="time"))
        if whole and day and clock:
            message = f"{day.label} and {clock.label} give the same time. Keep them or this one."
            self._context.findings.refuse(f"{header.place}, {whole.label}", message)
        present = [each for each in (day, whole, clock) if each]
        if present:
            self._fields.append(present[-1])
        if len(present) > 1:
            self._days[column] = present[0]

    def _cells_of_type(self, types: tuple[str, ...]) -> Iterator[Cell]:
        bindings = [each for each in self._all if _type_of(each) in types]
        for _, cells in self._rows:
            yield from (cell for each in bindings if (cell := each.cell(cells)) is not None)

    def records(self) -> Iterator[tuple[Origin, Record]]:
        for number, cells in self._rows:
            origin = Origin(f"{self._label}, row {number}", self._columns)
            record: Record = {}
            before = self._context.findings.count
            for binding in self._fields:
                self._read(binding, cells, record, origin)
            if self._context.findings.count == before:
                yield origin, record

    def _read(self, binding: Binding, cells: Cells, record: Record, origin: Origin) -> None:
        column, cell, at = binding.target.column, binding.cell(cells), binding
        assert column
        day = self._days.get(column) if column.type == "time" else None
        try:
            if cell is None:
                if day and day.cell(cells) is not None:
                    raise CellError(f"The time is empty, but {day.label} has a date.")
                if column.required and not column.keyed:
                    raise CellError(f"The cell is empty, but every row needs {column.name}.")
            elif column.type == "time":
                # The date is read by itself first, so that its faults name its own column.
                dated = day or self._row_day
                day_cell = dated.cell(cells) if dated else None
                if dated and day_cell is not None:
                    at = dated
                    self._values.day(day_cell)
                at = binding
                halves = (day_cell, None) if day else (None, day_cell)
                put(record, column.path, self._values.time(cell, *halves))
            elif column.keyed and binding.target.key is None:
                whole = {k: self._values.read(column, v) for k, v in _map_in(column, cell).items()}
                _join_map(column, whole, record)
            elif column.keyed:
                assert binding.target.key is not None
                _join_map(column, {binding.target.key: self._values.read(column, cell)}, record)
            else:
                put(record, binding.target.path, self._values.read(column, cell))
        except CellError as error:
            self._context.refuse(self._label, f"{origin.row}, {at.label}", error)


def _type_of(binding: Binding) -> str:
    return binding.target.column.type if binding.target.column else "time"


def _map_in(column: Column, cell: Cell) -> dict[str, Cell]:
    """A whole map in one cell, with each value spelt as a cell of its own would hold it."""
    if (text := shown(usable(cell))).casefold() == NONE:
        return {}
    with suppress(ValueError, RecursionError):
        if isinstance(found := json.loads(text), dict):
            return {key: _as_cell(value, column.many) for key, value in found.items()}
    raise CellError(
        f"{column.name} takes a column for each key, headed {column.name}.KEY, or a JSON object.",
        column.name,
    )


def _as_cell(value: object, many: bool) -> Cell:
    if isinstance(value, str):
        return quote(value)
    if isinstance(value, int | float) and abs(value) < 2**53:
        return value
    if many and isinstance(value, list) and all(type(each) in (str, int) for each in value):
        return json.dumps([str(each) for each in value])
    raise ValueError("no cell holds this")


def _join_map(column: Column, more: Record, record: Record) -> None:
    if (present := value_at(record, column.path)) is None:
        put(record, column.path, more)
    elif twice := present.keys() & more.keys():
        raise CellError(f"Another cell of the row gives {column.name} for {min(twice)!r:.60} too.")
    else:
        present.update(more)
