"""Times as the user wrote them, and the clock that turns them into whole minutes."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone
from functools import cache
from typing import Annotated, Any
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, BaseModel, BeforeValidator, Field

from airopt.documents.base import Document
from airopt.documents.faults import Path, suggestion

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_EPOCH_DAY = _EPOCH.toordinal()
_MINUTE, _NO_OFFSET = timedelta(minutes=1), timedelta()
_PLAIN = {str, int, float, bool, dict}
_DATE_AND_TIME = re.compile(r"(\d{4}-?\d\d-?\d\d)[Tt ](\d\d.*)", re.ASCII)
# Nearly every time looks like this, and needs no check but the calendar's.
_USUAL_TIME = re.compile(r"20\d\d-\d\d-\d\dT\d\d:\d\d(:00)?(Z|[+-]\d\d:\d\d)?", re.ASCII)
_END_OF_DAY = re.compile(r"24:?00(:?00)?(?![:\d])")


def _read_time(value: Any) -> datetime:
    if type(value) is str and _USUAL_TIME.fullmatch(value):
        with suppress(ValueError):
            return datetime.fromisoformat(value)
    moment = value if isinstance(value, datetime) else _from_iso(value)
    if not 1970 <= moment.year < 2200:
        raise ValueError("must lie in the years 1970 to 2199")
    if moment.second or moment.microsecond or (moment.utcoffset() or _MINUTE) % _MINUTE:
        raise ValueError("must be a whole minute")
    return moment


def _from_iso(value: Any) -> datetime:
    parts = _DATE_AND_TIME.fullmatch(value.strip()) if isinstance(value, str) else None
    if parts:
        clock, next_day = parts[2].upper(), bool(_END_OF_DAY.match(parts[2]))
        try:
            moment = datetime.fromisoformat(f"{parts[1]}T{'00' + clock[2:] if next_day else clock}")
            return moment + timedelta(days=1) if next_day else moment
        except (ValueError, OverflowError):
            pass
    raise ValueError("must be an ISO 8601 date and time, such as 2027-03-01T08:05")


_zone_names = cache(available_timezones)


def _known_zone(name: str) -> str:
    if name not in _zone_names() or name == "localtime":
        hint = suggestion(name, _zone_names())
        raise ValueError(f"must be an IANA time zone name, such as Europe/Paris.{hint}")
    return name


# A time may lack an offset, so two are compared only through `Clock.minute`.
Time = Annotated[datetime, BeforeValidator(_read_time)]
ZoneName = Annotated[str, AfterValidator(_known_zone)]


class Span(Document):
    """A stretch of time that includes its start and excludes its end."""

    start: Time = Field(description="The first minute.")
    end: Time = Field(description="The first minute after it.")


class Clock:
    """Converts between times and minutes since 1970, in which daylight saving cannot mislead."""

    def __init__(self, zone_name: str | None) -> None:
        self.zone = ZoneInfo(zone_name) if zone_name else UTC

    def minute(self, moment: datetime) -> int:
        # By its fields, which takes a fraction of the time of `replace` and a subtraction.
        offset = (moment.tzinfo or self.zone).utcoffset(moment) or _NO_OFFSET
        days = moment.toordinal() - _EPOCH_DAY - offset.days
        seconds = 3600 * moment.hour + 60 * moment.minute + moment.second - offset.seconds
        return 1440 * days + seconds // 60

    def time(self, minute: int) -> datetime:
        """The local time with a fixed offset, so that subtracting two gives the time elapsed."""
        local = (_EPOCH + minute * _MINUTE).astimezone(self.zone)
        offset = (local.utcoffset() or timedelta()) // _MINUTE * _MINUTE
        return local.astimezone(timezone(offset))

    def day(self, minute: int) -> date:
        return self.time(minute).date()

    def midnight(self, minute: int) -> int:
        """The start of the local day that holds this minute."""
        return self.minute(datetime.combine(self.day(minute), time()))

    def label(self, minute: int) -> str:
        """A local time for a message."""
        return self.time(minute).strftime("%Y-%m-%d %H:%M")

    def doubt(self, moment: datetime) -> str | None:
        """Why a time without an offset names no single minute here, if it does not."""
        before = (
            self.zone.utcoffset(moment.replace(fold=0) if moment.fold else moment) or _NO_OFFSET
        )
        after = self.zone.utcoffset(moment.replace(fold=1)) or _NO_OFFSET
        if before == after:
            return None
        if before < after:
            return f"does not exist in {self.zone}: the clocks skip it"
        return f"happens twice in {self.zone}: add its offset"


def times_in(value: object, path: Path = ()) -> Iterator[tuple[Path, datetime]]:
    """Every time in a document, with its place."""
    if isinstance(value, BaseModel):
        for name, inner in value.__dict__.items():
            if not inner or type(inner) in _PLAIN:  # most fields, and asking for a model is slow
                continue
            if isinstance(inner, datetime):
                yield (*path, name), inner
            else:
                yield from times_in(inner, (*path, name))
    elif isinstance(value, list) and value and isinstance(value[0], BaseModel):
        for row, inner in enumerate(value):
            yield from times_in(inner, (*path, row))
