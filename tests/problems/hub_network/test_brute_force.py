from itertools import repeat

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from airopt.problems.hub_network import HUB_NETWORK, solver
from airopt.problems.hub_network.solver.branch_and_cut import (
    cutting_planes,
    enumeration,
    multiple,
    single,
    tree,
)
from airopt.solving.runner import load_solver
from benchmarks.hub_network.published import optima, request_of
from tests.oracle import assert_matches_brute_force, objectives
from tests.problems.hub_network.networks import awkward, outcomes, solve

SEEDS = st.integers(0, 10**6)
OBJECTIVES = objectives(["cost", "detour"], most_terms=2)
ALLOCATIONS = ["single", "multiple"]


def agrees(problem, objective):
    solution = solve(problem, objective=objective, options={"time_limit_seconds": 60})
    assert_matches_brute_force(HUB_NETWORK, objective, solution, outcomes(problem))


def switch_off_walks(monkeypatch):
    load_solver(HUB_NETWORK)
    for name, (formulation, _) in solver._ALLOCATIONS.items():
        monkeypatch.setitem(solver._ALLOCATIONS, name, (formulation, lambda *_: repeat(None)))
    monkeypatch.setenv("AIROPT_THREADS", "1")


@pytest.fixture
def bounds_alone(monkeypatch):
    """No walk and no enumeration, so that a bound that is too high loses the optimum."""
    switch_off_walks(monkeypatch)
    monkeypatch.setattr(cutting_planes.CuttingPlanes, "_try", lambda *_: None)
    monkeypatch.setattr(multiple, "MAX_ENUMERATED", 0)
    monkeypatch.setattr(enumeration, "MAX_COMBINATIONS", 1)


@pytest.mark.parametrize("allocation", ALLOCATIONS)
@settings(max_examples=60)
@given(SEEDS, st.integers(1, 6), OBJECTIVES)
def test_every_mode_agrees_with_brute_force(allocation, seed, size, objective):
    agrees(awkward(seed, size, allocation), objective)


@pytest.mark.usefixtures("bounds_alone")
@pytest.mark.parametrize("allocation", ALLOCATIONS)
@settings(max_examples=15)
@given(SEEDS, OBJECTIVES)
def test_no_bound_cuts_off_an_optimum(allocation, seed, objective):
    agrees(awkward(seed, 6, allocation), objective)


@pytest.mark.usefixtures("bounds_alone")
@pytest.mark.parametrize("seed", range(12))
def test_the_shortcuts_for_large_networks_lose_no_optimum(monkeypatch, seed):
    """Shared potentials, a linear program over few options, and depth-first search."""
    monkeypatch.setattr(single, "MAX_CUT_STEPS", 100)
    monkeypatch.setattr(cutting_planes.CuttingPlanes, "_max_columns", 12)
    monkeypatch.setattr(tree, "MAX_WAITING_BYTES", -1)
    agrees(awkward(seed, 6, "single"), {"terms": [{"name": "cost"}]})


@pytest.mark.parametrize("allocation", ALLOCATIONS)
@pytest.mark.parametrize("scale", [2.0**-10, 2.0**30])
def test_the_units_do_not_matter(allocation, scale):
    problem = awkward(3, 6, allocation)
    problem["flow"] = [[scale * each for each in row] for row in problem["flow"]]
    agrees(problem, {"terms": [{"name": "cost"}, {"name": "detour"}]})


@pytest.mark.parametrize("allocation", ALLOCATIONS)
@pytest.mark.parametrize("seed", range(3))
def test_a_prohibitive_distance_does_not_upset_the_proof(allocation, seed):
    problem = awkward(seed, 7, allocation)
    for one, two in ((0, 1), (2, 5), (6, 3)):
        problem["distance"][one][two] = problem["distance"][two][one] = 2.0**40
    agrees(problem, {"terms": [{"name": "cost"}]})


@pytest.mark.parametrize(
    ("file", "hubs", "allocation"),
    [("ap/50.3", "5", "single"), ("ap/100ll.txt", "15", "single"), ("ap/50.3", "6", "multiple")],
)
def test_the_tree_finds_a_published_optimum_unaided(
    monkeypatch, public_data, file, hubs, allocation
):
    """The first plan is worse, so the optimum has to outlive every cut and every ruling out."""
    switch_off_walks(monkeypatch)
    wanted = {"file": file, "p": hubs, "allocation": allocation}
    row = next(each for each in optima(public_data) if wanted.items() <= each.items())
    solution = solve(**request_of(row, public_data), options={"time_limit_seconds": 250})
    assert solution.status == "optimal"
    assert solution.solver.best_plan_seconds > solution.solver.first_plan_seconds
    assert solution.objectives[0].value == pytest.approx(float(row["objective"]), abs=0.01)
