"""The duty rules as `Rule`s, for a kind whose problem has `rules.duty`."""

from collections.abc import Callable
from typing import Any

from airopt.documents.rules import Rule
from airopt.duty.presets import duty_in_force


def _given(*fields: str) -> Callable[[Any], bool]:
    def used(problem: Any) -> bool:
        duty = duty_in_force(problem.rules.duty)
        values = [getattr(duty, name) for name in fields] if duty else []
        return any(each is not None and each is not False and each != [] for each in values)

    return used


# A duty that is far too long may be reported as a `rest` that is too short.
DUTY_MINUTES = Rule(
    "duty_minutes",
    "A duty, and its flight duty period, are no longer than their limits.",
    _given("max_duty_minutes", "limits", "flight_duty_limits"),
    violations=("duty_minutes", "rest"),
)
DUTY_FLIGHT_MINUTES = Rule(
    "duty_flight_minutes",
    "A duty operates no more minutes than its limit.",
    _given("max_flight_minutes", "flight_limits"),
)
DUTY_LEGS = Rule("duty_legs", "A duty operates no more legs than its limit.", _given("max_legs"))
DUTY_CREDIT = Rule(
    "duty_credit", "A duty earns no more credit than its limit.", _given("max_credit_minutes")
)
REST = Rule(
    "rest",
    "A rest is long enough for its place, and for the duty before it.",
    _given("min_rest_minutes"),
)
CUMULATIVE = Rule("cumulative", "No window holds more work than its limit.", _given("cumulative"))
LONG_REST = Rule("long_rest", "A long rest comes often enough.", _given("long_rest"))
NIGHT_DUTIES = Rule(
    "night_duties", "Only so many night duties follow each other.", _given("max_night_duties")
)
NIGHT_LEGS = Rule(
    "night_legs", "Night duties in a row have only so many legs each.", _given("max_night_legs")
)

DUTY_RULES = (
    DUTY_MINUTES,
    DUTY_FLIGHT_MINUTES,
    DUTY_LEGS,
    DUTY_CREDIT,
    REST,
    CUMULATIVE,
    LONG_REST,
    NIGHT_DUTIES,
    NIGHT_LEGS,
)
