"""Duty rules as look-up tables, for the solver."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from airopt.documents.times import Clock
from airopt.problems.crew.schema import CrewDutyRules, CrewReportBand
from airopt.problems.crew.schema.presets import minute_of_day

NO_LIMIT = 10**9
DAY = 1440


def limit_of(value: int | None) -> int:
    return NO_LIMIT if value is None else value


class DutyTable:
    """`longest[clock minute of report, legs]` and `flying[clock minute of report]`.

    A duty with more legs than `longest` has columns takes the last column.
    """

    def __init__(self, rules: CrewDutyRules, clock: Clock, epoch: int) -> None:
        self._clock, self._epoch = clock, epoch
        self.report, self.release = rules.report_minutes, rules.release_minutes
        self.rest_gap = self.release + (rules.min_rest_minutes or 0) + self.report
        self.max_legs = limit_of(rules.max_legs)
        self.flying = np.full(DAY, limit_of(rules.max_flight_minutes))
        for band in rules.flight_limits or ():
            np.minimum.at(self.flying, _minutes_in(band), band.max_flight_minutes)
        self.longest = np.minimum(_by_legs(rules), limit_of(rules.max_duty_minutes))
        on_board = int(self.longest.max()) - self.report - self.release
        self.longest_leg = min(on_board, int(self.flying.max())) if self.max_legs else 0
        self.by_clock = bool(np.ptp(self.longest, axis=0).any() or np.ptp(self.flying))

    def band_starts(self) -> list[int]:
        """The clock minutes at which the limits change, and 0."""
        table = np.column_stack([self.flying, self.longest])
        return [0, *(np.flatnonzero(np.diff(table, axis=0).any(axis=1)) + 1).tolist()]

    def clock_shifts(self, first: int, last: int) -> list[tuple[int, int]]:
        """Pairs of a time and what to add to times from then on, to read the local clock."""
        shifts = [(-NO_LIMIT, self._shift(first))]
        days = range(first, last + DAY, DAY) if self.by_clock else ()
        for low, high in pairwise(days):
            if self._shift(high) != shifts[-1][1]:
                while high - low > 1:
                    middle = (low + high) // 2
                    same = self._shift(middle) == shifts[-1][1]
                    low, high = (middle, high) if same else (low, middle)
                shifts.append((high, self._shift(high)))
        return shifts

    def _shift(self, minute: int) -> int:
        local = self._clock.time(self._epoch + minute)
        return (local.hour * 60 + local.minute - minute) % DAY


def _minutes_in(band: CrewReportBand) -> NDArray[np.int64]:
    first = minute_of_day(band.report_from)
    return (first + np.arange((minute_of_day(band.report_until) - first) % DAY or DAY)) % DAY


def _by_legs(rules: CrewDutyRules) -> NDArray[np.int64]:
    rows = rules.limits or []
    table = np.full((DAY, max((row.legs for row in rows), default=0) + 1), NO_LIMIT)
    for row in rows:
        np.minimum.at(table[:, row.legs], _minutes_in(row), row.max_duty_minutes)
    # An empty cell takes the next that has more legs, and failing that the last before it.
    columns = range(table.shape[1])
    for source, target in (*pairwise(reversed(columns)), *pairwise(columns)):
        empty = table[:, target] == NO_LIMIT
        table[empty, target] = table[empty, source]
    return table
