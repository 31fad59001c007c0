"""The duty rules as arrays, for solvers. It shares no logic with the checker."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from airopt.documents.times import Clock
from airopt.duty.presets import duty_in_force
from airopt.duty.schema import CrewDutyRules, CrewReportBand, minute_of_day

NO_LIMIT = 10**9
DAY = 1440
FLIGHT, FLIGHT_DUTY, DUTY = range(3)  # what a cumulative limit counts

Records = NDArray[Any]


def record_type(*fields: str) -> np.dtype[Any]:
    """A record of whole numbers whose fields are attributes, in a kernel and in plain Python."""
    return np.dtype((np.record, [(name, np.int64) for name in fields]))


WINDOW = record_type("counts", "most_minutes", "minutes")
LINE_RULES = record_type(
    "rest_matches_duty",
    "long_rest_minutes",  # 0 where there is no such rule
    "long_rest_nights",
    "long_rest_every_minutes",
    "between_rests",
    "most_night_duties",
    "most_night_legs",
    "night_from",
    "night_minutes",
)


def limit_of(value: int | None) -> int:
    return NO_LIMIT if value is None else value


class DutyTable:
    """`longest` and `longest_flight_duty` go by the clock minute of report and the legs operated.

    A duty with more legs than they have columns takes the last. `flying` goes by the minute alone.
    """

    def __init__(self, rules: CrewDutyRules) -> None:
        rules = duty_in_force(rules) or rules
        self.report, self.release = rules.report_minutes, rules.release_minutes
        self.rest_at_base = rules.min_rest_minutes or 0
        away = rules.min_rest_away_minutes
        self.rest_away = self.rest_at_base if away is None else away
        self.max_legs, self.max_credit = (
            limit_of(rules.max_legs),
            limit_of(rules.max_credit_minutes),
        )
        self.flying = np.full(DAY, limit_of(rules.max_flight_minutes))
        for band in rules.flight_limits or ():
            np.minimum.at(self.flying, _minutes_in(band), band.max_flight_minutes)

        whole = [(row, row.legs, row.max_duty_minutes) for row in rules.limits or ()]
        flown = [(row, row.legs, row.max_minutes) for row in rules.flight_duty_limits or ()]
        columns = 1 + max((legs for _, legs, _ in (*whole, *flown)), default=0)
        self.longest = np.minimum(_by_legs(whole, columns), limit_of(rules.max_duty_minutes))
        self.longest_flight_duty = _by_legs(flown, columns)

        counts = {"flight": FLIGHT, "flight_duty": FLIGHT_DUTY, "duty": DUTY}
        rows = rules.cumulative or ()
        self.windows: Records = np.array(
            [(counts[row.counts], row.max_minutes, 60 * row.window_hours) for row in rows], WINDOW
        )
        self.line_rules = _line_rules(rules)


def _line_rules(rules: CrewDutyRules) -> Records:
    """One record."""
    found = np.zeros(1, LINE_RULES)
    record = found[0]
    record.rest_matches_duty = bool(rules.rest_matches_duty)
    if rest := rules.long_rest:
        record.long_rest_minutes, record.long_rest_nights = rest.minutes, rest.local_nights
        record.long_rest_every_minutes = 60 * rest.every_hours
        record.between_rests = rest.counted == "between_rests"
    record.most_night_duties = limit_of(rules.max_night_duties)
    record.most_night_legs = limit_of(rules.max_night_legs)
    record.night_from = minute_of_day(rules.night_from or "02:00")
    until = minute_of_day(rules.night_until or "06:00")
    record.night_minutes = (until - record.night_from) % DAY or DAY
    return found


def clock_offsets(zone: str | None, first: int, last: int) -> list[tuple[int, int]]:
    """Pairs of a minute since 1970 and the zone's offset from then on. The first is `first`."""
    clock = Clock(zone)

    def offset(minute: int) -> int:
        ahead = clock.time(minute).utcoffset()
        return int(ahead.total_seconds()) // 60 if ahead else 0

    offsets = [(first, offset(first))]
    for low, high in pairwise(range(first, last + DAY, DAY)):
        if offset(high) != offsets[-1][1]:
            while high - low > 1:
                middle = (low + high) // 2
                low, high = (middle, high) if offset(middle) == offsets[-1][1] else (low, middle)
            offsets.append((high, offset(high)))
    return offsets


def _minutes_in(band: CrewReportBand) -> NDArray[np.int64]:
    first = minute_of_day(band.report_from)
    return (first + np.arange((minute_of_day(band.report_until) - first) % DAY or DAY)) % DAY


def _by_legs(rows: Iterable[tuple[CrewReportBand, int, int]], columns: int) -> NDArray[np.int64]:
    table = np.full((DAY, columns), NO_LIMIT)
    for band, legs, minutes in rows:
        np.minimum.at(table[:, legs], _minutes_in(band), minutes)
    # An empty cell takes the next that has more legs, and failing that the last before it.
    for source, target in (*pairwise(reversed(range(columns))), *pairwise(range(columns))):
        empty = table[:, target] == NO_LIMIT
        table[empty, target] = table[empty, source]
    return table
