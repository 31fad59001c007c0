"""What the parts of one reading share."""

from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any

from pydantic import TypeAdapter, ValidationError

from airopt.documents.faults import Path
from airopt.documents.geography import iata_of, zone_of
from airopt.documents.times import Clock, Time, ZoneName
from airopt.files.cells.sheet import CellError
from airopt.files.findings import Findings, Origin
from airopt.files.options import Allowance, ImportOptions
from airopt.files.tables.column_map import ColumnMap, MappedTable
from airopt.files.tables.declaration import Record
from airopt.files.tables.layout import Column, Layout, Steps, Table, value_at
from airopt.files.tables.leg_columns import (
    COMMON_ALIASES,
    FLIGHT_ALIASES,
    LEG_ALIASES,
    SPAN_ALIASES,
)
from airopt.files.tables.names import Ids, Names

Row = tuple[Origin, Record]

_ZONE: TypeAdapter[str] = TypeAdapter(ZoneName)
_TIME: TypeAdapter[datetime] = TypeAdapter(Time)


@dataclass
class Context:
    """One reading: what it was told, and the request so far."""

    layout: Layout
    options: ImportOptions
    column_map: ColumnMap
    allowance: Allowance
    findings: Findings = field(default_factory=Findings)
    request: Record = field(default_factory=dict)
    # For each table that was read: the headers of its other columns.
    unread: dict[str, list[str]] = field(default_factory=dict)
    # For a flight number that stands on several days: each day, and the id that it has there.
    dated_ids: dict[str, list[tuple[date, str]]] = field(default_factory=dict)
    # The flights came from a published schedule, which holds none of the other tables.
    has_schedule: bool = False

    def mapped(self, table: str) -> MappedTable:
        return self.column_map.tables.get(table) or MappedTable()

    def options_for(self, table: str) -> ImportOptions:
        return self.mapped(table).options.over(self.options)

    def ids_of(self, column: Column) -> Ids | None:
        source = self.layout.declared.id_keys.get(column.path[-1])
        if source is None:
            return None
        return Ids(self.layout.ids(self.request, source) if source else ())

    def names_for(self, table: Table) -> Names:
        aliases = dict(self.layout.declared.aliases.get(table.name, {}))
        common = dict(COMMON_ALIASES)
        if table.parent:
            link = table.columns[0].name
            aliases[link] = ("id", f"{link} id")
            common[link] = self._id_aliases(table.parent.name)
        has_route = any(each.name == "origin" for each in table.columns)
        if table is not self.layout.plan and not has_route:
            common |= SPAN_ALIASES
        if table is self.layout.legs:
            aliases |= LEG_ALIASES
        elif table.name == "flights":
            common |= FLIGHT_ALIASES
        elif table is self.layout.plan:
            for column in (each.name for each in table.columns if each.type == "text"):
                words = (column, *aliases.get(column, ()))
                endings = ("id", "no", "nr", "number", "code")
                common[column] = (
                    *(f"{word} {end}" for word in words for end in endings),
                    *self._id_aliases(column),
                    *self._id_aliases(f"{column}s"),
                )
        return Names(table.columns, aliases, self.ids_of, table.grid, common, table.extras)

    def _id_aliases(self, table: str) -> tuple[str, ...]:
        """What heads a table's ids heads them too where another table refers to them."""
        return tuple(self.layout.declared.aliases.get(table, {}).get("id", ()))

    def refuse(self, sheet: str, place: str, error: CellError, path: Path = ()) -> None:
        self.findings.refuse(place, str(error), path, error.topic and (sheet, error.topic))

    @property
    def clock(self) -> Clock:
        """The problem's. A zone that does not exist is left for validation to refuse."""
        with suppress(ValidationError):
            return Clock(_ZONE.validate_python(value_at(self.request, ("problem", "timezone"))))
        return Clock(None)

    def zone_at(self, airport: str) -> str | None:
        return self.column_map.zones.get(airport) or zone_of(iata_of(airport.upper()))

    def flight_times(self, flight: Any) -> list[datetime]:
        names = self.layout.declared.flight_times
        return [time for name in names if (time := time_of(value_at(flight, (name,))))]

    def all_flight_times(self) -> list[datetime]:
        flights = value_at(self.request, ("problem", "flights"))
        rows = flights if isinstance(flights, list) else ()
        return [time for flight in rows for time in self.flight_times(flight)]

    def in_range(self, flight: Record) -> bool:
        times = self.flight_times(flight)
        return not times or any(self.options.covers(each.date()) for each in times)

    def id_on(self, number: str, day: date, within_days: int = 366) -> str:
        """The id of a flight number on that day, or else on the last day before it."""
        dated = self.dated_ids.get(number, ())
        before = [each for each in dated if 0 <= (day - each[0]).days <= within_days]
        return max(before)[1] if before else number


def time_of(value: Any) -> datetime | None:
    """None for what is no time, which validation will refuse."""
    try:
        return None if value is None else _TIME.validate_python(value)
    except ValidationError:
        return None


def put(record: Record, path: Steps, value: Any) -> None:
    for step in path[:-1]:
        if not isinstance(record.get(step), dict):
            record[step] = {}
        record = record[step]
    record[path[-1]] = value
