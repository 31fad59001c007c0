"""Turns each row of a sheet whose columns are known into the records that it stands for."""

import json
from collections.abc import Iterator
from contextlib import suppress
from copy import deepcopy
from datetime import date
from functools import partial

from airopt.documents.faults import Path
from airopt.files.cells.sheet import Cell, CellError, Cells, shown
from airopt.files.cells.text import NONE, fold, quote
from airopt.files.findings import Origin
from airopt.files.formats import ssim
from airopt.files.options import ImportOptions, option
from airopt.files.tables.context import Context, Row, put, time_of
from airopt.files.tables.declaration import Record, RowError
from airopt.files.tables.headers import (
    Binding,
    Header,
)
from airopt.files.tables.layout import Column, Table, value_at
from airopt.files.tables.leg_columns import COMMON_ALIASES, Period
from airopt.files.tables.periods import Periods, has_no_day
from airopt.files.tables.row_times import RowTimes
from airopt.files.tables.values import Values, flag_of, usable

_EMPTY_CELLS_PER_CELL = 10
AS_LEGS = f"It holds legs. Give {option('airport')}, to take one airport's flights from them."


class RowReader:
    def __init__(
        self,
        context: Context,
        table: Table,
        header: Header,
        bindings: list[Binding],
        rows: list[tuple[int, Cells]],
        options: ImportOptions,
    ) -> None:
        self._context, self._table, self._label = context, table, header.sheet.label
        self._all, self._rows, self._options = bindings, rows, options
        self._values = Values(header.sheet, options, context.findings, self._cells_of_type)
        self._times = RowTimes(context, table, header, bindings, self._values, options)
        self._periods = Periods(context, options, self._label)
        self._may_be_daily = table.name in context.layout.declared.daily
        # A closure is as likely to be for one day as for all, so there the option `date` counts.
        self._is_daily = self._may_be_daily and not (table.parent and options.date)
        self._dayless_rows: list[int] = []
        self._fields = [each for each in bindings if not each.target.is_time]
        self._has_periods = any(e.target.column in table.extras for e in self._fields)
        self._ticked = {each.target for each in self._fields if self._has_only_ticks(each)}
        placed = (*self._fields, *(each.clock for each in self._times.fields))
        self._columns: dict[Path, str] = {each.target.path: each.label for each in placed}
        # A row is worked through column by column, however few of its cells are filled.
        context.allowance.take_cells(
            len(rows) * len(bindings) // _EMPTY_CELLS_PER_CELL, self._label
        )

    def _flight_days(self) -> set[date]:
        context = self._context
        flights = value_at(context.request, ("problem", "flights"))
        times = map(context.flight_times, flights if isinstance(flights, list) else ())
        return {each[0].date() for each in times if each}

    def _cells_of_type(self, types: tuple[str, ...]) -> Iterator[Cell]:
        bindings = [each for each in self._all if _type_of(each) in types]
        for _, cells in self._rows:
            yield from (cell for each in bindings if (cell := each.cell(cells)) is not None)

    def _has_only_ticks(self, binding: Binding) -> bool:
        """Where yes is the default, to tick some rows says no of the others."""
        column = binding.target.column
        if not column or column.type != "flag" or column.default is not True:
            return False
        cells = {binding.cell(cells) for _, cells in self._rows}
        with suppress(CellError):
            if None in cells and len(cells) > 1 and all(c is None or flag_of(c) for c in cells):
                message = "It holds only ticks and blanks, so a blank was read as no."
                self._context.findings.warn(
                    "blank_is_no", f"{self._label}, {binding.label}: {message}"
                )
                return True
        return False

    def records(self) -> list[Row]:
        found: list[Row] = []
        findings = self._context.findings
        for number, cells in self._rows:
            origin = Origin(f"{self._label}, row {number}", self._columns)
            record: Record = {}
            before = findings.count
            for binding in self._fields:
                self._read(binding, cells, record, origin)
            try:
                records = self._with_times(number, cells, record, origin)
                if findings.count == before:
                    found += [(origin, each) for each in records]
            except CellError as error:
                self._context.refuse(self._label, origin.row, error)
            except RowError as error:
                findings.refuse(origin.place((error.column,)), str(error), topic=str(error))
        self._remark_on_overnight_rows(len(found))
        if rows := self._dayless_rows:
            message = f"No day of its period is one of its weekdays. Rows like it: {len(rows):,}."
            findings.warn("rows_left_out", f"{self._label}, row {rows[0]}: {message}")
        if self._may_be_daily and self._table.parent:
            self._remark_on_undated_rows()
        return found

    def _remark_on_undated_rows(self) -> None:
        undated = (self._times.has_time(c) and not self._times.has_date(c) for _, c in self._rows)
        if not self._has_periods and any(undated) and len(self._flight_days()) > 1:
            day = self._options.date
            held = f"on {day} only. For every day, omit" if day else "on every day. For one, give"
            message = f"Rows with no date hold {held} {option('date')}."
            self._context.findings.warn("undated_rows", f"{self._label}: {message}")

    def _with_times(
        self, number: int, cells: Cells, record: Record, origin: Origin
    ) -> list[Record]:
        """The records that a row stands for: one for each of its days."""
        context, times, before = self._context, self._times, self._context.findings.count
        refuse = partial(self._refuse, origin)
        is_daily = self._is_daily
        has_period = self._has_periods and bool(record.keys() & Period.model_fields.keys())
        repeats = has_period or (is_daily and times.has_time(cells))
        if not repeats or times.has_date(cells):
            times.read(number, cells, record, refuse)
            if context.findings.count > before:
                return []
            if has_period:
                raise CellError("The row has both a date and a period. Keep one.")
            if self._table is context.layout.plan and record.get("flight") in context.dated_ids:
                own = (time_of(record.get(each.column.name)) for each in times.fields)
                day = times.row_day(cells) or next((each.date() for each in own if each), date.min)
                record["flight"] = context.id_on(record["flight"], day, within_days=1)
            return self._expanded(record)
        if not times.has_time(cells) and not is_daily:
            raise CellError("The row has a period, but no time.")
        records: list[Record] = []
        if not is_daily and has_no_day(record):
            self._dayless_rows.append(number)
        for day in (self._periods.of_daily_row if is_daily else self._periods.of_flight)(record):
            dated = {n: v if isinstance(v, str) else deepcopy(v) for n, v in record.items()}
            times.read(number, cells, dated, refuse, day)
            if context.findings.count > before:
                return []
            if not is_daily:
                records += self._flights_on(day, dated)
            elif self._periods.meets_horizon(dated, day):
                records.append(dated)
        context.allowance.take_cells(len(records) * len(self._all), self._label)
        return records

    def _flights_on(self, day: date, record: Record) -> Iterator[Record]:
        context = self._context
        for flight in self._expanded(record) if "id" in record else ():
            if self._table is context.layout.legs or context.in_range(flight):
                if not self._options.date:
                    number, flight["id"] = flight["id"], f"{flight['id']}-{day:%Y%m%d}"
                    context.dated_ids.setdefault(number, []).append((day, flight["id"]))
                yield flight

    def _expanded(self, record: Record) -> list[Record]:
        shorthand = self._context.layout.declared.shorthands.get(self._table.name)
        return list(shorthand.records(record)) if shorthand else [record]

    def _remark_on_overnight_rows(self, count: int) -> None:
        unread = set(map(fold, self._context.unread[self._table.name]))
        ends = ({end, *map(fold, COMMON_ALIASES[end])} for end in ("origin", "destination"))
        if 2 * self._times.overnight > count and all(unread & each for each in ends):
            # Read as turns, a timetable's legs would each stay until the next day.
            self._context.findings.refuse(self._label, AS_LEGS)
        elif rows := list(dict.fromkeys(self._times.long_rows)):
            message = (
                "A time was put on the next day, which makes it over 18 hours after the one "
                f"before. Check that the two are the right way round. Rows like it: {len(rows):,}."
            )
            self._context.findings.warn(
                "long_overnight", f"{self._label}, row {rows[0]}: {message}"
            )

    def _refuse(self, origin: Origin, binding: Binding, error: CellError) -> None:
        self._context.refuse(self._label, f"{origin.row}, {binding.label}", error)

    def _read(self, binding: Binding, cells: Cells, record: Record, origin: Origin) -> None:
        column, cell = binding.target.column, binding.cell(cells)
        assert column
        try:
            if cell is None or (column.type == "day" and cell == ssim.OPEN):
                if column.required and not column.keyed:
                    raise CellError(f"The cell is empty, but every row needs {column.name}.")
                if binding.target in self._ticked:
                    put(record, column.path, False)
            elif column.keyed and binding.target.key is None:
                whole = {k: self._values.read(column, v) for k, v in _map_in(column, cell).items()}
                _join_map(column, whole, record)
            elif column.keyed:
                assert binding.target.key is not None
                _join_map(column, {binding.target.key: self._values.read(column, cell)}, record)
            else:
                put(record, binding.target.path, self._values.read(column, cell))
        except CellError as error:
            self._refuse(origin, binding, error)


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
