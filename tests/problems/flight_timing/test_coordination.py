import threading

import pytest

import airopt
from airopt.documents.validation import parse_request
from airopt.problems.flight_timing import FLIGHT_TIMING, FlightTimingProblem
from airopt.problems.flight_timing.generate import coordinated_days
from airopt.problems.flight_timing.solver.bisection import minimise_with_largest_move
from airopt.problems.flight_timing.solver.instance import Encoder
from airopt.problems.flight_timing.solver.local_search.driver import LocalSearch
from airopt.solving.budget import Budget
from airopt.solving.run import Run
from tests.problems.flight_timing.days import at, day, plan, proved_values, solve

HOURLY = [{"window_minutes": 60, "max_flights": 1}]


def new_york(date, next_date, flights, **tables):
    horizon = {"start": f"{date}T00:00", "end": f"{next_date}T00:00"}
    return day(flights, **tables) | {"horizon": horizon, "timezone": "America/New_York"}


def times(solution):
    return sorted(row.time.isoformat(timespec="minutes") for row in solution.plan.flights)


def test_a_fixed_limit_lets_flights_straddle_the_hour_and_a_rolling_one_does_not():
    flights = [{"requested": at(7)}] * 2
    assert proved_values(day(flights, capacity=HOURLY)) == [1]
    assert proved_values(day(flights, capacity=[{**HOURLY[0], "every_minutes": 1}])) == [60]


def test_flights_move_for_hours_where_they_must():
    """One stays; the others go 1, 61, ... minutes earlier or 60, 120, ... later."""
    problem = day([{"requested": at(12)}] * 13, capacity=HOURLY)
    least = sum(1 + 60 * hour for hour in range(6)) + sum(60 * hour for hour in range(1, 7))
    assert proved_values(problem, "displacement", "max_displacement") == [least, 360]


def test_a_curfew_on_the_departure_brings_its_arrival_forward():
    arrival = {"movement": "arrival", "requested": at(22, 30)}
    departure = {"requested": at(23), "after": {"flight": "F1", "min_minutes": 45}}
    solution = solve(day([arrival, departure], curfews=[{"start": at(23), "end": at(24)}]))
    assert [row.shift_minutes for row in solution.plan.flights] == [-16, -1]


def test_a_move_over_the_skipped_hour_counts_the_minutes_that_pass():
    flights = [{"requested": "2027-03-14T01:50"}] * 2
    solution = solve(new_york("2027-03-14", "2027-03-15", flights, capacity=HOURLY))
    assert times(solution) == ["2027-03-14T01:50-05:00", "2027-03-14T03:00-04:00"]
    assert (solution.objectives[0].value, len(solution.kpis.periods)) == (10, 23)


def test_the_repeated_hour_has_a_limit_of_its_own():
    problem = new_york("2027-11-07", "2027-11-08", [{}] * 25, capacity=HOURLY)
    solution = solve(problem)
    assert (solution.status, solution.objectives[0].value) == ("optimal", 0)
    assert sum("T01:" in time for time in times(solution)) == 2


def test_a_new_flight_changes_as_little_of_the_plan_in_force_as_it_can():
    flights = [{"requested": at(7)}, {"requested": at(7)}, {"earliest": at(7), "latest": at(7)}]
    in_force = plan(at(7), at(15))
    problem = day(flights, capacity=HOURLY)
    values = proved_values(problem, "changes", "displacement", reference_plan=in_force)
    assert values == [1, 1 + 8 * 60]


def test_a_flight_keeps_its_gate_from_the_plan_in_force():
    problem = day([{"requested": at(7)}], gates=[{"id": "G1"}, {"id": "G2"}])
    solution = solve(problem, reference_plan=plan({"time": at(9), "gate": "G2"}))
    assert [(row.time.hour, row.gate) for row in solution.plan.flights] == [(7, "G2")]


def test_a_broken_warm_start_is_repaired():
    start = plan({"time": at(-5), "aircraft": "V9"}, at(7), at(7), at(7))
    problem = day([{"requested": at(7)}] * 3, capacity=HOURLY)
    assert proved_values(problem, initial_plan=start) == [61]


