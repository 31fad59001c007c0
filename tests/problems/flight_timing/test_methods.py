import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import airopt
from airopt.problems.flight_timing import FLIGHT_TIMING, check, model
from airopt.problems.flight_timing.generate import coordinated_days, shuttle_days
from airopt.problems.flight_timing.rules import EVERY_FLIGHT_ONCE, RULES
from benchmarks import soundness
from benchmarks.flight_timing.soundness import request
from tests.problems.flight_timing.days import at, day, plan, proved_values, solve


@pytest.mark.parametrize("seed", range(10))
def test_a_warm_start_does_not_hide_the_plan_with_one_aircraft_fewer(seed):
    """The bound of the MIP that completes a partial start was once taken for a proof of 12."""
    problem = json.loads(Path(__file__).with_name("unlike-aircraft.json").read_text())
    options = {"seed": seed, "time_limit_seconds": 200}
    assert proved_values(problem, "aircraft_used", options=options) == [11]


@pytest.mark.parametrize("seed", range(2))
def test_no_bound_passes_a_plan_of_another_method(seed):
    runs = soundness.runs_of("flight-timing", seed, seconds=0.2)
    assert list(soundness.false_bounds(runs)) == []


@pytest.mark.parametrize(("seed", "name"), list(enumerate(model.OBJECTIVES)))
def test_the_fast_methods_agree_with_the_reference_model_beyond_brute_force(seed, name):
    asked = request(seed)
    fast, plain = (
        solve(asked["problem"], name, reference_plan=asked["reference_plan"], only=only)
        for only in (None, {"reference"})
    )
    assert plain.solver.method == "reference"
    assert (fast.status, fast.objectives) == (plain.status, plain.objectives)
    assert fast.status in ("optimal", "infeasible")


def test_each_rule_has_one_name_in_the_checker_and_the_model():
    for rule in RULES:
        assert rule.code in check.__globals__
        assert rule is EVERY_FLIGHT_ONCE or hasattr(model, rule.code)


@pytest.mark.parametrize(
    "asked",
    [
        airopt.example(FLIGHT_TIMING),
        coordinated_days(flights_a_day=120, turnarounds=True),
        shuttle_days(aircraft=20),
    ],
)
def test_greedy_insertion_alone_finds_a_plan(asked):
    assert solve(asked["problem"], only={"greedy"}).plan is not None


@pytest.mark.parametrize("term", ["peak", "max_displacement", "aircraft_used", "moved_flights"])
def test_no_flight_is_moved_further_than_the_objective_needs(term):
    """The start is optimal already, but F1 is an hour late for nothing, and F2 has to move."""
    trip = {"block_minutes": 10}
    flights = [{**trip, "requested": at(7)}, {**trip, "requested": at(12), "earliest": at(14)}]
    late = at(7) if term == "moved_flights" else at(8)
    last = at(14) if term == "max_displacement" else at(20)
    start = plan({"time": late, "aircraft": "V"}, {"time": last, "aircraft": "V"})
    problem = day(flights, aircraft=[{"id": "V"}])
    for only in (None, {"counting", "cp_sat"}):
        solution = solve(problem, term, initial_plan=start, only=only)
        assert [row.shift_minutes for row in solution.plan.flights] == [0, 120]


def solved_elsewhere(example, **environment):
    script = (
        "import airopt; "
        f"s = airopt.solve('flight-timing', airopt.example('flight-timing', {example!r})); "
        "print(s.status, s.solver.method)"
    )
    command, env = [sys.executable, "-c", script], {**os.environ, **environment}
    return subprocess.run(command, env=env, capture_output=True, text=True, check=True).stdout


def test_the_local_search_runs_without_the_compiler():
    output = solved_elsewhere("paper-1", NUMBA_DISABLE_JIT="1")
    assert output.startswith("optimal")
    assert "local_search" in output


def test_a_huge_weight_on_the_largest_move_does_not_hide_the_other_terms():
    terms = [{"name": "max_displacement", "weight": 1e9}, {"name": "peak"}]
    problem = day([{"requested": at(8)}] * 2 + [{}] * 4)
    start = plan(*[at(8)] * 6)
    objective = {"mode": "weighted", "terms": terms}
    assert proved_values(problem, objective=objective, initial_plan=start) == [0, 2]
