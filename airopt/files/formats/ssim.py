"""Reads the flight legs of an SSIM chapter 7 file, and dates each of their operations."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta, timezone
from itertools import pairwise

from airopt.documents.doubts import offset_warnings
from airopt.documents.faults import refusal
from airopt.documents.phrases import counted
from airopt.files.cells.dates import MONTHS, full_year
from airopt.files.findings import Findings, Origin
from airopt.files.options import ImportOptions, option

MAX_OPERATIONS = 200_000
_RECORD_LENGTH = 200
_DAY = timedelta(days=1)
OPEN = "00XXX00"
_SURFACE_TYPES = {"BUS", "HOV", "LCH", "LMO", "RFS", "TRN", "TRS"}
_DATE = rf"\d\d({'|'.join(MONTHS).upper()})\d\d|{OPEN}"
_TIME = r"([01]\d|2[0-3])[0-5]\d|2400"
_OFFSET = r"[+-](0\d|1[0-4])[0-5]\d"
# Each field of a leg record: its first and last column from 1, its form, and a sample.
_FIELDS = {
    "airline": (3, 5, r"[A-Z0-9]{2}[A-Z0-9 ]", "XX"),
    "flight number": (6, 9, r" *\d+ *", "0041"),
    "leg number": (12, 13, r"[ \d]\d", "01"),
    "first day": (15, 21, _DATE, "01MAR27"),
    "last day": (22, 28, _DATE, "27MAR27"),
    "days of operation": (29, 35, r"(?=.*[1-7])[1 ][2 ][3 ][4 ][5 ][6 ][7 ]", "1 3 5 7"),
    "frequency rate": (36, 36, r"[ 1-9]", "2"),
    "origin": (37, 39, r"[A-Z0-9]{3}", "LHR"),
    "departure": (44, 47, _TIME, "0805"),
    "departure's UTC offset": (48, 52, _OFFSET, "+0100"),
    "destination": (55, 57, r"[A-Z0-9]{3}", "LHR"),
    "arrival": (58, 61, _TIME, "0805"),
    "arrival's UTC offset": (66, 70, _OFFSET, "+0100"),
    "aircraft type": (73, 75, r"[A-Z0-9 ]{3}", "320"),
    "date variation": (193, 194, r"[ \dA]{2}", "01"),
}
_FORMS = {name: re.compile(field[2], re.ASCII) for name, field in _FIELDS.items()}
_SERIAL_NUMBER = re.compile(r"(?!0{6})\d{6}", re.ASCII)
_ONWARD = re.compile(r"([A-Z0-9]{2}[A-Z0-9 ]) *(\d+) *", re.ASCII)
_START = re.compile(
    r"\s*(1AIRLINE STANDARD SCHEDULE|2[UL][A-Z0-9]{2}[ A-Z0-9].{9}\d\d[A-Z]{3}\d\d)"
)


@dataclass(frozen=True)
class Leg:
    """One operation of a flight leg. Its times are local, with their offsets."""

    source: Origin
    id: str
    origin: str
    destination: str
    departure: datetime
    arrival: datetime
    aircraft_type: str
    airline: str
    # The airline, flight number and suffix, which every day's operation shares: XX41.
    designator: str
    leg_number: int
    # The designator of the flight that the aircraft makes next, and the whole days until then.
    onward: str | None
    layover_days: int
    # Another airline's aircraft and crew fly it.
    wet_lease: bool


@dataclass(frozen=True)
class _Pattern:
    """A leg record. Its days are those of the departure, by the clock that the file keeps."""

    source: Origin
    designator: str
    variation: str
    leg_number: int
    first: date | None
    last: date | None
    weekdays: str
    every_weeks: int
    origin: str
    destination: str
    leaves: timedelta  # in UTC, from the midnight that starts the day
    block: timedelta
    zones: tuple[timezone, timezone]
    aircraft_type: str
    airline: str
    onward: str | None
    layover_days: int
    wet_lease: bool
    # The carrier's period of validity, which closes an open period.
    valid: tuple[date | None, date | None] = (None, None)


class _RecordError(Exception):
    pass


def is_ssim(text: str) -> bool:
    return bool(_START.match(text[:1000]))


class Schedule:
    """The leg records of any number of files."""

    def __init__(
        self, options: ImportOptions, fleets: Mapping[str, str], findings: Findings
    ) -> None:
        self.options, self._fleets, self._findings = options, fleets, findings
        self._patterns: list[_Pattern] = []

    def add(self, label: str, text: str) -> None:
        mode, closed, left_out = "", False, Counter[str]()
        previous: _Pattern | None = None
        valid: tuple[date | None, date | None] = (None, None)
        records = list(_records(text))
        self._check_serial_numbers(label, records)
        for number, record in records:
            source = Origin(f"{label}, line {number}")
            try:
                if record[0] == "2":
                    mode, closed, valid = _time_mode(record), False, _validity(record)
                elif record[0] == "3" and (why := _not_flown(record)):
                    left_out[why] += 1
                elif record[0] == "3":
                    previous = _pattern(source, record, mode, previous)
                    self._patterns.append(replace(previous, valid=valid))
                elif record[0] == "5":
                    closed = True
                elif record[0] not in "014":
                    raise _RecordError(f"column 1: {record[0]!r} is not a type of SSIM record.")
            except _RecordError as error:
                self._findings.refuse("", f"{source.row}, {error}")
        for why, count in left_out.items():
            self._findings.warn("legs_left_out", f"{label}: Left out as {why}: {count:,} records.")
        if not closed:
            self._findings.warn("no_trailer", f"{label}: It has no trailer, so may be cut short.")

    def _check_serial_numbers(self, label: str, records: list[tuple[int, str]]) -> None:
        numbered = [
            (line, int(record[194:200]))
            for line, record in records
            if _SERIAL_NUMBER.fullmatch(record[194:200]) and record[0] != "0"
        ]
        gaps = [(line, b - a - 1) for (_, a), (line, b) in pairwise(numbered) if b > a + 1]
        if gaps:
            missing = counted(sum(size for _, size in gaps), "record")
            message = f"The serial numbers skip {missing}, first here. Flights may be missing."
            self._findings.warn("missing_records", f"{label}, line {gaps[0][0]}: {message}")

    def check_offsets(self, times: Iterable[tuple[str, datetime]]) -> None:
        """Warns of each airport at which the file's offset is not that of the place."""
        self._findings.note(offset_warnings(times))

    @property
    def airports(self) -> list[str]:
        """The busiest first."""
        uses = Counter(code for each in self._patterns for code in (each.origin, each.destination))
        return [code for code, _ in uses.most_common()]

    def legs(self, airport: str | None = None, margin_days: int = 0) -> Iterator[Leg]:
        """At least the legs that leave or land in the date range, widened by the margin."""
        patterns = [
            each for each in self._patterns if airport in (None, each.origin, each.destination)
        ]
        times: dict[str, datetime] = {}
        dated = ((pattern, day) for pattern in patterns for day in self._days(pattern, margin_days))
        for count, (pattern, day) in enumerate(dated):
            if count == MAX_OPERATIONS:
                raise refusal(
                    f"The schedule has more than {MAX_OPERATIONS:,} flights. Narrow it with "
                    f"{option('from_date')} and {option('to_date')}."
                )
            leaves = datetime.combine(day, time(), UTC) + pattern.leaves
            departure = leaves.astimezone(pattern.zones[0])
            id_ = f"{pattern.designator}-{departure:%Y%m%d}"
            id_ += f"-{pattern.leg_number}" if pattern.leg_number > 1 else ""
            # A change of the clocks can put two operations on one local day.
            if times.setdefault(id_, departure) != departure:
                id_ += f"-{departure:%H%M}"
            arrival = (leaves + pattern.block).astimezone(pattern.zones[1])
            fleet = self._fleets.get(pattern.aircraft_type, pattern.aircraft_type)
            yield Leg(
                pattern.source,
                id_,
                *(pattern.origin, pattern.destination, departure, arrival, fleet),
                *(pattern.airline, pattern.designator, pattern.leg_number),
                *(pattern.onward, pattern.layover_days, pattern.wet_lease),
            )

    def _days(self, pattern: _Pattern, margin_days: int) -> Iterator[date]:
        """The days of operation that could fall in the date range."""
        wanted_first, wanted_last = self.options.from_date, self.options.to_date
        earlier = timedelta((pattern.leaves + pattern.block).days + 1 + margin_days)
        later = timedelta(2 + margin_days)
        first, last = pattern.first or pattern.valid[0], pattern.last or pattern.valid[1]
        firsts = [each for each in (first, wanted_first and wanted_first - earlier) if each]
        lasts = [each for each in (last, wanted_last and wanted_last + later) if each]
        if last and not pattern.last and wanted_last and wanted_last > last:
            message = f"Open periods end on {last}, with the carrier's period of validity."
            self._findings.warn("validity_ends", message)
        if not firsts or not lasts:
            edge, name = ("end", "to_date") if firsts else ("start", "from_date")
            place = f"{pattern.source.row}, columns 15-28"
            raise refusal(f"{place}: The period has no {edge} ({OPEN}). Give {option(name)}.")
        for ordinal in range(max(firsts).toordinal(), min(lasts).toordinal() + 1):
            day = date.fromordinal(ordinal)
            week = (day - (pattern.first or day)).days // 7
            if pattern.weekdays[day.weekday()] != " " and not week % pattern.every_weeks:
                yield day


