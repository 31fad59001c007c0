"""Random mixes of rules and objectives, against every plan there is."""

import os

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from airopt.problems.gate import GATE, GatePlan, GateProblem
from airopt.problems.gate.solver import METHODS
from airopt.problems.gate.solver.instance import Instance
from airopt.problems.gate.solver.local_search.driver import Annealer
from airopt.problems.gate.solver.local_search.penalties import penalties_for, usual_changes
from airopt.problems.gate.solver.translation import Translator
from tests.oracle import assert_matches_brute_force, objectives
from tests.problems.gate.airport import NAMES, outcomes, random_airport, solve_with, tune

pytestmark = pytest.mark.usefixtures("compiled")
seeds = st.integers(0, 10**9)


def agree_with_brute_force(seed, objective, methods):
    problem, reference = random_airport(seed)
    request = {"problem": problem, "objective": objective}
    if any(term["name"] == "changes" for term in objective["terms"]):
        request["reference_plan"] = reference
    solution = solve_with(methods, request)
    assert_matches_brute_force(GATE, objective, solution, outcomes(problem, reference))


@settings(max_examples=60)
@given(seeds, objectives(NAMES))
def test_every_mode_agrees_with_brute_force(seed, objective):
    agree_with_brute_force(seed, objective, [each.name for each in METHODS])


@settings(max_examples=40)
@given(seeds, objectives(NAMES))
def test_the_reference_model_agrees_with_brute_force(seed, objective):
    agree_with_brute_force(seed, objective, ["reference"])


@settings(max_examples=25)
@given(seeds, objectives(NAMES))
def test_the_methods_for_large_airports_agree_with_brute_force(seed, objective):
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(os.environ, "AIROPT_THREADS", "1")
        tune(patch, subgradient_steps=200, dense_cliques=0, plain_cliques=0)
        agree_with_brute_force(seed, objective, ["first_fit", "lagrangian", "branch_and_bound"])


@settings(max_examples=100)
@given(seeds, st.sampled_from(NAMES))
def test_the_annealer_counts_as_the_checker_does(seed, name):
    problem, reference = random_airport(seed, most_plans=10**9)
    problem, reference = GateProblem.model_validate(problem), GatePlan.model_validate(reference)
    instance = Instance(problem, NAMES, reference)
    annealer, translator = Annealer(instance, seed), Translator(instance)
    annealer.keep_front(10)
    penalties = penalties_for(usual_changes(instance), {name: 1}, {})
    annealer.begin(penalties, translator.placement_of(reference))
    annealer.cool(300, 100, 1.0, lambda: False)
    for slot in np.flatnonzero(annealer.incumbents.filled):
        verdict = GATE.check(problem, translator.plan_of(annealer.take(slot)), reference)
        counted = {n: GATE.measure(n).sign * value for n, value in verdict.objectives.items()}
        assert not verdict.violations
        own = annealer.values(slot)
        if any(each.code == "gate_overlap" for each in verdict.warnings):
            # Around aircraft that overlap on one stand, it only estimates these.
            own |= {each: counted[each] for each in ("tight_turns", "adjacent_use")}
        assert own == pytest.approx(counted, abs=1e-6)
