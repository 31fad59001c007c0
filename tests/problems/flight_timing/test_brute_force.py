import math
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from airopt.problems.flight_timing import FLIGHT_TIMING, FlightTimingPlan, FlightTimingProblem
from airopt.problems.flight_timing.bounds import Floors
from airopt.problems.flight_timing.instance import Reader
from airopt.problems.flight_timing.narrowing import narrowed
from airopt.problems.flight_timing.planner import Attempt
from tests.oracle import assert_matches_brute_force, objectives
from tests.problems.flight_timing.brute_force import NAMES, STARTS, outcomes, tiny_day, with_times
from tests.problems.flight_timing.days import solve

SEEDS = st.integers(0, 10**6)


def documents(seed):
    problem, reference = with_times(list(tiny_day(seed)), STARTS[seed % 3])
    return {**problem, "timezone": "America/New_York"}, reference


def assert_agrees(seed, objective):
    problem, reference = documents(seed)
    solution = solve(problem, objective=objective, reference_plan=reference)
    assert_matches_brute_force(FLIGHT_TIMING, objective, solution, outcomes(*tiny_day(seed)))


def only(*steps):
    """Leaves each goal to these methods, so that a quicker one cannot hide their faults."""

    def run(attempt):
        for step in steps:
            if not attempt.goal.done:
                step(attempt)

    return patch.object(Attempt, "run", run)


def spans(attempt):
    attempt._solve_spans(attempt.goal.budget)


@settings(max_examples=150)
@given(SEEDS, objectives(NAMES))
def test_every_mode_agrees_with_brute_force(seed, objective):
    assert_agrees(seed, objective)


@settings(max_examples=50)
@given(SEEDS, objectives(NAMES))
def test_the_whole_model_alone_agrees_with_brute_force(seed, objective):
    with only(Attempt._solve_whole):
        assert_agrees(seed, objective)


@settings(max_examples=50)
@given(SEEDS.filter(lambda seed: not tiny_day(seed)[0]["aircraft"]), objectives(NAMES))
def test_the_span_model_alone_agrees_with_brute_force_where_there_are_no_aircraft(seed, objective):
    with only(spans):
        assert_agrees(seed, objective)


@pytest.mark.parametrize("name", ["imbalance", "peak"])
def test_a_floor_that_cannot_be_reached_is_raised_to_the_true_optimum(name):
    unreachable = 0
    for seed in range(250):
        problem, reference = documents(seed)
        reader = Reader(FlightTimingProblem.model_validate(problem))
        instance = narrowed(reader.instance(FlightTimingPlan.model_validate(reference)))
        least = min((each[name] for each in outcomes(*tiny_day(seed))), default=math.inf)
        if least < math.inf and Floors(instance).of(name) != least:
            assert Floors(instance).of(name) < least
            assert_agrees(seed, {"terms": [{"name": name}]})
            unreachable += 1
    assert unreachable >= 2
