"""Reads the times of a row together, since one may take its day or its clock from the others."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

from airopt.documents.times import Clock
from airopt.files.cells.dates import looks_like_date, minutes_in
from airopt.files.cells.sheet import HEADER_SEARCH_ROWS, CellError, Cells, shown
from airopt.files.options import ImportOptions, option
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
        self._is_daily = table.name in context.layout.declared.daily
        self._refuse_half_stated_clocks(header)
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
        if whole and day is whole and _holds_times_alone(whole, header):
            message = f"It holds times of day, as {clock.label} does. Keep one, or `ignore` it "
            refuse(f"{header.place}, {whole.label}", message + "in a column map (--column-map).")
        return _Field(column, clock, day, clock.zone or (dated.zone if dated else None) or given)

    def _refuse_half_stated_clocks(self, header: Header) -> None:
        """Beside "STD (UTC)", a bare "STA" may as well be in UTC as on the problem's clock."""
        fields = {each.column.name: each for each in self.fields}
        problems = {"Z", "UTC"} if str(self._clock.zone) == "UTC" else {str(self._clock.zone)}
        for end, start in self._starts.items() if not self._options.clock else ():
            pair = [fields[name] for name in (start, end) if name in fields]
            if len(pair) < 2 or bool(pair[0].zone) == bool(pair[1].zone):
                continue
            said, bare = pair if pair[0].zone else pair[::-1]
            is_the_problems = said.zone in problems or (said.zone == LOCAL and start != "departure")
            if not is_the_problems and "actual" not in end:
                message = (
                    f"It names no clock, but {said.clock.label} does. Name it in this header too, "
                    f"or give {option('clock')}."
                )
                self._context.findings.refuse(f"{header.place}, {bare.clock.label}", message)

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
                if day and self._is_daily:
                    stamp = self._over_clock_change(stamp, field.column.name)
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
        places = (
            ("destination",) if "arrival" in name else ("origin", "airport", "location", "base")
        )
        airport = next((record[each] for each in places if each in record), None)
        if not isinstance(airport, str):
            return None
        zone = self._context.zone_at(airport)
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
        if minutes == 0 and self._is_daily:  # as from 06:00 to 06:00
            days = 1
        elif minutes < least:
            days = -((minutes - least) // _DAY_MINUTES)
            self.overnight += 1
        elif minutes > _DAY_MINUTES and end.zone != start.zone:  # eastward over the date line
            days = -1
        if (days or least) and not self._is_daily and minutes + days * _DAY_MINUTES > _LONG_MINUTES:
            self.long_rows.append(number)
        return end.later(days)

    def _keep_window_round_request(self, stamps: dict[str, _Stamp]) -> None:
        """With 23:30, 00:10 and 00:40, the row's date is that of the requested 00:10."""
        earliest, requested, latest = map(stamps.get, ("earliest", "requested", "latest"))
        if not requested:
            return
        if earliest and latest:
            is_late = earliest.local <= requested.local + _DAY <= latest.local
            if earliest.loose and latest.loose and is_late:
                stamps["earliest"], stamps["latest"] = earliest.later(-1), latest.later(-1)
        elif earliest and earliest.loose and earliest.local - requested.local > _DAY / 2:
            stamps["earliest"] = earliest.later(-1)
        elif latest and latest.loose and requested.local - latest.local > _DAY / 2:
            stamps["latest"] = latest.later(1)

    def _over_clock_change(self, stamp: _Stamp, name: str) -> _Stamp:
        """A daily row cannot avoid the hour that the clocks skip or repeat. It takes the longer."""
        zone = stamp.zone or self._clock.zone
        offsets = {stamp.local.replace(tzinfo=zone, fold=fold).utcoffset() for fold in (0, 1)}
        if len(offsets) == 1:
            return stamp
        offset = (max if name == "start" else min)(each or timedelta() for each in offsets)
        return replace(stamp, zone=timezone(offset, "fixed"))


def _holds_times_alone(binding: Binding, header: Header) -> bool:
    cells = (binding.cell(row) for _, row in header.body[:HEADER_SEARCH_ROWS])
    filled = [cell for cell in cells if cell is not None]
    return bool(filled) and all(
        minutes_in(cell) is not None and not looks_like_date(cell) for cell in filled
    )


def _text(stamp: _Stamp) -> str:
    if stamp.zone is UTC:
        return stamp.local.isoformat(timespec="minutes") + "Z"
    if isinstance(stamp.zone, ZoneInfo) and (doubt := Clock(stamp.zone.key).doubt(stamp.local)):
        raise CellError(f"{stamp.local:%Y-%m-%d %H:%M} {doubt}.")
    return stamp.time.isoformat(timespec="minutes")
