"""Counts a timetable's objectives and KPIs."""

from collections.abc import Iterator
from functools import cache
from itertools import islice

import numpy as np

from airopt.problems.flight_timing.check.timetable import Counts, Timetable, WindowCounts
from airopt.problems.flight_timing.plan import (
    FlightTimingKpis,
    TimingAircraftUse,
    TimingPeriodLoad,
    TimingWindowLoad,
)

MAX_LISTED_WINDOWS = 5000


def kpis_of(timetable: Timetable) -> FlightTimingKpis:
    entries = timetable.entries
    periods = list(_period_loads(timetable))
    aircraft = list(_aircraft_use(timetable))
    moves = [abs(each.minute - each.requested) for each in entries if each.requested is not None]
    return FlightTimingKpis(
        flights=len(entries),
        imbalance=_imbalance([each.after for each in periods]),
        peak=max(each.after for each in periods),
        peak_before=max((each.before for each in periods if each.before is not None), default=None),
        moved_flights=sum(move > 0 for move in moves),
        displacement_minutes=sum(moves),
        max_displacement_minutes=max(moves, default=0),
        aircraft_used=sum(each.flights > 0 for each in aircraft),
        gates_used=len({each.row.gate for each in entries} - {None}),
        binding_window_count=sum(len(_binding(windows)) for windows in timetable.windows),
        periods=periods,
        aircraft=aircraft,
        binding_windows=list(islice(_binding_windows(timetable), MAX_LISTED_WINDOWS)),
    )


def objectives_of(
    timetable: Timetable, kpis: FlightTimingKpis, has_reference: bool
) -> dict[str, float]:
    values: dict[str, float] = {
        "imbalance": kpis.imbalance,
        "peak": kpis.peak,
        "displacement": kpis.displacement_minutes,
        "max_displacement": kpis.max_displacement_minutes,
        "moved_flights": kpis.moved_flights,
        "aircraft_used": kpis.aircraft_used,
    }
    if has_reference:
        values["changes"] = sum(e.reference not in (None, e.minute) for e in timetable.entries)
    return values


def _imbalance(counts: list[int]) -> int:
    # In rising order, a count is the larger in `rank` pairs and the smaller in the rest.
    return sum((2 * rank + 1 - len(counts)) * count for rank, count in enumerate(sorted(counts)))


def _period_loads(timetable: Timetable) -> Iterator[TimingPeriodLoad]:
    starts = np.arange(0, timetable.length, timetable.problem.period_minutes)
    edges = np.append(starts, timetable.length)
    times = [timetable.clock.time(timetable.start + edge) for edge in edges.tolist()]
    before, after = (each.tolist() for each in timetable.count(edges[:-1], edges[1:], None))
    known = any(each.before is not None for each in timetable.entries)
    for start, end, was, now in zip(times, times[1:], before, after, strict=False):
        yield TimingPeriodLoad(start=start, end=end, before=was if known else None, after=now)


def _aircraft_use(timetable: Timetable) -> Iterator[TimingAircraftUse]:
    flown = timetable.departures_by_aircraft()
    for aircraft in timetable.problem.aircraft:
        entries = flown[aircraft.id]
        yield TimingAircraftUse(
            aircraft=aircraft.id,
            airline=aircraft.airline,
            flights=len(entries),
            block_minutes=sum(2 * (each.flight.block_minutes or 0) for each in entries),
            away_minutes=sum(map(timetable.away_minutes, entries)),
        )


def _binding(windows: WindowCounts) -> Counts:
    """A closed window that no flight wanted holds nothing back."""
    full = windows.after >= windows.limit.max_flights
    return np.flatnonzero(full & (windows.before + windows.after > 0))


def _binding_windows(timetable: Timetable) -> Iterator[TimingWindowLoad]:
    time = cache(timetable.clock.time)
    for windows in timetable.windows:
        for window in _binding(windows).tolist():
            start = timetable.start + int(windows.starts[window])
            yield TimingWindowLoad(
                rule=windows.position,
                start=time(start),
                end=time(start + windows.limit.window_minutes),
                movement=windows.limit.movement,
                max_flights=windows.limit.max_flights,
                before=int(windows.before[window]),
                after=int(windows.after[window]),
            )
