"""Warnings for values that are allowed, but are more likely slips than meant.

A kind whose flights have airports and times calls `flight_warnings(problem.flights, problem)`.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from airopt.documents.base import MOST_ITEMS, Note
from airopt.documents.geography import km_between, zone_of
from airopt.documents.phrases import counted, listed
from airopt.documents.problem import TimedProblem

# No scheduled flight averages more from gate to gate, even in a jet stream, or less.
_FASTEST_KMH = 1100
_SLOWEST_KMH = 250
# For taxiing, holding and a stop on the way.
_SLACK_MINUTES = 180


class Length(NamedTuple):
    flight: str
    origin: str
    destination: str
    minutes: int


def flight_warnings(
    flights: Sequence[Any], problem: TimedProblem, other_airports: Iterable[str | None] = ()
) -> list[Note]:
    """For flights with `id`, `origin`, `destination`, `departure` and `arrival`.

    One with no times has `duration_minutes`. `other_airports` are those of the other tables.
    """
    minute = problem.clock.minute
    lengths, times = [], []
    for each in flights:
        if each.departure and each.arrival:
            minutes = minute(each.arrival) - minute(each.departure)
            times += [(each.origin, each.departure), (each.destination, each.arrival)]
        else:
            minutes = getattr(each, "duration_minutes", None) or 0
        lengths.append(Length(each.id, each.origin, each.destination, minutes))
    airports = [code for each in flights for code in (each.origin, each.destination)]
    times = [(airport, time) for airport, time in times if time.tzinfo]
    return [
        *case_warnings("airports", [*airports, *other_airports]),
        *length_warnings(lengths),
        *([] if _on_one_clock(times, problem.timezone) else offset_warnings(times, but_utc=True)),
    ]


def case_warnings(plural: str, codes: Iterable[str | None]) -> Iterator[Note]:
    """Codes that are taken as different things, and differ only in case or padding."""
    spellings = defaultdict(list)
    for code in filter(None, dict.fromkeys(codes)):
        spellings[" ".join(code.casefold().split())].append(code)
    if twins := [each for each in spellings.values() if len(each) > 1]:
        pairs = listed(" / ".join(map(repr, each[:3])) for each in twins)
        message = f"These differ only in case or spacing, and count as different {plural}: {pairs}."
        items = [code for each in twins for code in each]
        yield Note(code="ids_differ_in_case", message=message, items=items[:MOST_ITEMS])


def is_plausible(minutes: int, km: float) -> bool:
    return 60 * km / _FASTEST_KMH <= minutes <= _SLACK_MINUTES + 60 * km / _SLOWEST_KMH


def length_warnings(lengths: Iterable[Length]) -> Iterator[Note]:
    """Flights that are far too short or too long for the distance between their IATA codes."""
    odd = [
        (each, km)
        for each in lengths
        if each.minutes > 0
        and (km := km_between(each.origin, each.destination))
        and not is_plausible(each.minutes, km)
    ]
    if odd:
        first, km = odd[0]
        message = (
            f"Far too short or too long for the distance: {counted(len(odd), 'flight')}. "
            f"{first.flight!r} takes {counted(first.minutes, 'minute')} for the {km:,.0f} km from "
            f"{first.origin} to {first.destination}. Check the times, their zones and the codes."
        )
        items = [each.flight for each, _ in odd[:MOST_ITEMS]]
        yield Note(code="doubtful_length", message=message, items=items)


def offset_warnings(times: Iterable[tuple[str, datetime]], but_utc: bool = False) -> Iterator[Note]:
    """Times that are meant to be local at an airport, and whose offset is not the airport's."""
    first: dict[str, str] = {}
    for airport, time in times:
        if airport in first or (but_utc and not time.utcoffset()):
            continue
        if (zone := zone_of(airport)) and not _fits(time, zone):
            first[airport] = (
                f"{airport} has {time.isoformat(' ', 'minutes')}, when {zone} is at "
                f"{time.astimezone(ZoneInfo(zone)).isoformat(timespec='minutes')[16:]}"
            )
    if first:
        message = (
            f"The offsets from UTC at {counted(len(first), 'airport')} are not those of the place, "
            f"and were used as given: {listed(first.values())}."
        )
        yield Note(code="doubtful_offset", message=message, items=list(first)[:MOST_ITEMS])


def _fits(time: datetime, zone: str) -> bool:
    return time.astimezone(ZoneInfo(zone)).utcoffset() == time.utcoffset()


def _on_one_clock(times: Sequence[tuple[str, datetime]], timezone: str | None) -> bool:
    """Whether the offsets are those of one office, and so say nothing about the airports."""
    zones = {zone for airport, _ in times if (zone := zone_of(airport))}
    offsets = {time.utcoffset() for _, time in times}
    if len(offsets) == 1:
        # One offset that is right everywhere at first has gone stale when the clocks changed.
        earliest = min(time for _, time in times)
        return offsets == {timedelta()} or not all(_fits(earliest, zone) for zone in zones)
    clocks = zones | ({timezone} if timezone else set())
    return any(all(_fits(time, zone) for _, time in times) for zone in clocks)
