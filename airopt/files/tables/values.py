"""Turns a cell into the value that its field takes."""

import re
from collections.abc import Callable, Iterable
from datetime import date, datetime, timedelta
from typing import Any

from airopt.files.cells.dates import Dates, whole_minutes
from airopt.files.cells.numbers import Numbers
from airopt.files.cells.sheet import Broken, Cell, CellError, Sheet, shown
from airopt.files.cells.text import figures, fold, split_list, unquote
from airopt.files.findings import Findings
from airopt.files.options import ImportOptions, option
from airopt.files.tables.layout import Column

_TRUE = ("true", "yes", "y", "1", "x", "wahr", "ja", "vrai", "oui", "verdadero", "بله", "是")
_FALSE = ("false", "no", "n", "0", "falsch", "nein", "faux", "non", "falso", "خیر", "否")
_FLAGS = dict.fromkeys(_TRUE, True) | dict.fromkeys(_FALSE, False)
_DURATION = re.compile(r"(\d{1,5}):([0-5]\d)(?::00)?", re.ASCII)

# The cells of a sheet whose fields have one of the given types.
CellsOfType = Callable[[tuple[str, ...]], Iterable[Cell]]


class Values:
    """Reads the cells of one sheet."""

    def __init__(
        self, sheet: Sheet, options: ImportOptions, findings: Findings, cells: CellsOfType
    ) -> None:
        def number_texts() -> Iterable[str]:
            return (cell for cell in cells(("whole", "number")) if isinstance(cell, str))

        def time_texts() -> Iterable[str]:
            return (shown(cell) for cell in cells(("time", "clock")))

        def note_serial() -> None:
            system = 1904 if sheet.epoch.year == 1904 else 1900
            message = f"Plain numbers were read as spreadsheet dates of the {system} date system."
            findings.warn("serial_dates", f"{sheet.label}: {message}")

        self._day = options.date
        self._numbers = Numbers(options.decimal, sheet.delimiter, number_texts)
        self._dates = Dates(options.date_order, sheet.epoch, time_texts, note_serial)

    def read(self, column: Column, cell: Cell) -> Any:
        if column.many and isinstance(cell, str):
            return [self._one(column, item) for item in split_list(cell)]
        return [self._one(column, cell)] if column.many else self._one(column, cell)

    def _one(self, column: Column, cell: Cell) -> Any:
        match column.type:
            case "text":
                return text_of(cell)
            case "whole" | "number":
                return self._number(column, usable(cell))
            case "time":
                return self.time(cell)
            case "clock":
                return self._clock(cell)
            case "flag":
                return _flag(usable(cell))
            case "choice":
                return _choice(column.choices, text_of(cell))

    def _number(self, column: Column, cell: Cell) -> float:
        if column.path[-1].endswith("minutes"):
            if isinstance(cell, timedelta):
                return whole_minutes(cell, cell)
            if isinstance(cell, str) and (duration := _DURATION.fullmatch(figures(cell))):
                return int(duration[1]) * 60 + int(duration[2])
        if isinstance(cell, str):
            cell = self._numbers.read(cell, column.type == "whole")
        if isinstance(cell, bool) or not isinstance(cell, int | float):
            raise CellError(f"The cell holds {shown(cell)}, which is not a number.")
        # A formula such as =1.1*100 lands a hair beside its whole number.
        near = 1e-9 if column.type == "whole" else 0
        return round(cell) if abs(cell - round(cell)) <= near and abs(cell) < 2**53 else cell

    def time(self, cell: Cell, own_day: Cell | None = None, row_day: Cell | None = None) -> str:
        """`own_day` is from this time's date column, and `row_day` from one for the whole row."""
        moment = self._dates.read(usable(cell))
        if moment.minutes is None:
            raise CellError(
                f"{shown(cell)!r:.70} has no time of day. For midnight write {moment.day} 00:00."
            )
        day = moment.day
        if own_day is not None:
            day = self.day(own_day)
            if moment.day not in (None, day):
                raise CellError(f"{shown(cell)!r:.70} is not on {day}, which its date column says.")
        day = day or (self._day if row_day is None else self.day(row_day))
        if day is None:
            raise CellError(
                f"{shown(cell)!r:.70} has no date. Add one, or a date column, or give "
                f"{option('date')}.",
                topic="date",
            )
        local = datetime(day.year, day.month, day.day) + timedelta(minutes=moment.minutes)
        return local.isoformat(timespec="minutes") + moment.offset

    def day(self, cell: Cell) -> date:
        moment = self._dates.read(usable(cell))
        if moment.day is None:
            raise CellError(f"{shown(cell)!r:.70} is not a date such as 2027-03-01.")
        return moment.day

    def _clock(self, cell: Cell) -> str:
        moment = self._dates.read(usable(cell))
        if moment.day or moment.offset or moment.minutes is None:
            raise CellError(f"{shown(cell)!r:.70} is not a time of day such as 08:05.")
        return f"{moment.minutes // 60:02}:{moment.minutes % 60:02}"


def usable(cell: Cell) -> Cell:
    if isinstance(cell, Broken):
        raise CellError(cell.cause, cell.topic)
    return cell


def text_of(cell: Cell) -> str:
    if isinstance(cell, str):
        return unquote(cell)
    if isinstance(usable(cell), date | timedelta):
        raise CellError(
            f"The cell holds the date or time {cell} where text belongs. If the spreadsheet "
            "converted it, format the column as text and type it again."
        )
    return shown(cell)


def _flag(cell: Cell) -> bool:
    flag = _FLAGS.get(figures(shown(cell)).casefold().removesuffix(".0"))
    if flag is None:
        raise CellError(f"{shown(cell)!r:.60} is neither yes nor no.")
    return flag


def _choice(choices: tuple[str, ...], text: str) -> str:
    for choice in choices:
        if fold(choice) == fold(text):
            return choice
    raise CellError(f"{text!r:.60} is none of {', '.join(choices)}.")
