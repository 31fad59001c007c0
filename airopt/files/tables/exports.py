"""Published exports that are read with no column map, because theirs is built in."""

from collections.abc import Iterable

from airopt.files.cells.text import fold
from airopt.files.options import ImportOptions
from airopt.files.tables.column_map import MappedColumn, MappedTable
from airopt.files.tables.layout import Table

# The on-time performance table of the US Bureau of Transportation Statistics. The first names are
# those of a download of chosen fields, and the last those of the monthly zip.
_ON_TIME = {
    "date": ("FL_DATE", "FlightDate"),
    "airline": ("OP_CARRIER", "OP_UNIQUE_CARRIER", "Reporting_Airline"),
    "number": ("OP_CARRIER_FL_NUM", "Flight_Number_Reporting_Airline"),
    "origin": ("ORIGIN",),
    "destination": ("DEST",),
    "departure": ("CRS_DEP_TIME",),
    "arrival": ("CRS_ARR_TIME",),
    "tail": ("TAIL_NUM", "Tail_Number"),
}
ON_TIME_HEADERS = frozenset(fold(name) for names in _ON_TIME.values() for name in names)


def _on_time_columns(headers: Iterable[str]) -> dict[str, str] | None:
    present = set(map(fold, headers))
    found = {
        field: header
        for field, names in _ON_TIME.items()
        for header in reversed(names)
        if fold(header) in present
    }
    return found if found.keys() >= _ON_TIME.keys() - {"tail"} else None


def is_on_time_export(headers: Iterable[str]) -> bool:
    return _on_time_columns(headers) is not None


def on_time_map(headers: list[str], table: Table, own: MappedTable) -> MappedTable | None:
    """The map of an on-time export, under the user's own. None for any other sheet."""
    if own.columns or not (found := _on_time_columns(headers)):
        return None
    sources = {name: [found[name]] for name in ("date", "origin", "destination")}
    sources |= {name: [found[name]] for name in ("departure", "arrival")}
    sources["id"] = [found["airline"], found["number"]]
    fields = {column.name for column in table.columns}
    for name, source in (("airline", "airline"), ("registration", "tail"), ("aircraft", "tail")):
        if name in fields and source in found:
            sources[name] = [found[source]]
    # These hold the real times, and would be taken for halves of the scheduled ones.
    ignored = [*own.ignore, "DEP_TIME", "ARR_TIME"]
    return own.model_copy(
        update={
            "columns": {name: MappedColumn(column=each) for name, each in sources.items()},
            "ignore": ignored,
            "options": own.options.over(ImportOptions(clock="local", date_order="mdy")),
        }
    )
