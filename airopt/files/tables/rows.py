"""Reads one table: finds its header, its columns and the rows that count."""

from functools import partial

from airopt.files.cells.dates import looks_like_date
from airopt.files.cells.sheet import (
    HEADER_SEARCH_ROWS,
    Broken,
    Cell,
    CellError,
    Cells,
    Source,
    shown,
)
from airopt.files.cells.text import TOTAL, fold, listed
from airopt.files.findings import Findings
from airopt.files.tables.column_map import MappedTable
from airopt.files.tables.context import Context, Row
from airopt.files.tables.exports import ON_TIME_HEADERS, is_on_time_export, on_time_map
from airopt.files.tables.headers import (
    Binding,
    Bound,
    Header,
    bind,
    comparable,
    header_score,
)
from airopt.files.tables.layout import Table
from airopt.files.tables.leg_columns import Period
from airopt.files.tables.names import COMMON
from airopt.files.tables.records import AS_LEGS, RowReader
from airopt.files.tables.unread import Unread
from airopt.files.tables.values import usable


def read_rows(context: Context, table: Table, source: Source) -> list[Row]:
    names, mapped, findings = context.names_for(table), context.mapped(table.name), context.findings
    own_score = header_score(names, mapped)
    takes_legs = table is context.layout.table_of_legs

    def score(text: str) -> int:
        return own_score(text) or int(takes_legs and fold(text) in ON_TIME_HEADERS)

    header = Header(source.open(score), score, findings)
    if takes_legs and (built_in := on_time_map(header.texts, table, mapped)):
        mapped, context.has_schedule = built_in, True
    elif table.name == "flights" and not mapped.columns and is_on_time_export(header.texts):
        findings.refuse(header.sheet.label, AS_LEGS)
        return []
    if not header.found:
        _refuse_headless(context, header, table)
        return []
    before = findings.count
    bound = bind(header, table, names, mapped, findings, partial(_is_spare, context, table, header))
    context.unread[table.name] = [shown(header.cells[index]) for index in bound.unknown]
    context.unread[table.name] += mapped.ignore
    header.check_cells_without_header()
    _refuse_nested_fields(context, table, header)
    options = mapped.options.over(context.options)
    unread = Unread(context, table, header, bound, options)
    if findings.count == before:
        unread.refuse_what_matters()
    _refuse_counts_as_weekdays(header, bound, findings)
    rows = _kept_rows(header, mapped, context)
    if table.name in ("flights", "legs"):
        unread.warn_of_flights(rows)
    elif context.layout.adds_up(table):
        unread.refuse_subtotals(rows)
    if findings.count > before:
        return []
    if mapped.distinct:
        rows = _distinct(rows, bound.bindings)
    if table is context.layout.plan:  # It is written on the problem's clock, and read so.
        options = options.model_copy(update={"clock": mapped.options.clock})
    return RowReader(context, table, header, bound.bindings, rows, options).records()


def _is_spare(
    context: Context, table: Table, header: Header, binding: Binding, others: list[Binding]
) -> bool:
    """A period is for times with no dates, and a shorthand for a field that has no column."""
    if (column := binding.target.column) not in table.extras or column is None:
        return False
    if column.name not in Period.model_fields:
        field = context.layout.declared.shorthands[table.name].instead_of
        return any(each.target.path == (field,) for each in others)
    times = [each for each in others if each.target.is_time]
    cells = ([each.cell(row) for each in times] for _, row in header.body[:HEADER_SEARCH_ROWS])
    filled = list(filter(None, ([cell for cell in row if cell is not None] for row in cells)))
    if not filled and table.name in context.layout.declared.daily:
        return False  # It holds for the whole of its days.
    return all(any(map(looks_like_date, row)) for row in filled)


def _refuse_counts_as_weekdays(header: Header, bound: Bound, findings: Findings) -> None:
    for each in bound.bindings:
        if each.target.path == ("weekdays",) and each.rank <= COMMON and "freq" in fold(each.label):
            cells = (each.cell(row) for _, row in header.body)
            if all(cell is None or shown(cell) in set("1234567") for cell in cells):
                message = (
                    "It could hold days of the week, or flights a week. Rename it `weekdays`, or "
                    "`ignore` it in a column map."
                )
                findings.refuse(f"{header.place}, {each.label}", message)


def _distinct(rows: list[tuple[int, Cells]], bindings: list[Binding]) -> list[tuple[int, Cells]]:
    first: dict[tuple[Cell | None, ...], tuple[int, Cells]] = {}
    for row in rows:
        first.setdefault(tuple(each.cell(row[1]) for each in bindings), row)
    return [row for cells, row in first.items() if any(cell is not None for cell in cells)]


def _refuse_headless(context: Context, header: Header, table: Table) -> None:
    findings, layout = context.findings, context.layout
    squares = [each.name for each in layout.matrices if each.name in layout.declared.one_of]
    as_square = table.name in layout.declared.one_of and squares
    hint = f" If it is a square of numbers, name it {squares[0]!r}." if as_square else ""
    if not header.cells:
        if table.required or table.path == ("plan",):
            findings.refuse(header.sheet.label, "It is empty: it has not even a header.")
    elif not any(isinstance(cell, Broken) for cell in header.cells.values()):
        findings.refuse(
            header.sheet.label,
            f"No row holds the headers of {table.name} "
            f"({listed([column.name for column in table.columns], 5)}); row {header.number} holds "
            f"{listed(header.texts)}. Rename them, or name them in a column map (--column-map)."
            + hint,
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
