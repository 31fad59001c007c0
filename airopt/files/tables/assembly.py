"""Puts the tables, matrices and schedules of a reading in their places in the request."""

from collections.abc import Iterable
from datetime import date

from airopt.documents.faults import Path, suggestion
from airopt.files.cells.sheet import Source
from airopt.files.findings import Origin
from airopt.files.formats.delimited import decode
from airopt.files.formats.sources import File
from airopt.files.formats.ssim import Schedule
from airopt.files.options import option, refusal
from airopt.files.tables.declaration import Record
from airopt.files.tables.layout import Table, value_at
from airopt.files.tables.matrices import read_matrix
from airopt.files.tables.rows import Context, put, read_rows

_FLIGHTS = ("problem", "flights")


def add_tables(context: Context, sources: dict[str, Source], schedules: list[File]) -> None:
    layout = context.layout
    # A table that lists the ids of a map's keys is read before the table that holds the map.
    listing = {source.partition(".")[0] for source in layout.declared.id_keys.values()}
    left_out: set[str] = set()
    for table in sorted(layout.tables, key=lambda each: each.name not in listing):
        if table.name in sources and not table.parent:
            left_out |= _add_rows(context, table, sources[table.name])
    context.findings.stop_if_refused()
    if schedules:
        _add_schedules(context, schedules)
    for table in layout.tables:
        if table.name in sources and table.parent:
            gone = left_out if table.parent.path == _FLIGHTS else set()
            _add_to_parents(context, table, table.parent, sources[table.name], gone)
    for matrix in layout.matrices:
        if matrix.name in sources:
            read_matrix(context, matrix, sources[matrix.name])


def _add_rows(context: Context, table: Table, source: Source) -> set[str]:
    """Returns the ids of the flights that the date range leaves out."""
    rows = list(read_rows(context, table, source))
    if rows and value_at(context.request, table.path):
        context.findings.refuse(source.label, f"The JSON gives {table.name} too. Keep one.")
    left_out: list[str] = []
    if table.path == _FLIGHTS and (context.options.from_date or context.options.to_date):
        left_out = [row["id"] for _, row in rows if not _in_range(context, row)]
        rows = [(origin, row) for origin, row in rows if _in_range(context, row)]
    if left_out:
        message = f"Flights outside the date range were left out: {len(left_out):,}."
        context.findings.warn("rows_left_out", f"{source.label}: {message}", left_out)
    if rows or (table.required and value_at(context.request, table.path) is None):
        context.findings.came_from(table.path, Origin(source.label))
        _place(context, table.path, rows)
    return set(left_out) - {row["id"] for _, row in rows} if left_out else set()


def _in_range(context: Context, flight: Record) -> bool:
    times = [flight[name] for name in context.layout.declared.flight_times if name in flight]
    return not times or any(context.options.covers(date.fromisoformat(t[:10])) for t in times)


def _place(context: Context, path: tuple[str, ...], rows: Iterable[tuple[Origin, Record]]) -> None:
    """Adds rows to a table of the request."""
    if not isinstance(value_at(context.request, path), list):
        put(context.request, path, [])
    records = value_at(context.request, path)
    for origin, record in rows:
        context.findings.came_from((*path, len(records)), origin)
        records.append(record)


def _add_schedules(context: Context, files: list[File]) -> None:
    flights_of = context.layout.declared.from_ssim
    assert flights_of
    schedule = Schedule(context.options, context.column_map.aircraft_types, context.findings)
    for file in files:
        schedule.add(file.label, decode(file.label, file.data, "latin-1"))
    context.findings.stop_if_refused()
    _place(context, _FLIGHTS, ())
    flights = [(leg.source, row) for leg, row in flights_of(schedule, context.request["problem"])]
    if not flights:
        raise refusal(
            f"{files[0].label} has no flight to plan. Check {option('from_date')} and "
            f"{option('to_date')} against its periods."
        )
    _place(context, _FLIGHTS, flights)


def _add_to_parents(
    context: Context, table: Table, parent: Table, source: Source, left_out: set[str]
) -> None:
    parents = value_at(context.request, parent.path)
    rows = enumerate(parents if isinstance(parents, list) else ())
    row_of = {str(row.get("id")): at for at, row in rows if isinstance(row, dict)}
    link = table.columns[0].name
    for origin, record in read_rows(context, table, source):
        if (id_ := record.pop(link)) in row_of:
            path: Path = (*parent.path, row_of[id_], *table.path)
            _add_to_parent(context, table, parents[row_of[id_]], path, origin, record)
        elif id_ not in left_out:
            message = f"{id_!r:.60} is not in {parent.name}.{suggestion(id_, row_of)}"
            context.findings.refuse(origin.place((link,)), message)


def _add_to_parent(
    context: Context, table: Table, owner: Record, path: Path, origin: Origin, record: Record
) -> None:
    present = value_at(owner, table.path)
    if not table.grid:
        put(owner, table.path, present := present if isinstance(present, list) else [])
        context.findings.came_from((*path, len(present)), origin)
        present.append(record)
    elif present:
        context.findings.refuse(origin.row, f"Its {table.name} are given already. Keep one row.")
    elif values := value_at(record, table.path):
        put(owner, table.path, values)
        context.findings.came_from(path, Origin(origin.row, origin.columns, table.path))
