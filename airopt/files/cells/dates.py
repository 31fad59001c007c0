"""Dates and times of day as they are typed, or as a spreadsheet stores them."""

import calendar
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cached_property, lru_cache
from typing import get_args

from airopt.files.cells.sheet import Cell, CellError, shown
from airopt.files.cells.text import figures
from airopt.files.options import DateOrder, option

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?P<month>{'|'.join(MONTHS)})(?:uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?\.?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_DATE_FORMS = [
    re.compile(rf"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?{form}(?:(?:t|,? )(?P<clock>.+))?")
    for form in (
        r"(?P<a>\d{1,4})(?P<mark>[-/.]) ?(?P<b>\d\d?)(?P=mark) ?(?P<c>\d{1,4})\.?",
        r"(?P<a>\d{4})年(?P<b>\d\d?)月(?P<c>\d\d?)日",
        r"(?P<a>\d{4})(?P<b>\d\d)(?P<c>\d\d)",
        rf"(?P<day>\d\d?)\.?[- /]?{_MONTH}[- /]?{_YEAR}",
        rf"{_MONTH} (?P<day>\d\d?),? {_YEAR}",
    )
]
_CLOCK = re.compile(
    r"(?:(?P<hour>\d\d?)(?:[:h](?P<minute>\d\d?)(?::(?P<second>\d\d?)(?:\.0+)?)?|(?= ?[ap]))"
    r"|(?P<packed>\d{1,4})(?:\.0)?) ?(?P<half>[ap]\.?m\.?)? ?"
    r"(?P<offset>z|utc|[+-]\d\d(?::?\d\d)?)? ?(?P<days>[+-]\d)?"
)
_DOTTED = re.compile(r"\d\. ?\d\d?\. ?\d")
_SERIAL = re.compile(r"\d{5}([.,]\d+)?|0[.,]\d{3,}")
_MAX_CHARACTERS = 60
_DAY_MINUTES = 1440


@dataclass(frozen=True, slots=True)
class Moment:
    """What one cell says of a time. `minutes` count from midnight, and may pass the day's end."""

    day: date | None = None
    minutes: int | None = None
    offset: str = ""

    @property
    def names_its_day(self) -> bool:
        """By a date, or by a mark such as +1."""
        return self.day is not None or not 0 <= (self.minutes or 0) <= _DAY_MINUTES


def full_year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) > 2 else year + (2000 if year < 70 else 1900)


def _plain(text: str) -> str:
    return " ".join(figures(text[: _MAX_CHARACTERS + 1]).lower().split())


@lru_cache(maxsize=4096)
def _split(text: str) -> tuple[dict[DateOrder | None, date], str | None] | None:
    """The day under each order that fits (None: its order is plain), and the text after it."""
    found = next(filter(None, (form.fullmatch(text) for form in _DATE_FORMS)), None)
    if not found:
        return None
    parts = found.groupdict()
    spellings: dict[DateOrder | None, tuple[str, str, str]]
    if "month" in parts:
        spellings = {None: (parts["year"], str(MONTHS.index(parts["month"]) + 1), parts["day"])}
    elif len(a := parts["a"]) == 4:
        spellings = {None: (a, parts["b"], parts["c"])}
    else:
        b, c = parts["b"], parts["c"]
        spellings = {"dmy": (c, b, a), "mdy": (c, a, b), "ymd": (a, b, c)}
    days = {}
    for order, (year, month, day) in spellings.items():
        with suppress(ValueError):
            if len(year) in (2, 4):
                days[order] = date(full_year(year), int(month), int(day))
    return days, parts["clock"]


def looks_like_date(cell: Cell) -> bool:
    return isinstance(cell, date) or bool((found := _split(_plain(shown(cell)))) and found[0])


def looks_like_time(cell: Cell, packed: bool = False) -> bool:
    """Whether it holds a time of day. With `packed`, so does a plain number such as 805."""
    if isinstance(cell, datetime | timedelta):
        return True
    text = _plain(shown(cell))
    found = _split(text)
    if not (clock := _CLOCK.fullmatch(found[1] or "" if found else text)):
        return False
    if digits := clock["packed"]:
        return (packed or bool(found)) and int(digits) <= 2400 and int(digits) % 100 < 60
    return int(clock["hour"]) <= 24


def minutes_in(cell: Cell | None) -> int | None:
    """The minutes since midnight of a cell that holds only a time of day."""
    if isinstance(cell, timedelta):
        return cell // timedelta(minutes=1)
    if cell is None or not (clock := _CLOCK.fullmatch(_plain(shown(cell)))):
        return None
    hour, minute = divmod(int(clock["packed"] or 0), 100)
    return int(clock["hour"] or hour) * 60 + int(clock["minute"] or minute)


