"""The days on which a row with no dates holds: those of its period, or of the whole horizon."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from functools import cached_property

from airopt.documents.faults import refusal
from airopt.files.cells.sheet import CellError
from airopt.files.cells.weekdays import EVERY_DAY
from airopt.files.formats import ssim
from airopt.files.options import ImportOptions, option
from airopt.files.tables.context import Context, time_of
from airopt.files.tables.declaration import Record
from airopt.files.tables.layout import value_at

_DAY = timedelta(days=1)
# A flight may land, and an aircraft may wait, this long after the day of its row.
_MARGIN = 2 * _DAY


def has_no_day(record: Record) -> bool:
    """Whether a row's weekdays all fall outside its period."""
    if not record.keys() >= {"first_day", "last_day", "weekdays"}:
        return False
    first, last = (date.fromisoformat(record[name]) for name in ("first_day", "last_day"))
    week = (first + step * _DAY for step in range(7))
    return not any(day <= last and day.isoweekday() in record["weekdays"] for day in week)


class Periods:
    """Those of one sheet."""

    def __init__(self, context: Context, options: ImportOptions, label: str) -> None:
        self._context, self._options, self._label = context, options, label
        self._days_seen = 0

    def of_flight(self, record: Record) -> Iterator[date]:
        """Takes the period out of the record. The days go a little beyond the date range."""
        options = self._options
        if options.date:
            return self._days(record, options.date, options.date)
        first, last = options.from_date, options.to_date
        return self._days(record, first and first - _MARGIN, last and last + _MARGIN)

    def of_daily_row(self, record: Record) -> Iterator[date]:
        if not self._horizon:
            raise CellError(
                "A time with no date holds on every day, but there is no horizon and no flight "
                "with a time. Give the horizon in the settings.",
                topic="horizon",
            )
        first, last = map(self._context.clock.day, self._horizon)
        return self._days(record, first - _MARGIN, last + _DAY)

    def _days(self, record: Record, least: date | None, most: date | None) -> Iterator[date]:
        first, last = (record.pop(name, None) for name in ("first_day", "last_day"))
        first, last = (each and date.fromisoformat(each) for each in (first, last))
        weekdays = record.pop("weekdays", EVERY_DAY)
        if first and last and last < first:
            raise CellError(f"The period ends on {last}, before it starts on {first}.")
        firsts, lasts = [e for e in (first, least) if e], [e for e in (last, most) if e]
        if not firsts or not lasts:
            edge, name = ("end", "to_date") if firsts else ("start", "from_date")
            raise CellError(f"The period has no {edge}. Give {option(name)}.", topic=name)
        ordinals = range(max(firsts).toordinal(), min(lasts).toordinal() + 1)
        self._days_seen += len(ordinals) * max(1, len(weekdays)) // 7 + 1
        if self._days_seen > ssim.MAX_OPERATIONS:
            raise refusal(
                f"{self._label}: Its rows stand for more than {ssim.MAX_OPERATIONS:,} dated ones. "
                f"Narrow it with {option('from_date')} and {option('to_date')}."
            )
        return (day for day in map(date.fromordinal, ordinals) if day.isoweekday() in weekdays)

    @cached_property
    def _horizon(self) -> tuple[int, int] | None:
        """Its first minute and its end or, where there is none, the flights' and a day more."""
        request, minute = self._context.request, self._context.clock.minute
        start, end = (
            time_of(value_at(request, ("problem", "horizon", e))) for e in ("start", "end")
        )
        if start and end:
            return minute(start), minute(end)
        minutes = [minute(each) for each in self._context.all_flight_times()]
        return (min(minutes), max(minutes) + 24 * 60) if minutes else None

    def meets_horizon(self, record: Record, day: date) -> bool:
        """Also closes at midnight a daily row that lacks a start or an end."""
        start, end = time_of(record.get("start")), time_of(record.get("end"))
        assert self._horizon
        given = start or end
        midnight = datetime.combine(day, time(), given.tzinfo if given else None)
        start, end = start or midnight, end or midnight + _DAY
        record.setdefault("start", start.isoformat(timespec="minutes"))
        record.setdefault("end", end.isoformat(timespec="minutes"))
        minute = self._context.clock.minute
        return minute(start) < self._horizon[1] and minute(end) > self._horizon[0]
