"""A plan holds nothing that a planner would at once take out."""

import pytest

import airopt
from airopt.problems.crew import CREW
from tests.problems.crew.builders import (
    at,
    crew,
    ferry,
    flight,
    flown,
    positioning,
    problem,
    solve,
    span,
    stored,
    tail,
    untimed,
)

TRIP = [flight("out", "AB", 8, 9), flight("back", "BA", 10, 11)]
MOVABLE = [untimed("out", "AB"), untimed("back", "BA")]


def hours(plan):
    return [leg.departure.hour + leg.departure.minute / 60 for leg in plan.ferries + plan.flights]


def tidied(case, start, **more):
    """The start covers every flight, so only the last pass can change it."""
    return solve(case, "uncovered", initial_plan=start, **more).plan


def test_a_late_aircraft_delays_its_flights_no_more_than_it_must():
    flights = airopt.solve(CREW, stored("needless-delay", seed=1)).plan.flights
    times = {each.flight: f"{each.departure:%H:%M}" for each in flights}
    assert times == {"OUT1": "09:10", "BACK1": "10:40", "OUT2": "09:00", "BACK2": "10:30"}


def test_no_idle_crew_rides_out_and_back():
    assert airopt.solve(CREW, stored("needless-deadheads")).kpis.deadheads == 0
    start = {"flights": [flown(id_, deadheads=["C2"]) for id_ in ("out", "back")]}
    plan = tidied(problem(TRIP, crews=[crew(), crew("C2", base="A")]), start)
    assert [each.deadheads for each in plan.flights] == [[], []]


def test_a_ferry_stays_only_where_it_is_needed_and_goes_just_in_time():
    case = problem(TRIP[1:], positioning=[positioning("AB"), positioning("BA")])
    ferries = [ferry("AB", 0), ferry("BA", 1), ferry("AB", 2), ferry("AB", 20)]
    assert hours(tidied(case, {"flights": [flown("back")], "ferries": ferries})) == [9, 10]


def test_a_ferry_that_an_objective_needs_stays_while_the_delay_goes():
    crews = [crew(), crew("C2", "B")]
    case = problem(MOVABLE[:1], [tail(), tail("T2", "B")], crews, horizon=span(0, 9))
    case["positioning"] = [positioning("BA")]
    start = {"flights": [flown("out", departure=at(5))], "ferries": [ferry("BA", 3, "T2", "C2")]}
    assert hours(solve(case, "workload_spread", initial_plan=start).plan) == [3, 0]


@pytest.mark.parametrize(
    ("more", "expected"),
    [
        ({}, [0, 1]),
        ({"fleet": {"max_minutes_between_checks": 60, "check_minutes": 120}}, [0, 3]),
        ({"crews": [crew(unavailable=[span(1.5, 4)])]}, [0, 4]),
        ({"aircraft": [tail(unavailable=[span(2, 4, airport="A")])]}, [4, 5]),
        ({"rules": {"duty": {"min_rest_minutes": 300, "max_legs": 1}}}, [0, 6]),
        ({"rules": {"duty": {"min_rest_minutes": 300}}}, [0, 1]),
    ],
)
def test_flights_leave_as_early_as_the_rules_allow(more, expected):
    start = {"flights": [flown("out", departure=at(10)), flown("back", departure=at(20))]}
    if "fleet" in more:
        start["checks"] = [{"aircraft": "T1", **span(12, 14, airport="B")}]
    assert hours(tidied(problem(MOVABLE, horizon=span(0, 24), **more), start)) == expected


def test_flights_move_either_way_to_their_reference_times():
    def plan(*times):
        return {
            "flights": [
                flown(f["id"], departure=at(t)) for f, t in zip(MOVABLE, times, strict=True)
            ]
        }

    case = problem(MOVABLE, horizon=span(0, 24))
    assert hours(tidied(case, plan(1, 20), reference_plan=plan(6, 8))) == [6, 8]


def test_the_reason_names_the_booking_of_a_grounded_aircraft():
    reason = airopt.solve(CREW, stored("grounded-called-spare")).plan.uncovered[0].reason
    assert "P1 has a maintenance booking from 2026-05-04 08:00" in reason