class Dates:
    """Reads one sheet's times. Its other dates settle one that could be read in two ways."""

    def __init__(
        self,
        given: DateOrder | None,
        epoch: datetime,
        texts: Callable[[], Iterable[str]],
        on_serial: Callable[[], None],
    ) -> None:
        self._given, self._epoch, self._texts, self._on_serial = given, epoch, texts, on_serial

    @cached_property
    def _orders_that_fit(self) -> set[DateOrder | None]:
        orders: set[DateOrder | None] = set(get_args(DateOrder))
        for text in self._texts():
            if (found := _split(_plain(text))) and found[0] and None not in found[0]:
                orders &= found[0].keys()
        return orders

    @cached_property
    def _packs_times(self) -> bool:
        """A sheet that writes 08:05 as 805 means 00:05 by 5."""
        return any(re.fullmatch(r"\d{3,4}(\.0)?", _plain(text)) for text in self._texts())

    def read(self, cell: Cell) -> Moment:
        moment = self._moment(cell)
        if moment.day and not 1970 <= moment.day.year < 2200:
            hint = " Write it in the Gregorian calendar." if moment.day.year < 1600 else ""
            raise CellError(f"{shown(cell)!r:.70} is not in the years 1970 to 2199.{hint}")
        return moment

    def _moment(self, cell: Cell) -> Moment:
        if isinstance(cell, datetime):
            return Moment(cell.date(), whole_minutes(cell - datetime.combine(cell, time()), cell))
        if isinstance(cell, date):
            return Moment(cell)
        if isinstance(cell, timedelta):
            return Moment(None, whole_minutes(cell, cell))
        if isinstance(cell, float) and 0 < cell < 1:
            return self._serial(cell, cell)
        text = _plain(shown(cell))
        if _SERIAL.fullmatch(text):
            return self._serial(float(text.replace(",", ".")), cell)
        if found := _split(text):
            day = self._day(found[0], cell)
            return Moment(day, *self._clock(found[1], cell)) if found[1] else Moment(day)
        return Moment(None, *self._clock(text, cell))

    def _serial(self, number: float, cell: Cell) -> Moment:
        """Days since the epoch, which is what a date shows once its format is lost."""
        minutes = round(number * _DAY_MINUTES)
        # Four decimals of a day are exact to five seconds.
        if abs(number * _DAY_MINUTES - minutes) > 0.075:
            raise CellError(f"{shown(cell)!r:.70} is not a whole minute.")
        if number < 1:
            return Moment(None, minutes)
        self._on_serial()
        days, rest = divmod(minutes, _DAY_MINUTES)
        return Moment(self._epoch.date() + timedelta(days), rest)

    def _day(self, days: dict[DateOrder | None, date], cell: Cell) -> date:
        if not days:
            raise CellError(f"{cell!r:.70} is not a day of the calendar.")
        if None in days:
            return days[None]
        if self._given and self._given not in days:
            raise CellError(
                f"{cell!r:.70} is not a date in the order {self._given}. "
                f"Correct it, or {option('date_order')}."
            )
        if self._given or len(set(days.values())) == 1:
            return days[self._given or next(iter(days))]
        fitting = {order: day for order, day in days.items() if order in self._orders_that_fit}
        # Those who put the month first do not write dots.
        if "dmy" in fitting and _DOTTED.search(_plain(shown(cell))):
            fitting.pop("mdy", None)
        if len(set(fitting.values())) == 1:
            return next(iter(fitting.values()))
        ways = " or ".join(
            f"{day.day} {calendar.month_name[day.month]} {day.year} ({order})"
            for order, day in (fitting or days).items()
        )
        raise CellError(f"{cell!r:.70} could be {ways}. Give {option('date_order')}.", "date_order")

    def _clock(self, text: str, cell: Cell) -> tuple[int, str]:
        unreadable = CellError(
            f"{shown(cell)!r:.70} is not a date or a time such as 2027-03-01 08:05."
        )
        if not (parts := _CLOCK.fullmatch(text)):
            raise unreadable
        hour, minute = int(parts["hour"] or 0), int(parts["minute"] or 0)
        if packed := parts["packed"]:
            hour, minute = divmod(int(packed), 100)
            if len(packed) < 3 and 0 < minute <= 24 and not self._packs_times:
                both = f"{minute:02}:00 or 00:{minute:02}"
                raise CellError(f"{shown(cell)!r:.70} could be {both}. Write hours and minutes.")
        if half := parts["half"]:
            hour = hour % 12 + 12 * (half[0] == "p") if 1 <= hour <= 12 else 99
        if minute > 59 or hour * 60 + minute > _DAY_MINUTES:
            raise unreadable
        if int(parts["second"] or 0):
            raise CellError(f"{shown(cell)!r:.70} is not a whole minute.")
        later = _DAY_MINUTES * int(parts["days"] or 0)
        return hour * 60 + minute + later, offset_text(parts["offset"] or "")


def offset_text(text: str) -> str:
    if text in ("", "z", "utc"):
        return text and "Z"
    return f"{text[:3]}:{text[3:].lstrip(':') or '00'}"


def whole_minutes(elapsed: timedelta, cell: Cell) -> int:
    minutes, seconds = divmod(elapsed.total_seconds(), 60)
    if seconds:
        raise CellError(f"{shown(cell)!r:.70} is not a whole minute.")
    return int(minutes)
