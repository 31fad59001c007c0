"""Turns a cell into the value that its field takes."""

import re
from collections.abc import Callable, Iterable
from datetime import date, datetime, timedelta
from functools import cached_property
from typing import Any

from airopt.documents.faults import InputError
from airopt.documents.json_text import read_json
from airopt.files.cells.dates import Dates, Moment, whole_minutes
from airopt.files.cells.numbers import Numbers
from airopt.files.cells.sheet import Broken, Cell, CellError, Sheet, shown
from airopt.files.cells.text import figures, fold, split_list, unquote
from airopt.files.cells.weekdays import read_weekdays
from airopt.files.findings import Findings
from airopt.files.options import ImportOptions, option
from airopt.files.tables.layout import Column

_TRUE = ("true", "yes", "y", "1", "x", "wahr", "ja", "vrai", "oui", "verdadero", "بله", "是")
_FALSE = ("false", "no", "n", "0", "falsch", "nein", "faux", "non", "falso", "خیر", "否")
_TICKS = ("\u2713", "\u2714", "\u2611", "\u221a")
FLAGS = dict.fromkeys(_TRUE + _TICKS, True) | dict.fromkeys(_FALSE, False)
_DURATION = re.compile(r"(\d{1,5}):([0-5]\d)(?::00)?", re.ASCII)
_PADDED = re.compile(r"0\d{3}", re.ASCII)
# The lengths of flights, which a timetable may write as hours and minutes with no mark between.
_LENGTHS = ("duration_minutes", "block_minutes")
MOVEMENTS = {
    **dict.fromkeys(("a", "arr", "arrival", "in", "inbound"), "arrival"),
    **dict.fromkeys(("d", "dep", "departure", "out", "outbound"), "departure"),
}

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
            return (shown(cell) for cell in cells(("time", "day", "clock")))

        def note_serial() -> None:
            system = 1904 if sheet.epoch.year == 1904 else 1900
            message = f"Plain numbers were read as spreadsheet dates of the {system} date system."
            findings.warn("serial_dates", f"{sheet.label}: {message}")

        self._options, self._number_texts = options, number_texts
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
            case "day":
                return self.day(cell).isoformat()
            case "weekdays":
                return read_weekdays(text_of(cell))
            case "json":
                return _json(usable(cell))
            case "clock":
                return self._clock(cell)
            case "flag":
                return flag_of(usable(cell))
            case "choice":
                return _choice(column.choices, text_of(cell))

    def _number(self, column: Column, cell: Cell) -> float:
        if column.path[-1].endswith("minutes"):
            if isinstance(cell, timedelta):
                return whole_minutes(cell, cell)
            if isinstance(cell, str) and (duration := _DURATION.fullmatch(figures(cell))):
                return int(duration[1]) * 60 + int(duration[2])
            if (minutes := self._hours_and_minutes(column, figures(shown(cell)))) is not None:
                return minutes
        if isinstance(cell, str):
            cell = self._numbers.read(cell, column.type == "whole")
        if isinstance(cell, bool) or not isinstance(cell, int | float):
            raise CellError(f"The cell holds {shown(cell)}, which is not a number.")
        # A formula such as =1.1*100 lands a hair beside its whole number.
        near = 1e-9 if column.type == "whole" else 0
        return round(cell) if abs(cell - round(cell)) <= near and abs(cell) < 2**53 else cell

    @cached_property
    def _padded_numbers(self) -> list[str]:
        return [text for each in self._number_texts() if _PADDED.fullmatch(text := figures(each))]

    def _hours_and_minutes(self, column: Column, text: str) -> int | None:
        """The minutes of a duration such as 0130, where it is not a plain number of them."""
        if not (text.isascii() and text.isdigit() and len(text) <= 4):
            return None
        hours, minutes = divmod(int(text), 100)
        if self._options.durations == "hhmm":
            if column.name not in _LENGTHS and not (len(text) == 4 and self._padded_numbers):
                return None
            if minutes > 59:
                raise CellError(f"{text!r} is not hhmm. Correct it, or {option('durations')}.")
            return hours * 60 + minutes
        is_doubtful = hours and _PADDED.fullmatch(text) and not self._options.durations
        if is_doubtful and all(each[2] < "6" for each in self._padded_numbers):
            raise CellError(
                f"{text!r} could be {int(text)} minutes or {hours}:{minutes:02}. "
                f"Give {option('durations')}: minutes or hhmm.",
                topic="durations",
            )
        return None

    def moment(self, cell: Cell) -> Moment:
        """One that has a time of day."""
        moment = self._dates.read(usable(cell))
        if moment.minutes is None:
            raise CellError(
                f"{shown(cell)!r:.70} has no time of day. For midnight write {moment.day} 00:00, "
                "or 24:00 for the end of that day."
            )
        return moment

    def has_date(self, cell: Cell) -> bool:
        """A cell that cannot be read has one, so that its fault is told once and not daily."""
        try:
            return self._dates.read(usable(cell)).day is not None
        except CellError:
            return True

    def time(self, cell: Cell) -> str:
        """One that stands alone, as a setting does."""
        moment = self.moment(cell)
        if not (day := moment.day or self._options.date):
            raise undated(cell)
        local = datetime(day.year, day.month, day.day) + timedelta(minutes=moment.minutes or 0)
        offset = moment.offset or ("Z" if self._options.clock == "utc" else "")
        return local.isoformat(timespec="minutes") + offset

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


def undated(cell: Cell) -> CellError:
    message = (
        f"{shown(cell)!r:.70} has no date. Add one, or a date column, or give {option('date')}."
    )
    return CellError(message, topic="date")


def _json(cell: Cell) -> Any:
    """A field that is nested too deeply for columns. Plain text needs no quotes."""
    if not isinstance(cell, str):
        return cell if isinstance(cell, int | float) else text_of(cell)
    try:
        return read_json(cell.encode())
    except InputError as error:
        if cell.startswith(("[", "{", '"')):
            raise CellError(error.faults[0].message) from None
        return cell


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


def flag_of(cell: Cell) -> bool:
    flag = FLAGS.get(figures(shown(cell)).casefold().removesuffix(".0"))
    if flag is None:
        raise CellError(f"{shown(cell)!r:.60} is neither yes nor no.")
    return flag


def _choice(choices: tuple[str, ...], text: str) -> str:
    for choice in choices:
        if fold(choice) == fold(text):
            return choice
    if (meant := MOVEMENTS.get(fold(text))) and meant in choices:
        return meant
    raise CellError(f"{text!r:.60} is none of {', '.join(choices)}.")
