"""The daily duty tables of 14 CFR 117 and EASA ORO.FTL, for unaugmented, acclimatised crews."""

from functools import cache
from itertools import pairwise
from typing import Any

from airopt.problems.crew.schema import CrewDutyLimit, CrewDutyRules, CrewFlightLimit

# Table B: hours for 1 to 7 or more segments, from each report time until the next.
_FAA_DUTY_HOURS = {
    "00:00": (9, 9, 9, 9, 9, 9, 9),
    "04:00": (10, 10, 10, 10, 9, 9, 9),
    "05:00": (12, 12, 12, 12, 11.5, 11, 10.5),
    "06:00": (13, 13, 12, 12, 11.5, 11, 10.5),
    "07:00": (14, 14, 13, 13, 12.5, 12, 11.5),
    "12:00": (13, 13, 13, 13, 12.5, 12, 11.5),
    "13:00": (12, 12, 12, 12, 11.5, 11, 10.5),
    "17:00": (12, 12, 11, 11, 10, 9, 9),
    "22:00": (11, 11, 10, 10, 9, 9, 9),
    "23:00": (10, 10, 10, 9, 9, 9, 9),
}
# Table A.
_FAA_FLIGHT_HOURS = {"05:00": 9, "20:00": 8}
# ORO.FTL.205(b), table 2: hours for 1 or 2 sectors. Each further sector takes 30 minutes off.
_EASA_DUTY_HOURS = {
    "05:00": 12,
    "05:15": 12.25,
    "05:30": 12.5,
    "05:45": 12.75,
    "06:00": 13,
    "13:30": 12.75,
    "14:00": 12.5,
    "14:30": 12.25,
    "15:00": 12,
    "15:30": 11.75,
    "16:00": 11.5,
    "16:30": 11.25,
    "17:00": 11,
}
_EASA_LEAST_HOURS = 9
_EASA_MOST_SECTORS = 10


def duty_in_force(duty: CrewDutyRules | None) -> CrewDutyRules | None:
    """The duty rules with the gaps filled from their preset."""
    if duty is None or duty.preset is None:
        return duty
    gaps = {k: v for k, v in _preset(duty.preset).items() if getattr(duty, k) is None}
    if duty.max_flight_minutes is not None:
        gaps.pop("flight_limits", None)
    return duty.model_copy(update=gaps)


def minute_of_day(clock_time: str) -> int:
    return (int(clock_time[:2]) * 60 + int(clock_time[3:])) % 1440


@cache
def _preset(name: str) -> dict[str, Any]:
    if name == "faa-117":
        flying = [
            CrewFlightLimit(report_from=start, report_until=end, max_flight_minutes=hours * 60)
            for start, end, hours in _bands(_FAA_FLIGHT_HOURS)
        ]
        return {"min_rest_minutes": 600, "limits": _rows(_FAA_DUTY_HOURS), "flight_limits": flying}
    sectors = range(1, _EASA_MOST_SECTORS + 1)
    table = {
        start: [max(_EASA_LEAST_HOURS, hours - max(0, legs - 2) / 2) for legs in sectors]
        for start, hours in _EASA_DUTY_HOURS.items()
    }
    return {"min_rest_minutes": 720, "limits": _rows(table), "max_legs": _EASA_MOST_SECTORS}


def _bands(table: dict[str, Any]) -> list[tuple[str, str, Any]]:
    return [(start, end, table[start]) for start, end in pairwise([*table, next(iter(table))])]


def _rows(table: dict[str, Any]) -> list[CrewDutyLimit]:
    return [
        CrewDutyLimit(
            report_from=start, report_until=end, legs=legs, max_duty_minutes=round(hours * 60)
        )
        for start, end, row in _bands(table)
        for legs, hours in enumerate(row, start=1)
    ]
