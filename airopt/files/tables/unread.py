"""Looks at the values of the columns that were not read, for those that would change the answer."""

import re
from collections.abc import Callable
from contextlib import suppress

from airopt.documents.phrases import counted
from airopt.files.cells.dates import looks_like_date, minutes_in
from airopt.files.cells.sheet import Cell, CellError, Cells, shown
from airopt.files.cells.text import TOTAL, fold, listed
from airopt.files.cells.weekdays import read_weekdays
from airopt.files.options import ImportOptions, option
from airopt.files.tables.context import Context
from airopt.files.tables.headers import Binding, Bound, Header, columns_of_times
from airopt.files.tables.layout import Table, value_at
from airopt.files.tables.names import LOCAL, ROW_DATE, zone_in
from airopt.files.tables.values import FLAGS, MOVEMENTS

_MAX_COLUMNS = 200
_SAMPLE_ROWS = 500
_WAY_OUT = (
    "If it does, rename it or name it in a column map (--column-map). If not, `ignore` it there."
)
_RANGE = re.compile(r"(.+?) ?(?:-|\u2013|/|to) ?(\S{7,11})")
_DAY_MARKS = re.compile(r"[1-7.\-_ ]{5,7}|[01]{7}|.*[a-z].*[a-z].*|x[1-7]+", re.IGNORECASE)
_CODE = re.compile(r"[A-Z]{2,3}")  # FR is an airline, and SAT an airport
_CANCELLED = re.compile(r"cancell?ed|cnl|cnx|cxl|cncl|annulliert|annulé", re.IGNORECASE)
_CLOCKS = {"utc": "utc", "gmt": "utc", "zulu": "utc", "lt": "local", "local": "local"}


