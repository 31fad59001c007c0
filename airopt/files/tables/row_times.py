"""Reads the times of a row together, since one may take its day or its clock from the others."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

from airopt.documents.geography import zone_of
from airopt.documents.times import Clock
from airopt.files.cells.sheet import CellError, Cells, shown
from airopt.files.options import ImportOptions
from airopt.files.tables.context import Context, put
from airopt.files.tables.declaration import Record
from airopt.files.tables.headers import Binding, Header
from airopt.files.tables.layout import Column, Table
from airopt.files.tables.names import LOCAL, ROW_DATE, Target
from airopt.files.tables.values import Values, undated

_DAY = timedelta(days=1)
_DAY_MINUTES = 1440
# A row that is this long once it runs overnight may as well have its times the wrong way round.
_LONG_MINUTES = 18 * 60
# How much sooner than planned a flight may really leave.
_EARLY_MINUTES = 6 * 60
# Each time, and the one that it cannot come before.
_STARTS = {
    "end": "start",
    "latest": "earliest",
    "available_until": "available_from",
    "actual_departure": "departure",
    "actual_arrival": "actual_departure",
}
_OFFSET = re.compile(r"([+-])(\d\d):(\d\d)")

Refuse = Callable[[Binding, CellError], None]


@dataclass(frozen=True)
class _Field:
    column: Column
    clock: Binding
    day: Binding | None
    zone: str | None


@dataclass(frozen=True, slots=True)
class _Stamp:
    local: datetime
    zone: tzinfo | None
    # Its day is only borrowed, from the row, an option or another time.
    loose: bool

    def later(self, days: int) -> "_Stamp":
        return replace(self, local=self.local + days * _DAY)

    @property
    def time(self) -> datetime:
        return self.local.replace(tzinfo=self.zone) if self.zone else self.local


class RowTimes:
    def __init__(
        self,
        context: Context,
        table: Table,
        header: Header,
        bindings: list[Binding],
        values: Values,
        options: ImportOptions,
    ) -> None:
        self._context, self._values, self._options = context, values, options
        self._clock, self._is_legs = context.clock, table is context.layout.legs
        bound = {each.target: each for each in bindings}
        self._row_day = bound.get(ROW_DATE)
        is_leg = any(each.name == "origin" for each in table.columns)
        self._starts = _STARTS | ({"arrival": "departure"} if is_leg else {"departure": "arrival"})
        columns = [each for each in (*table.columns, *table.extras) if each.type == "time"]
        fields = (self._field(each, bound, header) for each in sorted(columns, key=self._depth))
        self.fields = [each for each in fields if each]
        # The rows that run overnight, and those of them that are suspiciously long.
        self.overnight = 0
        self.long_rows: list[int] = []

    def _depth(self, column: Column) -> int:
        name, depth = column.name, 0
        while name in self._starts:
            name, depth = self._starts[name], depth + 1
        return depth

    def _field(self, column: Column, bound: dict[Target, Binding], header: Header) -> _Field | None:
        """Beside a column for one half of a time, the plain column holds the other half."""
        whole = bound.get(Target(column))
        day, clock = bound.get(Target(column, part="date")), bound.get(Target(column, part="time"))
        refuse = self._context.findings.refuse
        if whole and day and clock:
            message = f"{day.label} and {clock.label} give the same time. Keep them or this one."
            refuse(f"{header.place}, {whole.label}", message)
        present = [each for each in (day, whole, clock) if each]
        if not present:
            return None
        clock, day = present[-1], present[0] if len(present) > 1 else None
        dated = day or self._row_day
        if dated and dated.zone and clock.zone and dated.zone != clock.zone:
            message = f"Its date is in {dated.label}, which is on another clock."
            refuse(f"{header.place}, {clock.label}", message)
        given = {"local": LOCAL, "utc": "Z"}.get(self._options.clock or "")
        return _Field(column, clock, day, clock.zone or (dated.zone if dated else None) or given)

    def has_date(self, cells: Cells) -> bool:
        dates = filter(None, (self._row_day, *(each.day for each in self.fields)))
        clocks = (each.clock.cell(cells) for each in self.fields)
        return any(each.cell(cells) is not None for each in dates) or any(
            cell is not None and self._values.has_date(cell) for cell in clocks
        )

    def has_time(self, cells: Cells) -> bool:
        return any(each.clock.cell(cells) is not None for each in self.fields)

    def row_day(self, cells: Cells) -> date | None:
        cell = self._row_day.cell(cells) if self._row_day else None
        return None if cell is None else self._values.day(cell)

    def read(
        self, number: int, cells: Cells, record: Record, refuse: Refuse, day: date | None = None
    ) -> None:
        """Adds the times to the record. `day` is for a row that holds on many."""
        stamps: dict[str, _Stamp] = {}
        for field in self.fields:
            name = field.column.name
            start = stamps.get(self._starts.get(name, ""))
            if stamp := self._stamp(field, cells, record, refuse, day, start):
                stamps[name] = (
                    self._after(start, stamp, name, number) if start and stamp.loose else stamp
                )
        self._keep_window_round_request(stamps)
        for field in self.fields:
            if stamp := stamps.get(field.column.name):
                try:
                    put(record, field.column.path, _text(stamp))
                except CellError as error:
                    refuse(field.clock, error)

    def _stamp(
        self,
        field: _Field,
        cells: Cells,
        record: Record,
        refuse: Refuse,
        day: date | None,
        start: _Stamp | None,
    ) -> _Stamp | None:
        cell, at = field.clock.cell(cells), field.clock
        own_day = field.day.cell(cells) if field.day else None
        try:
            if cell is None:
                if field.day and own_day is not None:
                    raise CellError(f"The time is empty, but {field.day.label} has a date.")
                if field.column.required:
                    raise CellError(f"The cell is empty, but every row needs {field.column.name}.")
                return None
            # The date is read by itself first, so that its faults name its own column.
            at = field.day or self._row_day or at
            if own_day is not None:
                day = self._values.day(own_day)
            elif not field.day:
                day = day or self.row_day(cells)
            at = field.clock
            moment = self._values.moment(cell)
            if own_day is not None and moment.day not in (None, day):
                raise CellError(f"{shown(cell)!r:.70} is not on {day}, which its date column says.")
            if start and not start.loose and not day:
                day = start.local.date()
            if not (day := moment.day or day or self._options.date):
                raise undated(cell)
            local = datetime.combine(day, time()) + timedelta(minutes=moment.minutes or 0)
            zone = self._zone(moment.offset or field.zone, field.column.name, record)
            return _Stamp(local, zone, own_day is None and not moment.names_its_day)
        except CellError as error:
            refuse(at, error)
            return None

    def _zone(self, zone: str | None, name: str, record: Record) -> tzinfo | None:
        if zone == LOCAL:
            zone = self._local_zone(name, record)
        if zone in (None, "Z"):
            return UTC if zone else None
        assert zone
        if not (offset := _OFFSET.fullmatch(zone)):
            return ZoneInfo(zone)
        if int(offset[2]) > 23 or int(offset[3]) > 59:
            raise CellError(f"{zone} is not an offset from UTC.")
        span = timedelta(hours=int(offset[2]), minutes=int(offset[3]))
        # Named, so that +00:00 is not written back as Z.
        return timezone(-span if offset[1] == "-" else span, zone)

    def _local_zone(self, name: str, record: Record) -> str | None:
        """That of the airport where the time is read. A row with none is on the problem's clock."""
        if self._is_legs and name == "time":
            return None
        places = ("destination",) if "arrival" in name else ("origin", "airport", "location")
        airport = next((record[each] for each in places if each in record), None)
        if not isinstance(airport, str):
            return None
        zone = self._context.column_map.zones.get(airport) or zone_of(airport.upper())
        if zone is None and not self._is_legs:
            raise CellError(
                f"The time zone of {airport!r:.60} is not known. Give it under [zones] in a column "
                "map (--column-map).",
                topic=f"zone of {airport}",
            )
        return zone

    def _after(self, start: _Stamp, end: _Stamp, name: str, number: int) -> _Stamp:
        """The first time after the start at which the clock shows `end`."""
        minutes = self._clock.minute(end.time) - self._clock.minute(start.time)
        least = -_EARLY_MINUTES if name == "actual_departure" else 0
        days = 0
        if minutes < least:
            days = -((minutes - least) // _DAY_MINUTES)
            self.overnight += 1
        elif minutes > _DAY_MINUTES and end.zone != start.zone:  # eastward over the date line
            days = -1
        if (days or least) and minutes + days * _DAY_MINUTES > _LONG_MINUTES:
            self.long_rows.append(number)
        return end.later(days)

    def _keep_window_round_request(self, stamps: dict[str, _Stamp]) -> None:
        """With 23:30, 00:10 and 00:40, the row's date is that of the requested 00:10."""
        if not stamps.keys() >= {"earliest", "requested", "latest"}:
            return
        earliest, requested, latest = stamps["earliest"], stamps["requested"], stamps["latest"]
        if (
            earliest.loose
            and latest.loose
            and earliest.local <= requested.local + _DAY <= latest.local
        ):
            stamps["earliest"], stamps["latest"] = earliest.later(-1), latest.later(-1)


def _text(stamp: _Stamp) -> str:
    if stamp.zone is UTC:
        return stamp.local.isoformat(timespec="minutes") + "Z"
    if isinstance(stamp.zone, ZoneInfo) and (doubt := Clock(stamp.zone.key).doubt(stamp.local)):
        raise CellError(f"{stamp.local:%Y-%m-%d %H:%M} {doubt}.")
    return stamp.time.isoformat(timespec="minutes")
