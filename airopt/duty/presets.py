"""14 CFR 117 and EASA ORO.FTL as data for `rules.duty`, for unaugmented, acclimatised crews."""

from functools import cache
from itertools import pairwise
from typing import Any

from airopt.duty.schema import CrewDutyRules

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

_NOT_COVERED_BY_EITHER = "augmented crews, acclimatisation, reserve, split duties, extensions"
NOT_COVERED = {
    "faa-117": f"{_NOT_COVERED_BY_EITHER}, sleep opportunity, or the rest after a long trip abroad",
    "easa-ftl": f"{_NOT_COVERED_BY_EITHER}, disruptive schedules, time zone rest, the two local "
    "days twice a month, or the 900 hours in a calendar year",
}

# A figure of the user's own also replaces the preset's related ones.
_REPLACED_BY = {
    "flight_duty_limits": "limits",
    "flight_limits": "max_flight_minutes",
    "min_rest_away_minutes": "min_rest_minutes",
}


def duty_in_force(duty: CrewDutyRules | None) -> CrewDutyRules | None:
    """The duty rules with the gaps filled from their preset."""
    if duty is None or duty.preset is None:
        return duty
    filler = preset(duty.preset)
    gaps = {
        name: getattr(filler, name)
        for name in filler.model_fields_set
        if getattr(duty, name) is None and getattr(duty, _REPLACED_BY.get(name, name)) is None
    }
    return duty.model_copy(update=gaps)


@cache
def preset(name: str) -> CrewDutyRules:
    return CrewDutyRules.model_validate({"faa-117": _faa, "easa-ftl": _easa}[name]())


def _faa() -> dict[str, Any]:
    return {
        "min_rest_minutes": 10 * 60,
        "flight_duty_limits": _flight_duty_rows(_FAA_DUTY_HOURS),
        "flight_limits": [
            band | {"max_flight_minutes": hours * 60} for band, hours in _bands(_FAA_FLIGHT_HOURS)
        ],
        "cumulative": [
            *_windows("flight_duty", {7: 60, 28: 190}),
            *_windows("flight", {28: 100, 365: 1000}),
        ],
        "long_rest": {"minutes": 30 * 60, "every_hours": 168},
        "max_night_duties": 3,
        "night_from": "02:00",
        "night_until": "06:00",
    }


def _easa() -> dict[str, Any]:
    sectors = range(1, _EASA_MOST_SECTORS + 1)
    table = {
        start: [max(_EASA_LEAST_HOURS, hours - max(0, legs - 2) / 2) for legs in sectors]
        for start, hours in _EASA_DUTY_HOURS.items()
    }
    return {
        "min_rest_minutes": 12 * 60,
        "min_rest_away_minutes": 10 * 60,
        "rest_matches_duty": True,
        "flight_duty_limits": _flight_duty_rows(table),
        "max_legs": _EASA_MOST_SECTORS,
        "cumulative": [
            *_windows("duty", {7: 60, 14: 110, 28: 190}),
            *_windows("flight", {28: 100, 365: 1000}),
        ],
        "long_rest": {
            "minutes": 36 * 60,
            "local_nights": 2,
            "every_hours": 168,
            "counted": "between_rests",
        },
        "max_night_legs": 4,
        "night_from": "02:00",
        "night_until": "05:00",
    }


def _windows(counts: str, hours_by_days: dict[int, int]) -> list[dict[str, Any]]:
    return [
        {"counts": counts, "max_minutes": hours * 60, "window_hours": days * 24}
        for days, hours in hours_by_days.items()
    ]


def _bands(table: dict[str, Any]) -> list[tuple[dict[str, Any], Any]]:
    edges = pairwise([*table, next(iter(table))])
    return [({"report_from": start, "report_until": end}, table[start]) for start, end in edges]


def _flight_duty_rows(table: dict[str, Any]) -> list[dict[str, Any]]:
    return [
        band | {"legs": legs, "max_minutes": round(hours * 60)}
        for band, row in _bands(table)
        for legs, hours in enumerate(row, start=1)
    ]