class Unread:
    """Those of one sheet. Each test needs the field to be absent, so that remarks stay remarks."""

    def __init__(
        self, context: Context, table: Table, header: Header, bound: Bound, options: ImportOptions
    ) -> None:
        self._context, self._table, self._header = context, table, header
        self._bound, self._options = bound.bindings, options
        self._indexes = bound.unknown[:_MAX_COLUMNS]
        self._fields = {each.target.path[0] for each in self._bound if each.target.path}
        self._times = [each for each in self._bound if each.target.is_time]
        self._sample = [cells for _, cells in header.body[:_SAMPLE_ROWS]]

    def refuse_what_matters(self) -> None:
        layout = self._context.layout
        if self._table is layout.plan:
            self._assignments()
            self._times_of_plan()
            return
        is_flights = self._table.name in ("flights", "legs")
        is_daily = self._table.name in layout.declared.daily
        if self._table.name == "flights" and layout.declared.flight_times:
            self._times_of_flights(layout.declared.flight_times[0])
        if is_daily and not self._fields >= {"start", "end"}:
            missing = " or ".join(sorted({"start", "end"} - self._fields, reverse=True))
            self._refuse(columns_of_times(self._header, self._indexes), "times", missing)
        if (is_daily or (is_flights and self._times)) and not self._has_dates():
            self._days()
        self._flags_and_movements()
        self._day_of_two_clocks()

    def warn_of_flights(self, rows: list[tuple[int, Cells]]) -> None:
        """`rows` are those that a column map has kept."""
        header, warn = self._header, self._context.findings.warn
        for index in self._indexes:
            place = f"{header.sheet.label}, {header.label(index)}"
            texts = [shown(cells[index]) for _, cells in rows if index in cells]
            if count := sum(bool(_CANCELLED.fullmatch(each)) for each in texts):
                message = (
                    f"It calls {counted(count, 'row')} cancelled, but all rows are planned. Delete "
                    "those, or keep the others with `only` in a column map (--column-map)."
                )
                warn("cancelled_rows", f"{place}: {message}")
            elif (clock := self._clock_named(texts)) and self._is_on_another_clock(clock):
                message = f"It names a clock, but was not read. Give {option('clock')}: {clock}."
                warn("clock_not_given", f"{place}: {message}")

    def refuse_subtotals(self, rows: list[tuple[int, Cells]]) -> None:
        """For a table whose rows are added up."""
        for number, cells in rows:
            for index in self._indexes:
                if index in cells and TOTAL.fullmatch(shown(cells[index])):
                    place = f"{self._header.sheet.label}, row {number}, {self._header.label(index)}"
                    message = "It looks like a row of totals, which would count twice. Delete it."
                    self._context.findings.refuse(place, message)

    def _refuse(self, indexes: list[int], holds: str, field: str) -> None:
        for index in indexes[:4]:
            place = f"{self._header.place}, {self._header.label(index)}"
            message = f"It holds {holds}, and no column gives {field}. {_WAY_OUT}"
            self._context.findings.refuse(place, message)

    def _cells(self, index: int) -> list[Cell]:
        return [cells[index] for cells in self._sample if index in cells]

    def _holding(self, test: Callable[[Cell], object]) -> list[int]:
        return [i for i in self._indexes if (cells := self._cells(i)) and all(map(test, cells))]

    def _assignments(self) -> None:
        decisions = self._context.layout.declared.plan.decisions
        names = " or ".join(decisions)
        given = [each for each in self._bound if each.target.path[:1] in [(n,) for n in decisions]]
        if decisions and not given:
            message = (
                f"No column gives {names}; the headers are {listed(self._header.texts, 15)}. "
                "Rename one, or name it in a column map (--column-map)."
            )
            self._context.findings.refuse(self._header.place, message)
        elif given and not any(_filled(given, cells) for _, cells in self._header.body):
            tables = (each.name for each in self._context.layout.tables if not each.parent)
            ids = {
                each
                for name in tables
                if name != "flights"
                for each in self._context.layout.ids(self._context.request, f"{name}.id")
            }
            self._refuse(self._holding(lambda cell: shown(cell) in ids), "ids", f"any {names}")

    def _times_of_plan(self) -> None:
        """They may only repeat the schedule, so a refusal would be too much."""
        layout = self._context.layout
        times = [each.name for each in self._table.columns if each.type == "time"]
        if times and layout.declared.flight_times and not self._fields & set(times):
            for index in columns_of_times(self._header, self._indexes)[:1]:
                message = (
                    "It holds times that were not read, so the flights keep their scheduled ones. "
                    f"If the plan moves them, head the column {times[0]!r}."
                )
                place = f"{self._header.sheet.label}, {self._header.label(index)}"
                self._context.findings.warn("unread_times", f"{place}: {message}")

    def _times_of_flights(self, time: str) -> None:
        stand_ins = {time, *(each.name for each in self._table.extras if each.type == "time")}
        columns = columns_of_times(self._header, self._indexes)
        if not self._fields & stand_ins:
            self._refuse(columns, "times", time)
        elif columns:
            clocks = [each for each in self._times if each.target.part != "date"]
            untimed = [cells for _, cells in self._header.body if not _filled(clocks, cells)]
            columns = [index for index in columns if any(index in cells for cells in untimed)]
            self._refuse(columns, "times", f"{time} in some of their rows")

    def _has_dates(self) -> bool:
        cells = (each.cell(row) for row in self._sample for each in self._times)
        return any(cell is not None and looks_like_date(cell) for cell in cells)

    def _days(self) -> None:
        if "weekdays" not in self._fields:
            columns = [i for i in self._holding(_weekdays_in) if self._is_no_count(i)]
            if day := self._options.date:
                days = {index: map(_weekdays_in, self._cells(index)) for index in columns}
                columns = [i for i in columns if any(day.isoweekday() not in e for e in days[i])]
            self._refuse(columns, "days of the week", "weekdays")
        ends = {"first_day", "last_day"}
        if len(absent := ends - self._fields) == 1:
            self._refuse(self._holding(looks_like_date), "dates", absent.pop())
        if self._fields & ends or not self._times:
            return
        self._refuse(self._holding(_is_period), "periods", "first_day and last_day")
        dates = self._holding(looks_like_date)
        if self._options.date:  # One date for all rows is no more than the option says.
            dates = [index for index in dates if len(set(self._cells(index))) > 1]
        self._refuse(dates, "dates", "the date, or first_day and last_day")

    def _is_no_count(self, index: int) -> bool:
        """135 may as well be seats, but a column that has 12345 or 1.3.5.. too holds days."""
        return any(_DAY_MARKS.fullmatch(shown(cell)[:100]) for cell in self._cells(index))

    def _flags_and_movements(self) -> None:
        for column in self._table.columns:
            if column.path[0] in self._fields:
                continue
            if column.type == "flag":
                ticks = self._holding(lambda cell: shown(cell).casefold() in FLAGS)
                texts = {index: fold(shown(self._header.cells[index])) for index in ticks}
                named = [index for index in ticks if fold(column.name) in texts[index]]
                self._refuse(named, "yes or no", column.name)
            elif column.name == "movement" and "requested" in self._fields:
                found = self._holding(lambda cell: fold(shown(cell)) in MOVEMENTS)
                meant = {i: {MOVEMENTS[fold(shown(e))] for e in self._cells(i)} for i in found}
                both = [index for index in found if len(meant[index]) > 1]
                self._refuse(both, "arrivals and departures", column.name)

    def _day_of_two_clocks(self) -> None:
        """With 00:30 local beside 23:30 UTC, a bare date could be that of either."""
        dates = [each for each in self._times if each.target == ROW_DATE and not each.zone]
        names = self._context.names_for(self._table)
        for index in self._indexes if dates else ():
            text = shown(self._header.cells[index])
            zoned, found = zone_in(text), names.find(text)
            if not zoned or zoned[1] != LOCAL or not found:
                continue
            for read in (e for e in self._times if e.target.path == found[0].path and e.zone):
                pairs = ((read.cell(cells), cells.get(index)) for _, cells in self._header.body)
                minutes = ((minutes_in(one), minutes_in(other)) for one, other in pairs)
                if any(a is not None and b is not None and abs(a - b) > 720 for a, b in minutes):
                    message = (
                        f"It could be the day of {read.label} or of {self._header.label(index)}, "
                        "which differ. Head it `Date (UTC)`, or `ignore` the UTC times in a column "
                        "map (--column-map)."
                    )
                    self._context.findings.refuse(
                        f"{self._header.place}, {dates[0].label}", message
                    )
                    return

    @staticmethod
    def _clock_named(texts: list[str]) -> str | None:
        clocks = {_CLOCKS.get(each.casefold()) for each in texts}
        return clocks.pop() if len(clocks) == 1 else None

    def _is_on_another_clock(self, clock: str) -> bool:
        """Local clocks that differ draw their own warning, by the flights' airports."""
        zone = value_at(self._context.request, ("problem", "timezone"))
        is_said = self._options.clock or any(each.zone for each in self._times)
        return not is_said and clock == "utc" and zone not in (None, "UTC")


def _filled(bindings: list[Binding], cells: Cells) -> bool:
    return any(each.cell(cells) is not None for each in bindings)


def _is_period(cell: Cell) -> bool:
    ends = _RANGE.fullmatch(shown(cell)[:60])
    return bool(ends and all(map(looks_like_date, ends.groups())))


def _weekdays_in(cell: Cell) -> frozenset[int]:
    if not _CODE.fullmatch(text := shown(cell)):
        with suppress(CellError):
            return read_weekdays(text)
    return frozenset()
