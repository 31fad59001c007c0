"""Parses a plan for the checker: each flight's minute, and the flights in each window."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from airopt.problems.flight_timing.check.phrases import WallClock
from airopt.problems.flight_timing.plan import FlightTimingPlan, TimingAssignment
from airopt.problems.flight_timing.schema import (
    FlightTimingProblem,
    Movement,
    TimingCapacity,
    TimingFlight,
)
from airopt.problems.flight_timing.validation import minute_reader

Counts = NDArray[np.int64]


@dataclass(slots=True)
class Entry:
    """A known flight's first row in the plan. Minutes count from the horizon's start."""

    flight: TimingFlight
    row: TimingAssignment
    minute: int
    requested: int | None
    reference: int | None

    @property
    def before(self) -> int | None:
        return self.reference if self.requested is None else self.requested


@dataclass(frozen=True)
class WindowCounts:
    """The windows of one capacity limit."""

    position: int
    limit: TimingCapacity
    starts: Counts
    before: Counts
    after: Counts


class Timetable:
    def __init__(
        self,
        problem: FlightTimingProblem,
        plan: FlightTimingPlan,
        reference: FlightTimingPlan | None,
    ) -> None:
        self.problem = problem
        self.plan = plan
        self.clock = problem.clock
        self.words = WallClock(problem)
        self.start = self.clock.minute(problem.horizon.start)
        self.minute = minute_reader(problem)
        self.length = self.minute(problem.horizon.end)
        self.entries = list(self._entries(reference))
        counted = {None, *(limit.movement for limit in problem.capacity)}
        self._times = {each: self._sorted_times(each) for each in counted}
        self.windows = [self._windows(*each) for each in enumerate(problem.capacity)]

    def _entries(self, reference: FlightTimingPlan | None) -> Iterator[Entry]:
        rows = {row.flight: row for row in reversed(self.plan.flights)}
        in_force = {row.flight: row for row in reversed(reference.flights if reference else [])}
        for flight in self.problem.flights:
            if row := rows.get(flight.id):
                old = in_force.get(flight.id)
                requested = self.minute(flight.requested) if flight.requested else None
                was = self.minute(old.time) if old else None
                yield Entry(flight, row, self.minute(row.time), requested, was)

    def _sorted_times(self, movement: str | None) -> list[Counts]:
        entries = [each for each in self.entries if movement in (None, each.flight.movement)]
        before = [minute for each in entries if (minute := each.before) is not None]
        after = [each.minute for each in entries]
        return [np.sort(np.array(times, dtype=np.int64)) for times in (before, after)]

    def count(self, starts: Counts, ends: Counts, movement: Movement | None) -> list[Counts]:
        """The flights in each span, before and after planning."""
        return [t.searchsorted(ends) - t.searchsorted(starts) for t in self._times[movement]]

    def _windows(self, position: int, limit: TimingCapacity) -> WindowCounts:
        every = limit.every_minutes or limit.window_minutes
        first = max(self.minute(limit.start), 0) if limit.start else 0
        end = self.minute(limit.end) if limit.end else self.length
        starts = np.arange(first + -first % every, min(end, self.length), every, dtype=np.int64)
        before, after = self.count(starts, starts + limit.window_minutes, limit.movement)
        return WindowCounts(position, limit, starts, before, after)

    def departures_by_aircraft(self) -> dict[str, list[Entry]]:
        flown: dict[str, list[Entry]] = {aircraft.id: [] for aircraft in self.problem.aircraft}
        for each in self.entries:
            if each.flight.movement == "departure" and each.row.aircraft in flown:
                flown[each.row.aircraft].append(each)
        return flown

    def away_minutes(self, entry: Entry) -> int:
        return 2 * (entry.flight.block_minutes or 0) + 2 * self.problem.rules.turn_minutes