def _records(text: str) -> Iterator[tuple[int, str]]:
    """A line holds one record, perhaps trimmed, or a block of them, or the whole file."""
    lines = [line.rstrip("\x1a\x00").rstrip() for line in re.split(r"\r\n|\r|\n", text.rstrip())]
    for number, line in enumerate(lines, start=1):
        # What follows a record, and does not start as one, is a remark or a stray byte.
        is_block = len(line) > _RECORD_LENGTH and (
            len(lines) == 1 or line[_RECORD_LENGTH] in "012345"
        )
        for at in range(0, len(line) if is_block else 1, _RECORD_LENGTH):
            if (record := line[at : at + _RECORD_LENGTH]).strip():
                place = at // _RECORD_LENGTH + 1 if len(lines) == 1 else number
                yield place, record.ljust(_RECORD_LENGTH)


def _validity(record: str) -> tuple[date | None, date | None]:
    days: list[date | None] = [None, None]
    for at, text in enumerate((record[14:21], record[21:28])):
        with suppress(_RecordError):
            days[at] = _day({"first day": text}, "first day")
    return days[0], days[1]


def _time_mode(record: str) -> str:
    if record[1] not in "UL":
        raise _RecordError(f"column 2: The time mode is {record[1]!r}; it must be U or L.")
    return record[1]


