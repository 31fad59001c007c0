import pytest

import airopt
from airopt.problems.flight_timing import FLIGHT_TIMING
from tests.problems.flight_timing.days import at, day, plan, solve

FLEET = [{"id": "V1", "airline": "A"}]
BACKWARDS = {"start": at(8), "end": at(7)}
YEAR = {"start": at(0), "end": at(365 * 24)}
EACH_MINUTE = {"window_minutes": 1, "max_flights": 1}


def after(flight, **fields):
    return {"after": {"flight": flight, "min_minutes": 30, **fields}}


@pytest.mark.parametrize(
    ("problem", "pointer", "words"),
    [
        (day([{}, {"id": "F1"}]), "flights/1/id", "'F1' is listed twice"),
        (day([], horizon=BACKWARDS), "horizon/end", "must end after it starts"),
        (day([], horizon={"start": at(0), "end": at(9000)}), "horizon/end", "limit is 366"),
        (day([], horizon=YEAR, period_minutes=5), "period_minutes", "105,120 periods"),
        (day([], horizon=YEAR, capacity=[EACH_MINUTE] * 4), "capacity", "2,102,400 windows"),
        (day([], step_minutes=0), "step_minutes", "greater than or equal to 1"),
        (day([], curfews=[BACKWARDS]), "curfews/0/end", "Curfew number 1"),
        (day([], capacity=[EACH_MINUTE | BACKWARDS]), "capacity/0/end", "limit number 1"),
        (day([{"earliest": at(8), "latest": at(7)}]), "flights/0/latest", "Flight 'F1'"),
        (day([{"route": "Yazt"}], routes=[{"id": "Yazd"}]), "flights/0/route", "mean 'Yazd'?"),
        (day([{}], aircraft=FLEET), "flights/0/block_minutes", "'F1' needs block_minutes"),
        (day([{"allowed_aircraft": ["V1"]}]), "flights/0/allowed_aircraft/0", "not listed"),
        (
            day([{"block_minutes": 9, "allowed_aircraft": []}], aircraft=FLEET),
            "flights/0/allowed_aircraft",
            "allows no aircraft",
        ),
        (day([after("F9")]), "flights/0/after/flight", "'F9', which is not listed"),
        (day([after("F1")]), "flights/0/after/flight", "'F1' comes after itself"),
        (day([after("F2"), after("F3"), after("F2")]), "flights/1/after/flight", "way of 'F3'"),
        (day([{}, after("F1", max_minutes=29)]), "flights/1/after/max_minutes", "Flight 'F2'"),
    ],
)
def test_a_bad_problem_is_refused_with_its_place_and_cause(problem, pointer, words):
    with pytest.raises(airopt.InputError) as refusal:
        solve(problem)
    [fault] = refusal.value.faults
    assert fault.pointer == f"/problem/{pointer}"
    assert words in fault.message


def test_a_reference_plan_may_give_a_flight_one_time_only():
    with pytest.raises(airopt.InputError, match="'F1' is in the reference plan twice"):
        solve(day([{}]), reference_plan=plan(at(1), {"flight": "F1", "time": at(2)}))


@pytest.mark.parametrize(
    ("problem", "code"),
    [
        (day([{"requested": at(24)}]), "requested_outside_horizon"),
        (day([{"requested": at(7, 2)}], step_minutes=5), "requested_off_step"),
        (day([], routes=[{"id": "R", "airline_flights": {"A": 2}}]), "quotas_ignored"),
        (
            day([], aircraft=FLEET, routes=[{"id": "R", "airline_flights": {"A": 2}}]),
            "quotas_unmatched",
        ),
        (day([], capacity=[{**EACH_MINUTE, "start": at(24)}]), "capacity_unused"),
        (
            day([{"movement": "arrival", "allowed_aircraft": ["V1"]}], aircraft=FLEET),
            "arrival_aircraft_ignored",
        ),
    ],
)
def test_input_that_cannot_have_its_effect_draws_a_warning(problem, code):
    assert [each.code for each in airopt.check(FLIGHT_TIMING, problem).warnings] == [code]
