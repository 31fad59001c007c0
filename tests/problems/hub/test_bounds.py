"""Every bound against the reference model, and against the inputs that could break it."""

import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import airopt
from airopt.documents.base import Note
from airopt.documents.rules import Rule
from airopt.documents.validation import parse_request
from airopt.problems.hub import HUB, HubProblem, check, model
from airopt.problems.hub.generate import continent
from airopt.problems.hub.solver.instance import Instance
from airopt.problems.hub.solver.local_search import driver
from airopt.problems.hub.solver.local_search.driver import LOCAL_SEARCH
from airopt.solving.runner import run_request
from benchmarks import soundness
from benchmarks.hub import soundness as hostile
from tests.oracle import assert_matches_brute_force
from tests.problems.hub import brute_force
from tests.problems.hub.problems import (
    BOTH,
    aircraft,
    airport,
    codes,
    line,
    market,
    round_trips,
    solve,
)
from tests.problems.hub.test_brute_force import tiny_problem

FAST_METHODS = ["greedy", "purchase_branching", "mip"]


def solve_without(methods, problem, objective):
    options = {"time_limit_seconds": 600}
    request = {"problem": problem, "objective": objective, "options": options}
    return run_request(HUB, parse_request(HUB, request), without=methods)


@pytest.mark.parametrize("seed", range(8))
def test_the_reference_model_agrees_with_brute_force(seed):
    problem, objective = tiny_problem(seed), {"mode": "weighted", "terms": BOTH}
    outcomes = [o for hub in problem["candidates"] for o in brute_force.outcomes(problem, hub)]
    solution = solve_without(FAST_METHODS, problem, objective)
    assert_matches_brute_force(HUB, objective, solution, outcomes)


@pytest.mark.parametrize("seed", [0])
def test_the_fast_methods_agree_with_the_reference_model_beyond_brute_force(seed):
    problem = continent(5, 2, seed)["problem"] | {"rules": {"period_hours": 168}}
    for each in problem["demand"]:
        each["passengers"] //= 500
    for each in problem["fleet"]:
        each.update(hours_per_aircraft=60, owned=1, price=each["price"] / 52)
    objective = {"mode": "weighted", "terms": BOTH[:1]}
    fast, plain = solve(problem, objective), solve_without(FAST_METHODS, problem, objective)
    assert (fast.status, plain.status) == ("optimal", "optimal")
    assert fast.weighted.value == pytest.approx(plain.weighted.value, rel=2e-6)


@pytest.mark.parametrize("seed", range(3))
def test_no_bound_on_a_hostile_request_passes_a_checked_plan(seed):
    assert not list(soundness.false_bounds(soundness.runs_of("hub", seed, 0.3)))


def test_a_request_with_prices_far_apart_is_not_called_infeasible():
    request = hostile.request(101) | {"options": {"time_limit_seconds": 600, "relative_gap": 0.5}}
    assert airopt.solve(HUB, request).plan


def test_a_rule_that_only_the_checker_and_the_model_know_gives_the_right_optimum(monkeypatch):
    """Passengers want six flights on every leg, and there are slots for four."""

    def check_with_slots(problem, plan, reference=None):
        verdict = check(problem, plan)
        if any(leg.flights > 4 for leg in plan.legs):
            verdict.violations.append(Note(code="slots", message="No slot.", items=["West"]))
        return verdict

    def with_slots(program, star, rule=model.types_stay_in_range):
        rule(program, star)
        for leg in star.flights:
            program.add(star.frequency(leg) <= 4)

    monkeypatch.setattr(model, "types_stay_in_range", with_slots)
    kind = replace(HUB, rules=[*HUB.rules, Rule("slots", "Four a leg.")], check=check_with_slots)
    solution = airopt.solve(kind, {"problem": line(), "objective": {"terms": BOTH[::-1]}})
    assert (solution.status, {leg.flights for leg in solution.plan.legs}) == ("optimal", {4})
    crowded = airopt.solve(kind, {"problem": line(demand=[market("West", "East", 450)])})
    assert (crowded.status, codes(crowded.conflict)) == ("infeasible", ["infeasible"])


def test_the_solver_forgives_the_same_rounding_of_passengers_as_the_checker():
    solution = solve(line(demand=[market("West", "East", 300.000001)]))
    assert (solution.status, {leg.flights for leg in solution.plan.legs}) == ("optimal", {3})


def test_a_type_that_cannot_be_had_may_not_fly_even_a_leg_of_no_length():
    problem = line(
        airports=[airport("West", 0), airport("Mid", 0)],
        demand=[market("West", "Mid", 50)],
        fleet=[aircraft(owned=0)],
        rules={"round_trips": False},
    )
    leg = {"origin": "West", "destination": "Mid", "fleet": "jet", "flights": 1}
    verdict = airopt.check(HUB, problem, {"hub": "Mid", "legs": [leg]})
    assert codes(verdict.violations) == ["too_few_aircraft"]
    assert solve(problem).status == "infeasible"


def test_a_chord_on_a_long_flat_line_has_that_line_s_slope():
    lines = [{"intercept_hours": 1e6, "slope_hours": -0.013}]
    problem = HubProblem.model_validate(line(rules={"schedule_delay": lines}))
    assert Instance(problem, frozenset()).delay_drop(np.array([1, 777])).tolist() == [0.013] * 2


def test_flights_that_shorten_no_wait_are_taken_out():
    """The delay is 0 from four flights on, and the load factor would allow six."""
    problem = line(rules={"schedule_delay": [{"intercept_hours": 8, "slope_hours": -2}]})
    solution = solve(problem, {"terms": BOTH[1:]}, initial_plan=round_trips(West=6, East=5))
    assert (solution.status, {leg.flights for leg in solution.plan.legs}) == ("optimal", {4})


def test_it_solves_without_the_compiler():
    code = (
        "import airopt; from tests.problems.hub.problems import line; "
        "assert airopt.solve('hub', {'problem': line()}).status == 'optimal'"
    )
    env = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    assert subprocess.run([sys.executable, "-c", code], env=env, check=False).returncode == 0


@pytest.fixture
def uncompiled(monkeypatch):
    LOCAL_SEARCH.load()
    monkeypatch.setattr(LOCAL_SEARCH, "loaded", False)
    monkeypatch.setattr(LOCAL_SEARCH, "ready", lambda: False)
    monkeypatch.setattr(LOCAL_SEARCH, "compile_in_background", lambda: None)
    monkeypatch.setenv("AIROPT_THREADS", "2")


def test_the_exact_methods_do_not_wait_for_the_compiler(uncompiled, monkeypatch):
    for kernel in ("sweep", "exchange"):
        monkeypatch.delattr(driver, kernel)
    assert solve(line(), {"terms": BOTH}).status == "optimal"


def test_rounding_joins_once_it_is_compiled(uncompiled, monkeypatch):
    monkeypatch.setattr(
        LOCAL_SEARCH, "compile_in_background", lambda: setattr(LOCAL_SEARCH, "loaded", True)
    )
    objective = {"mode": "weighted", "terms": BOTH}
    solution = solve_without(["mip", "reference"], continent(8, 1)["problem"], objective)
    assert "late_rounding" in solution.solver.method
    assert solution.weighted.gap < 1e-3