def _not_flown(record: str) -> str | None:
    if record[13] in "UV" or record[72:75] in _SURFACE_TYPES:
        return "surface transport"
    return "code shares that another airline flies" if record[148] in "LZ" else None


def _place(name: str) -> str:
    return "columns {}-{}".format(*_FIELDS[name])


def _fields(record: str) -> dict[str, str]:
    fields = {name: record[first - 1 : last] for name, (first, last, *_) in _FIELDS.items()}
    for name, text in fields.items():
        if not _FORMS[name].fullmatch(text):
            sample = _FIELDS[name][3]
            raise _RecordError(f"{_place(name)}: {text!r} is no {name}, such as {sample!r}.")
    return fields


def _pattern(source: Origin, record: str, mode: str, previous: _Pattern | None) -> _Pattern:
    if not mode:
        raise _RecordError("column 1: No carrier record before it says if times are local or UTC.")
    fields = _fields(record)
    offsets = [_span(fields[f"{end}'s UTC offset"]) for end in ("departure", "arrival")]
    leaves, lands = _span(fields["departure"]), _span(fields["arrival"])
    if mode == "L":
        leaves, lands = leaves - offsets[0], lands - offsets[1]
    days_later = [
        -1 if each == "A" else int(each.strip() or 0) for each in fields["date variation"]
    ]
    block = lands - leaves + _DAY * (days_later[1] - days_later[0])
    if fields["date variation"][1] == " ":
        block %= _DAY
    if block <= timedelta():
        raise _RecordError(f"{_place('date variation')}: The leg does not land after it leaves.")
    first, last = _day(fields, "first day"), _day(fields, "last day")
    every_weeks = int(fields["frequency rate"].strip() or 1)
    if (first and last and last < first) or (every_weeks > 1 and not first):
        raise _RecordError("columns 15-28: The period needs a start, on or before its end.")
    pattern = _Pattern(
        source,
        f"{fields['airline'].strip()}{int(fields['flight number'])}{record[1].strip()}",
        record[9:11] + record[127],
        int(fields["leg number"]),
        *(first, last, fields["days of operation"], every_weeks),
        *(fields["origin"], fields["destination"], leaves, block),
        (timezone(offsets[0]), timezone(offsets[1])),
        fields["aircraft type"].strip(),
        fields["airline"].strip(),
        *_onward(record),
        record[148] in "SX" and record[131:134] != fields["airline"],
    )
    if previous and _dated_by_first_leg(pattern, previous):
        waits = max(days_later[0], -((leaves - previous.leaves - previous.block) // _DAY))
        return replace(pattern, leaves=leaves + waits * _DAY)
    return pattern


def _onward(record: str) -> tuple[str | None, int]:
    if not (found := _ONWARD.fullmatch(record[137:144])):
        return None, 0
    layover = int(record[144]) if record[144] in "123456789" else 0
    return f"{found[1].strip()}{int(found[2])}{record[145].strip()}", layover


def _dated_by_first_leg(leg: _Pattern, before: _Pattern) -> bool:
    """A later leg should carry its own days. Some systems repeat those of the first instead."""
    same = ("designator", "variation", "first", "last", "weekdays")
    follows = leg.leg_number == before.leg_number + 1
    return follows and all(getattr(leg, name) == getattr(before, name) for name in same)


def _span(text: str) -> timedelta:
    sign = -1 if text[0] == "-" else 1
    return sign * timedelta(hours=int(text[-4:-2]), minutes=int(text[-2:]))


def _day(fields: dict[str, str], name: str) -> date | None:
    if (text := fields[name]) == OPEN:
        return None
    try:
        return date(full_year(text[5:]), MONTHS.index(text[2:5].lower()) + 1, int(text[:2]))
    except ValueError:
        raise _RecordError(f"{_place(name)}: {text!r} is not a day of the calendar.") from None
