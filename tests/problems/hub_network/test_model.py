from dataclasses import replace

import pytest

import airopt
from airopt.documents.base import Note
from airopt.documents.rules import Rule
from airopt.documents.validation import parse_request
from airopt.problems.hub_network import HUB_NETWORK, model, solver
from airopt.problems.hub_network.generate import random_network
from airopt.solving.runner import run_request
from tests.oracle import assert_matches_brute_force
from tests.problems.hub_network.networks import ALLOCATIONS, PATIENT, awkward, outcomes, solve

FAST = {method.name for method in solver.METHODS} - {"reference"}


def by_reference_model(problem, objective):
    request = {"problem": problem, "objective": objective, "options": PATIENT}
    return run_request(HUB_NETWORK, parse_request(HUB_NETWORK, request), without=FAST)


def test_each_rule_has_one_name_in_the_checker_and_the_model():
    for rule in HUB_NETWORK.rules:
        assert hasattr(HUB_NETWORK.module("check"), rule.code)
        assert hasattr(model, rule.code)


@pytest.mark.parametrize("allocation", ALLOCATIONS)
@pytest.mark.parametrize("seed", range(8))
def test_the_reference_model_agrees_with_brute_force(allocation, seed):
    problem = awkward(seed, 4, allocation)
    objective = {"mode": "pareto", "terms": [{"name": "cost"}, {"name": "detour"}]}
    objective["max_points"] = 1000
    solution = by_reference_model(problem, objective)
    assert_matches_brute_force(HUB_NETWORK, objective, solution, outcomes(problem))


@pytest.mark.parametrize("allocation", ALLOCATIONS)
def test_the_fast_methods_agree_with_the_reference_model(allocation):
    problem = random_network(10, 1, fixed_cost=40, allocation=allocation)["problem"]
    # Traffic from two nodes keeps the reference model quick.
    problem["flow"][2:] = [[0] * 10] * 8
    objective = {"terms": [{"name": "cost"}]}
    plain, fast = by_reference_model(problem, objective), solve(problem, options=PATIENT)
    assert (plain.status, fast.status) == ("optimal", "optimal")
    assert "reference" not in fast.solver.method
    assert fast.objectives[0].value == pytest.approx(plain.objectives[0].value, rel=2e-6)


@pytest.mark.parametrize("allocation", ALLOCATIONS)
def test_a_rule_that_only_the_checker_and_the_model_know_gets_its_optimum(monkeypatch, allocation):
    """The new rule bars the best hub, so barring it in the request gives the right value."""
    problem = random_network(6, hubs=2, allocation=allocation)["problem"]
    free = solve(problem, options=PATIENT)
    row = [node["id"] for node in problem["nodes"]].index(hub := free.plan.hubs[0])

    def check(problem, plan, reference_plan=None):
        verdict = HUB_NETWORK.check(problem, plan, reference_plan)
        if hub in plan.hubs:
            verdict.violations.append(Note(code="curfew", message="Shut.", items=[hub]))
        return verdict

    monkeypatch.setattr(model, "barred_hub", lambda cp, _, v: cp.add(v.is_hub[row] == 0))
    kind = replace(HUB_NETWORK, rules=[*HUB_NETWORK.rules, Rule("curfew", "Shut.")], check=check)
    found = airopt.solve(kind, {"problem": problem, "options": PATIENT})
    problem["nodes"][row]["candidate"] = False
    expected = solve(problem, options=PATIENT).objectives[0].value
    assert (found.status, found.objectives[0].value) == ("optimal", pytest.approx(expected))
    assert expected > free.objectives[0].value
