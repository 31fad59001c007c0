"""Puts the tables, matrices and schedules of a reading in their places in the request."""

from collections.abc import Iterable
from copy import deepcopy

from airopt.documents.faults import Path, refusal, suggestion
from airopt.files.cells.sheet import Source
from airopt.files.findings import Origin
from airopt.files.formats.sources import File
from airopt.files.options import option
from airopt.files.tables import flights
from airopt.files.tables.context import Context, Row, put
from airopt.files.tables.declaration import Record
from airopt.files.tables.layout import Steps, Table, value_at
from airopt.files.tables.legs import flights_of_legs, flights_of_schedules, warn_of_series
from airopt.files.tables.matrices import MatrixReader
from airopt.files.tables.merging import merged
from airopt.files.tables.rows import read_rows

_WHY_NO_LEGS = ("legs_left_out", "validity_ends")
_FLIGHTS = ("problem", "flights")


def add_tables(context: Context, sources: dict[str, Source], schedules: list[File]) -> None:
    layout, declared = context.layout, context.layout.declared
    # A table that lists the ids of a map's keys is read before the table that holds the map.
    listing = {source.partition(".")[0] for source in declared.id_keys.values()}
    given = [each for each in layout.tables if each.name in sources]
    left_out: set[str] = set()
    for table in sorted(given, key=lambda each: each.name not in listing):
        if not table.parent and table.name not in declared.daily:
            left_out |= _add_rows(context, table, sources[table.name])
    context.findings.stop_if_refused()
    _add_legs(context, sources.get("legs") if layout.legs else None, schedules)
    warn_of_series(context, [n for n, days in context.dated_ids.items() if len(days) > 1])
    if declared.default_horizon and (sources or schedules):
        flights.add_horizon(context)
    for table in given:
        if table.parent:
            gone = left_out if table.parent.path == _FLIGHTS else set()
            _add_to_parents(context, table, table.parent, sources[table.name], gone)
        elif table.name in declared.daily:
            _add_rows(context, table, sources[table.name])
    matrices = [
        MatrixReader(context, m, sources[m.name]) for m in layout.matrices if m.name in sources
    ]
    for name, parts in declared.implied.items():
        if name not in sources and value_at(context.request, layout.table(name).path) is None:
            _add_implied(context, layout.table(name), parts, matrices)
    for matrix in matrices:
        matrix.read()


def _add_rows(context: Context, table: Table, source: Source) -> set[str]:
    """Returns the ids of the flights that the date range leaves out."""
    rows = merged(context, table, source.label, read_rows(context, table, source))
    if rows and value_at(context.request, table.path):
        context.findings.refuse(source.label, f"The JSON gives {table.name} too. Keep one.")
    left_out: set[str] = set()
    if table.path == _FLIGHTS:
        rows, left_out = flights.within_range(context, source.label, rows)
        flights.make_ids_distinct(context, source.label, rows)
        flights.warn_of_clocks(context, table.name, source.label, rows)
    if rows or (table.required and value_at(context.request, table.path) is None):
        context.findings.came_from(table.path, Origin(source.label))
        if table.key:
            _place_by_key(context, table.path, table.key.name, rows)
        else:
            _place(context, table.path, rows)
    return left_out


def _place(context: Context, path: Steps, rows: Iterable[Row]) -> None:
    """Adds rows to a table of the request."""
    if not isinstance(value_at(context.request, path), list):
        put(context.request, path, [])
    records = value_at(context.request, path)
    for origin, record in rows:
        context.findings.came_from((*path, len(records)), origin)
        records.append(record)


def _place_by_key(context: Context, path: Steps, key_column: str, rows: list[Row]) -> None:
    records: Record = {}
    for origin, record in rows:
        if (key := record.pop(key_column)) in records:
            context.findings.refuse(origin.row, f"{key!r:.60} has a row already.")
        records[key] = record
        context.findings.came_from((*path, key), origin)
    put(context.request, path, records)


def _add_legs(context: Context, table: Source | None, schedules: list[File]) -> None:
    if not table and not schedules:
        return
    _place(context, _FLIGHTS, ())
    rows = flights_of_schedules(context, schedules) if schedules else []
    rows += flights_of_legs(context, table) if table else []
    if not rows:
        label = table.label if table else schedules[0].label
        left_out = (e.message for e in context.findings.warnings if e.code in _WHY_NO_LEGS)
        raise refusal(
            f"{label} has no flight to plan. Check {option('from_date')} and "
            f"{option('to_date')} against its periods. {' '.join(left_out)}".rstrip()
        )
    _place(context, _FLIGHTS, rows)


def _add_implied(
    context: Context, table: Table, parts: Iterable[str], matrices: list[MatrixReader]
) -> None:
    """Makes a row for each code that the other tables name."""
    ids: list[str] = []
    for part in parts:
        if matrix := next((each for each in matrices if each.name == part), None):
            ids += matrix.own_labels()
        elif any(each.name == part for each in context.layout.tables):
            for end in ("origin", "destination"):
                ids += context.layout.ids(context.request, f"{part}.{end}")
    if ids:
        origin = Origin(f"With no sheet {table.name!r}, its rows are the codes in the others")
        _place(context, table.path, ((origin, {"id": each}) for each in dict.fromkeys(ids)))


def _add_to_parents(
    context: Context, table: Table, parent: Table, source: Source, left_out: set[str]
) -> None:
    parents = value_at(context.request, parent.path)
    rows = enumerate(parents if isinstance(parents, list) else ())
    row_of = {str(row.get("id")): at for at, row in rows if isinstance(row, dict)}
    dated = context.dated_ids if parent.path == _FLIGHTS else {}
    link = table.columns[0].name
    children = read_rows(context, table, source)
    flights.warn_of_clocks(context, table.name, source.label, children)
    for origin, record in children:
        id_ = record.pop(link)
        # A flight number stands for each of its days.
        owners = [id_] if id_ in row_of else [e for _, e in dated.get(id_, ()) if e in row_of]
        if len(owners) > 1:
            context.allowance.take_cells(len(owners) * len(origin.columns), source.label)
        for owner in owners:
            path: Path = (*parent.path, row_of[owner], *table.path)
            own = deepcopy(record) if len(owners) > 1 else record
            _add_to_parent(context, table, parents[row_of[owner]], path, origin, own)
        if not owners and id_ not in left_out:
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