@pytest.mark.parametrize("term", [each.name for each in FLIGHT_TIMING.measures])
def test_a_day_without_flights_has_an_empty_plan(term):
    assert proved_values(day([], capacity=HOURLY), term, reference_plan=plan()) == [0]


def test_a_generated_day_of_turnarounds_is_proved():
    solution = solve(coordinated_days(flights_a_day=120, turnarounds=True)["problem"])
    assert solution.status == "optimal"
    assert solution.kpis.moved_flights > 0


def test_the_local_search_opens_another_aircraft_when_all_the_busy_ones_are_away():
    """It prefers busy aircraft and tries only so many, yet 120 trips at once need 120 aircraft."""
    trip = {"block_minutes": 60, "earliest": at(7), "latest": at(9)}
    problem = day([trip] * 120, aircraft=[{"id": number} for number in range(150)])
    encoder = Encoder(FlightTimingProblem.model_validate(problem))
    search = LocalSearch(
        encoder.instance(None), {"aircraft_used": 1}, {}, encoder.schedule(None), 0
    )
    while search.sweeps < 1:
        search.advance(0)
    assert search.score == 120


def test_the_largest_durations_and_the_farthest_requests_overflow_nothing():
    longest = 10**7
    problem = day(
        [
            {"requested": time, "block_minutes": longest, "route": "R"}
            for time in ("1970-01-01T00:00", "2199-01-01T00:00")
        ],
        aircraft=[{"id": "V1"}, {"id": "V2"}],
        gates=[{"id": "G1"}, {"id": "G2"}],
        capacity=[
            {"window_minutes": longest, "every_minutes": 60, "max_flights": 1, "start": at(1)}
        ],
        period_minutes=longest,
        rules={"turn_minutes": longest, "gate_minutes": longest},
    )
    terms = ("max_displacement", "displacement", "aircraft_used", "imbalance", "peak")
    solution = solve(problem, *terms)
    assert solution.status == "optimal"
    assert times(solution) == ["2027-03-01T00:00+00:00", "2027-03-01T23:59+00:00"]


def test_a_gap_on_a_shifted_sum_with_the_largest_move_is_met():
    """A normalised sum is smaller than its terms, so each of them needs a closer bound."""
    problem = day([{"requested": at(7)}] * 3, capacity=HOURLY)
    weights = {"max_displacement": 1, "displacement": 1}
    objective = {"terms": [{"name": name} for name in weights]}
    request = {"problem": problem, "objective": objective, "options": {"relative_gap": 0.1}}
    run = Run(FLIGHT_TIMING, parse_request(FLIGHT_TIMING, request), Budget(250))
    run.offer(solve(problem, *weights).plan)

    def prove_no_more_than_asked(goal):
        goal.prove(goal.value - goal.allowance)

    goal = run.goal(weights, {}, run.budget, offset=-100)
    minimise_with_largest_move(run, goal, 0, prove_no_more_than_asked)
    assert (goal.value, goal.bound) == (121, 119)


def test_a_cancelled_solve_proves_nothing_that_it_has_not_worked_out():
    (stop := threading.Event()).set()
    solution = airopt.solve(FLIGHT_TIMING, airopt.example(FLIGHT_TIMING), stop=stop)
    assert (solution.status, solution.stop_reason) == ("no_solution", "cancelled")


@pytest.mark.parametrize("name", FLIGHT_TIMING.examples)
def test_each_example_is_a_valid_problem_without_warnings(name):
    result = airopt.check(FLIGHT_TIMING, airopt.example(FLIGHT_TIMING, name)["problem"])
    assert (result.valid, result.warnings) == (True, [])


@pytest.mark.parametrize(("name", "optimum"), [("newark", 683), ("paper-1", 128), ("50", 44)])
def test_the_public_cases_reach_their_known_optima(public_case, name, optimum):
    assert proved_values(public_case(f"flight-timing-{name}")["problem"]) == [optimum]
