import random
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import airopt
from airopt.documents.validation import parse_request
from airopt.problems.recovery import RECOVERY
from airopt.problems.recovery.check.writing import plan_of as written
from airopt.problems.recovery.solver import time_space
from airopt.problems.recovery.solver.formulation import TimeSpaceProgram
from airopt.problems.recovery.solver.neighbourhoods import Neighbourhoods
from airopt.problems.recovery.solver.state import State
from airopt.solving.budget import Budget
from airopt.solving.run import Run
from tests.oracle import assert_matches_brute_force, objectives
from tests.problems.recovery.brute_force import (
    NAMES,
    candidates,
    outcomes,
    plan_of,
    tiny_day,
    values_of,
)
from tests.problems.recovery.days import dated, solve

SEEDS = st.integers(0, 10**6)


@settings(max_examples=60)
@given(SEEDS)
def test_the_checker_agrees_with_brute_force(seed):
    day = tiny_day(seed)
    every = list(candidates(day))
    for legs in random.Random(seed).sample(every, min(6, len(every))):
        result = airopt.check(RECOVERY, dated(day), dated(plan_of(day, legs)))
        expected = values_of(day, legs)
        assert result.valid == (expected is not None)
        if expected:
            assert {each.name: each.value for each in result.objectives} == pytest.approx(expected)


@pytest.mark.parametrize(
    ("only", "examples"), [((), 15), (("time_space",), 50), (("reference",), 25)]
)
def test_every_mode_agrees_with_brute_force(only, examples):
    @settings(max_examples=examples)
    @given(SEEDS, objectives(NAMES))
    def agrees(seed, objective):
        solution = solve(tiny_day(seed), only, objective=objective)
        assert_matches_brute_force(RECOVERY, objective, solution, outcomes(seed))

    agrees()


@settings(max_examples=60)
@given(SEEDS)
def test_a_neighbourhood_holds_its_plan_and_prices_the_whole_day(seed):
    day, rng = tiny_day(seed), np.random.default_rng(seed)
    valid = [legs for legs in candidates(day) if values_of(day, legs)]
    start = dated(plan_of(day, valid[rng.integers(len(valid))]))
    request = parse_request(RECOVERY, {"problem": dated(day), "initial_plan": start})
    state = State(run := Run(RECOVERY, request, Budget(120)))
    base, weights = run.offer(request.initial_plan), dict(zip(NAMES, range(1, 9), strict=True))

    def score(verdict):
        return sum(weight * verdict.objectives[name] for name, weight in weights.items())

    parts = Neighbourhoods(state.instance, state.legs_of(base), weights)
    guide = rng.random(state.instance.allows[state.instance.copies.flight].shape) < 0.5
    scope = parts.draw(rng, rng.integers(12), False, False, guide if seed % 2 else None)
    program = TimeSpaceProgram(state.instance, scope, run.budget)
    result = program.model(weights, {}, 0).solve(run.budget)
    verdict = run.judge(written(state.day, scope.kept + program.legs_of(result.values)))
    assert verdict.violations == []
    assert score(verdict) == pytest.approx(result.objective + program.offset(weights))
    assert score(verdict) <= score(base.verdict) + 1e-6


@settings(max_examples=40)
@given(SEEDS, objectives(NAMES), st.booleans())
def test_sifting_cuts_off_no_optimum(seed, objective, large):
    forced = {"unsifted_arcs": 0, "first_delay_minutes": 1, "large_day_flights": 0 if large else 9}
    with patch.object(time_space, "PARAMS", replace(time_space.PARAMS, **forced)):
        solution = solve(tiny_day(seed), ["propagation", "time_space"], objective=objective)
    assert_matches_brute_force(RECOVERY, objective, solution, outcomes(seed))
