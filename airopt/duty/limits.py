"""Reads the tables of `rules.duty` for the checker and the reference models. None is no limit."""

from collections.abc import Iterable
from functools import cache

from airopt.duty.schema import CrewDutyRules, CrewReportBand, minute_of_day

DAY = 1440


class DailyLimits:
    """By the minute of the day at which a duty reports, and the legs that it operates."""

    def __init__(self, rules: CrewDutyRules) -> None:
        self.rules = rules
        self.duty = cache(self._duty)
        self.flight_duty = cache(self._flight_duty)
        self.flying = cache(self._flying)

    def _duty(self, report: int, legs: int) -> int | None:
        rows = [(r.legs, r.max_duty_minutes) for r in self.rules.limits or () if _holds(r, report)]
        return least([self.rules.max_duty_minutes, _by_legs(rows, legs)])

    def _flight_duty(self, report: int, legs: int) -> int | None:
        table = self.rules.flight_duty_limits or ()
        return _by_legs([(r.legs, r.max_minutes) for r in table if _holds(r, report)], legs)

    def _flying(self, report: int) -> int | None:
        rows = [r.max_flight_minutes for r in self.rules.flight_limits or () if _holds(r, report)]
        return least([self.rules.max_flight_minutes, *rows])


def least(limits: Iterable[int | None]) -> int | None:
    return min((each for each in limits if each is not None), default=None)


def _by_legs(rows: list[tuple[int, int]], legs: int) -> int | None:
    counts = [count for count, _ in rows]
    column = min((count for count in counts if count >= legs), default=max(counts, default=0))
    return least(minutes for count, minutes in rows if count == column)


def _holds(band: CrewReportBand, report: int) -> bool:
    first, until = minute_of_day(band.report_from), minute_of_day(band.report_until)
    return first <= report < until if first < until else report >= first or report < until


def night_span(rules: CrewDutyRules) -> tuple[int, int]:
    """The minute of the day at which the night starts, and its length."""
    first = minute_of_day(rules.night_from or "02:00")
    return first, (minute_of_day(rules.night_until or "06:00") - first) % DAY or DAY
