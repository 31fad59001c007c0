from collections import Counter
from contextlib import nullcontext
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from airopt.problems.flight_timing import FLIGHT_TIMING, FlightTimingPlan, FlightTimingProblem
from airopt.problems.flight_timing.solver.bounds.counting import LowerBounds
from airopt.problems.flight_timing.solver.instance import Encoder
from airopt.problems.flight_timing.solver.params import Params
from airopt.problems.flight_timing.solver.pools import linked_pools
from airopt.problems.flight_timing.solver.presolve import narrowed
from tests.oracle import assert_matches_brute_force, objectives
from tests.problems.flight_timing.brute_force import NAMES, STARTS, outcomes, tiny_day, with_times
from tests.problems.flight_timing.days import solve

SEEDS = st.integers(0, 10**6)


def cp_sat_last():
    """Its first try would settle these tiny days before any other method is tested."""
    return patch("airopt.problems.flight_timing.solver.state.PARAMS", Params(tiny_day_flights=0))


def documents(seed):
    problem, reference = with_times(list(tiny_day(seed)), STARTS[seed % 3])
    return {**problem, "timezone": "America/New_York"}, reference


def assert_agrees(seed, objective, *only):
    problem, reference = documents(seed)
    solution = solve(problem, objective=objective, reference_plan=reference, only=only)
    assert_matches_brute_force(FLIGHT_TIMING, objective, solution, outcomes(*tiny_day(seed)))


@settings(max_examples=70)
@given(SEEDS, objectives(NAMES))
def test_every_mode_agrees_with_brute_force(seed, objective):
    assert_agrees(seed, objective)


@pytest.mark.parametrize("method", ["cp_sat", "reference"])
@settings(max_examples=30)
@given(SEEDS, objectives(NAMES))
def test_each_complete_model_alone_agrees_with_brute_force(method, seed, objective):
    assert_agrees(seed, objective, method)


@settings(max_examples=30)
@given(SEEDS, objectives(NAMES))
def test_the_methods_that_need_no_compiled_code_agree_with_brute_force(seed, objective):
    names = ("counting", "overload_check", "greedy", "assignment", "span_mip", "cp_sat")
    with cp_sat_last():
        assert_agrees(seed, objective, *names)


@settings(max_examples=35)
@given(SEEDS.filter(lambda seed: not tiny_day(seed)[0]["aircraft"]), objectives(NAMES))
def test_the_span_model_alone_agrees_with_brute_force_where_there_are_no_aircraft(seed, objective):
    assert_agrees(seed, objective, "span_mip")


@settings(max_examples=35)
@given(SEEDS.filter(lambda seed: tiny_day(seed)[0]["aircraft"]), objectives(NAMES), st.booleans())
def test_no_bound_from_pools_of_aircraft_cuts_off_an_optimum(seed, objective, alike):
    """Pools are a relaxation, so CP-SAT finishes what they leave."""
    pools = patch("airopt.problems.flight_timing.solver.spans.alike_pools", linked_pools)
    with cp_sat_last(), nullcontext() if alike else pools:
        assert_agrees(seed, objective, "span_mip", "cp_sat")


def test_counting_bounds_hold_and_one_that_cannot_be_reached_is_raised_to_the_true_optimum():
    unreachable = Counter()
    for seed in range(200):
        if not (found := list(outcomes(*tiny_day(seed)))):
            continue
        problem, reference = documents(seed)
        encoder = Encoder(FlightTimingProblem.model_validate(problem))
        bounds = LowerBounds(narrowed(encoder.instance(FlightTimingPlan.model_validate(reference))))
        for name in NAMES:
            least = min(each[name] for each in found)
            assert bounds.of(name) <= least
            if bounds.of(name) < least and name in ("imbalance", "peak"):
                assert_agrees(seed, {"terms": [{"name": name}]})
                unreachable[name] += 1
    assert min(unreachable["imbalance"], unreachable["peak"]) >= 2
