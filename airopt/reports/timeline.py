"""Helpers for the charts that run along time."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from heapq import heappop, heappush

from airopt.documents.times import Clock, Span
from airopt.reports.parts import Axis, Bar, BarTone, Gantt, Row

_DAY = 24 * 60
# More lanes of work left undone would push the plan itself out of sight.
_MOST_LANES_ON_TOP = 8


def axis_over(clock: Clock, minutes: Iterable[int]) -> Axis:
    """The whole local hours that hold these minutes."""
    times = list(minutes) or [0]
    first, last = min(times), max(times)
    start = first - clock.time(first).minute
    end = max(last + -clock.time(last).minute % 60, start + 60)
    return Axis(start, end, list(_offsets(clock, start, end)))


def days_over(clock: Clock, minutes: Iterable[int]) -> Axis:
    """The whole local days that hold these minutes, ruled as a calendar."""
    times = list(minutes) or [0]
    start = clock.midnight(min(times))
    # A day and a half on is the next day, whatever the clocks do.
    end = clock.midnight(clock.midnight(max(max(times) - 1, start)) + _DAY * 3 // 2)
    return Axis(start, end, list(_offsets(clock, start, end)), calendar=True)


def _offsets(clock: Clock, start: int, end: int) -> Iterator[tuple[int, int]]:
    # The page carries its offsets, so the browser's own zone and zone rules play no part.
    def offset(minute: int) -> int:
        return (clock.time(minute).utcoffset() or timedelta()) // timedelta(minutes=1)

    current = offset(start)
    yield start, current
    for day in range(start, end, _DAY):
        if (later := offset(day + _DAY)) != current:
            minutes = range(day, day + _DAY + 1)
            yield day + bisect_left([offset(each) == later for each in minutes], True), later
            current = later


def backdrop(clock: Clock, span: Span, name: str, details: Mapping[str, str] | None = None) -> Bar:
    """A closure, a curfew or time off."""
    return Bar(clock.minute(span.start), clock.minute(span.end), "closed", name, details or {})


def lanes(bars: Iterable[Bar], group: str = "") -> list[Row]:
    """The fewest rows in which no two of the bars overlap."""
    packed: list[list[Bar]] = []
    busy: list[tuple[int, int]] = []
    free: list[int] = []
    for bar in sorted(bars, key=lambda each: (each.start, each.end)):
        while busy and busy[0][0] <= bar.start:
            heappush(free, heappop(busy)[1])
        lane = heappop(free) if free else len(packed)
        if lane == len(packed):
            packed.append([])
        packed[lane].append(bar)
        heappush(busy, (bar.end, lane))
    return [Row("", lane, group=group) for lane in packed]


def grouped(rows: Iterable[Row]) -> list[Row]:
    """Rows of one group brought together, in order of first appearance."""
    groups: dict[str, list[Row]] = {}
    for row in rows:
        groups.setdefault(row.group, []).append(row)
    return [row for group in groups.values() for row in group]


def with_undone(chart: Gantt, title: str, bars: Sequence[Bar]) -> Iterator[Gantt]:
    """The chart with the work left undone: on top where it is little, else in a second chart."""
    rows = lanes(bars, f"{title} ({len(bars):,})")
    if len(rows) <= _MOST_LANES_ON_TOP:
        below = [row._replace(group=row.group or chart.title) for row in chart.rows]
        yield replace(chart, rows=[*rows, *below]) if rows else chart
    else:
        yield chart
        yield loose(f"{title} ({len(bars):,})", chart.axis, bars, chart.legend)


def loose(title: str, axis: Axis, bars: Sequence[Bar], legend: Mapping[BarTone, str]) -> Gantt:
    """A chart of bars that belong to no row."""
    return Gantt(title=title, axis=axis, rows=lanes(bars), legend=legend)
